//! What holds of a model only on the implementation's side of a refinement.

pub(crate) mod ignore_refusals;
pub(crate) mod turns;
