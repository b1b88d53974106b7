//! Lattest's symbolic transition systems, in JSON.

pub(crate) mod declarations;
pub(crate) mod disjoint;
pub(crate) mod edges;
pub(crate) mod expressions;
pub(crate) mod json;
pub(crate) mod read;
pub(crate) mod samples;
pub(crate) mod switches;
pub(crate) mod term;
