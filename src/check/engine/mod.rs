//! The algorithms that decide a problem, and their data structures.

pub(crate) mod backward;
pub(crate) mod bisimilar_pairs;
pub(crate) mod bit_vectors;
pub(crate) mod bmc;
pub(crate) mod distance_table;
pub(crate) mod forward;
pub(crate) mod nfa;
pub(crate) mod preprocess;
pub(crate) mod search;
pub(crate) mod subset_index;
pub(crate) mod transition_table;
