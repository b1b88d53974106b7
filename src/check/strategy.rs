//! Which engine runs when.
//!
//! `auto` and `explicit` first let the two searches take turns on the calling thread. Turns are
//! measured in work, not time, so an easy problem gets the same trace on every run. What is left
//! goes to a race. The caller only waits for that, so limits hold whatever an engine is doing.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::check::certificate::invariant::Invariant;
use crate::check::engine::backward::Backward;
use crate::check::engine::bisimulation::bisimilar;
use crate::check::engine::bmc;
use crate::check::engine::distance::Distances;
use crate::check::engine::forward::Forward;
use crate::check::engine::search::Search;
use crate::check::meter::{Halt, Limits, Meter, Watch};
use crate::check::method::Method;
use crate::check::options::{Engine, Options, Resource};
use crate::check::parallel::thread;
use crate::check::problem::{Conclusion, Problem};
use crate::encode::solver::Solver;
use crate::error::{Error, Result};
use crate::lattice::Operator;

const TURN: usize = 30_000;
const ROUNDS_ALONE: usize = 8;
/// The forward search's second turn, as a multiple of the smaller side.
const SECOND_START: usize = 40;
/// About the edges of the largest table: for BMC, which depends on it, and in the race.
const LARGEST_TABLE: usize = 150_000_000;
const LARGEST_RACING_TABLE: usize = 60_000_000;
const OPENING: Duration = Duration::from_millis(500);
const POLL: Duration = Duration::from_millis(5);

/// A conclusion, or what ran out and the depth cleared by then.
pub(crate) type Outcome = (Method, Result<Conclusion, (Resource, usize)>);

type Searches = Vec<(Method, Box<dyn Search>)>;
type Runner = Box<dyn FnOnce(&Race) -> Option<(Method, Conclusion)> + Send>;

struct Race {
    problem: Problem,
    watch: Arc<Watch>,
    table: OnceLock<Distances>,
}

pub(crate) fn solve(problem: Problem, options: &Options, limits: Limits) -> Result<Outcome> {
    if problem.left.initial.is_bottom() || problem.right.initial.is_top() {
        return Ok((
            Method::Table,
            Ok(problem.refines(|| Invariant::Forward(Vec::new()))),
        ));
    }
    if problem.right.initial.is_bottom() {
        return Ok((Method::Table, Ok(Conclusion::Violation(Vec::new()))));
    }
    let race = Arc::new(Race {
        problem,
        watch: Arc::new(Watch::new(limits, options.progress.clone())),
        table: OnceLock::new(),
    });
    let (engine, solver) = (
        options.chosen_engine(),
        options.solver.unwrap_or(Solver::Varisat),
    );
    if engine == Engine::Bmc {
        let outcome = run(
            &race,
            vec![Box::new(move |race| {
                table_then_sat(race, LARGEST_TABLE, Some(solver))
            })],
        )?;
        let unbounded = || {
            let Problem { left, right, .. } = &race.problem;
            Problem::new(
                left.clone(),
                right.clone(),
                &Options {
                    depth: None,
                    ..options.clone()
                },
            )
        };
        return match outcome.1 {
            // An exhausted unrolling is a proof without an invariant; the searches can supply one.
            Ok(Conclusion::Refines(None)) if race.problem.wants_invariant => solve(
                unbounded(),
                &Options {
                    engine: Some(Engine::Explicit),
                    ..options.clone()
                },
                limits,
            ),
            Ok(Conclusion::Bounded(_)) if options.engine.is_none() => {
                Ok(easy_proof(unbounded(), limits).unwrap_or(outcome))
            }
            _ => Ok(outcome),
        };
    }
    let searches = match start_alone(&race) {
        ControlFlow::Break((method, conclusion)) => return Ok((method, Ok(conclusion))),
        ControlFlow::Continue(searches) => searches,
    };
    let solver = (engine == Engine::Auto && !race.problem.wants_invariant).then_some(solver);
    let mut runners: Vec<Runner> = vec![Box::new(move |race| {
        table_then_sat(race, LARGEST_RACING_TABLE, solver)
    })];
    for (method, search) in searches {
        runners.push(Box::new(move |race| Some((method, finish(race, search)?))));
    }
    run(&race, runners)
}

/// A proof, if the searches find one in their first turns.
fn easy_proof(problem: Problem, limits: Limits) -> Option<Outcome> {
    match start_alone(&Race {
        problem,
        watch: Arc::new(Watch::new(limits, None)),
        table: OnceLock::new(),
    }) {
        ControlFlow::Break((method, proof @ Conclusion::Refines(_))) => Some((method, Ok(proof))),
        _ => None,
    }
}

