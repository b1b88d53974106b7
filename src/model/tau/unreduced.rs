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
    pub(in crate::model) unclosed: Arc<Unclosed>,
    pub(in crate::model) steps: Arc<InternalSteps>,
    pub(in crate::model) names: Arc<StateNames>,
    pub(in crate::model) parts: Vec<Part>,
    /// By written state: the state of the reduced model.
    pub(in crate::model) classes: Vec<State>,
}
