//! One test run, from a reset to its end, as a state machine: it is told what happened, and says what to do next.
//!
//! It sends an input once the system is quiescent, and earlier only where its [`Selection`] says so.

use std::time::Duration;

use crate::error::Result;
use crate::lattice::Configuration;
use crate::model::alphabet::{Event, Label};
use crate::run::system::{Gone, Message};
use crate::run::tester::failure::Failure;
use crate::run::tester::monitor::{Monitor, Outcome};
use crate::run::tester::rules::Rules;
use crate::run::tester::selection::coverage_guided::CoverageGuide;
use crate::run::tester::selection::dead_ends::AnswerHash;
use crate::run::tester::selection::{Burst, Selection, SentInput};
use crate::run::timeouts::{TimeoutKind, Timeouts};

/// A system that is never quiescent is given up after this many inputs that it has not shown to arrive.
const MOST_IN_FLIGHT: usize = 32;
/// How many steps past the limit an overdue input is waited for.
const OVERTIME: usize = 200;

/// What lasts from one run to the next.
pub(super) struct Context<'a> {
    pub(super) rules: Rules,
    pub(super) guide: CoverageGuide,
    pub(super) timeouts: &'a mut Timeouts,
    /// Whether silence, like `delta`, means that nothing comes before the next input.
    pub(super) turn_based: bool,
}

/// Why a run is over.
pub(super) enum End {
    OutOfSteps,
    /// The rules have nothing more to say about this run, or the system is in a dead end.
    Exhausted,
    Failed(Failure),
    Gone(Gone),
}

impl End {
    pub(super) fn into_failure(self) -> Option<Failure> {
        match self {
            Self::Failed(failure) => Some(failure),
            _ => None,
        }
    }
}

/// What a run does next.
pub(super) enum Move {
    Send(Label),
    Listen(Duration),
    End(End),
}

/// What the system was last heard to do.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    /// It has given this many outputs since the last input.
    Outputting(usize),
    /// It was quiescent, but may still speak by itself.
    Silent,
    /// Nothing more is coming before the next input.
    Waiting,
}

/// In steps of one run.
#[derive(Clone, Copy)]
pub(super) struct StepLimits {
    pub(super) steps: usize,
    /// Up to here, a run that seems to be in a dead end is given up.
    pub(super) dead_ends_until: usize,
}

impl StepLimits {
    /// For a run that goes on whether or not it is in a dead end.
    pub(super) fn of(steps: usize) -> Self {
        Self {
            steps,
            dead_ends_until: 0,
        }
    }
}

pub(super) struct TestRun {
    selection: Selection,
    limits: StepLimits,
    pub(super) monitor: Monitor,
    status: Status,
    /// Whether the last message was `delta`.
    said_delta: bool,
    /// That of the last [`Move::Listen`].
    timeout: TimeoutKind,
    omits_quiescence: bool,
    timed_out: Option<TimeoutKind>,
    /// What has come since the last input, until the guide is told of it.
    answer: Option<AnswerHash>,
    pub(super) follows_reset: bool,
    pub(super) sent: Vec<SentInput>,
    pub(super) steps: usize,
    /// Outputs that would have been faults, had they not perhaps crossed an input.
    pub(super) crossings: usize,
}

impl TestRun {
    pub(super) fn new(selection: Selection, limits: StepLimits, initial: Configuration) -> Self {
        Self {
            selection,
            limits,
            monitor: Monitor::new(initial),
            status: Status::Outputting(0),
            said_delta: false,
            timeout: TimeoutKind::Start,
            omits_quiescence: false,
            timed_out: None,
            answer: None,
            follows_reset: false,
            sent: Vec::new(),
            steps: 0,
            crossings: 0,
        }
    }

    /// What to do, now that all that happened has been judged.
    pub(super) fn decide(&mut self, context: &mut Context<'_>) -> Move {
        let now = self.monitor.configuration(&mut context.rules.determinizer);
        let overtime = self.monitor.overdue().map_or(0, |_| OVERTIME);
        if context.rules.initial.is_bottom() {
            return Move::End(self.failure(Vec::new()));
        }
        if self.monitor.is_unconstrained() || self.monitor.in_flight() > MOST_IN_FLIGHT {
            return Move::End(End::Exhausted);
        }
        if self.steps >= self.limits.steps.saturating_add(overtime) {
            return Move::End(End::OutOfSteps);
        }
        match self.status {
            Status::Outputting(outputs) => self.while_outputting(context, now, outputs),
            // That silence may have come before the last input did.
            _ if self.monitor.in_flight() > 0 => self.listen(context, now),
            _ => self.when_quiescent(context, now),
        }
    }

