//! Gives the names in parsed texts their meanings, and checks their types.

pub(crate) mod assignments;
pub(crate) mod comparisons;
pub(crate) mod definitions;
pub(crate) mod expressions;
pub(crate) mod folding;
pub(crate) mod labels;
pub(crate) mod paths;
pub(crate) mod scope;
#[cfg(test)]
mod tests;
pub(crate) mod types;
