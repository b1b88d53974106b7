//! What is kept of a model that was reduced.

use std::sync::Arc;

use crate::lattice::State;
use crate::model::internal::InternalSteps;
use crate::model::metadata::Part;
use crate::model::names::StateNames;
use crate::model::tau::Unclosed;

/// A model as it was before it was reduced.
#[derive(Clone, Debug)]
pub(crate) struct Unreduced {
    pub(super) unclosed: Arc<Unclosed>,
    pub(super) steps: Arc<InternalSteps>,
    pub(super) names: Arc<StateNames>,
    pub(super) parts: Vec<Part>,
    /// By written state: the state of the reduced model.
    pub(super) classes: Vec<State>,
}
