//! Where edges have led so far. Protocols repeat themselves, so that says where the next one will.

use ahash::{AHashMap, AHashSet};

use crate::lattice::State;
use crate::learn::alphabet::{Answer, Input};

/// Beside a weight of 1 for any other target.
const WEIGHT_OF_A_LOOP: f64 = 4.0;
/// What a target gains for each edge that leads there with this input and answer, or just this answer.
const WEIGHT_OF_AN_EXCHANGE: f64 = 5.0;
const WEIGHT_OF_AN_ANSWER: f64 = 2.0;

/// An edge, as far as one step shows it.
#[derive(Clone, Copy)]
pub(crate) struct Observed {
    pub(crate) source: State,
    pub(crate) input: Input,
    pub(crate) answer: Answer,
}

/// A target, as edges of different states can share it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Outcome {
    Stays,
    To(State),
}

impl Outcome {
    pub(crate) fn of(source: State, target: State) -> Self {
        if source == target {
            Self::Stays
        } else {
            Self::To(target)
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Yield {
    tries: u32,
    novelties: u32,
}

#[derive(Default)]
pub(crate) struct TransitionStatistics {
    by_exchange: AHashMap<(Input, Answer, Outcome), u32>,
    by_answer: AHashMap<(Answer, Outcome), u32>,
    exchanges: AHashSet<(Input, Answer)>,
    yields: AHashMap<Input, Yield>,
}

impl TransitionStatistics {
    pub(crate) fn note(&mut self, edge: Observed, target: State) {
        self.count(edge, target, 1);
    }

    /// Records the first try of an edge.
    pub(crate) fn note_try(&mut self, edge: Observed, is_new_state: bool) {
        let is_new_answer = self.exchanges.insert((edge.input, edge.answer));
        let record = self.yields.entry(edge.input).or_default();
        record.tries += 1;
        record.novelties += u32::from(is_new_state || is_new_answer);
    }

    /// How likely `input` is to show a new state or answer.
    pub(crate) fn yield_of(&self, input: Input) -> f64 {
        let Yield { tries, novelties } = self.yields.get(&input).copied().unwrap_or_default();
        f64::from(1 + novelties) / f64::from(1 + tries)
    }

    pub(crate) fn forget(&mut self, edge: Observed, target: State) {
        self.count(edge, target, -1);
    }

    fn count(&mut self, edge: Observed, target: State, change: i32) {
        let outcome = Outcome::of(edge.source, target);
        let by_exchange = self
            .by_exchange
            .entry((edge.input, edge.answer, outcome))
            .or_default();
        let by_answer = self.by_answer.entry((edge.answer, outcome)).or_default();
        for count in [by_exchange, by_answer] {
            *count = count.saturating_add_signed(change);
        }
    }

    /// How likely `edge` is to lead to `target`, beside other targets. It is positive.
    pub(crate) fn weight(&self, edge: Observed, target: State) -> f64 {
        let outcome = Outcome::of(edge.source, target);
        let of = |count: Option<&u32>| f64::from(count.copied().unwrap_or(0));
        let by_exchange = of(self.by_exchange.get(&(edge.input, edge.answer, outcome)));
        let by_answer = of(self.by_answer.get(&(edge.answer, outcome)));
        let base = if outcome == Outcome::Stays {
            WEIGHT_OF_A_LOOP
        } else {
            1.0
        };
        base + WEIGHT_OF_AN_EXCHANGE * by_exchange + WEIGHT_OF_AN_ANSWER * by_answer
    }
}
