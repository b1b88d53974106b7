//! A refinement problem as clauses or as a circuit, and a SAT model back as a trace.

pub(crate) mod aiger;
#[cfg(feature = "cadical")]
pub(crate) mod cadical;
pub(crate) mod clauses;
pub(crate) mod dimacs;
pub(crate) mod layers;
pub(crate) mod sat;
pub(crate) mod solver;
pub(crate) mod unrolling;
pub(crate) mod varisat;
