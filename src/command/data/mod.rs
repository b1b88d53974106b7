//! `aiabmc check` where a model has data: the search, and the expansion for what the search cannot tell.

pub(crate) mod check;
pub(crate) mod counterexample;
pub(crate) mod examine;
pub(crate) mod searcher;
