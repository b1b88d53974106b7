//! The internal steps of a model, as its files have them.

use bit_set::BitSet;

use crate::lattice::State;
use crate::model::automaton::Automaton;
use crate::model::flat_lists::FlatLists;
use crate::model::scc::{Components, components};

/// The targets of each state's internal steps. A model's automaton has `tau` removed; these remain,
/// to tell which states lie behind which. Without any step there are no lists either.
#[derive(Clone, Debug, Default)]
pub(crate) struct InternalSteps(FlatLists<State>);

impl InternalSteps {
    pub(crate) fn new(state_count: usize, steps: &[(State, State)]) -> Self {
        if steps.is_empty() {
            return Self::default();
        }
        let by_source = steps.iter().map(|&(source, next)| (source.index(), next));
        Self(FlatLists::grouped(state_count, by_source))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub(crate) fn len(&self) -> usize {
        self.0.items().len()
    }

    #[inline]
    pub(crate) fn from(&self, state: State) -> &[State] {
        if state.index() < self.0.len() {
            self.0.get(state.index())
        } else {
            &[]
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

    /// The states that some path leads to, by these steps and the transitions of `automaton`.
    pub(crate) fn reachable_in(&self, automaton: &Automaton) -> BitSet {
        let mut reached = BitSet::new();
        let mut pending = automaton.lattice.states_in(automaton.initial);
        while let Some(state) = pending.pop() {
            if reached.insert(state.index()) {
                pending.extend(self.from(state));
                for target in automaton.targets(state) {
                    automaton
                        .lattice
                        .for_each_state(target, &mut |next| pending.push(next));
                }
            }
        }
        reached
    }

    /// The strongly connected components, each after all that it reaches.
    pub(crate) fn components(&self, state_count: usize) -> Components {
        components(state_count, |node, place| {
            Some(self.from(State::new(node)).get(place)?.index())
        })
    }
}
