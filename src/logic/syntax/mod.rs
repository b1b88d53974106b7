//! The text of a formula to a [`Formula`](crate::model::formula::Formula).

pub(crate) mod ambiguity;
mod atoms;
mod builder;
mod cursor;
mod lexer;
pub(crate) mod operators;
pub(crate) mod parser;
pub(crate) mod scope;
