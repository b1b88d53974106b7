//! What is kept of a model that was reduced.

use std::sync::Arc;

use crate::lattice::State;
use crate::model::metadata::Part;
use crate::model::names::StateNames;
use crate::model::tau::closure::Unclosed;
use crate::model::tau::steps::InternalSteps;

/// A model as it was before it was reduced.
#[derive(Clone, Debug)]
pub(crate) struct Unreduced {
    pub(crate) unclosed: Arc<Unclosed>,
    pub(crate) steps: Arc<InternalSteps>,
    pub(crate) names: Arc<StateNames>,
    pub(crate) parts: Vec<Part>,
    /// For each of its states, that of the reduced model.
    pub(crate) classes: Vec<State>,
}

impl Unreduced {
    /// The same, with what `change` makes of its automaton. That must keep the states.
    pub(crate) fn map(&self, change: impl Fn(&Unclosed) -> Arc<Unclosed>) -> Arc<Self> {
        Arc::new(Self {
            unclosed: change(&self.unclosed),
            ..self.clone()
        })
    }
}
