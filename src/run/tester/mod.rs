//! The tester, as one state machine. It is told what happened and when, and answers with an action.
//! It does no I/O, and reads no clock.
//!
//! It makes one [`TestRun`] after another. A failure is shrunk and confirmed by further runs; then testing ends, or
//! goes on with the rules that still stand.

pub(crate) mod confirm_failure;
pub(crate) mod failure;
pub(crate) mod monitor;
pub(crate) mod observed_traces;
pub(crate) mod rules;
pub(crate) mod selection;
pub(crate) mod test_run;
pub(crate) mod verdicts;

use std::time::{Duration, Instant};

use crate::error::Result;
use crate::model::Model;
use crate::model::alphabet::Label;
use crate::run::options::TestOptions;
use crate::run::result::TestReport;
use crate::run::system::{Cause, Gone, Message};
use crate::run::tester::confirm_failure::{Confirmation, Decision, FalseAlarm, Resets};
use crate::run::tester::failure::{Failure, Shrinking};
use crate::run::tester::rules::Rules;
use crate::run::tester::selection::Selection;
use crate::run::tester::selection::coverage_guided::CoverageGuide;
use crate::run::tester::test_run::{Context, End, Move, StepLimits, TestRun};
use crate::run::tester::verdicts::Results;
use crate::run::timeouts::Timeouts;
use crate::witness::singular::singular_path;

/// Before a reset, a system that talks on and on is listened to for this many messages.
const MOST_DRAINED: usize = 10_000;

/// What came of the last [`Action`].
pub(super) enum Observation {
    /// The last reset or input was carried out.
    Done,
    Heard(Message),
    TimedOut {
        has_unread_input: bool,
    },
    Ended(Gone),
}

/// What the tester wants done to the system.
pub(super) enum Action {
    Reset,
    StartAnew,
    Send(String),
    Listen(Duration),
    Conclude(Box<TestReport>),
}

/// What the present run is for.
enum Stage {
    Testing,
    /// With the time at which that began.
    Shrinking(Box<Shrinking>, Instant),
    Confirming(Box<Confirmation>),
}

/// A run that has ended, but whose system is still answering. That must be over before a reset line is sent.
struct Drain {
    end: End,
    heard: usize,
}

pub(super) struct Tester<'a> {
    options: &'a TestOptions,
    context: Context<'a>,
    /// If the specification is a single test.
    path: Option<Vec<Label>>,
    /// Whether one run may follow another, to go on testing or to shrink a failure.
    can_restart: bool,
    resets: Resets,
    stage: Stage,
    run: TestRun,
    drain: Option<Drain>,
    results: Results,
}

