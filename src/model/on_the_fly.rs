//! All that the forward search, replay and explanations ask of an implementation.
//!
//! They ask only about states that they have been given, so a model may be generated on the fly, and
//! may be infinite.

use std::borrow::Cow;

use crate::lattice::{Configuration, Lattice, State};
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;
use crate::model::names::StateNames;

/// An alternating automaton over the alphabet of the specifications that it is held against.
///
/// Its states are numbered from 0 without large gaps, since their numbers index tables. A generated
/// model numbers each state when a move first leads to it.
pub(crate) trait StateSpace {
    /// The initial states.
    fn initial(&self) -> Configuration;

    /// Calls `visit` once on each event that does not lead `state` to ⊥, with its target and
    /// [`Self::lattice`]. The answer is the same each time.
    ///
    /// An input that is left out is never offered. One that `state` refuses has two moves to ⊤: the
    /// input itself, and its refusal.
    fn for_each_move(&mut self, state: State, visit: impl FnMut(Event, Configuration, &Lattice));

    /// What people call `state`. No other state has that name.
    fn state_name(&self, state: State) -> Cow<'_, str>;

    /// The ∧ and ∨ within the configurations given so far. It is empty if there are none.
    fn lattice(&self) -> &Lattice;

    /// Where `event` leads `state`.
    fn target(&mut self, state: State, event: Event) -> Configuration {
        let mut found = Configuration::BOTTOM;
        self.for_each_move(state, |own, target, _| {
            if own == event {
                found = target;
            }
        });
        found
    }
}

/// A state space that has been built in full.
pub(crate) struct Explicit<'a> {
    automaton: &'a Automaton,
    /// Without them, a state is called by its number.
    names: Option<&'a StateNames>,
}

impl<'a> Explicit<'a> {
    pub(crate) fn new(automaton: &'a Automaton) -> Self {
        let names = None;
        Self { automaton, names }
    }

    pub(crate) fn named(automaton: &'a Automaton, names: &'a StateNames) -> Self {
        let names = Some(names);
        Self { automaton, names }
    }
}

impl StateSpace for Explicit<'_> {
    fn initial(&self) -> Configuration {
        self.automaton.initial
    }

    #[inline]
    fn for_each_move(
        &mut self,
        state: State,
        mut visit: impl FnMut(Event, Configuration, &Lattice),
    ) {
        let automaton = self.automaton;
        automaton.for_each_move(state, |event, target| {
            visit(event, target, &automaton.lattice)
        });
    }

    fn state_name(&self, state: State) -> Cow<'_, str> {
        match self.names {
            Some(names) => names.get(state),
            None => state.index().to_string().into(),
        }
    }

    #[inline]
    fn lattice(&self) -> &Lattice {
        &self.automaton.lattice
    }

    #[inline]
    fn target(&mut self, state: State, event: Event) -> Configuration {
        self.automaton.target(state, event)
    }
}
