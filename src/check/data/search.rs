//! The order in which the product is searched: level by level, or deep first where any length will do.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use crate::check::data::clauses::{ClauseId, Clauses, Fault};
use crate::check::data::implementation::{Halt, Implementation, Path, PathStep};
use crate::check::data::labels::{Labels, lock};
use crate::check::data::product::{Finding, Marks, Obstacle, Product, Source};
use crate::check::data::reach::{Reach, reach};
use crate::check::data::rules::Leaf;
use crate::check::data::table::{Candidate, StateId, Table, Writer};
use crate::check::limits::Limits;
use crate::check::parallel::{cores, on_threads};
use crate::model::alphabet::Event;
use crate::model::model_error::ModelError;
use crate::model::run::Run;

/// The states whose steps are looked up in the table together.
const BATCH: usize = 32;
/// The same, for a search that goes deep first.
const DEEP_BATCH: usize = 8;
/// The states after which it first starts again.
const RESTART_INTERVAL: usize = 8192;
/// With fewer states to expand, a second thread costs more than it gives.
const WORTH_THREADS: usize = 512;
/// The states that a thread expands before the work is shared out anew, where any length will do.
const ROUND: usize = 50_000;
/// The states that a thread expands between two looks at the memory and the progress.
const LOOK_INTERVAL: usize = 8192;

/// What is asked of a search.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) leaves: &'a [Leaf],
    pub(crate) labels: &'a Labels,
    pub(crate) limits: &'a Limits,
    /// In steps of the implementation.
    pub(crate) depth: Option<usize>,
    pub(crate) any_length: bool,
    pub(crate) seeks_dead_end: bool,
    /// Hears of the depth that is cleared, and of the states stored.
    pub(crate) progress: &'a (dyn Fn(usize, usize) + Sync),
}

pub(crate) enum Ending {
    /// No state is left.
    Refines,
    Bounded,
    Violation(Witness),
    /// The last step of the witness fails.
    Error(ModelError, Witness),
    Halt(Halt),
}

#[derive(Default)]
pub(crate) struct Witness {
    /// What the rules see of it.
    pub(crate) events: Vec<Event>,
    /// If the implementation has data.
    pub(crate) run: Option<Run>,
    pub(crate) is_shortest: bool,
}

pub(crate) struct Searched {
    pub(crate) ending: Ending,
    pub(crate) states: usize,
    /// No counterexample has at most this many steps.
    pub(crate) cleared: usize,
    /// By leaf, if no counterexample was found.
    pub(crate) reach: Vec<Reach>,
    pub(crate) has_dead_end: bool,
}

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
        Ending::Refines | Ending::Bounded => reach(&mut lock(&clauses), &marks, takes_turns),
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

