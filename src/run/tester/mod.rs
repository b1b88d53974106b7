//! The tester, as one state machine. It is told what happened and when, and answers with an action.
//! It does no I/O, and reads no clock.
//!
//! It tests start after start. A failure is shortened and confirmed by further starts; then the run ends, or goes on
//! with the rules that still stand.

pub(crate) mod confirm_failure;
pub(crate) mod monitor;
pub(crate) mod rules;
pub(crate) mod selection;
pub(crate) mod test_run;
pub(crate) mod trace_tree;
pub(crate) mod verdicts;

use std::time::{Duration, Instant};

use crate::error::Result;
use crate::model::Model;
use crate::model::alphabet::Label;
use crate::run::options::{TestOptions, TestReport};
use crate::run::shrink::Shrinker;
use crate::run::system::{Cause, Gone, Message};
use crate::run::tester::confirm_failure::{Confirmation, Excuse, Resets, Ruling};
use crate::run::tester::rules::Rules;
use crate::run::tester::selection::Selection;
use crate::run::tester::selection::coverage_guided::CoverageGuide;
use crate::run::tester::test_run::{Allowance, Context, End, Failure, Move, TestRun};
use crate::run::tester::verdicts::Results;
use crate::run::timeouts::Timeouts;
use crate::witness::singular::singular_path;

/// Before a reset, a system that talks on and on is listened to for this many messages.
const MOST_DRAINED: usize = 10_000;

pub(crate) enum Happening {
    /// The last reset or input was carried out.
    Done,
    Heard(Message),
    TimedOut {
        has_unread_input: bool,
    },
    Ended(Gone),
}

pub(crate) enum Action {
    Reset,
    StartAnew,
    Send(String),
    Listen(Duration),
    Conclude(Box<TestReport>),
}

enum Stage {
    Testing,
    Shrinking {
        shrinker: Box<Shrinker>,
        since: Instant,
    },
    Confirming(Box<Confirmation>),
}

/// A session that has ended, but whose system has not yet had its say.
struct Draining {
    end: End,
    heard: usize,
}

pub(crate) struct Tester<'a> {
    options: &'a TestOptions,
    context: Context<'a>,
    /// If the specification is a single test.
    path: Option<Vec<Label>>,
    /// Whether one run may follow another, to go on testing or to shorten a failure.
    can_restart: bool,
    resets: Resets,
    stage: Stage,
    run: TestRun,
    draining: Option<Draining>,
    results: Results,
}

impl<'a> Tester<'a> {
    /// Its first action is [`Action::Reset`].
    pub(crate) fn new(
        rules: Vec<Model>,
        options: &'a TestOptions,
        timeouts: &'a mut Timeouts,
        resets: Resets,
    ) -> Result<Self> {
        let rules = Rules::new(rules)?;
        let path = singular_path(&rules.whole.automaton);
        let turn_based = options.turn_based || path.is_some() && rules.whole.turn_based;
        let idle = TestRun::new(Selection::Follow, Allowance::of(0), rules.initial);
        let mut tester = Self {
            context: Context {
                rules,
                guide: CoverageGuide::new(options.seed),
                timeouts,
                turn_based,
            },
            can_restart: resets != Resets::Impossible && path.is_none() && !options.once,
            resets,
            stage: Stage::Testing,
            run: idle,
            draining: None,
            results: Results::default(),
            options,
            path,
        };
        tester.results.details.is_single_test = tester.path.is_some();
        tester.test_anew();
        // Only in a suite has the system been used before.
        tester.run.follows_reset &= options.once;
        Ok(tester)
    }

    pub(crate) fn steps(&self) -> usize {
        match self.stage {
            Stage::Testing => self.results.steps + self.run.steps,
            Stage::Shrinking { .. } | Stage::Confirming(_) => self.results.steps,
        }
    }

    /// Takes what has happened, and says what to do next. The session decides while it lasts; its end
    /// leads to another session, for testing or for shortening a failure, or to the report.
    pub(crate) fn step(&mut self, happening: Happening, now: Instant) -> Result<Action> {
        if let Happening::Heard(message) = &happening {
            self.context.timeouts.heard(message);
        }
        if let Some(draining) = self.draining.take() {
            return self.drain(draining, happening, now);
        }
        let next = match happening {
            Happening::Done => self.run.decide(&mut self.context),
            Happening::Heard(message) => match self.run.event_of(&mut self.context, &message)? {
                Ok(event) => self.run.hear(&mut self.context, event),
                Err(gone) => Move::End(End::Gone(gone)),
            },
            Happening::TimedOut { has_unread_input } => {
                self.run.time_out(&mut self.context, has_unread_input)
            }
            Happening::Ended(gone) => Move::End(End::Gone(gone)),
        };
        self.carry_out(next, now)
    }

