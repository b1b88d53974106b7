//! One start of the system, as a state machine: it is told what happened, and says what to do next.
//!
//! It gives an input once the system is silent, and earlier only where its plan says so.

use std::time::Duration;

use crate::error::Result;
use crate::lattice::Configuration;
use crate::model::alphabet::{Direction, Event, Label};
use crate::model::names::composed;
use crate::run::system::{Gone, Message};
use crate::run::tester::monitor::{Judgement, Monitor};
use crate::run::tester::rules::Rules;
use crate::run::tester::selection::coverage_guided::CoverageGuide;
use crate::run::tester::selection::dead_ends::Answer;
use crate::run::tester::selection::{Choice, Given, Selection, Talk};
use crate::run::timeouts::{TimeoutKind, Timeouts};
use crate::run::wire;

/// A system that never falls silent is given up after this many inputs that it has not shown to arrive.
const MOST_IN_FLIGHT: usize = 32;
const MOST_FOREIGN_NAMES: usize = 1000;
/// How many steps past the limit an overdue input is waited for.
const OVERTIME: usize = 200;

/// What lasts from one start to the next.
pub(crate) struct Context<'a> {
    pub(crate) rules: Rules,
    pub(crate) guide: CoverageGuide,
    pub(crate) timeouts: &'a mut Timeouts,
    /// Whether silence, like `delta`, means that nothing comes before the next input.
    pub(crate) turn_based: bool,
}

#[derive(Clone)]
pub(crate) struct Failure {
    pub(crate) trace: Vec<Event>,
    pub(crate) given: Vec<Given>,
    /// A time-out that was taken for silence.
    pub(crate) timed_out: Option<TimeoutKind>,
    /// Whether the trace leaves out a silence.
    pub(crate) omits_silence: bool,
    /// Whether its run began with a reset that may clear less than a new start.
    pub(crate) follows_reset: bool,
    /// Whether it was to be tried from a new start, which could not be had.
    pub(crate) is_unconfirmed: bool,
}

pub(crate) enum End {
    OutOfSteps,
    /// The rules have nothing more to say about this start, or the system is in a dead end.
    Exhausted,
    Failed(Failure),
    Gone(Gone),
}

pub(crate) enum Move {
    Send(Label),
    Listen(Duration),
    End(End),
}

/// What the system was last heard to do.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Activity {
    /// It has given this many outputs since the last input.
    Talking(usize),
    Silent,
    /// Nothing more is coming before the next input.
    Waiting,
}

/// In steps of one start.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    pub(crate) steps: usize,
    /// Up to here, a start that seems to be in a dead end is given up.
    pub(crate) dead_ends_until: usize,
}

impl Allowance {
    /// For a start that goes on whether or not it is in a dead end.
    pub(crate) fn of(steps: usize) -> Self {
        Self {
            steps,
            dead_ends_until: 0,
        }
    }
}

pub(crate) struct TestRun {
    selection: Selection,
    allowance: Allowance,
    pub(crate) monitor: Monitor,
    activity: Activity,
    /// Whether the last message was `delta`.
    said_delta: bool,
    wait: TimeoutKind,
    omits_silence: bool,
    timed_out: Option<TimeoutKind>,
    /// What has come since the last input, until the steering is told of it.
    answer: Option<Answer>,
    pub(crate) follows_reset: bool,
    pub(crate) given: Vec<Given>,
    pub(crate) steps: usize,
    /// Outputs that would have been faults, had they not perhaps crossed an input.
    pub(crate) excused: usize,
}

impl TestRun {
    pub(crate) fn new(selection: Selection, allowance: Allowance, initial: Configuration) -> Self {
        Self {
            selection,
            allowance,
            monitor: Monitor::new(initial),
            activity: Activity::Talking(0),
            said_delta: false,
            wait: TimeoutKind::Start,
            omits_silence: false,
            timed_out: None,
            answer: None,
            follows_reset: false,
            given: Vec::new(),
            steps: 0,
            excused: 0,
        }
    }

    /// What to do, now that all that happened has been judged.
    pub(crate) fn decide(&mut self, context: &mut Context<'_>) -> Move {
        let now = self.monitor.configuration(&mut context.rules.determinizer);
        let overtime = if self.monitor.overdue().is_some() {
            OVERTIME
        } else {
            0
        };
        if context.rules.initial.is_bottom() {
            return Move::End(self.failure(Vec::new()));
        }
        if self.monitor.is_unconstrained() || self.monitor.in_flight() > MOST_IN_FLIGHT {
            return Move::End(End::Exhausted);
        }
        if self.steps >= self.allowance.steps.saturating_add(overtime) {
            return Move::End(End::OutOfSteps);
        }
        match self.activity {
            Activity::Talking(outputs) => self.while_talking(context, now, outputs),
            // That silence may have come before the last input did.
            _ if self.monitor.in_flight() > 0 => self.listen(context, now),
            _ => self.in_silence(context, now),
        }
    }

