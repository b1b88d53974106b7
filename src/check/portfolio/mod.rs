//! The portfolio: which algorithms run when. They are first interleaved on the calling thread, and
//! then run on threads of their own.

mod interleaved;
mod threads;

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::check::algorithm::{Algorithm, Engine};
use crate::check::certificate::invariant::Invariant;
use crate::check::engine::bmc;
use crate::check::engine::distance_table::DistanceTable;
use crate::check::engine::preprocess::preprocessed;
use crate::check::limits::Limits;
use crate::check::options::Options;
use crate::check::portfolio::interleaved::{NamedSearch, TURN};
use crate::check::portfolio::threads::{Solved, Threads};
use crate::check::problem::{Conclusion, Problem};
use crate::check::work_budget::{Budget, Control, Halt};
use crate::encode::sat::backend::Solver;
use crate::error::{Error, Result};

/// The distance table is given up at about this many edges. BMC alone depends on it, so it may be larger there.
const LARGEST_TABLE: usize = 150_000_000;
const LARGEST_TABLE_BESIDE_SEARCHES: usize = 60_000_000;
/// How long BMC is alone with a bounded problem. A debug build has a far slower solver.
const HEAD_START: Duration = Duration::from_millis(if cfg!(debug_assertions) { 100 } else { 5 });
/// For this long, a search that is far behind gives way to the others.
const YIELDING_TIME: Duration = Duration::from_millis(500);

/// The distance table, once the engine that works it out has shared it.
type SharedTable = Arc<OnceLock<DistanceTable>>;

/// Decides `problem` with the engine that `options` ask for, and says which algorithm did, if any.
pub(crate) fn solve(
    problem: &Problem,
    options: &Options,
    limits: &Limits,
) -> Result<(Conclusion, Option<Algorithm>)> {
    if let Some(conclusion) = trivial(problem) {
        return Ok((conclusion, Some(Algorithm::Table(options.chosen_engine()))));
    }
    let solver = options.solver.unwrap_or(Solver::Varisat);
    let mut threads = Threads::new(Control::new(limits, options.progress.clone()));
    let solved = match (options.engine, options.depth) {
        (Some(Engine::Bmc), _) => {
            spawn_bmc(&threads, problem, solver);
            threads.finish()
        }
        (None, Some(_)) => bmc_first(&mut threads, problem, solver),
        // A proof by BMC would have to be done again, so it is left out.
        (Some(Engine::Auto) | None, _) if problem.wants_invariant => {
            searches_first(&mut threads, problem, None)
        }
        (Some(Engine::Auto) | None, _) => searches_first(&mut threads, problem, Some(solver)),
        (Some(Engine::Explicit), _) => searches_first(&mut threads, problem, None),
    };

    match (solved, threads.control.exhausted()) {
        // BMC has proved it; the searches can supply the invariant, without the depth.
        (Some((Conclusion::Refines(None), _)), _) if problem.wants_invariant => {
            drop(threads);
            let explicit = Options {
                engine: Some(Engine::Explicit),
                ..options.clone()
            };
            solve(&problem.unbounded(), &explicit, limits)
        }
        (Some((conclusion, algorithm)), _) => Ok((conclusion, Some(algorithm))),
        (None, Some((exhausted, cleared))) => {
            let unknown = Conclusion::Unknown { exhausted, cleared };
            Ok((problem.bounded_at(cleared).unwrap_or(unknown), None))
        }
        (None, None) => Err(Error::Internal(
            "every engine ended without an answer".into(),
        )),
    }
}

/// What the initial configurations alone settle. The engines rely on this being out of the way.
fn trivial(problem: &Problem) -> Option<Conclusion> {
    if problem.left.initial.is_bottom() || problem.right.initial.is_top() {
        return Some(problem.refines(|| Invariant::Forward(Vec::new())));
    }
    problem
        .right
        .initial
        .is_bottom()
        .then(|| Conclusion::Violation(Vec::new()))
}

