//! A refinement problem as clauses or as a circuit, and a SAT model back as a trace.

pub(crate) mod aiger;
pub(crate) mod dimacs;
pub(crate) mod live_states;
pub(crate) mod sat;
#[cfg(test)]
mod tests;
pub(crate) mod tseitin;
pub(crate) mod unrolling;
