//! Where a rule asks something of a system, and where it only watches.

use crate::lattice::{Configuration, State};
use crate::model::Model;

impl Model {
    /// Whether `state` forbids an output, or counts the steps until one is due.
    pub(crate) fn constrains_outputs(&self, state: State) -> bool {
        self.automaton.forbids_an_output(state)
            || self
                .obligation(state)
                .is_some_and(|obligation| obligation.has_deadline)
    }

    /// Whether `state` takes every input by a wildcard.
    pub(crate) fn watches(&self, state: State) -> bool {
        !self.automaton.wildcards(state).input.is_top()
    }

    /// Whether all that it asks is that the inputs which it watches be accepted.
    pub(crate) fn only_watches(&self) -> bool {
        let names_an_input = |state| {
            self.automaton
                .row(state)
                .iter()
                .any(|entry| entry.label.is_input())
        };
        let demands = |state| {
            self.automaton.forbids_an_output(state) || !self.watches(state) && names_an_input(state)
        };
        !self.has_promise() && !self.automaton.reachable().into_iter().any(demands)
    }

    /// Whether `target` is a state that allows nothing, as after an input that breaks a formula.
    pub(crate) fn allows_nothing(&self, target: Configuration) -> bool {
        let automaton = &self.automaton;
        let is_mute = |state| {
            automaton.wildcards(state).output.is_bottom()
                && automaton
                    .row(state)
                    .iter()
                    .all(|entry| entry.label.is_input())
        };
        self.alphabet().delta().is_some() && target.as_state().is_some_and(is_mute)
    }
}
