//! A smaller problem with the same counterexamples, for the distance table and BMC.

use std::sync::Arc;

use crate::check::engine::nfa::Nfa;
use crate::check::engine::nfa::subset_construction::determinize;
use crate::check::options::Options;
use crate::check::problem::Problem;
use crate::check::work_budget::{Budget, Control};
use crate::model::automaton::Automaton;
use crate::model::bisimulation::quotient::minimized;

/// A side of this size is not worth the look.
const SMALL: usize = 2000;
/// The work allowed, as a multiple of a side's size.
const DETERMINIZING_EFFORT: usize = 100;
const MINIMIZING_PASSES: usize = 24;

/// Merges bisimilar states on both sides, and determinizes the right where that is cheap: the table
/// is then exact. Its states are others, so it gives no invariant.
pub(crate) fn preprocessed(problem: &Problem, control: &Control) -> Problem {
    if problem.left.size().max(problem.right.size()) <= SMALL {
        return problem.clone();
    }
    let minimize = |side: Arc<Automaton>| {
        let smaller = (side.size() > SMALL && !control.must_stop())
            .then(|| minimized(&side, MINIMIZING_PASSES));
        smaller.flatten().map_or(side, Arc::new)
    };
    let mut right = minimize(problem.right.clone());
    if problem.right.size() > SMALL && right.lattice.size() > 0 && Nfa::can_hold(&right) {
        let mut budget = Budget::new(control, DETERMINIZING_EFFORT * problem.right.size());
        if let Ok(deterministic) = determinize(&right, &mut budget) {
            right = minimize(Arc::new(deterministic));
        }
    }
    let options = Options {
        depth: problem.depth,
        ..Options::default()
    };
    Problem::new(minimize(problem.left.clone()), right, &options)
}
