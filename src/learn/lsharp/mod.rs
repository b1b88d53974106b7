//! The L# algorithm: from the observation tree to a hypothesis.

pub(crate) mod adaptive_distinguishing;
pub(crate) mod basis;
pub(crate) mod reference_model;
pub(crate) mod transition_statistics;
