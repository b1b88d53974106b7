//! Which engine runs when.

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
use crate::check::opening::{self, Contender, TURN};
use crate::check::options::{Engine, Options};
use crate::check::problem::{Conclusion, Problem};
use crate::check::race::{Race, Solved};
use crate::encode::sat::backend::Solver;
use crate::error::{Error, Result};

/// The distance table is given up at about this many edges. BMC alone depends on it, so it may be larger there.
const LARGEST_TABLE: usize = 150_000_000;
const LARGEST_RACING_TABLE: usize = 60_000_000;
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
    let mut race = Race::new(Control::new(limits, options.progress.clone()));
    let solved = match (options.engine, options.depth) {
        (Some(Engine::Bmc), _) => {
            enter_bmc(&race, problem, solver);
            race.finish()
        }
        (None, Some(_)) => bmc_first(&mut race, problem, solver),
        // A proof by BMC would have to be done again, so it is left out of the race.
        (Some(Engine::Auto) | None, _) if problem.wants_invariant => {
            searches_first(&mut race, problem, None)
        }
        (Some(Engine::Auto) | None, _) => searches_first(&mut race, problem, Some(solver)),
        (Some(Engine::Explicit), _) => searches_first(&mut race, problem, None),
    };

    match (solved, race.control.exhausted()) {
        // BMC has proved it; the searches can supply the invariant.
        (
            Some(Solved {
                conclusion: Conclusion::Refines(None),
                ..
            }),
            _,
        ) if problem.wants_invariant => {
            drop(race);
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
fn bmc_first(race: &mut Race, problem: &Problem, solver: Solver) -> Option<Solved> {
    enter_bmc(race, problem, solver);
    let mut by_bmc = race.poll(HEAD_START);
    if by_bmc
        .as_ref()
        .is_some_and(|solved| !solved.conclusion.is_bounded())
    {
        return by_bmc;
    }
    // The opening ignores the depth, since a proof is better than `bounded`.
    let contenders = match opening::open(&problem.unbounded(), &race.control) {
        ControlFlow::Break(Solved { method, conclusion }) => {
            return Some(Solved {
                method,
                conclusion: problem.within_depth(conclusion),
            });
        }
        ControlFlow::Continue(contenders) => contenders,
    };
    by_bmc = by_bmc.or_else(|| race.poll(Duration::ZERO));
    by_bmc.or_else(|| {
        enter_searches(race, problem, contenders, &SharedTable::default());
        race.finish()
    })
}

/// The searches open alone. What they leave is raced against the table and, with a `solver`, BMC.
fn searches_first(race: &mut Race, problem: &Problem, solver: Option<Solver>) -> Option<Solved> {
    let contenders = match opening::open(problem, &race.control) {
        ControlFlow::Break(solved) => return Some(solved),
        ControlFlow::Continue(contenders) => contenders,
    };
    let table = SharedTable::default();
    enter_searches(race, problem, contenders, &table);
    let problem = problem.clone();
    race.enter(move |control| {
        table_then_sat(&problem, control, LARGEST_RACING_TABLE, &table, solver)
    });
    race.finish()
}

fn enter_bmc(race: &Race, problem: &Problem, solver: Solver) {
    let problem = problem.clone();
    race.enter(move |control| {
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

fn enter_searches(race: &Race, problem: &Problem, contenders: Vec<Contender>, table: &SharedTable) {
    for contender in contenders {
        let (problem, table) = (problem.clone(), table.clone());
        race.enter(move |control| run_to_the_end(contender, &problem, control, &table));
    }
}

/// Gives a search turn after turn, and lets it prune once the `table` is there.
fn run_to_the_end(
    contender: Contender,
    problem: &Problem,
    control: &Control,
    table: &SharedTable,
) -> Option<Solved> {
    let Contender { method, mut search } = contender;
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
