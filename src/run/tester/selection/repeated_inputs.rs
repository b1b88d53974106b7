//! When the tester repeats one input, or a short cycle of inputs.
//!
//! A lockout, a retry limit or a full buffer shows only after many like inputs in a row. The tester has
//! no model of the system, so it tells states apart by their answers: an input is repeated once for
//! each answer that it gets.

use std::collections::VecDeque;

use foldhash::{HashMap, HashSet};

use crate::model::alphabet::Label;
use crate::run::tester::selection::dead_ends::AnswerHash;

/// How often a cycle is repeated. It takes one more than its limit to see a limit of 20.
pub(crate) const REPETITIONS: usize = 22;
/// In inputs.
pub(crate) const LONGEST_CYCLE: usize = 3;

/// So many inputs go to covering the rules, before any is repeated.
const INPUTS_BEFORE: usize = 32;
/// How many inputs may be repeated for each other one: of an untried single input that the rules watch,
/// of any untried single input, and of the rest. Ordinary faults are found by the other ones.
const SHARE_OF_THE_WATCHED: f64 = 6.0;
const SHARE_OF_THE_UNTRIED: f64 = 1.25;
const SHARE_OF_THE_REST: f64 = 0.4;
/// In what seems a dead end, a new run is mostly worth more.
const SHARE_IN_A_DEAD_END: f64 = 0.03;
/// While new answers still turn up, no more is repeated than this many inputs and this share.
const ALLOWED_WHILE_EXPLORING: f64 = 250.0;
const SHARE_WHILE_EXPLORING: f64 = 0.05;
/// They still do if the last came within this share of the other inputs so far.
const RECENT_SHARE: f64 = 0.75;
/// Once it is time, the least tried cycle among the next few inputs is taken.
const MOST_WAITED: usize = 8;

/// An input with its answer.
type Exchange = (Label, AnswerHash);

/// The inputs that could be sent now.
pub(crate) struct Choices<'a> {
    pub(crate) inputs: &'a [Label],
    /// Those of them after which the rules allow less than after others.
    pub(crate) watched: &'a [Label],
    pub(crate) seems_dead: bool,
}

#[derive(Default)]
pub(crate) struct Repetitions {
    /// The last exchanges of this run that were no repetition.
    recent: Vec<Exchange>,
    /// How often each cycle was repeated, by its least rotation.
    tries: HashMap<Vec<Exchange>, usize>,
    /// What is left of the present repetition.
    pending: VecDeque<Label>,
    /// The cycle of the last repetition and its earlier tries, until another input has followed it.
    finished: Option<(Vec<Label>, usize)>,
    is_repeating: bool,
    repeated_inputs: usize,
    other_inputs: usize,
    /// The exchanges of those, and after how many of them the last new one came.
    seen: HashSet<Exchange>,
    last_new_at: usize,
    /// How many repetitions there were beside those of untried single inputs, and how long the next has waited.
    turns: usize,
    waited: usize,
}

impl Repetitions {
    /// Whether the last input was part of a repetition.
    pub(crate) fn is_repeating(&self) -> bool {
        self.is_repeating
    }

    /// Records the `answer` to the last `input`.
    pub(crate) fn record(&mut self, input: Label, answer: AnswerHash) {
        if self.is_repeating {
            self.repeated_inputs += 1;
            return;
        }
        self.other_inputs += 1;
        if self.seen.insert((input, answer)) {
            self.last_new_at = self.other_inputs;
        }
        if self.recent.len() == LONGEST_CYCLE {
            self.recent.remove(0);
        }
        self.recent.push((input, answer));
    }

    pub(crate) fn start_run(&mut self) {
        self.recent.clear();
        self.pending.clear();
        (self.finished, self.is_repeating) = (None, false);
    }

    /// The next input, if it is for a repetition to choose.
    pub(crate) fn next(&mut self, choices: &Choices<'_>) -> Option<Label> {
        if self.pending.is_empty() && self.finished.is_none() {
            self.begin_if_due(choices);
        }
        let next = self.pending.pop_front();
        let next = next.filter(|next| choices.inputs.contains(next));
        self.is_repeating = next.is_some();
        next.or_else(|| self.follow_up(choices))
    }

