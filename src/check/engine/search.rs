//! What the portfolio needs of a search.

use crate::check::engine::distance_table::DistanceTable;
use crate::check::problem::{Conclusion, Problem};
use crate::check::work_budget::{Budget, Halt};
use crate::lattice::State;

/// A search that can be paused and taken up again.
pub(crate) trait Search: Send {
    fn advance(&mut self, problem: &Problem, budget: &mut Budget<'_>) -> Result<Conclusion, Halt>;

    /// Takes it that each of these right states simulates its left one; on the left, `None` is ⊤.
    fn assume(&mut self, _: &Problem, _: &mut dyn Iterator<Item = (Option<State>, State)>) {}

    /// Leaves out what `table` shows to be of no use.
    fn prune(&mut self, problem: &Problem, table: &DistanceTable) {
        let mut pairs = table.simulation().map(|pair| (pair.left, pair.right));
        self.assume(problem, &mut pairs);
    }

    /// Up to which length it has found no counterexample.
    fn depth(&self) -> usize;
}
