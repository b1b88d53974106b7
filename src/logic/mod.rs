//! Temporal formulas: from text to an automaton, and their truth on a trace.
pub(crate) mod atoms;
pub(crate) mod compile;
pub(crate) mod debt;
pub(crate) mod evaluate;
pub(crate) mod expansion;
pub(crate) mod grouping;
pub(crate) mod lexer;
pub(crate) mod operators;
pub(crate) mod parser;
pub(crate) mod past;
pub(crate) mod scope;
pub(crate) mod tableau;
