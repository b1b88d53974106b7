//! A refinement problem as clauses or as a circuit, and a SAT model back as a trace.

mod aiger;
#[cfg(feature = "cadical")]
mod cadical;
mod clauses;
mod dimacs;
mod layers;
mod solver;
mod unrolling;
mod varisat;

pub use aiger::export_aiger;
pub use dimacs::export_dimacs;
pub(crate) use layers::{Layers, Needs};
pub use solver::Solver;
pub(crate) use unrolling::{Length, Unrolling};
