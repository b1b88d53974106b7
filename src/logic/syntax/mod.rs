//! The text of a formula to a [`Formula`](crate::model::formula::Formula).

pub(crate) mod ambiguity;
pub(crate) mod atoms;
pub(crate) mod lexer;
pub(crate) mod operators;
pub(crate) mod parser;
pub(crate) mod scope;