    /// Ends a repetition with an input from outside its cycle: another one at each try.
    fn follow_up(&mut self, choices: &Choices<'_>) -> Option<Label> {
        self.pending.clear();
        let (cycle, tries) = self.finished.take()?;
        let mut others = choices.inputs.to_vec();
        others.retain(|input| !cycle.contains(input));
        others.sort_by_key(|input| !choices.watched.contains(input));
        others.get(tries.checked_rem(others.len())?).copied()
    }

    /// Begins a repetition, if repetitions have had less than their share of the inputs.
    fn begin_if_due(&mut self, choices: &Choices<'_>) {
        let earned = self.other_inputs.saturating_sub(INPUTS_BEFORE) as f64;
        let is_within = |share: f64| (self.repeated_inputs as f64) < share * earned;
        let of_the_untried = match self.recent.last() {
            Some((input, _)) if choices.watched.contains(input) => SHARE_OF_THE_WATCHED,
            _ => SHARE_OF_THE_UNTRIED,
        };
        let since_new = (self.other_inputs - self.last_new_at) as f64;
        let is_exploring = since_new < RECENT_SHARE * self.other_inputs as f64;
        let while_exploring = ALLOWED_WHILE_EXPLORING + SHARE_WHILE_EXPLORING * earned;
        if is_exploring && self.repeated_inputs as f64 > while_exploring {
            return;
        }
        if is_within(of_the_untried) && self.tries_of_last(1) == Some(0) {
            return self.begin(1);
        }
        let share = match choices.seems_dead {
            true => SHARE_IN_A_DEAD_END,
            false => SHARE_OF_THE_REST,
        };
        if !is_within(share) {
            return;
        }
        // Single inputs and pairs have two turns for each that the longest cycles have.
        let length = [2, 1, 2, 1, LONGEST_CYCLE][self.turns % 5];
        self.waited += 1;
        let is_worth_it = |tries: usize| tries <= self.waited / MOST_WAITED;
        if self.tries_of_last(length).is_some_and(is_worth_it) {
            self.begin(length);
        } else if self.waited < MOST_WAITED * REPETITIONS {
            return;
        }
        (self.turns, self.waited) = (self.turns + 1, 0);
    }

    /// The last `length` exchanges in their least rotation, unless they just repeat one input.
    fn last_cycle(&self, length: usize) -> Option<Vec<Exchange>> {
        let last = &self.recent[self.recent.len().checked_sub(length)?..];
        let is_one_input = last.iter().all(|exchange| exchange.0 == last[0].0);
        let rotations = (0..length).map(|shift| [&last[shift..], &last[..shift]].concat());
        rotations.min().filter(|_| length == 1 || !is_one_input)
    }

    fn tries_of_last(&self, length: usize) -> Option<usize> {
        let cycle = self.last_cycle(length)?;
        Some(self.tries.get(&cycle).copied().unwrap_or(0))
    }

    /// Begins to repeat the last `length` inputs.
    fn begin(&mut self, length: usize) {
        let Some(key) = self.last_cycle(length) else {
            return;
        };
        let last = &self.recent[self.recent.len() - length..];
        let cycle: Vec<_> = last.iter().map(|&(input, _)| input).collect();
        self.pending = cycle.repeat(REPETITIONS - 1).into();
        let tries = self.tries.entry(key).or_default();
        self.finished = Some((cycle, *tries));
        *tries += 1;
        self.recent.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::alphabet::{Alphabet, Direction};

    #[test]
    fn after_a_warm_up_the_last_input_is_repeated_and_another_follows() {
        let mut alphabet = Alphabet::default();
        let inputs = ["guess", "login"].map(|name| alphabet.add(Direction::Input, name));
        let choices = Choices {
            inputs: &inputs,
            watched: &[],
            seems_dead: false,
        };
        let mut repetitions = Repetitions::default();
        for _ in 0..=INPUTS_BEFORE {
            assert_eq!(repetitions.next(&choices), None);
            repetitions.record(inputs[0], AnswerHash::default());
        }
        let chosen: Vec<_> = std::iter::from_fn(|| repetitions.next(&choices)).collect();
        assert_eq!(
            chosen,
            [&[inputs[0]; REPETITIONS - 1][..], &[inputs[1]]].concat()
        );
    }
}