    /// An input is never the last step: its answer is still to be judged.
    fn may_give(&self) -> bool {
        self.steps + 1 < self.allowance.steps
    }

    fn while_talking(
        &mut self,
        context: &mut Context<'_>,
        now: Configuration,
        outputs: usize,
    ) -> Move {
        let takes_turns = context.turn_based && matches!(self.selection, Selection::Explore);
        if takes_turns || !self.may_give() || self.monitor.overdue().is_some() {
            return self.listen(context, now);
        }
        let is_greeting = self.given.is_empty();
        let talk = Talk {
            outputs,
            is_waited_out: is_greeting
                || context.timeouts.expects_delta()
                || self.monitor.in_flight() > 0,
        };
        if talk.is_waited_out && outputs == 0 {
            return self.listen(context, now);
        }
        let inputs = &context.rules.determinizer.required_inputs(now);
        let choice = Choice {
            rules: &mut context.rules,
            guide: &mut context.guide,
            now,
            inputs,
        };
        match self.selection.during(talk, choice) {
            Some(input) => self.give(context, now, input),
            None => self.listen(context, now),
        }
    }

    fn in_silence(&mut self, context: &mut Context<'_>, now: Configuration) -> Move {
        let inputs = &self.monitor.required_inputs(&context.rules.determinizer);
        if self.is_in_dead_end(&mut context.guide, inputs.len()) {
            return Move::End(End::Exhausted);
        }
        if !self.may_give() {
            return Move::End(End::OutOfSteps);
        }
        let choice = Choice {
            rules: &mut context.rules,
            guide: &mut context.guide,
            now,
            inputs,
        };
        if let Some(input) = self.selection.in_silence(choice) {
            return self.give(context, now, input);
        }
        // Silence itself may lead on, and a later output may come.
        let may_speak = self.activity == Activity::Silent
            && context.rules.determinizer.allowed_outputs(now).len() > 1;
        let leads_on = context.rules.after_silence(now) != now || may_speak;
        if leads_on && !matches!(self.selection, Selection::Replay(_)) {
            self.listen(context, now)
        } else {
            Move::End(End::Exhausted)
        }
    }

    fn is_in_dead_end(&mut self, guide: &mut CoverageGuide, choices: usize) -> bool {
        let (Some(last), Some(answer)) = (self.given.last(), self.answer.take()) else {
            return false;
        };
        if matches!(self.selection, Selection::Explore) {
            guide.repetitions.record(last.input, answer);
        }
        if self.steps >= self.allowance.dead_ends_until {
            guide.dead_ends.discount();
            return false;
        }
        guide
            .dead_ends
            .record(last.configuration, last.input, answer);
        if guide.repetitions.is_repeating() {
            guide.dead_ends.discount();
        }
        guide.dead_ends.is_dead_end(choices)
    }

    fn give(&mut self, context: &mut Context<'_>, now: Configuration, input: Label) -> Move {
        self.exercise(context, now, Some(input));
        let early_after = match self.activity {
            Activity::Talking(outputs) => Some(outputs),
            _ => None,
        };
        self.monitor.send(input, self.activity != Activity::Waiting);
        self.given.push(Given {
            input,
            configuration: now,
            early_after,
        });
        context.timeouts.sent(context.rules.alphabet.name(input));
        self.answer = Some(Answer::default());
        self.activity = Activity::Talking(0);
        self.said_delta = false;
        self.steps += 1;
        Move::Send(input)
    }

    fn listen(&mut self, context: &mut Context<'_>, now: Configuration) -> Move {
        self.exercise(context, now, None);
        self.wait = if self.is_at_rest() {
            TimeoutKind::Quiet
        } else {
            context.timeouts.next_kind()
        };
        Move::Listen(context.timeouts.length(self.wait))
    }

    fn exercise(&self, context: &mut Context<'_>, now: Configuration, input: Option<Label>) {
        if !matches!(self.selection, Selection::Replay(_)) {
            context.rules.exercise(now, input);
        }
    }

    /// Whether the system owes no more of an answer.
    pub(crate) fn is_at_rest(&self) -> bool {
        !matches!(self.activity, Activity::Talking(_)) && !self.has_interrupted()
    }

