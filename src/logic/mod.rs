//! Temporal formulas: from text to an automaton, and their truth on a trace.

pub(crate) mod compile;
pub(crate) mod evaluate;
pub(crate) mod expansion;
pub(crate) mod past;
pub(crate) mod syntax;
pub(crate) mod tableau;
pub(crate) mod unmet_obligation;
