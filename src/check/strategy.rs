//! Which engine runs when.
//!
//! `auto` and `explicit` first let the two searches take turns on the calling thread. Turns are
//! measured in work, not time, so an easy problem gets the same trace on every run. What is left
//! goes to a race. The caller only waits for that, so limits hold whatever an engine is doing.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::backward::Backward;
use super::certificate::Invariant;
use super::distance::Distances;
use super::forward::Forward;
use super::meter::{Halt, Limits, Meter, Watch};
use super::problem::{Conclusion, Problem};
use super::{Engine, Options, Resource, bmc};
use crate::encode::Solver;
use crate::error::{Error, Result};
use crate::lattice::Operator;

const FIRST_TURN: usize = 20_000;
/// Each turn is twice as long as the one before.
const ROUNDS: u32 = 5;
/// In the race, a search looks for the table after this much work.
const SLICE: usize = 200_000;
/// About the edges of the largest table: for BMC, which depends on it, and in the race.
const LARGEST_TABLE: usize = 150_000_000;
const LARGEST_RACING_TABLE: usize = 60_000_000;
const POLL: Duration = Duration::from_millis(5);

/// A search that can be paused and taken up again.
pub(super) trait Search: Send {
    fn advance(&mut self, problem: &Problem, meter: &mut Meter<'_>) -> Result<Conclusion, Halt>;

    fn prune(&mut self, problem: &Problem, table: &Distances);
}

/// What settled a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    None,
    Table,
    Forward,
    Backward,
    Sat,
}

impl Method {
    pub(super) fn engine(self, chosen: Engine) -> Engine {
        match (self, chosen) {
            (Self::Sat, _) => Engine::Bmc,
            (Self::Forward | Self::Backward, _) | (Self::Table, Engine::Auto) => Engine::Explicit,
            _ => chosen,
        }
    }

    pub(crate) fn name(self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Table => Some("distance table"),
            Self::Forward => Some("forward search"),
            Self::Backward => Some("backward search"),
            Self::Sat => Some("SAT"),
        }
    }
}

/// A conclusion, or what ran out and the depth cleared by then.
pub(super) type Outcome = (Method, Result<Conclusion, (Resource, usize)>);

type Runner = Box<dyn FnOnce(&Race) -> Option<(Method, Conclusion)> + Send>;

struct Race {
    problem: Problem,
    watch: Arc<Watch>,
    table: OnceLock<Distances>,
}

/// Engines recurse into formulas, which may be nested a thousand deep.
pub(crate) fn thread() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(16 << 20)
}

pub(super) fn solve(problem: Problem, options: &Options, limits: Limits) -> Result<Outcome> {
    if problem.left.initial.is_bottom() || problem.right.initial.is_top() {
        return Ok((Method::Table, Ok(problem.refines(|| Invariant::Forward(Vec::new())))));
    }
    if problem.right.initial.is_bottom() {
        return Ok((Method::Table, Ok(Conclusion::Violation(Vec::new()))));
    }
    let race = Arc::new(Race { problem, watch: Arc::new(Watch::new(limits, options.progress.clone())), table: OnceLock::new() });
    let (engine, solver) = (options.chosen_engine(), options.solver.unwrap_or(Solver::Varisat));
    if engine == Engine::Bmc {
        let outcome = run(&race, vec![Box::new(move |race| table_then_sat(race, LARGEST_TABLE, Some(solver)))])?;
        // An exhausted unrolling is a proof without an invariant; the searches can supply one.
        if !(race.problem.wants_invariant && matches!(outcome.1, Ok(Conclusion::Refines(None)))) {
            return Ok(outcome);
        }
        let problem = Problem::new(race.problem.left.clone(), race.problem.right.clone(), &Options { depth: None, ..options.clone() });
        return solve(problem, &Options { engine: Some(Engine::Explicit), ..options.clone() }, limits);
    }
    let mut searches = Vec::new();
    if let Some((method, conclusion)) = take_turns(&race, &mut searches) {
        return Ok((method, Ok(conclusion)));
    }
    let solver = (engine == Engine::Auto && !race.problem.wants_invariant).then_some(solver);
    let mut runners: Vec<Runner> = vec![Box::new(move |race| table_then_sat(race, LARGEST_RACING_TABLE, solver))];
    runners.extend(searches.into_iter().map(|(method, search)| Box::new(move |race: &Race| Some((method, finish(race, search)?))) as Runner));
    run(&race, runners)
}

/// Leaves the searches that can go on in `searches`.
fn take_turns(race: &Race, searches: &mut Vec<(Method, Box<dyn Search>)>) -> Option<(Method, Conclusion)> {
    let (problem, right) = (&race.problem, &race.problem.right);
    // Enough for the forward search to finish if each rule is deterministic and follows the left side.
    let rules = right.lattice.operands(Operator::And, &right.initial).len();
    let head_start = (2 + rules).saturating_mul(problem.left.size()).saturating_mul(2).saturating_add(right.size());
    searches.push((Method::Forward, Box::new(Forward::new(problem))));
    let mut turn = head_start.saturating_add(FIRST_TURN);
    for round in 0..=ROUNDS {
        for index in (0..searches.len()).rev() {
            let (method, search) = &mut searches[index];
            match search.advance(problem, &mut Meter::new(&race.watch, turn)) {
                Ok(conclusion) => return Some((*method, conclusion)),
                Err(Halt::Paused) => {}
                Err(Halt::Stopped) if race.watch.must_stop() => return None,
                Err(Halt::Stopped) => drop(searches.remove(index)),
            }
        }
        if round == 0 {
            searches.push((Method::Backward, Box::new(Backward::new(problem))));
        }
        turn = FIRST_TURN << round;
    }
    None
}

fn finish(race: &Race, mut search: Box<dyn Search>) -> Option<Conclusion> {
    let (mut slice, mut pruned) = (SLICE, false);
    while !race.watch.must_stop() {
        if !pruned && let Some(table) = race.table.get() {
            search.prune(&race.problem, table);
            pruned = true;
        }
        match search.advance(&race.problem, &mut Meter::new(&race.watch, slice)) {
            // One step may be larger than a slice.
            Err(Halt::Paused) => slice = slice.saturating_add(slice / 8),
            finished => return finished.ok(),
        }
    }
    None
}

fn table_then_sat(race: &Race, largest_table: usize, solver: Option<Solver>) -> Option<(Method, Conclusion)> {
    let Race { problem, watch, .. } = race;
    let table = match Distances::compute(problem, &mut Meter::new(watch, largest_table)) {
        Ok(table) => Some(race.table.get_or_init(|| table)),
        Err(Halt::Paused) => None,
        Err(Halt::Stopped) => return None,
    };
    if let Some(conclusion) = table.and_then(|table| table.conclusion(problem)) {
        return Some((Method::Table, conclusion));
    }
    Some((Method::Sat, bmc::search(problem, table, solver?, watch).ok()?))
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
        (None, Some((resource, cleared))) => Ok((Method::None, race.problem.bounded_at(cleared).ok_or((resource, cleared)))),
        (None, None) => Err(Error::Internal("every engine ended without an answer".into())),
    }
}
