//! Models with data: types, expressions, variables and processes, and their steps.
//!
//! One evaluator says what they mean, and one expansion gives the plain model that they stand for.

pub(crate) mod alternation;
pub(crate) mod compiled;
pub(crate) mod edges;
pub(crate) mod evaluate;
pub(crate) mod expand;
pub(crate) mod expression;
pub(crate) mod form;
pub(crate) mod from_plain;
pub(crate) mod mistakes;
pub(crate) mod model;
pub(crate) mod packing;
pub(crate) mod signature;
pub(crate) mod steps;
pub(crate) mod syntax;
pub(crate) mod typed_labels;
pub(crate) mod types;
pub(crate) mod typing;
pub(crate) mod variables;
