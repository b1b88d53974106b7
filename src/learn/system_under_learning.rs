//! The system under learning (SUL): resets it, and gets one answer for each input, within the budget.

use std::time::Duration;

use crate::learn::alphabet::{Answer, Input, MealyAlphabet};
use crate::learn::options::LearnOptions;
use crate::learn::stop_reason::Stop;
use crate::model::alphabet::{DELTA, Direction};
use crate::model::names::composed;
use crate::run::system::{Gone, Message, System};
use crate::run::timeouts::{TimeoutKind, Timeouts};
use crate::run::wire;

/// An answer of more outputs than this is taken for endless.
const LONGEST_ANSWER: usize = 10_000;
const MOST_NAMES: usize = 1_000_000;
/// A system is too slow once this many answers were overdue, and one in this many inputs.
const MOST_OVERDUE: usize = 3;
const SHARE_OVERDUE: usize = 100;
/// How long a system is listened to after its `delta`, before a finding is believed.
const AFTER_DELTA: Duration = Duration::from_millis(50);

/// How well an answer is waited for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum WaitLevel {
    Usual,
    /// A time-out is waited out once more, as before a finding is reported.
    Careful,
    /// As long as can be, for an answer that was missing before.
    Thorough,
}

/// How a run begins.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Start {
    Reset,
    /// By a new start, if the system has a better one than its reset.
    Anew,
}

pub(crate) struct SystemUnderLearning<'a> {
    system: &'a mut dyn System,
    timeouts: &'a mut Timeouts,
    pub(crate) alphabet: MealyAlphabet,
    /// No more than this is spent.
    pub(crate) limit: usize,
    pub(crate) inputs: usize,
    pub(crate) resets: usize,
    /// The last time-out of this run that stood in for silence.
    pub(crate) timed_out: Option<TimeoutKind>,
    /// Whether the last answer was waited for well.
    pub(crate) was_careful: bool,
    /// Whether a greeting has ended in `delta`.
    greets_with_delta: bool,
    drains: bool,
    /// Whether a new start is better than a reset, and can be risked now.
    pub(crate) may_start_anew: bool,
    /// Whether this run began with a reset that may clear less than a new start.
    pub(crate) follows_reset: bool,
    /// Whether an answer of this run may be yet to come.
    is_answer_pending: bool,
}

impl<'a> SystemUnderLearning<'a> {
    pub(crate) fn new(
        system: &'a mut dyn System,
        timeouts: &'a mut Timeouts,
        alphabet: MealyAlphabet,
        options: &LearnOptions,
    ) -> Self {
        Self {
            may_start_anew: system.can_start_anew() && !options.defers_new_starts,
            follows_reset: false,
            is_answer_pending: false,
            system,
            timeouts,
            alphabet,
            limit: options.budget,
            inputs: 0,
            resets: 0,
            timed_out: None,
            was_careful: false,
            greets_with_delta: false,
            drains: options.drains,
        }
    }

    /// Inputs and resets together.
    pub(crate) fn spent(&self) -> usize {
        self.inputs + self.resets
    }

    /// Whether new starts are better than resets, but have been put off.
    pub(crate) fn has_deferred_new_starts(&self) -> bool {
        self.system.can_start_anew() && !self.may_start_anew
    }

    /// What to say of a system that has not said a thing.
    pub(crate) fn no_output_warning(&self) -> Option<String> {
        self.timeouts.no_output_warning()
    }

    /// Whether answers have been overdue so often that going on would mostly be waiting.
    pub(crate) fn is_too_slow(&self) -> bool {
        let overdue = self.timeouts.overdue_messages;
        overdue >= MOST_OVERDUE && overdue * SHARE_OVERDUE > self.inputs
    }

    /// Makes sure that nothing follows the last answer. If something does, answers and inputs are out of step.
    pub(crate) fn ensure_in_step(&mut self) -> Result<(), Stop> {
        let Some(Message::Output(name)) = self.system.receive(AFTER_DELTA)? else {
            return Ok(());
        };
        Err(Stop::Unreliable(format!(
            "the system said `{name}` after its answer had ended, so answers and inputs are out of step; it must say `delta` once, after each answer, and flush that too"
        )))
    }

    /// Starts a run, and gives the greeting.
    pub(crate) fn reset(&mut self, start: Start, is_careful: bool) -> Result<Answer, Stop> {
        self.ensure_budget()?;
        // A late answer would be taken for the greeting.
        let wants_new_start = std::mem::take(&mut self.is_answer_pending) || start == Start::Anew;
        let is_anew = wants_new_start && self.may_start_anew;
        self.follows_reset = self.system.can_start_anew() && self.resets > 0 && !is_anew;
        self.resets += 1;
        self.timed_out = None;
        if is_anew {
            self.system.start_anew()?;
        } else {
            self.system.reset()?;
        }
        self.timeouts.started();
        let greeting = self.receive_answer(None, is_careful)?;
        if self.greets_with_delta && self.timed_out.is_some() {
            return Err(Gone::new("the system no longer answers a reset within --start-ms").into());
        }
        self.greets_with_delta = self.timed_out.is_none();
        Ok(greeting)
    }

    /// Gives `input`, and receives its answer.
    pub(crate) fn give(&mut self, input: Input, wait_level: WaitLevel) -> Result<Answer, Stop> {
        self.ensure_budget()?;
        self.inputs += 1;
        let name = self.alphabet.name(input);
        self.system.send(name)?;
        self.timeouts.sent(name);
        self.timeouts.is_thorough = wait_level == WaitLevel::Thorough;
        let answer = self.receive_answer(Some(input), wait_level != WaitLevel::Usual);
        self.timeouts.is_thorough = false;
        Ok(answer?)
    }

    fn ensure_budget(&self) -> Result<(), Stop> {
        if self.spent() >= self.limit {
            return Err(Stop::BudgetSpent);
        }
        Ok(())
    }

    /// Receives the answer to `input`, or the greeting.
    fn receive_answer(&mut self, input: Option<Input>, is_careful: bool) -> Result<Answer, Gone> {
        self.was_careful = is_careful;
        let mut outputs = Vec::new();
        while let Some(message) = self.next_message(is_careful)? {
            let name = wire::name(&message);
            if let Message::Refusal(refused) = &message
                && input.is_some_and(|input| self.alphabet.name(input) == refused)
                && outputs.is_empty()
            {
                if self.drains {
                    self.next_message(false)?;
                }
                return Ok(Answer::REFUSAL);
            }
            let alphabet = &mut self.alphabet.names;
            if matches!(message, Message::Refusal(_))
                && alphabet.find(Direction::Output, &name).is_none()
            {
                return Err(Gone::misplaced(&name));
            }
            outputs.push(alphabet.add(Direction::Output, &composed(&name)));
            if outputs.len() > LONGEST_ANSWER || alphabet.labels().len() > MOST_NAMES {
                return Err(Gone::new(
                    "the system talks without end, so it takes no turns and cannot be learned; `aiabmc test` can still test it",
                ));
            }
        }
        Ok(self.alphabet.answer(&outputs))
    }

    /// None once the system is silent.
    fn next_message(&mut self, is_careful: bool) -> Result<Option<Message>, Gone> {
        match self.timeouts.next_message(self.system, is_careful)? {
            Ok(message) => Ok(Some(message).filter(|message| wire::name(message) != DELTA)),
            Err(wait) => {
                self.timed_out = Some(wait);
                self.is_answer_pending |= wait == TimeoutKind::Answer;
                Ok(None)
            }
        }
    }
}
