//! Bounded model checking: one SAT call for each length, from the table's lower bound up.

use std::sync::Arc;

use crate::check::engine::distance_table::{DistanceTable, StatePair};
use crate::check::problem::{Conclusion, Problem};
use crate::check::work_budget::{Budget, Control, Halt};
use crate::encode::live_states::{Layer, Layers, LowerBounds};
use crate::encode::sat::Sat;
use crate::encode::sat::backend::Solver;
use crate::encode::unrolling::{Answer, Length, Unrolling};

/// A solver is replaced once it holds this many times what one length adds: most of that is dead.
const STALE_FACTOR: usize = 16;
const SMALLEST_STALE_SIZE: usize = 200_000;

/// Tries length after length until there is a conclusion.
///
/// `table` must be without a conclusion of its own.
pub(crate) fn search(
    problem: &Problem,
    table: Option<&DistanceTable>,
    solver: Solver,
    control: &Arc<Control>,
) -> Result<Conclusion, Halt> {
    let mut budget = Budget::new(control, usize::MAX);
    let mut interrupted = |work| budget.spend(work).is_err();
    let mut unrolling = start_solver(solver, control);
    let mut layers = Layers::new(&problem.left, &problem.right);

    // A pair matters only to lengths that leave time both to reach it and to break it.
    let mut bounds = initial_bounds(problem, table);
    let mut later = breakable_pairs(table);
    let mut horizon = Horizon::new(&mut layers, initial_bounds(problem, table), &later);

    let lower_bound = table.and_then(DistanceTable::lower_bound);
    let mut cleared = lower_bound.map_or(0, |bound| bound - 1);
    loop {
        control.clear(cleared);
        horizon.advance_to(cleared, &mut layers, &mut interrupted)?;
        if horizon.layer.is_dead() {
            return Ok(Conclusion::Refines(None));
        }
        if let Some(bounded) = problem.bounded_at(cleared) {
            return Ok(bounded);
        }

        let length = cleared + 1;
        later.retain(|pair| !admit(&mut bounds, pair, length));
        let size_before = unrolling.size();
        let exactly = Length::Exactly(length);
        let query = unrolling.encode(&mut layers, &bounds, exactly, &mut interrupted);
        match unrolling.solve(&query.ok_or(Halt::Stopped)?) {
            Answer::Trace(trace) => return Ok(Conclusion::Violation(trace)),
            Answer::Interrupted => return Err(Halt::Stopped),
            Answer::NoTrace => {}
        }
        if control.must_stop() {
            return Err(Halt::Stopped);
        }

        let added = unrolling.size() - size_before;
        let is_stale = size_before > SMALLEST_STALE_SIZE.max(STALE_FACTOR * added);
        if is_stale {
            unrolling = start_solver(solver, control);
        }
        // Another engine may have come further.
        cleared = length.max(control.cleared());
    }
}

/// What is alive after `depth` events, for any length. Once nothing is, no longer trace can fail.
struct Horizon {
    layer: Layer,
    depth: usize,
    bounds: LowerBounds,
}

impl Horizon {
    fn new(layers: &mut Layers<'_>, mut bounds: LowerBounds, pairs: &[StatePair]) -> Self {
        for pair in pairs {
            admit(&mut bounds, pair, Layers::UNBOUNDED);
        }
        Self {
            layer: layers.first(&bounds, Layers::UNBOUNDED),
            depth: 0,
            bounds,
        }
    }

    /// Steps on until `depth`, or until nothing is alive.
    fn advance_to(
        &mut self,
        depth: usize,
        layers: &mut Layers<'_>,
        interrupted: &mut dyn FnMut(usize) -> bool,
    ) -> Result<(), Halt> {
        while self.depth < depth && !self.layer.is_dead() {
            let Self { layer, bounds, .. } = self;
            let step = layers.step(layer, bounds, Layers::UNBOUNDED, true, interrupted);
            self.layer = step.ok_or(Halt::Stopped)?.next;
            self.depth += 1;
        }
        Ok(())
    }
}

/// An empty solver that gives up when `control` says so.
fn start_solver(solver: Solver, control: &Arc<Control>) -> Unrolling<dyn Sat> {
    let control = control.clone();
    let interrupt = Arc::new(move || control.must_stop());
    Unrolling::new(solver.start(interrupt))
}

/// With a table, no state matters until it is admitted. Without one, all do.
fn initial_bounds(problem: &Problem, table: Option<&DistanceTable>) -> LowerBounds {
    let bound = if table.is_some() {
        LowerBounds::NEVER
    } else {
        1
    };
    LowerBounds::uniform(&problem.left, &problem.right, bound)
}

/// The pairs at a finite distance.
fn breakable_pairs(table: Option<&DistanceTable>) -> Vec<StatePair> {
    let pairs = table.into_iter().flat_map(DistanceTable::state_pairs);
    pairs.filter(|pair| pair.distance.is_some()).collect()
}

/// Says if `pair` can lie on a counterexample of `length`, and if so lowers its states' bounds.
fn admit(bounds: &mut LowerBounds, pair: &StatePair, length: usize) -> bool {
    let Some(distance) = pair.distance else {
        return false;
    };
    if pair.depth as usize + distance as usize > length {
        return false;
    }
    let lower = |bound: &mut u32| *bound = distance.min(*bound);
    if let Some(left) = pair.left {
        lower(&mut bounds.left[left.index()]);
    }
    lower(&mut bounds.right[pair.right.index()]);
    true
}
