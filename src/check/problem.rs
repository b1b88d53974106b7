//! What the engines work on.
//!
//! With refusals as events of their own, both kinds of counterexample are one: a sequence of events
//! after which the left side is not ⊥ and the right side is. Engines are only given problems in
//! which the empty sequence is none.

use std::sync::{Arc, OnceLock};

use crate::check::certificate::invariant::Invariant;
use crate::check::options::Options;
use crate::lattice::{Configuration, State};
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;

/// The right side's transitions are put in a table if that is at most this many times its size.
const LARGEST_TABLE_FACTOR: usize = 64;

#[derive(Clone)]
pub(crate) struct Problem {
    /// The implementation.
    pub(crate) left: Arc<Automaton>,
    /// The conjunction of the specifications.
    pub(crate) right: Arc<Automaton>,
    pub(crate) depth: Option<usize>,
    pub(crate) wants_invariant: bool,
    /// By event, then by state; empty if that would be too large.
    right_targets: Arc<OnceLock<Vec<Configuration>>>,
}

pub(crate) enum Conclusion {
    /// With its invariant, if one is wanted and the engine has one.
    Refines(Option<Invariant>),
    Bounded(usize),
    Violation(Vec<Event>),
}

impl Conclusion {
    pub(crate) fn is_bounded(&self) -> bool {
        matches!(self, Self::Bounded(_))
    }
}

impl Problem {
    pub(crate) fn new(left: Arc<Automaton>, right: Arc<Automaton>, options: &Options) -> Self {
        Self {
            left,
            right,
            depth: options.depth,
            wants_invariant: options.certificate,
            right_targets: Arc::default(),
        }
    }

    fn right_table(&self) -> Vec<Configuration> {
        let right = &self.right;
        let (states, slots) = (right.state_count(), right.alphabet.event_slots());
        if states * slots > (LARGEST_TABLE_FACTOR * right.size()).min(1 << 24) {
            return Vec::new();
        }
        let mut targets = vec![Configuration::BOTTOM; states * slots];
        for state in right.states() {
            right.for_each_move(state, |event, target| {
                targets[event.slot() * states + state.index()] = target
            });
        }
        targets
    }

    /// The right side's transition function for one event.
    #[inline]
    pub(crate) fn right_on(&self, event: Event) -> impl Fn(State) -> Configuration {
        let states = self.right.state_count();
        let column = self
            .right_targets
            .get_or_init(|| self.right_table())
            .get(event.slot() * states..(event.slot() + 1) * states)
            .unwrap_or(&[]);
        move |state| {
            column
                .get(state.index())
                .copied()
                .unwrap_or_else(|| self.right.target(state, event))
        }
    }

    /// Calls `visit` on the moves of one left state, or of ⊤, that a shortest counterexample can
    /// take from there alone.
    #[inline]
    pub(crate) fn for_each_left_move(
        &self,
        state: Option<State>,
        mut visit: impl FnMut(Event, Configuration),
    ) {
        let mut useful = |event: Event, target: Configuration| {
            if is_useful(event, target) {
                visit(event, target);
            }
        };
        match state {
            Some(state) => self.left.for_each_move(state, useful),
            None => self
                .left
                .alphabet
                .events()
                .for_each(|event| useful(event, Configuration::TOP)),
        }
    }

    pub(crate) fn unbounded(&self) -> Self {
        Self {
            depth: None,
            ..self.clone()
        }
    }

    /// `conclusion`, unless it is a shortest counterexample that lies beyond the depth.
    pub(crate) fn within_depth(&self, conclusion: Conclusion) -> Conclusion {
        match (&conclusion, self.depth) {
            (Conclusion::Violation(trace), Some(depth)) if trace.len() > depth => {
                Conclusion::Bounded(depth)
            }
            _ => conclusion,
        }
    }

    /// [`Conclusion::Bounded`], once `cleared` reaches the depth.
    pub(crate) fn bounded_at(&self, cleared: usize) -> Option<Conclusion> {
        self.depth
            .filter(|&depth| cleared >= depth)
            .map(Conclusion::Bounded)
    }

    pub(crate) fn refines(&self, invariant: impl FnOnce() -> Invariant) -> Conclusion {
        Conclusion::Refines(self.wants_invariant.then(invariant))
    }
}

/// Whether a shortest counterexample may take this move of the whole left side. An input that leads
/// to ⊤ is of no use: its refusal is.
#[inline]
pub(crate) fn is_useful(event: Event, target: Configuration) -> bool {
    !target.is_top() || event.is_refusal() || !event.label().is_input()
}
