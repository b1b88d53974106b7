//! Internal steps (`tau`): how they are stored, and how they are removed when a model is loaded.

pub(crate) mod before_reduction;
pub(crate) mod closure;
pub(crate) mod reachability;
pub(crate) mod reduction;
pub(crate) mod refusing_alternatives;
pub(crate) mod steps;
