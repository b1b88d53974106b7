//! The steps of processes on packed states, compiled to closures for the search.
//!
//! Invariant: compiled code gives what the evaluator gives, or gives up on the state. It gives up at
//! every error, and beyond 64 bits, so only the evaluator ever says what is wrong.

pub(crate) mod effects;
pub(crate) mod operands;
pub(crate) mod ranges;
pub(crate) mod stepper;
pub(crate) mod transitions;
