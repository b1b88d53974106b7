//! Bisimilarity: the partition of the states, and the automaton with each block merged.

pub(crate) mod partition;
pub(crate) mod quotient;