/// BMC has a short turn alone, and keeps its thread while the searches join it.
fn bmc_first(threads: &mut Threads, problem: &Problem, solver: Solver) -> Option<Solved> {
    spawn_bmc(threads, problem, solver);
    let by_bmc = threads.poll_after_work(HEAD_START);
    if by_bmc
        .as_ref()
        .is_some_and(|(conclusion, _)| !conclusion.is_bounded())
    {
        return by_bmc;
    }
    // The interleaved searches ignore the depth, since a proof is better than `bounded`.
    let interleaved = interleaved::run(&problem.unbounded(), &threads.control);
    let by_bmc = by_bmc.or_else(|| threads.poll(Duration::ZERO));
    let searches = match interleaved {
        ControlFlow::Break(proof @ (Conclusion::Refines(_), _)) => return Some(proof),
        ControlFlow::Break((conclusion, algorithm)) => {
            return by_bmc.or(Some((problem.within_depth(conclusion), algorithm)));
        }
        ControlFlow::Continue(searches) => searches,
    };
    by_bmc.or_else(|| {
        spawn_searches(threads, problem, searches, &SharedTable::default());
        threads.finish()
    })
}

/// The searches start alone. If they do not settle it, they go on beside the table and, with a `solver`, BMC.
fn searches_first(
    threads: &mut Threads,
    problem: &Problem,
    solver: Option<Solver>,
) -> Option<Solved> {
    let searches = match interleaved::run(problem, &threads.control) {
        ControlFlow::Break(solved) => return Some(solved),
        ControlFlow::Continue(searches) => searches,
    };
    let table = SharedTable::default();
    spawn_searches(threads, problem, searches, &table);
    let problem = problem.clone();
    threads
        .spawn(move |control| table_then_sat(&problem, control, Engine::Explicit, &table, solver));
    threads.finish()
}

fn spawn_bmc(threads: &Threads, problem: &Problem, solver: Solver) {
    let problem = problem.clone();
    threads.spawn(move |control| {
        let simpler = preprocessed(&problem, control);
        table_then_sat(
            &simpler,
            control,
            Engine::Bmc,
            &SharedTable::default(),
            Some(solver),
        )
    });
}

fn spawn_searches(
    threads: &Threads,
    problem: &Problem,
    searches: Vec<NamedSearch>,
    table: &SharedTable,
) {
    for named in searches {
        let (problem, table) = (problem.clone(), table.clone());
        threads.spawn(move |control| run_to_the_end(named, &problem, control, &table));
    }
}

/// Gives a search turn after turn, and lets it prune once the `table` is there.
fn run_to_the_end(
    named: NamedSearch,
    problem: &Problem,
    control: &Control,
    table: &SharedTable,
) -> Option<Solved> {
    let NamedSearch {
        algorithm,
        mut search,
    } = named;
    let is_crowded = std::thread::available_parallelism().is_ok_and(|cores| cores.get() < 3);
    let start = Instant::now();
    let (mut work, mut last_turn) = (TURN, Duration::ZERO);
    let mut is_pruned = false;
    while !control.must_stop() {
        if !is_pruned && let Some(table) = table.get() {
            search.prune(problem, table);
            is_pruned = true;
        }
        let is_behind = 2 * search.depth() < control.cleared();
        // With too few cores for all engines, one that is far behind takes a quarter of its share.
        if is_crowded && is_behind && start.elapsed() < YIELDING_TIME {
            std::thread::sleep(3 * last_turn);
        }
        let begun = Instant::now();
        match search.advance(problem, &mut Budget::new(control, work)) {
            Ok(conclusion) => return Some((conclusion, algorithm)),
            Err(Halt::Stopped) => break,
            // Turns grow, since one step may be larger than any so far.
            Err(Halt::Paused) => work = work.saturating_add(work / 4),
        }
        last_turn = begun.elapsed();
    }
    None
}

/// Works out the distance table for `engine` and shares it, unless it is too large. Then runs BMC,
/// if there is a `solver`.
fn table_then_sat(
    problem: &Problem,
    control: &Arc<Control>,
    engine: Engine,
    shared: &SharedTable,
    solver: Option<Solver>,
) -> Option<Solved> {
    let largest = match engine {
        Engine::Bmc => LARGEST_TABLE,
        _ => LARGEST_TABLE_BESIDE_SEARCHES,
    };
    let table = match DistanceTable::compute(problem, &mut Budget::new(control, largest)) {
        Ok(table) => Some(shared.get_or_init(|| table)),
        // The table would be too large.
        Err(Halt::Paused) => None,
        Err(Halt::Stopped) => return None,
    };
    if let Some(conclusion) = table.and_then(|table| table.conclusion(problem)) {
        return Some((conclusion, Algorithm::Table(engine)));
    }
    let conclusion = bmc::search(problem, table, solver?, control).ok()?;
    Some((conclusion, Algorithm::Sat))
}
