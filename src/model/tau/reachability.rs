//! What lies behind the internal steps of a model, once its automaton has them removed.

use bit_set::BitSet;

use crate::lattice::State;
use crate::model::Model;
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;

impl Model {
    /// The state behind the internal steps of `state` that has `event` itself; else `state`.
    pub(crate) fn source_of(&self, state: State, event: Event) -> State {
        let Some(unclosed) = &self.unclosed else {
            return state;
        };
        let mut behind = BitSet::from_iter([state.index()]);
        self.internal_steps.close(&mut behind);
        let has_it = |&other: &State| !unclosed.automaton.target(other, event).is_bottom();
        let mut candidates = [state].into_iter().chain(behind.iter().map(State::new));
        candidates.find(has_it).unwrap_or(state)
    }

    /// The automaton that its internal steps belong to, if the two are a plain transition system.
    pub(crate) fn beside_internal_steps(&self) -> Option<&Automaton> {
        let unclosed = self.unclosed.as_ref()?;
        let is_plain = unclosed.projected_states.is_empty() && unclosed.chaotic.is_empty();
        (is_plain && unclosed.automaton.initial.as_state().is_some()).then_some(&unclosed.automaton)
    }

    /// The states that are reached, but only ever by an internal step.
    pub(crate) fn only_behind_internal_steps(&self) -> BitSet {
        if self.internal_steps.is_empty() {
            return BitSet::new();
        }
        let mut hidden = self.internal_steps.reachable_in(&self.automaton);
        for state in self.automaton.reachable() {
            hidden.remove(state.index());
        }
        hidden
    }

    /// The states that some path in its file leads to, also behind an input that may be refused.
    pub(crate) fn reachable_as_written(&self) -> BitSet {
        let written = self.unclosed.as_ref().map(|own| &own.automaton);
        self.internal_steps
            .reachable_in(written.unwrap_or(&self.automaton))
    }
}
