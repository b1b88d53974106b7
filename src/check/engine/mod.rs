//! The techniques that decide a problem, one in each file.

pub(crate) mod backward;
pub(crate) mod bisimulation;
pub(crate) mod bmc;
pub(crate) mod distance;
pub(crate) mod forward;
pub(crate) mod parts;
pub(crate) mod search;
pub(crate) mod sets;
pub(crate) mod subset_index;
pub(crate) mod vectors;