impl<'a> Tester<'a> {
    /// Its first action is [`Action::Reset`].
    pub(super) fn new(
        rules: Vec<Model>,
        options: &'a TestOptions,
        timeouts: &'a mut Timeouts,
        resets: Resets,
    ) -> Result<Self> {
        let rules = Rules::new(rules)?;
        let path = singular_path(&rules.whole.automaton);
        let turn_based = options.turn_based || path.is_some() && rules.whole.turn_based;
        let idle = TestRun::new(Selection::Follow, StepLimits::of(0), rules.initial);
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
            drain: None,
            results: Results::default(),
            options,
            path,
        };
        tester.results.details.is_single_test = tester.path.is_some();
        tester.start_testing();
        // Only in a suite has the system been used before.
        tester.run.follows_reset &= options.once;
        Ok(tester)
    }

    /// How many labels were exchanged, apart from those of reruns.
    pub(super) fn steps(&self) -> usize {
        match self.stage {
            Stage::Testing => self.results.steps + self.run.steps,
            Stage::Shrinking(..) | Stage::Confirming(_) => self.results.steps,
        }
    }

    /// Takes what has happened, and says what to do next. The run decides while it lasts; its end
    /// leads to another run, or to the report.
    pub(super) fn step(&mut self, observation: Observation, now: Instant) -> Result<Action> {
        if let Observation::Heard(message) = &observation {
            self.context.timeouts.heard(message);
        }
        if let Some(drain) = self.drain.take() {
            return self.drain(drain, observation, now);
        }
        let next = match observation {
            Observation::Done => self.run.decide(&mut self.context),
            Observation::Heard(message) => self.run.receive(&mut self.context, &message)?,
            Observation::TimedOut { has_unread_input } => {
                self.run.time_out(&mut self.context, has_unread_input)
            }
            Observation::Ended(gone) => Move::End(End::Gone(gone)),
        };
        self.carry_out(next, now)
    }

    fn carry_out(&mut self, next: Move, now: Instant) -> Result<Action> {
        match next {
            Move::Send(input) => Ok(Action::Send(self.context.rules.alphabet.name(input).into())),
            Move::Listen(timeout) => Ok(Action::Listen(timeout)),
            Move::End(end @ End::Gone(_)) => self.after_run(end, now),
            Move::End(end) if self.options.drains && !self.run.is_at_rest() => {
                Ok(self.keep_draining(end, 0))
            }
            Move::End(end) => self.after_run(end, now),
        }
    }

    fn drain(&mut self, drain: Drain, observation: Observation, now: Instant) -> Result<Action> {
        let goes_on = match observation {
            Observation::Heard(Message::Delta) => self.run.has_interrupted(),
            Observation::Heard(_) => true,
            _ => false,
        };
        if goes_on && drain.heard < MOST_DRAINED {
            return Ok(self.keep_draining(drain.end, drain.heard + 1));
        }
        self.after_run(drain.end, now)
    }

    fn keep_draining(&mut self, end: End, heard: usize) -> Action {
        self.drain = Some(Drain { end, heard });
        let timeouts = &self.context.timeouts;
        Action::Listen(timeouts.length(timeouts.next_kind()))
    }

    /// The transitions between stages: what follows the `end` of a run.
    fn after_run(&mut self, end: End, now: Instant) -> Result<Action> {
        match (std::mem::replace(&mut self.stage, Stage::Testing), end) {
            (Stage::Testing, End::Failed(failure)) if self.resets != Resets::Impossible => {
                self.results.add_run(&self.run, &self.context.rules);
                self.shrink(Box::new(Shrinking::new(failure)), now, now)
            }
            (Stage::Testing, End::Failed(failure)) => self.go_on_without_restart(&failure, now),
            (Stage::Testing, end) => Ok(self.after_no_fault(end)),
            (Stage::Shrinking(shrinking, _), End::Gone(gone)) if gone.cause == Cause::Final => {
                self.results.gone = Some(gone);
                self.after_shrinking(*shrinking)
            }
            (Stage::Shrinking(mut shrinking, since), end) => {
                shrinking.record(end.into_failure());
                self.shrink(shrinking, since, now)
            }
            (Stage::Confirming(confirmation), End::Gone(gone))
                if gone.cause == Cause::Final && confirmation.rests_on_a_time_out() =>
            {
                self.results.gone = Some(gone);
                Ok(self.conclude())
            }
            (Stage::Confirming(mut confirmation), end) => {
                match end {
                    End::Failed(failure) => confirmation.record_failure(failure),
                    // A system that cannot start again has done nothing to clear itself.
                    End::Gone(_) => confirmation.leave_unconfirmed(),
                    _ => confirmation.record_pass(&self.run.monitor.trace()),
                }
                self.confirm(confirmation)
            }
        }
    }

    /// Starts another run if this one had nothing left to test, and else concludes.
    fn after_no_fault(&mut self, end: End) -> Action {
        self.results.add_run(&self.run, &self.context.rules);
        let has_steps = self.results.steps < self.options.steps;
        match (end, &self.path) {
            (End::Gone(gone), _) => self.results.gone = Some(gone),
            (_, Some(path)) => self.results.check_path(path, &self.run, &self.context),
            (End::Exhausted, None) if self.can_restart && has_steps && self.run.steps > 0 => {
                self.context.guide.start_run();
                return self.start_testing();
            }
            (end, None) => {
                self.results.details.ended_early = has_steps && matches!(end, End::Exhausted)
            }
        }
        self.conclude()
    }

    /// Starts the next run with fewer inputs, if there is one to try and time for it.
    fn shrink(
        &mut self,
        mut shrinking: Box<Shrinking>,
        since: Instant,
        now: Instant,
    ) -> Result<Action> {
        let limit = self.options.shrinking_time;
        let may_rerun = self.can_restart && limit.is_none_or(|limit| now - since < limit);
        let Some(inputs) = shrinking.next_inputs().filter(|_| may_rerun) else {
            return self.after_shrinking(*shrinking);
        };
        let limits = StepLimits::of(shrinking.best.trace.len());
        self.stage = Stage::Shrinking(shrinking, since);
        Ok(self.start(Selection::Replay(inputs.into()), limits))
    }

    fn after_shrinking(&mut self, shrinking: Shrinking) -> Result<Action> {
        if self.context.rules.broken.is_empty() {
            self.results.details.first_length = shrinking.first.trace.len();
        }
        let confirmation = Confirmation::new(shrinking, self.context.rules.delta);
        self.confirm(Box::new(confirmation))
    }

    /// Records each failure that needs no rerun, and starts the rerun of the next one that does.
    fn confirm(&mut self, mut confirmation: Box<Confirmation>) -> Result<Action> {
        loop {
            match confirmation.decide() {
                Decision::Done => return Ok(self.after_confirming(&confirmation)),
                Decision::Report(failure) => {
                    self.results.add_failure(&failure, &mut self.context)?;
                    // The longer run may have broken other rules than the shorter.
                    let rules = &mut self.context.rules;
                    confirmation.retain(|longer| self.options.each && rules.forbids(&longer.trace));
                }
                Decision::Rerun(failure) => {
                    self.stage = Stage::Confirming(confirmation);
                    self.context.timeouts.is_thorough = true;
                    let selection = match self.path {
                        Some(_) => Selection::Follow,
                        None => Selection::Replay(failure.sent.into()),
                    };
                    self.start(selection, StepLimits::of(2 * failure.trace.len()));
                    return Ok(self.start_anew());
                }
            }
        }
    }

    /// Goes on testing, or concludes.
    fn after_confirming(&mut self, confirmation: &Confirmation) -> Action {
        let false_alarm = confirmation.false_alarm;
        if false_alarm == Some(FalseAlarm::LeakingReset) && self.resets == Resets::Shortcut {
            self.resets = Resets::Distrusted;
        }
        let goes_on = match false_alarm.filter(|_| !confirmation.has_reported) {
            Some(alarm) => self.results.add_false_alarm(alarm) && self.has_steps_left(),
            None if self.options.each && self.can_restart => self.has_more_to_test(),
            None => {
                self.results.mark_stopped_at_fault();
                false
            }
        };
        self.context.timeouts.is_thorough = self.results.has_late_answers();
        if !goes_on {
            return self.conclude();
        }
        self.context.guide.start_run();
        self.start_testing()
    }

    /// Records a failure of a system that cannot start again. It goes on from where it is.
    fn go_on_without_restart(&mut self, failure: &Failure, now: Instant) -> Result<Action> {
        self.results.add_failure(failure, &mut self.context)?;
        let is_refusal = failure.trace.last().is_some_and(|event| event.is_refusal());
        // Nothing follows a refusal. And a drained run has missed outputs, so its place is lost.
        let can_go_on = self.options.each && !is_refusal && !self.options.drains;
        if !can_go_on {
            self.results.mark_stopped_at_fault();
        }
        if !can_go_on || !self.has_more_to_test() {
            self.results.add_run(&self.run, &self.context.rules);
            return Ok(self.conclude());
        }
        let rules = &mut self.context.rules;
        let monitor = &mut self.run.monitor;
        monitor.replay(&mut rules.determinizer, rules.initial);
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

    /// Starts a run that looks for a new fault.
    fn start_testing(&mut self) -> Action {
        let (all, done) = (self.options.steps, self.results.steps);
        // The last third is kept for faults that show only after long use.
        let dead_ends_until = match self.can_restart {
            true => (all - all / 3).saturating_sub(done),
            false => 0,
        };
        let (selection, steps) = match self.path {
            Some(_) => (Selection::Follow, usize::MAX),
            None => (Selection::Explore, all - done),
        };
        let limits = StepLimits {
            steps,
            dead_ends_until,
        };
        self.start(selection, limits)
    }

    fn start(&mut self, selection: Selection, limits: StepLimits) -> Action {
        self.context.timeouts.started();
        self.run = TestRun::new(selection, limits, self.context.rules.initial);
        self.run.follows_reset = self.resets == Resets::Shortcut;
        match self.resets {
            Resets::Distrusted => self.start_anew(),
            _ => Action::Reset,
        }
    }

    /// Begins the present run with a new start, whatever a reset would do.
    fn start_anew(&mut self) -> Action {
        self.run.follows_reset = false;
        Action::StartAnew
    }

    fn conclude(&mut self) -> Action {
        let report = std::mem::take(&mut self.results).into_report(&self.context);
        Action::Conclude(Box::new(report))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Loader;
    use crate::run::result::TestVerdict;
    use crate::run::simulator::in_process::Simulation;
    use crate::run::test;
    use crate::run::timeouts::Timing;

    const RULE: &str =
        "initial: idle\nstates: {idle: {ping?: asked, noop?: idle}, asked: {pong!: idle}}";

    /// The rule, and a model with these `states`.
    fn load(states: &str) -> Vec<Model> {
        let loader = Loader::new().quiescence(true).text("rule", RULE);
        let model = format!("initial: new\nstates: {{{states}}}");
        loader.text("system", model).load().unwrap().models
    }

    fn verdict_on(states: &str) -> TestVerdict {
        let models = load(states);
        let mut system = Simulation::new(&models[1], 0).unwrap();
        test(&models[..1], &mut system, &TestOptions::default())
            .unwrap()
            .verdict
    }

    #[test]
    fn it_hears_the_greeting_out_before_it_sends_an_input() {
        let (options, mut timeouts) = (TestOptions::default(), Timeouts::new(Timing::default()));
        let rules = load("new: {}")[..1].to_vec();
        let mut tester = Tester::new(rules, &options, &mut timeouts, Resets::Reliable).unwrap();
        let mut step = |observation| tester.step(observation, Instant::now()).unwrap();
        assert!(matches!(step(Observation::Done), Action::Listen(time) if time.as_secs() == 5));
        assert!(matches!(
            step(Observation::Heard(Message::Delta)),
            Action::Send(_)
        ));
        let Action::Conclude(report) = step(Observation::Ended(Gone::new("it died"))) else {
            panic!("nothing follows the end of the system");
        };
        assert!(matches!(report.verdict, TestVerdict::Unknown(reason) if reason == "it died"));
    }

    #[test]
    fn a_correct_system_passes() {
        let verdict = verdict_on("new: {ping?: asked, noop?: new}, asked: {pong!: new}");
        assert!(matches!(verdict, TestVerdict::Pass));
    }

    #[test]
    fn a_failure_is_shrunk_to_the_inputs_that_cause_it() {
        let answers_once = "new: {ping?: asked, noop?: new}, asked: {pong!: used}, used: {ping?: used, noop?: used}";
        let TestVerdict::Fail(counterexample) = verdict_on(answers_once) else {
            panic!("the second ping gets no answer");
        };
        let mut trace = counterexample.trace();
        assert_eq!(trace.pop().unwrap(), "!delta");
        trace.retain(|label| label != "!delta");
        assert_eq!(trace, ["?ping", "!pong", "?ping"]);
    }
}
