//! What holds of a model only on the implementation's side of a refinement.

pub(crate) mod turns;
pub(crate) mod without_refusals;
