//! Bounded model checking: one SAT call for each length, from the table's lower bound up.

use std::sync::Arc;

use crate::check::engine::distance::{Distances, StatePair};
use crate::check::meter::{Halt, Meter, Watch};
use crate::check::problem::{Conclusion, Problem};
use crate::encode::layers::{Layers, Needs};
use crate::encode::solver::Solver;
use crate::encode::unrolling::{Length, Unrolling};

/// A solver is replaced once it holds this many times what one length adds: most of that is dead.
const STALE_FACTOR: usize = 16;
const SMALLEST_STALE_SIZE: usize = 200_000;

/// `table` must be without a conclusion of its own.
pub(crate) fn search(
    problem: &Problem,
    table: Option<&Distances>,
    solver: Solver,
    watch: &Arc<Watch>,
) -> Result<Conclusion, Halt> {
    let start = || {
        let watch = watch.clone();
        Unrolling::new(solver.start(Arc::new(move || watch.must_stop())))
    };
    let mut meter = Meter::new(watch, usize::MAX);
    let mut unrolling = start();
    let mut layers = Layers::new(&problem.left, &problem.right);

    // A pair matters only to lengths that leave time both to reach it and to break it.
    let uniform = || {
        Needs::uniform(
            &problem.left,
            &problem.right,
            if table.is_some() { Needs::NEVER } else { 1 },
        )
    };
    let (mut needs, mut ever_needs) = (uniform(), uniform());
    let mut later: Vec<_> = table
        .iter()
        .flat_map(|table| table.state_pairs())
        .filter(|pair| pair.distance.is_some())
        .collect();
    for pair in &later {
        admit(&mut ever_needs, pair, Layers::UNBOUNDED);
    }

    let mut horizon = layers.first(&ever_needs, Layers::UNBOUNDED);
    let mut horizon_depth = 0;
    let mut cleared = table
        .and_then(Distances::lower_bound)
        .map_or(0, |bound| bound - 1);
    loop {
        watch.clear(cleared);
        while horizon_depth < cleared && !horizon.is_dead() {
            let step = layers.step(
                &horizon,
                &ever_needs,
                Layers::UNBOUNDED,
                true,
                &mut |work| meter.spend(work).is_err(),
            );
            horizon = step.ok_or(Halt::Stopped)?.1;
            horizon_depth += 1;
        }
        if horizon.is_dead() {
            return Ok(Conclusion::Refines(None));
        }
        if let Some(bounded) = problem.bounded_at(cleared) {
            return Ok(bounded);
        }
        let length = cleared + 1;
        later.retain(|pair| !admit(&mut needs, pair, length));
        let before = unrolling.size();
        let query = unrolling.encode(&mut layers, &needs, Length::Exactly(length), &mut |work| {
            meter.spend(work).is_err()
        });
        if let Some(trace) = query
            .and_then(|query| unrolling.solve(&query))
            .ok_or(Halt::Stopped)?
        {
            return Ok(Conclusion::Violation(trace));
        }
        if watch.must_stop() {
            return Err(Halt::Stopped);
        }
        if before > SMALLEST_STALE_SIZE.max(STALE_FACTOR * (unrolling.size() - before)) {
            unrolling = start();
        }
        // Another engine of the race may have come further.
        cleared = length.max(watch.cleared());
    }
}

/// Lowers the needs of the pair's states, if it can lie on a counterexample of `length`.
fn admit(needs: &mut Needs, pair: &StatePair, length: usize) -> bool {
    let Some(distance) = pair
        .distance
        .filter(|&distance| pair.depth as usize + distance as usize <= length)
    else {
        return false;
    };
    let left = pair.left.map(|state| &mut needs.left[state.index()]);
    for need in left
        .into_iter()
        .chain([&mut needs.right[pair.right.index()]])
    {
        *need = distance.min(*need);
    }
    true
}
