//! The internal steps of a model, as its files have them.

use bit_set::BitSet;

use crate::lattice::State;
use crate::model::components::components;

/// A model's automaton has `tau` removed. These remain, to tell which states lie behind which.
#[derive(Clone, Debug, Default)]
pub(crate) struct InternalSteps {
    /// By state; empty if there is no step.
    successors: Vec<Vec<State>>,
}

impl InternalSteps {
    pub(super) fn new(state_count: usize, steps: impl IntoIterator<Item = (State, State)>) -> Self {
        let mut successors = Vec::new();
        for (source, target) in steps {
            successors.resize(state_count, Vec::new());
            successors[source.index()].push(target);
        }
        Self { successors }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.successors.is_empty()
    }

    pub(super) fn from(&self, state: State) -> &[State] {
        self.successors
            .get(state.index())
            .map_or(&[], Vec::as_slice)
    }

    /// Adds to `states` all that they reach by internal steps.
    pub(crate) fn close(&self, states: &mut BitSet) {
        let mut pending: Vec<_> = states.iter().map(State::new).collect();
        while let Some(state) = pending.pop() {
            for &next in self.from(state) {
                if states.insert(next.index()) {
                    pending.push(next);
                }
            }
        }
    }

    /// The strongly connected components, each after all that it reaches.
    pub(super) fn components(&self, state_count: usize) -> Vec<Vec<State>> {
        let successor =
            |node: usize, place: usize| Some(self.from(State::new(node)).get(place)?.index());
        let found = components(state_count, successor).into_iter();
        found
            .map(|members| members.into_iter().map(State::new).collect())
            .collect()
    }
}
