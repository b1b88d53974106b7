//! What the race needs of a search.

use crate::check::engine::distance::Distances;
use crate::check::meter::{Halt, Meter};
use crate::check::problem::{Conclusion, Problem};

/// A search that can be paused and taken up again.
pub(crate) trait Search: Send {
    fn advance(&mut self, problem: &Problem, meter: &mut Meter<'_>) -> Result<Conclusion, Halt>;

    fn prune(&mut self, problem: &Problem, table: &Distances);

    /// Up to which length it has found no counterexample.
    fn depth(&self) -> usize;
}