    fn carry_out(&mut self, next: Move, now: Instant) -> Result<Action> {
        match next {
            Move::Send(input) => Ok(Action::Send(self.context.rules.alphabet.name(input).into())),
            Move::Listen(timeouts) => Ok(Action::Listen(timeouts)),
            Move::End(end)
                if self.options.drains
                    && !self.run.is_at_rest()
                    && !matches!(end, End::Gone(_)) =>
            {
                Ok(self.keep_draining(Draining { end, heard: 0 }))
            }
            Move::End(end) => self.after_session(end, now),
        }
    }

    fn drain(&mut self, draining: Draining, happening: Happening, now: Instant) -> Result<Action> {
        let goes_on = match happening {
            Happening::Heard(Message::Delta) => self.run.has_interrupted(),
            Happening::Heard(_) => true,
            _ => false,
        };
        if goes_on && draining.heard < MOST_DRAINED {
            return Ok(self.keep_draining(Draining {
                heard: draining.heard + 1,
                ..draining
            }));
        }
        self.after_session(draining.end, now)
    }

    fn keep_draining(&mut self, draining: Draining) -> Action {
        self.draining = Some(draining);
        Action::Listen(
            self.context
                .timeouts
                .length(self.context.timeouts.next_kind()),
        )
    }

    /// What follows the end of a session.
    fn after_session(&mut self, end: End, now: Instant) -> Result<Action> {
        match (std::mem::replace(&mut self.stage, Stage::Testing), end) {
            (Stage::Testing, End::Failed(failure)) if self.resets != Resets::Impossible => {
                self.results.add_start(&self.run, &self.context.rules);
                self.shrink(Box::new(Shrinker::new(failure)), now, now)
            }
            (Stage::Testing, End::Failed(failure)) => self.go_on_without_restart(&failure, now),
            (Stage::Testing, end) => Ok(self.after_no_fault(end)),
            (Stage::Shrinking { shrinker, .. }, End::Gone(gone)) if gone.cause == Cause::Final => {
                self.results.gone = Some(gone);
                self.after_shrinking(*shrinker)
            }
            (Stage::Confirming(mut confirmation), end) => {
                match end {
                    End::Failed(failure) => confirmation.confirm(failure),
                    End::Gone(gone)
                        if gone.cause == Cause::Final && confirmation.rests_on_a_time_out() =>
                    {
                        self.results.gone = Some(gone);
                        return Ok(self.conclude());
                    }
                    // A system that cannot start again has done nothing to clear itself.
                    End::Gone(_) => confirmation.leave_unconfirmed(),
                    _ => confirmation.acquit(&self.run.monitor.trace()),
                }
                self.confirm(confirmation)
            }
            (
                Stage::Shrinking {
                    mut shrinker,
                    since,
                },
                end,
            ) => {
                shrinker.record(if let End::Failed(failure) = end {
                    Some(failure)
                } else {
                    None
                });
                self.shrink(shrinker, since, now)
            }
        }
    }

    fn after_no_fault(&mut self, end: End) -> Action {
        self.results.add_start(&self.run, &self.context.rules);
        let has_steps = self.results.steps < self.options.steps;
        match (end, &self.path) {
            (End::Gone(gone), _) => self.results.gone = Some(gone),
            (_, Some(path)) => self.results.compare(path, &self.run, &self.context),
            (End::Exhausted, None) if self.can_restart && has_steps && self.run.steps > 0 => {
                self.context.guide.begin_again();
                return self.test_anew();
            }
            (end, None) => {
                self.results.details.ended_early = has_steps && matches!(end, End::Exhausted)
            }
        }
        self.conclude()
    }

    fn shrink(
        &mut self,
        mut shrinker: Box<Shrinker>,
        since: Instant,
        now: Instant,
    ) -> Result<Action> {
        let has_time = self
            .options
            .shrinking_time
            .is_none_or(|limit| now - since < limit);
        let Some(script) = shrinker
            .next_script()
            .filter(|_| has_time && self.can_restart)
        else {
            return self.after_shrinking(*shrinker);
        };
        let allowance = Allowance::of(shrinker.best.trace.len());
        self.stage = Stage::Shrinking { shrinker, since };
        Ok(self.start(Selection::Replay(script), allowance))
    }

    fn after_shrinking(&mut self, shrinker: Shrinker) -> Result<Action> {
        if self.context.rules.broken.is_empty() {
            self.results.details.first_length = shrinker.first.trace.len();
        }
        self.confirm(Box::new(Confirmation::new(
            shrinker,
            self.context.rules.delta,
        )))
    }

