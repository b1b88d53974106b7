//! What the engines work on.
//!
//! With refusals as events of their own, both kinds of counterexample are one: a sequence of events
//! after which the left side is not ⊥ and the right side is. Engines are only given problems in
//! which the empty sequence is none.

use std::sync::Arc;

use crate::check::certificate::invariant::Invariant;
use crate::check::engine::transition_table::TransitionTable;
use crate::check::limits::Resource;
use crate::check::options::Options;
use crate::lattice::Configuration;
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;

#[derive(Clone)]
pub(crate) struct Problem {
    /// The implementation.
    pub(crate) left: Arc<Automaton>,
    /// The conjunction of the specifications.
    pub(crate) right: Arc<Automaton>,
    pub(crate) depth: Option<usize>,
    pub(crate) wants_invariant: bool,
    /// `right`, laid out for the searches.
    pub(crate) right_table: Arc<TransitionTable>,
}

/// What an algorithm claims. It becomes a verdict once it is confirmed on the models.
pub(crate) enum Conclusion {
    /// With its invariant, if one is wanted and the engine has one.
    Refines(Option<Invariant>),
    Bounded(usize),
    Violation(Vec<Event>),
    /// No counterexample has at most `cleared` labels.
    Unknown {
        exhausted: Resource,
        cleared: usize,
    },
}

impl Conclusion {
    pub(crate) fn is_bounded(&self) -> bool {
        matches!(self, Self::Bounded(_))
    }
}

impl Problem {
    pub(crate) fn new(left: Arc<Automaton>, right: Arc<Automaton>, options: &Options) -> Self {
        Self {
            right_table: Arc::new(TransitionTable::new(right.clone())),
            left,
            right,
            depth: options.depth,
            wants_invariant: options.certificate,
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