    /// Whether an input that cut into an answer may still be on its way.
    pub(crate) fn has_interrupted(&self) -> bool {
        self.monitor.in_flight() > 0
            && self
                .given
                .last()
                .is_some_and(|given| given.early_after.is_some())
    }

    /// The event that `message` is, or how it breaks the protocol. A new name joins the alphabet.
    pub(crate) fn event_of(
        &mut self,
        context: &mut Context<'_>,
        message: &Message,
    ) -> Result<Result<Event, Gone>> {
        let rules = &mut context.rules;
        let name = wire::name(message);
        let name = composed(&name);
        if let Some(output) = rules.alphabet.find(Direction::Output, &name) {
            return Ok(Ok(output.into()));
        }
        if matches!(message, Message::Refusal(_)) {
            return Ok(rules
                .alphabet
                .find_event(&name)
                .ok_or_else(|| Gone::misplaced(&name)));
        }
        if rules.alphabet.labels().len() >= rules.known_labels + MOST_FOREIGN_NAMES {
            return Ok(Err(Gone::new(format!(
                "the system said more than {MOST_FOREIGN_NAMES} names outside the alphabet, lastly `{name}`"
            ))));
        }
        let output = rules.alphabet.add(Direction::Output, &name);
        if rules.has_patterns() {
            rules.widen()?;
            self.monitor
                .follow_again(&mut rules.determinizer, rules.initial);
            context.guide.forget_distances();
        }
        Ok(Ok(output.into()))
    }

    /// The system gave an output, refused an input, or said `delta`.
    pub(crate) fn hear(&mut self, context: &mut Context<'_>, event: Event) -> Move {
        self.said_delta = event == context.rules.delta;
        if self.said_delta {
            return self.hear_silence(context);
        }
        self.answer.iter_mut().for_each(|answer| answer.add(event));
        self.activity = match self.activity {
            Activity::Talking(outputs) => Activity::Talking(outputs + 1),
            _ => Activity::Talking(1),
        };
        self.judge(context, event)
            .map_or_else(|| self.decide(context), Move::End)
    }

    /// Nothing came for as long as the last [`Move::Listen`] said.
    pub(crate) fn time_out(&mut self, context: &mut Context<'_>, has_unread_input: bool) -> Move {
        let rules = &mut context.rules;
        let is_fault = self
            .monitor
            .forbids_silence(&mut rules.determinizer, rules.delta);
        if let Some(longer) = context
            .timeouts
            .extension(self.wait, has_unread_input, is_fault)
        {
            return Move::Listen(longer);
        }
        // An overdue `delta` may have put all that follows out of step.
        if self.timed_out != Some(TimeoutKind::Answer) {
            self.timed_out = Some(self.wait);
        }
        self.monitor.settle(&mut rules.determinizer);
        self.hear_silence(context)
    }

    fn hear_silence(&mut self, context: &mut Context<'_>) -> Move {
        let rules = &mut context.rules;
        let now = self.monitor.configuration(&mut rules.determinizer);
        let mut end = None;
        // A trace without a silence is a trace too, and the only one that lets such a test go on.
        if rules.after_silence(now).is_top() && !rules.determinizer.required_inputs(now).is_empty()
        {
            self.monitor.settle_if_certain(&mut rules.determinizer);
            self.omits_silence = true;
        } else {
            let delta = rules.delta;
            end = self.judge(context, delta);
        }
        let is_waiting = (self.said_delta || context.turn_based) && self.monitor.in_flight() == 0;
        self.activity = if is_waiting {
            Activity::Waiting
        } else {
            Activity::Silent
        };
        end.map_or_else(|| self.decide(context), Move::End)
    }

    fn judge(&mut self, context: &mut Context<'_>, event: Event) -> Option<End> {
        self.steps += 1;
        match self.monitor.observe(&mut context.rules.determinizer, event) {
            Judgement::Allowed => {}
            Judgement::Crossed => self.excused += usize::from(event != context.rules.delta),
            Judgement::Forbidden(trace) => return Some(self.failure(trace)),
            Judgement::Misplaced => {
                return Some(End::Gone(Gone::misplaced(
                    &context.rules.alphabet.spell(event),
                )));
            }
        }
        None
    }

    fn failure(&self, trace: Vec<Event>) -> End {
        End::Failed(Failure {
            trace,
            given: self.given.clone(),
            timed_out: self.timed_out,
            omits_silence: self.omits_silence,
            follows_reset: self.follows_reset,
            is_unconfirmed: false,
        })
    }
}
