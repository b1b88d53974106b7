//! What a picture highlights.

use ahash::AHashSet;

use crate::lattice::State;
use crate::model::alphabet::{Event, Label};

/// The part of a model that a counterexample runs through.
#[derive(Default)]
pub(crate) struct Path {
    pub(crate) visited: AHashSet<State>,
    pub(crate) taken: AHashSet<(State, Label)>,
    /// The last event, at each state that does not allow it.
    pub(crate) broken: Vec<(State, Event)>,
}
