//! Which states of a rule constrain a system, and which only watch it.

use crate::lattice::{Configuration, State};
use crate::model::Model;

impl Model {
    /// Whether `state` forbids an output, or counts the steps until one is due.
    pub(crate) fn constrains_outputs(&self, state: State) -> bool {
        let has_deadline = || self.obligation(state).is_some_and(|own| own.has_deadline);
        self.automaton.forbids_an_output(state) || has_deadline()
    }

    /// Whether `state` takes every input by a wildcard.
    pub(crate) fn watches(&self, state: State) -> bool {
        !self.automaton.wildcards(state).input.is_top()
    }

    /// Whether all that it asks is that the inputs which it watches be accepted.
    pub(crate) fn only_watches(&self) -> bool {
        let automaton = &self.automaton;
        let names_an_input = |state| automaton.row(state).iter().any(|own| own.label.is_input());
        let constrains = |state| {
            automaton.forbids_an_output(state) || !self.watches(state) && names_an_input(state)
        };
        !self.has_promise() && !automaton.reachable().into_iter().any(constrains)
    }

    /// Whether `target` is a state that allows nothing, as after an input that breaks a formula.
    pub(crate) fn allows_nothing(&self, target: Configuration) -> bool {
        let automaton = &self.automaton;
        let is_mute = |state| {
            automaton.wildcards(state).output.is_bottom()
                && automaton.row(state).iter().all(|own| own.label.is_input())
        };
        self.alphabet().delta().is_some() && target.as_state().is_some_and(is_mute)
    }
}
