//! The text of a formula to a [`Formula`](crate::model::formula::Formula).

pub(crate) mod ambiguity;
mod atoms;
mod derived_operators;
mod lexer;
pub(crate) mod operators;
pub(crate) mod parser;
pub(crate) mod scope;
mod token_cursor;
