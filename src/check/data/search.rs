//! The order in which the product is searched: level by level, or deep first where any length will do.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crate::check::data::clauses::Clauses;
use crate::check::data::implementation::Implementation;
use crate::check::data::product::Marks;
use crate::check::data::reach::reach;
use crate::check::data::request::{Ending, Request, Searched};
use crate::check::data::table::Table;
use crate::check::data::worker::{Shared, Worker};
use crate::check::parallel::{cores, lock, on_threads};

/// With fewer states to expand, a second thread costs more than it gives.
const WORTH_THREADS: usize = 512;
/// Until so many are stored one thread works alone, so a small problem always gets the same counterexample.
const SMALL_SEARCH: usize = 20_000;
/// The states that a thread expands before the work is shared out anew, where any length will do.
const ROUND: usize = 50_000;

/// Searches the product of `implementation` with the leaves of `request`.
pub(crate) fn search<I: Implementation>(
    implementation: &I,
    request: Request<'_>,
    takes_turns: bool,
) -> Searched {
    let clauses = Mutex::new(Clauses::new(request.leaves, request.labels, |wide| {
        implementation.is_offered_wide(wide)
    }));
    let shared = Shared {
        implementation,
        request,
        table: Table::new(implementation.width()),
        states: AtomicUsize::new(0),
        cleared: AtomicUsize::new(0),
        must_stop: AtomicBool::new(false),
        finding: Mutex::default(),
        halt: Mutex::default(),
    };
    let worker = |number| Worker::new(&shared, &clauses, number);
    let mut workers: Vec<_> = (0..cores().max(2)).map(worker).collect();
    let ending = match workers[0].start(&clauses) {
        Ok(()) => shared.run(&mut workers),
        Err(ending) => *ending,
    };
    let mut marks = Marks::default();
    workers
        .iter()
        .for_each(|worker| marks.merge(&worker.product.marks));
    let reach = match ending {
        Ending::Refines | Ending::Bounded => {
            reach(&mut lock(&clauses), &marks, implementation, takes_turns)
        }
        _ => Vec::new(),
    };
    let [states, cleared] =
        [&shared.states, &shared.cleared].map(|count| count.load(Ordering::Relaxed));
    Searched {
        ending,
        states,
        cleared,
        reach,
        has_dead_end: marks.has_dead_end,
    }
}

impl<I: Implementation> Shared<'_, I> {
    fn run(&self, workers: &mut [Worker<'_, '_, I>]) -> Ending {
        let in_order = !self.request.any_length || self.request.depth.is_some();
        match in_order {
            true => self.level_by_level(workers),
            false => self.in_any_order(workers),
        }
        let finding = lock(&self.finding).take();
        match (finding, lock(&self.halt).take()) {
            (Some(finding), _) => workers[0]
                .witness(*finding, in_order)
                .unwrap_or_else(Ending::Halt),
            (None, Some(halt)) => Ending::Halt(halt),
            (None, None) if workers.iter().all(|own| own.pending.is_empty()) => Ending::Refines,
            (None, None) => Ending::Bounded,
        }
    }

    /// A state that is too wide ends the search only once its level is done, which may hold a counterexample.
    fn has_ended(&self) -> bool {
        self.must_stop.load(Ordering::Relaxed) || lock(&self.halt).is_some()
    }

    fn level_by_level(&self, workers: &mut [Worker<'_, '_, I>]) {
        let mut level = Vec::new();
        for depth in 0..self.request.depth.unwrap_or(usize::MAX) {
            level.clear();
            workers
                .iter_mut()
                .for_each(|own| level.extend(own.pending.drain(..)));
            let taken = AtomicUsize::new(0);
            let is_small = self.states.load(Ordering::Relaxed) < SMALL_SEARCH;
            let threads = if is_small || level.len() < WORTH_THREADS {
                1
            } else {
                cores()
            };
            on_threads(&mut workers[..threads], |worker| {
                worker.expand_level(&level, &taken)
            });
            if level.is_empty() || self.has_ended() {
                return;
            }
            self.cleared.store(depth + 1, Ordering::Relaxed);
        }
    }

    /// Half the workers go deep first, and half broad first. Each state belongs to the one that found it.
    fn in_any_order(&self, workers: &mut [Worker<'_, '_, I>]) {
        while !self.has_ended() {
            share_out(workers);
            let pending: usize = workers.iter().map(|own| own.pending.len()).sum();
            let is_over = AtomicBool::new(false);
            match pending {
                0 => return,
                1..WORTH_THREADS => workers
                    .iter_mut()
                    .for_each(|own| own.expand_own(WORTH_THREADS, &AtomicBool::new(false))),
                _ => on_threads(workers, |own| own.expand_own(ROUND, &is_over)),
            }
        }
    }
}

/// Gives each worker that has little to do the older half of the states of the busiest.
fn share_out<I: Implementation>(workers: &mut [Worker<'_, '_, I>]) {
    for idle in 0..workers.len() {
        let busiest = (0..workers.len())
            .max_by_key(|&own| workers[own].pending.len())
            .unwrap_or(idle);
        let half = workers[busiest].pending.len() / 2;
        if workers[idle].pending.len() < half.min(WORTH_THREADS) {
            let older: Vec<_> = workers[busiest].pending.drain(..half).collect();
            older
                .into_iter()
                .rev()
                .for_each(|state| workers[idle].pending.push_front(state));
        }
    }
}
