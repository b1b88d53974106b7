//! The internal steps of a model, as its files have them.

use bit_set::BitSet;

use crate::lattice::State;
use crate::model::scc::{Components, components};

/// A model's automaton has `tau` removed. These remain, to tell which states lie behind which.
#[derive(Clone, Debug, Default)]
pub(crate) struct InternalSteps {
    /// Where each state's steps start among the `targets`, and where the last end; empty if there is no step.
    starts: Vec<u32>,
    targets: Vec<State>,
}

impl InternalSteps {
    pub(in crate::model) fn new(state_count: usize, steps: &[(State, State)]) -> Self {
        if steps.is_empty() {
            return Self::default();
        }
        let mut starts = vec![0_u32; state_count + 1];
        for (source, _) in steps {
            starts[source.index()] += 1;
        }
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut targets = vec![State::FIRST; steps.len()];
        for &(source, target) in steps.iter().rev() {
            starts[source.index()] -= 1;
            targets[starts[source.index()] as usize] = target;
        }
        Self { starts, targets }
    }

    pub(in crate::model) fn is_empty(&self) -> bool {
        self.targets.is_empty()
    }

    pub(in crate::model) fn len(&self) -> usize {
        self.targets.len()
    }

    #[inline]
    pub(crate) fn from(&self, state: State) -> &[State] {
        match self.starts.get(state.index()..state.index() + 2) {
            Some(&[start, end]) => &self.targets[start as usize..end as usize],
            _ => &[],
        }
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
    pub(in crate::model) fn components(&self, state_count: usize) -> Components {
        components(state_count, |node, place| {
            Some(self.from(State::new(node)).get(place)?.index())
        })
    }
}