/// What all threads of a search have in common.
struct Shared<'a, I> {
    implementation: &'a I,
    request: Request<'a>,
    table: Table,
    states: AtomicUsize,
    cleared: AtomicUsize,
    must_stop: AtomicBool,
    finding: Mutex<Option<Box<Finding>>>,
    halt: Mutex<Option<Halt>>,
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
            let threads = if level.len() < WORTH_THREADS {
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

    fn note(&self, obstacle: Obstacle) {
        match obstacle {
            Obstacle::Found(finding) => _ = lock(&self.finding).get_or_insert(finding),
            Obstacle::Halt(halt @ Halt::TooWide(_)) => {
                lock(&self.halt).get_or_insert(halt);
                return;
            }
            Obstacle::Halt(halt) => *lock(&self.halt) = Some(halt),
        }
        self.must_stop.store(true, Ordering::Relaxed);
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

struct Worker<'a, 'r, I: Implementation> {
    shared: &'a Shared<'a, I>,
    product: Product<'a, 'r, I>,
    writer: Writer,
    goes_deep: bool,
    /// The states that it has found, and no one has expanded.
    pending: VecDeque<StateId>,
    /// The packed states and the clauses of the batch in hand.
    words: Vec<u64>,
    clauses: Vec<ClauseId>,
    until_look: usize,
    /// How often it has started to go deep, and the states that it expands until it starts again.
    restarts: usize,
    until_restart: usize,
}

impl<'a, 'r, I: Implementation> Worker<'a, 'r, I> {
    fn new(shared: &'a Shared<'a, I>, clauses: &'a Mutex<Clauses<'r>>, number: usize) -> Self {
        let Request {
            labels,
            limits,
            seeks_dead_end,
            ..
        } = shared.request;
        Self {
            shared,
            product: Product::new(
                shared.implementation,
                labels,
                clauses,
                limits,
                seeks_dead_end,
            ),
            writer: Writer::default(),
            goes_deep: number.is_multiple_of(2),
            pending: VecDeque::new(),
            words: Vec::new(),
            clauses: Vec::new(),
            until_look: LOOK_INTERVAL,
            restarts: 1,
            until_restart: RESTART_INTERVAL,
        }
    }

    /// Stores the initial states, unless the search ends before its first step.
    fn start(&mut self, clauses: &Mutex<Clauses<'r>>) -> Result<(), Box<Ending>> {
        let fails = |error| Ending::Error(error, Witness::default());
        let states = self
            .shared
            .implementation
            .initial()
            .map_err(Ending::Halt)?
            .map_err(fails)?;
        let clauses = lock(clauses).initial().map_err(|fault| match fault {
            Fault::Error(error) => fails(error),
            Fault::Halt(halt) => Ending::Halt(halt),
        })?;
        for (step, state) in states.iter().enumerate() {
            if clauses.contains(&ClauseId::EMPTY) {
                let path = Path {
                    start: state.clone(),
                    steps: Vec::new(),
                };
                return Err(self
                    .describe(&path, true)
                    .map_or_else(Ending::Halt, Ending::Violation)
                    .into());
            }
            self.product.successors.add(None, state);
            self.product
                .candidates
                .extend(clauses.iter().map(|&clause| Candidate {
                    clause,
                    parent: StateId::NONE,
                    step,
                }));
        }
        self.store_candidates();
        Ok(())
    }

    /// Expands parts of `level` until all are `taken`.
    fn expand_level(&mut self, level: &[StateId], taken: &AtomicUsize) {
        // Large parts keep the threads apart, where they find the same states.
        let size = (level.len() / 16).clamp(BATCH, 64 * BATCH);
        while let Some(part) = level
            .chunks(size)
            .nth(taken.fetch_add(1, Ordering::Relaxed))
        {
            for batch in part.chunks(BATCH) {
                if self.shared.must_stop.load(Ordering::Relaxed) {
                    return;
                }
                self.expand(batch);
            }
        }
    }

    /// Expands up to `most` of its own states. The round `is_over` once any worker is done.
    fn expand_own(&mut self, most: usize, is_over: &AtomicBool) {
        let mut batch = Vec::new();
        let mut done = 0;
        while done < most
            && !self.pending.is_empty()
            && !is_over.load(Ordering::Relaxed)
            && !self.shared.must_stop.load(Ordering::Relaxed)
        {
            if self.goes_deep {
                self.restart_if_due();
            }
            let count = self.pending.len();
            let places = if self.goes_deep {
                count.saturating_sub(DEEP_BATCH)..count
            } else {
                0..count.min(BATCH)
            };
            batch.clear();
            batch.extend(self.pending.drain(places));
            self.expand(&batch);
            done += batch.len();
        }
        is_over.store(true, Ordering::Relaxed);
    }

    /// Goes back to its oldest states now and then, ever more seldom. That keeps counterexamples
    /// short, and one barren region from taking all the time.
    fn restart_if_due(&mut self) {
        self.until_restart = self.until_restart.saturating_sub(DEEP_BATCH);
        if self.until_restart == 0 {
            self.pending.rotate_left(DEEP_BATCH.min(self.pending.len()));
            self.restarts += 1;
            self.until_restart = self.restarts * RESTART_INTERVAL;
        }
    }

    fn expand(&mut self, batch: &[StateId]) {
        self.fetch(batch);
        let width = self.shared.implementation.width();
        for ((&id, &clause), words) in batch
            .iter()
            .zip(&self.clauses)
            .zip(self.words.chunks(width))
        {
            if let Err(obstacle) = self.product.expand(Source { id, words, clause }) {
                self.shared.note(obstacle);
                if self.shared.must_stop.load(Ordering::Relaxed) {
                    return;
                }
            }
        }
        self.store_candidates();
        // A state with many steps counts for more.
        self.until_look = self
            .until_look
            .saturating_sub(batch.len() + self.product.candidates.len() / 16);
        let Request {
            limits, progress, ..
        } = self.shared.request;
        let mut exhausted = limits.interrupted();
        if self.until_look == 0 {
            self.until_look = LOOK_INTERVAL;
            exhausted = limits.exhausted();
            progress(
                self.shared.cleared.load(Ordering::Relaxed),
                self.shared.states.load(Ordering::Relaxed),
            );
        }
        if let Some(resource) = exhausted {
            self.shared.note(Halt::Exhausted(resource).into());
        }
    }

    /// Makes `batch` the one in hand.
    fn fetch(&mut self, batch: &[StateId]) {
        self.product.clear();
        self.words.clear();
        self.clauses.clear();
        let storage = self.shared.table.read();
        self.clauses
            .extend(batch.iter().map(|&id| storage.fetch(id, &mut self.words)));
    }

    fn store_candidates(&mut self) {
        let (shared, product) = (self.shared, &self.product);
        let before = self.pending.len();
        let on_new = |id| self.pending.push_back(id);
        let stored = shared.table.insert(
            &mut self.writer,
            &product.candidates,
            &product.successors.words,
            shared.request.limits,
            on_new,
        );
        shared
            .states
            .fetch_add(self.pending.len() - before, Ordering::Relaxed);
        if let Err(resource) = stored {
            shared.note(Halt::Exhausted(resource).into());
        }
    }

    /// The run that ends in `finding`. The table has only its states, so their steps are worked out again.
    fn witness(&mut self, finding: Finding, is_shortest: bool) -> Result<Ending, Halt> {
        let states = self.shared.table.read().ancestry(finding.from);
        let width = self.shared.implementation.width();
        self.fetch(&states[..1]);
        let mut path = Path {
            start: self.words.clone(),
            steps: Vec::new(),
        };
        for pair in states.windows(2) {
            self.fetch(pair);
            let (from, to) = self.words.split_at(width);
            // An obstacle comes after the candidates that were stored.
            let _ = self.product.expand(Source {
                id: pair[0],
                words: from,
                clause: self.clauses[0],
            });
            let successors = &self.product.successors;
            let leads_there = |own: &&Candidate| {
                own.clause == self.clauses[1] && successors.target(own.step, width) == to
            };
            let taken = self.product.candidates.iter().find(leads_there);
            let taken = taken.ok_or(Halt::Internal(
                "a stored state is no successor of its parent",
            ))?;
            path.steps.push(PathStep {
                event: successors.labels[taken.step].map(Event::from),
                target: Some(to.to_vec()),
            });
        }
        path.steps.push(finding.last);
        let witness = self.describe(&path, is_shortest)?;
        Ok(match finding.error {
            Some(error) => Ending::Error(error, witness),
            None => Ending::Violation(witness),
        })
    }

    fn describe(&self, path: &Path, is_shortest: bool) -> Result<Witness, Halt> {
        let events = path.steps.iter().filter_map(|step| step.event).collect();
        Ok(Witness {
            events,
            run: self.shared.implementation.describe(path)?,
            is_shortest,
        })
    }
}
