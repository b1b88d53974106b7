//! Bisimilarity: one partition refinement, the two kinds of signature that it is run with, and the
//! automaton that has each block merged.

pub(crate) mod branching;
pub(crate) mod partition;
pub(crate) mod quotient;
pub(crate) mod strong;
