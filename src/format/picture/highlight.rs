//! What a picture highlights.

use foldhash::HashSet;

use crate::lattice::State;
use crate::model::alphabet::{Event, Label};

/// The part of a model that a counterexample runs through.
#[derive(Default)]
pub(crate) struct Path {
    pub(crate) visited: HashSet<State>,
    pub(crate) taken: HashSet<(State, Label)>,
    /// The last event, at each state that does not allow it.
    pub(crate) broken: Vec<(State, Event)>,
}