    /// An input is never the last step: its answer is still to be judged.
    fn may_send(&self) -> bool {
        self.steps + 1 < self.limits.steps
    }

    fn while_outputting(
        &mut self,
        context: &mut Context<'_>,
        now: Configuration,
        outputs: usize,
    ) -> Move {
        let takes_turns = context.turn_based && matches!(self.selection, Selection::Explore);
        if takes_turns || !self.may_send() || self.monitor.overdue().is_some() {
            return self.listen(context, now);
        }
        let is_delimited = self.sent.is_empty()
            || context.timeouts.expects_delta()
            || self.monitor.in_flight() > 0;
        if is_delimited && outputs == 0 {
            return self.listen(context, now);
        }
        let burst = Burst {
            outputs,
            is_delimited,
        };
        let Context { rules, guide, .. } = context;
        match self.selection.during(burst, rules, guide, now) {
            Some(input) => self.send(context, now, input),
            None => self.listen(context, now),
        }
    }

    fn when_quiescent(&mut self, context: &mut Context<'_>, now: Configuration) -> Move {
        let Context { rules, guide, .. } = context;
        let inputs = self.monitor.required_inputs(&rules.determinizer);
        if self.record_answer(guide) && guide.dead_ends.is_reached(inputs.len()) {
            return Move::End(End::Exhausted);
        }
        if !self.may_send() {
            return Move::End(End::OutOfSteps);
        }
        if let Some(input) = self.selection.when_quiescent(&inputs, rules, guide, now) {
            return self.send(context, now, input);
        }
        // Quiescence itself may lead on, and a later output may come.
        let may_speak =
            self.status == Status::Silent && rules.determinizer.allowed_outputs(now).len() > 1;
        let leads_on = rules.after_quiescence(now) != now || may_speak;
        if leads_on && !matches!(self.selection, Selection::Replay(_)) {
            self.listen(context, now)
        } else {
            Move::End(End::Exhausted)
        }
    }

    /// Tells `guide` of the answer to the last input, once. Gives whether it counts towards a dead end.
    fn record_answer(&mut self, guide: &mut CoverageGuide) -> bool {
        let (Some(last), Some(answer)) = (self.sent.last(), self.answer.take()) else {
            return false;
        };
        if matches!(self.selection, Selection::Explore) {
            guide.repetitions.record(last.input, answer);
        }
        if self.steps >= self.limits.dead_ends_until {
            guide.dead_ends.discount();
            return false;
        }
        guide
            .dead_ends
            .record(last.configuration, last.input, answer);
        if guide.repetitions.is_repeating() {
            guide.dead_ends.discount();
        }
        true
    }

    fn send(&mut self, context: &mut Context<'_>, now: Configuration, input: Label) -> Move {
        self.exercise(context, now, Some(input));
        let early_after = match self.status {
            Status::Outputting(outputs) => Some(outputs),
            _ => None,
        };
        self.monitor.send(input, self.status != Status::Waiting);
        self.sent.push(SentInput {
            input,
            configuration: now,
            early_after,
        });
        context.timeouts.sent(context.rules.alphabet.name(input));
        self.answer = Some(AnswerHash::default());
        self.status = Status::Outputting(0);
        self.said_delta = false;
        self.steps += 1;
        Move::Send(input)
    }

    fn listen(&mut self, context: &mut Context<'_>, now: Configuration) -> Move {
        self.exercise(context, now, None);
        self.timeout = match self.is_at_rest() {
            true => TimeoutKind::Quiet,
            false => context.timeouts.next_kind(),
        };
        Move::Listen(context.timeouts.length(self.timeout))
    }

    /// A rerun adds nothing to the coverage.
    fn exercise(&self, context: &mut Context<'_>, now: Configuration, input: Option<Label>) {
        if !matches!(self.selection, Selection::Replay(_)) {
            context.rules.exercise(now, input);
        }
    }

