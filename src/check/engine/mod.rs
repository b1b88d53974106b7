//! The techniques that decide a problem, one in each file.

pub(crate) mod backward;
pub(crate) mod bisimulation;
pub(crate) mod bmc;
pub(crate) mod determinized;
pub(crate) mod distance;
pub(crate) mod forward;
pub(crate) mod growing_set;
pub(crate) mod moves;
pub(crate) mod parts;
pub(crate) mod search;
pub(crate) mod sets;
pub(crate) mod simplify;
pub(crate) mod subset_index;
pub(crate) mod subsets;
pub(crate) mod vectors;
