//! How far a model with data was expanded when it was loaded.

use std::sync::Arc;

use crate::data::expand::ExpandedStates;
use crate::data::model::DataModel;
use crate::model::projection::Projection;

/// What stands behind the plain model of one implementation, rule or instance.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// The plain model says all.
    Plain,
    /// The plain model has only the labels. It sees what the projection does.
    Unexpanded(Arc<DataModel>, Projection),
    /// The plain model is its expansion.
    Expanded(Arc<DataModel>, Arc<ExpandedStates>),
    /// It is too large to expand, for this reason. The plain model means nothing.
    Declined(String),
}