    /// Whether the system owes no more of an answer.
    pub(super) fn is_at_rest(&self) -> bool {
        !matches!(self.status, Status::Outputting(_)) && !self.has_interrupted()
    }

    /// Whether an input that cut into an answer may still be on its way.
    pub(super) fn has_interrupted(&self) -> bool {
        let was_early = |last: &SentInput| last.early_after.is_some();
        self.monitor.in_flight() > 0 && self.sent.last().is_some_and(was_early)
    }

    /// The system gave an output, refused an input, or said `delta`.
    pub(super) fn receive(&mut self, context: &mut Context<'_>, message: &Message) -> Result<Move> {
        let rules = &mut context.rules;
        let (event, is_new) = match rules.event_of(message) {
            Ok(found) => found,
            Err(gone) => return Ok(Move::End(End::Gone(gone))),
        };
        if is_new && rules.has_patterns() {
            rules.widen()?;
            self.monitor.replay(&mut rules.determinizer, rules.initial);
            context.guide.forget_distances();
        }
        self.said_delta = event == context.rules.delta;
        if self.said_delta {
            return Ok(self.observe_quiescence(context));
        }
        self.answer.iter_mut().for_each(|answer| answer.add(event));
        self.status = match self.status {
            Status::Outputting(outputs) => Status::Outputting(outputs + 1),
            _ => Status::Outputting(1),
        };
        let end = self.judge(&mut context.rules, event);
        Ok(end.map_or_else(|| self.decide(context), Move::End))
    }

    /// Nothing came for as long as the last [`Move::Listen`] said.
    pub(super) fn time_out(&mut self, context: &mut Context<'_>, has_unread_input: bool) -> Move {
        let (rules, timeouts) = (&mut context.rules, &mut context.timeouts);
        let is_fault = self
            .monitor
            .forbids_quiescence(&mut rules.determinizer, rules.delta);
        if let Some(longer) = timeouts.extension(self.timeout, has_unread_input, is_fault) {
            return Move::Listen(longer);
        }
        // An overdue `delta` may have put all that follows out of step.
        if self.timed_out != Some(TimeoutKind::Answer) {
            self.timed_out = Some(self.timeout);
        }
        self.monitor.deliver_inputs(&mut rules.determinizer);
        self.observe_quiescence(context)
    }

    fn observe_quiescence(&mut self, context: &mut Context<'_>) -> Move {
        let rules = &mut context.rules;
        let now = self.monitor.configuration(&mut rules.determinizer);
        let mut end = None;
        // A trace without a quiescence is a trace too, and the only one that lets such a test go on.
        let ends_the_rules = rules.after_quiescence(now).is_top();
        if ends_the_rules && !rules.determinizer.required_inputs(now).is_empty() {
            self.monitor.deliver_if_certain(&mut rules.determinizer);
            self.omits_quiescence = true;
        } else {
            end = self.judge(rules, rules.delta);
        }
        let is_waiting = (self.said_delta || context.turn_based) && self.monitor.in_flight() == 0;
        self.status = match is_waiting {
            true => Status::Waiting,
            false => Status::Silent,
        };
        end.map_or_else(|| self.decide(context), Move::End)
    }

    /// Shows `event` to the monitor. Gives the end of the run, if it is one.
    fn judge(&mut self, rules: &mut Rules, event: Event) -> Option<End> {
        self.steps += 1;
        match self.monitor.observe(&mut rules.determinizer, event) {
            Outcome::Allowed => {}
            Outcome::Crossed => self.crossings += usize::from(event != rules.delta),
            Outcome::Forbidden(trace) => return Some(self.failure(trace)),
            Outcome::Misplaced => {
                return Some(End::Gone(Gone::misplaced(&rules.alphabet.spell(event))));
            }
        }
        None
    }

    fn failure(&self, trace: Vec<Event>) -> End {
        End::Failed(Failure {
            trace,
            sent: self.sent.clone(),
            timed_out: self.timed_out,
            omits_quiescence: self.omits_quiescence,
            follows_reset: self.follows_reset,
            is_unconfirmed: false,
        })
    }
}
