//! The portfolio: which algorithms run when. They are first interleaved on the calling thread, and
//! then run on threads of their own.

mod interleaved;
pub(super) mod threads;

use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::check::budget::{Budget, Control, Halt};
use crate::check::certificate::invariant::Invariant;
use crate::check::engine::bmc;
use crate::check::engine::distance_table::DistanceTable;
use crate::check::engine::preprocess::preprocessed;
use crate::check::limits::{Limits, Resource};
use crate::check::method::Method;
use crate::check::options::{Engine, Options};
use crate::check::portfolio::interleaved::{self, NamedSearch, TURN};
use crate::check::portfolio::threads::{Solved, Threads};
use crate::check::problem::{Conclusion, Problem};
use crate::encode::sat::backend::Solver;
use crate::error::{Error, Result};

/// The distance table is given up at about this many edges. BMC alone depends on it, so it may be larger there.
const LARGEST_TABLE: usize = 150_000_000;
const LARGEST_TABLE_BESIDE_SEARCHES: usize = 60_000_000;
/// How long BMC is alone with a bounded problem.
const HEAD_START: Duration = Duration::from_millis(5);
/// For this long, a search that is far behind gives way to the others.
const YIELDING_TIME: Duration = Duration::from_millis(500);

pub(crate) enum Outcome {
    Solved(Solved),
    /// No counterexample has at most `cleared` labels.
    GaveUp {
        exhausted: Resource,
        cleared: usize,
    },
}

/// The distance table, once the engine that works it out has shared it.
type SharedTable = Arc<OnceLock<DistanceTable>>;

/// Decides `problem` with the engine that `options` ask for. A proof that lacks a wanted invariant
/// is done again by the searches, without the depth.
pub(crate) fn solve(problem: &Problem, options: &Options, limits: &Limits) -> Result<Outcome> {
    if let Some(conclusion) = trivial(problem) {
        return Ok(Outcome::Solved(Solved {
            method: Method::Table,
            conclusion,
        }));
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
        // BMC has proved it; the searches can supply the invariant.
        (
            Some(Solved {
                conclusion: Conclusion::Refines(None),
                ..
            }),
            _,
        ) if problem.wants_invariant => {
            drop(threads);
            let explicit = Options {
                engine: Some(Engine::Explicit),
                ..options.clone()
            };
            solve(&problem.unbounded(), &explicit, limits)
        }
        (Some(solved), _) => Ok(Outcome::Solved(solved)),
        (None, Some((exhausted, cleared))) => Ok(match problem.bounded_at(cleared) {
            Some(conclusion) => Outcome::Solved(Solved {
                method: Method::None,
                conclusion,
            }),
            None => Outcome::GaveUp { exhausted, cleared },
        }),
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
    let mut by_bmc = threads.poll(HEAD_START);
    if by_bmc
        .as_ref()
        .is_some_and(|solved| !solved.conclusion.is_bounded())
    {
        return by_bmc;
    }
    // The interleaved searches ignore the depth, since a proof is better than `bounded`.
    let searches = match interleaved::run(&problem.unbounded(), &threads.control) {
        ControlFlow::Break(Solved { method, conclusion }) => {
            return Some(Solved {
                method,
                conclusion: problem.within_depth(conclusion),
            });
        }
        ControlFlow::Continue(searches) => searches,
    };
    by_bmc = by_bmc.or_else(|| threads.poll(Duration::ZERO));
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
    threads.spawn(move |control| {
        table_then_sat(
            &problem,
            control,
            LARGEST_TABLE_BESIDE_SEARCHES,
            &table,
            solver,
        )
    });
    threads.finish()
}

fn spawn_bmc(threads: &Threads, problem: &Problem, solver: Solver) {
    let problem = problem.clone();
    threads.spawn(move |control| {
        let simpler = preprocessed(&problem, control);
        table_then_sat(
            &simpler,
            control,
            LARGEST_TABLE,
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
    let NamedSearch { method, mut search } = named;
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
            Ok(conclusion) => return Some(Solved { method, conclusion }),
            Err(Halt::Stopped) => break,
            // Turns grow, since one step may be larger than any so far.
            Err(Halt::Paused) => work = work.saturating_add(work / 4),
        }
        last_turn = begun.elapsed();
    }
    None
}

/// Works out the distance table and shares it, unless it is larger than `largest`. Then runs BMC,
/// if there is a `solver`.
fn table_then_sat(
    problem: &Problem,
    control: &Arc<Control>,
    largest: usize,
    shared: &SharedTable,
    solver: Option<Solver>,
) -> Option<Solved> {
    let table = match DistanceTable::compute(problem, &mut Budget::new(control, largest)) {
        Ok(table) => Some(shared.get_or_init(|| table)),
        // The table would be too large.
        Err(Halt::Paused) => None,
        Err(Halt::Stopped) => return None,
    };
    if let Some(conclusion) = table.and_then(|table| table.conclusion(problem)) {
        return Some(Solved {
            method: Method::Table,
            conclusion,
        });
    }
    let solver = solver?;
    let conclusion = bmc::search(problem, table, solver, control).ok()?;
    Some(Solved {
        method: Method::Sat,
        conclusion,
    })
}