    /// Records each failure that needs no rerun, and starts the rerun of the next one that does.
    fn confirm(&mut self, mut confirmation: Box<Confirmation>) -> Result<Action> {
        loop {
            match confirmation.next_ruling() {
                Ruling::Done => return Ok(self.after_confirming(&confirmation)),
                Ruling::Report(failure) => {
                    self.results.add_failure(&failure, &mut self.context)?;
                    // The longer run may have broken other rules than the shorter.
                    let rules = &mut self.context.rules;
                    confirmation.retain(|longer| self.options.each && rules.forbids(&longer.trace));
                }
                Ruling::Rerun(failure) => {
                    self.stage = Stage::Confirming(confirmation);
                    self.context.timeouts.is_thorough = true;
                    let selection = match self.path {
                        Some(_) => Selection::Follow,
                        None => Selection::Replay(failure.given.into()),
                    };
                    self.start(selection, Allowance::of(2 * failure.trace.len()));
                    return Ok(self.start_anew());
                }
            }
        }
    }

    /// Tests anew, or concludes.
    fn after_confirming(&mut self, confirmation: &Confirmation) -> Action {
        if confirmation.excuse == Some(Excuse::LeakingReset) && self.resets == Resets::Cheap {
            self.resets = Resets::Distrusted;
        }
        let goes_on = match confirmation.excuse.filter(|_| !confirmation.has_reported) {
            Some(excuse) => self.results.add_excuse(excuse) && self.has_steps_left(),
            None if self.options.each && self.can_restart => self.has_more_to_test(),
            None => {
                self.doubt_the_other_rules();
                false
            }
        };
        self.context.timeouts.is_thorough = self.results.has_late_answers();
        if !goes_on {
            return self.conclude();
        }
        self.context.guide.begin_again();
        self.test_anew()
    }

    /// Records a failure of a system that cannot start again. It goes on from where it is.
    fn go_on_without_restart(&mut self, failure: &Failure, now: Instant) -> Result<Action> {
        self.results.add_failure(failure, &mut self.context)?;
        let is_refusal = failure.trace.last().is_some_and(|event| event.is_refusal());
        // Nothing follows a refusal. And a drained session has missed outputs, so its place is lost.
        let can_go_on = self.options.each && !is_refusal && !self.options.drains;
        if !can_go_on {
            self.doubt_the_other_rules();
        }
        if !can_go_on || !self.has_more_to_test() {
            self.results.add_start(&self.run, &self.context.rules);
            return Ok(self.conclude());
        }
        let rules = &mut self.context.rules;
        self.run
            .monitor
            .follow_again(&mut rules.determinizer, rules.initial);
        let next = self.run.decide(&mut self.context);
        self.carry_out(next, now)
    }

    /// Whether there is more to test after a fault.
    fn has_more_to_test(&self) -> bool {
        let rules = &self.context.rules;
        let has_rules = rules.broken.count() < rules.rules.len();
        self.options.each && has_rules && self.has_steps_left()
    }

    fn has_steps_left(&self) -> bool {
        self.results.steps < self.options.steps && self.results.gone.is_none()
    }

    fn doubt_the_other_rules(&mut self) {
        self.results.cast_doubt(
            "it was not tested to the end, since the run stopped at the fault of another rule"
                .into(),
        );
    }

    fn test_anew(&mut self) -> Action {
        let (all, done) = (self.options.steps, self.results.steps);
        // The last third is kept for faults that show only after long use.
        let dead_ends_until = if self.can_restart {
            (all - all / 3).saturating_sub(done)
        } else {
            0
        };
        match self.path {
            Some(_) => self.start(
                Selection::Follow,
                Allowance {
                    steps: usize::MAX,
                    dead_ends_until,
                },
            ),
            None => self.start(
                Selection::Explore,
                Allowance {
                    steps: all - done,
                    dead_ends_until,
                },
            ),
        }
    }

    fn start(&mut self, selection: Selection, allowance: Allowance) -> Action {
        self.context.timeouts.started();
        self.run = TestRun::new(selection, allowance, self.context.rules.initial);
        self.run.follows_reset = self.resets == Resets::Cheap;
        match self.resets {
            Resets::Distrusted => self.start_anew(),
            _ => Action::Reset,
        }
    }

    /// Begins the session in hand with a new start, whatever a reset would do.
    fn start_anew(&mut self) -> Action {
        self.run.follows_reset = false;
        Action::StartAnew
    }

    fn conclude(&mut self) -> Action {
        Action::Conclude(Box::new(
            std::mem::take(&mut self.results).into_report(&self.context),
        ))
    }
}