/// Gives a conclusion, or the searches that can go on.
fn start_alone(race: &Race) -> ControlFlow<(Method, Conclusion), Searches> {
    let (problem, right) = (&race.problem, &race.problem.right);
    // Gives whether the search can go on.
    let give_turn = |method, search: &mut dyn Search, work| match search
        .advance(problem, &mut Meter::new(&race.watch, work))
    {
        Ok(conclusion) => ControlFlow::Break((method, conclusion)),
        Err(halt) => ControlFlow::Continue(halt == Halt::Paused),
    };
    let mut searches: Searches = Vec::new();

    // This is enough for the forward search to finish if each rule is deterministic.
    let rules = right.lattice.operands(Operator::And, &right.initial).len();
    let mut forward = Forward::new(problem);
    if give_turn(
        Method::Forward,
        &mut forward,
        (1 + rules)
            .saturating_mul(problem.left.size())
            .saturating_add(TURN),
    )? {
        let alike = bisimilar(problem, &race.watch);
        if !alike.is_empty() {
            forward = Forward::new(problem);
            forward.assume(
                problem,
                alike.into_iter().map(|(left, right)| (Some(left), right)),
            );
        }
        if give_turn(
            Method::Forward,
            &mut forward,
            SECOND_START * problem.left.size().min(right.size()),
        )? {
            searches.push((Method::Forward, Box::new(forward)));
        }
    }
    if race.watch.must_stop() {
        return ControlFlow::Continue(searches);
    }
    searches.push((Method::Backward, Box::new(Backward::new(problem))));
    for _ in 0..ROUNDS_ALONE {
        let deepest = searches
            .iter()
            .map(|(_, search)| search.depth())
            .max()
            .unwrap_or(0);
        for index in (0..searches.len()).rev() {
            let (method, search) = &mut searches[index];
            // A search that is far behind is unlikely to finish first.
            let turn = if 2 * search.depth() < deepest {
                TURN / 4
            } else {
                TURN
            };
            if !give_turn(*method, &mut **search, turn)? {
                searches.remove(index);
            }
        }
    }
    ControlFlow::Continue(searches)
}

fn finish(race: &Race, mut search: Box<dyn Search>) -> Option<Conclusion> {
    let (mut turn, mut pruned) = (TURN, false);
    let (start, mut last_turn) = (Instant::now(), Duration::ZERO);
    let crowded = std::thread::available_parallelism().is_ok_and(|cores| cores.get() < 3);
    while !race.watch.must_stop() {
        if let Some(table) = race.table.get().filter(|_| !pruned) {
            search.prune(&race.problem, table);
            pruned = true;
        }
        // On too few cores, a search that is far behind at first leaves most time to the others.
        if crowded && start.elapsed() < OPENING && 2 * search.depth() < race.watch.cleared() {
            std::thread::sleep(3 * last_turn);
        }
        let begun = Instant::now();
        let outcome = search.advance(&race.problem, &mut Meter::new(&race.watch, turn));
        last_turn = begun.elapsed();
        match outcome {
            // Turns grow, since one step may be larger than any so far.
            Err(Halt::Paused) => turn = turn.saturating_add(turn / 4),
            finished => return finished.ok(),
        }
    }
    None
}

fn table_then_sat(
    race: &Race,
    largest_table: usize,
    solver: Option<Solver>,
) -> Option<(Method, Conclusion)> {
    let Race { problem, watch, .. } = race;
    let table = match Distances::compute(problem, &mut Meter::new(watch, largest_table)) {
        Ok(table) => Some(race.table.get_or_init(|| table)),
        Err(Halt::Paused) => None,
        Err(Halt::Stopped) => return None,
    };
    if let Some(conclusion) = table.and_then(|table| table.conclusion(problem)) {
        return Some((Method::Table, conclusion));
    }
    Some((
        Method::Sat,
        bmc::search(problem, table, solver?, watch).ok()?,
    ))
}

/// Gives each runner a thread, takes the first conclusion, and tells the others to stop.
fn run(race: &Arc<Race>, runners: Vec<Runner>) -> Result<Outcome> {
    let (sender, receiver) = mpsc::channel();
    for runner in runners {
        let (race, sender) = (race.clone(), sender.clone());
        // A runner that gets no thread drops its sender, like one that gives up.
        let _ = thread().spawn(move || runner(&race).map(|found| sender.send(found)).is_some());
    }
    drop(sender);
    let found = loop {
        match receiver.recv_timeout(POLL) {
            Err(RecvTimeoutError::Timeout) if !race.watch.must_stop() => {}
            received => break received.ok(),
        }
    };
    race.watch.stop();
    match (found, race.watch.exhausted()) {
        (Some((method, conclusion)), _) => Ok((method, Ok(conclusion))),
        (None, Some((resource, cleared))) => Ok((
            Method::None,
            race.problem.bounded_at(cleared).ok_or((resource, cleared)),
        )),
        (None, None) => Err(Error::Internal(
            "every engine ended without an answer".into(),
        )),
    }
}
