//! Where transitions have led so far. Protocols repeat themselves, so that says where the next one will.

use foldhash::{HashMap, HashSet};

use crate::lattice::State;
use crate::learn::alphabet::{Answer, Input};

/// Beside a weight of 1 for any other target.
const WEIGHT_OF_A_LOOP: f64 = 4.0;
/// What a target gains for each transition that leads there with this input and answer, or just this answer.
const WEIGHT_OF_INPUT_AND_ANSWER: f64 = 5.0;
const WEIGHT_OF_AN_ANSWER: f64 = 2.0;

/// A transition without its target, which is all that one step shows.
#[derive(Clone, Copy)]
pub(crate) struct Observed {
    pub(crate) source: State,
    pub(crate) input: Input,
    pub(crate) answer: Answer,
}

/// A target, as transitions of different states can share it: none for a loop.
pub(crate) fn unless_loop(source: State, target: State) -> Option<State> {
    (source != target).then_some(target)
}

/// How many transitions on one input were explored, and how many showed a new state or answer.
#[derive(Clone, Copy, Default)]
struct Explorations {
    all: u32,
    novel: u32,
}

/// Targets are counted by [`unless_loop`].
#[derive(Default)]
pub(crate) struct TransitionStatistics {
    by_input_and_answer: HashMap<(Input, Answer, Option<State>), u32>,
    by_answer: HashMap<(Answer, Option<State>), u32>,
    seen: HashSet<(Input, Answer)>,
    explorations: HashMap<Input, Explorations>,
}

impl TransitionStatistics {
    /// Counts a transition that leads to `target`, or with a `change` of -1 takes that back.
    pub(crate) fn count(&mut self, observed: Observed, target: State, change: i32) {
        let Observed { input, answer, .. } = observed;
        let target = unless_loop(observed.source, target);
        let by_both = self.by_input_and_answer.entry((input, answer, target));
        let by_answer = self.by_answer.entry((answer, target));
        for count in [by_both.or_default(), by_answer.or_default()] {
            *count = count.saturating_add_signed(change);
        }
    }

    /// How likely a transition is to lead to `target`, beside other targets. It is positive.
    pub(crate) fn weight(&self, observed: Observed, target: State) -> f64 {
        let Observed { input, answer, .. } = observed;
        let target = unless_loop(observed.source, target);
        let of = |count: Option<&u32>| f64::from(count.copied().unwrap_or(0));
        let by_both = of(self.by_input_and_answer.get(&(input, answer, target)));
        let by_answer = of(self.by_answer.get(&(answer, target)));
        let base = target.map_or(WEIGHT_OF_A_LOOP, |_| 1.0);
        base + WEIGHT_OF_INPUT_AND_ANSWER * by_both + WEIGHT_OF_AN_ANSWER * by_answer
    }

    /// Records the first try of a transition.
    pub(crate) fn count_exploration(&mut self, observed: Observed, is_new_state: bool) {
        let is_new_answer = self.seen.insert((observed.input, observed.answer));
        let explorations = self.explorations.entry(observed.input).or_default();
        explorations.all += 1;
        explorations.novel += u32::from(is_new_state || is_new_answer);
    }

    /// How likely `input` is to show a new state or answer.
    pub(crate) fn novelty(&self, input: Input) -> f64 {
        let explorations = self.explorations.get(&input).copied().unwrap_or_default();
        f64::from(1 + explorations.novel) / f64::from(1 + explorations.all)
    }
}
