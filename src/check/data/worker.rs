//! One thread of a search: it expands batches of states, and stores their successors.

use crate::check::data::clauses::{ClauseId, Clauses, Fault};
use crate::check::data::implementation::{Halt, Implementation, Path, PathStep};
use crate::check::data::product::{Finding, Obstacle, Product, Source};
use crate::check::data::request::{Ending, Request, Witness};
use crate::check::data::table::{Candidate, StateId, Table, Writer};
use crate::check::parallel::lock;
use crate::model::alphabet::Event;
use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

/// The states whose steps are looked up in the table together.
const BATCH: usize = 32;
/// The same, for a search that goes deep first.
const DEEP_BATCH: usize = 8;
/// It goes no deeper than about this many steps, and broad from there. No one can read a longer run, and it is slow to write.
const DEEPEST: u32 = 10_000;
/// The states that a thread expands between two looks at the memory and the progress.
const LOOK_INTERVAL: usize = 8192;

/// What all threads of a search have in common.
pub(super) struct Shared<'a, I> {
    pub(super) implementation: &'a I,
    pub(super) request: Request<'a>,
    pub(super) table: Table,
    pub(super) states: AtomicUsize,
    pub(super) cleared: AtomicUsize,
    pub(super) must_stop: AtomicBool,
    pub(super) finding: Mutex<Option<Box<Finding>>>,
    pub(super) halt: Mutex<Option<Halt>>,
}

impl<I> Shared<'_, I> {
    /// Keeps the first finding, and stops the search unless a state is only too wide.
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

/// A state that is yet to be expanded.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    id: StateId,
    /// No more steps than these lead to it by its parents.
    depth: u32,
}

pub(super) struct Worker<'a, 'r, I: Implementation> {
    shared: &'a Shared<'a, I>,
    pub(super) product: Product<'a, 'r, I>,
    writer: Writer,
    goes_deep: bool,
    /// The states that it has found, and no one has expanded.
    pub(super) pending: VecDeque<Pending>,
    /// The packed states and the clauses of the batch in hand.
    words: Vec<u64>,
    clauses: Vec<ClauseId>,
    until_look: usize,
}

impl<'a, 'r, I: Implementation> Worker<'a, 'r, I> {
    pub(super) fn new(
        shared: &'a Shared<'a, I>,
        clauses: &'a Mutex<Clauses<'r>>,
        number: usize,
    ) -> Self {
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
        }
    }

    /// Stores the initial states, unless the search ends before its first step.
    pub(super) fn start(&mut self, clauses: &Mutex<Clauses<'r>>) -> Result<(), Box<Ending>> {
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
        self.store_candidates(0);
        Ok(())
    }

    /// Expands parts of `level` until all are `taken`.
    pub(super) fn expand_level(&mut self, level: &[Pending], taken: &AtomicUsize) {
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
    pub(super) fn expand_own(&mut self, most: usize, is_over: &AtomicBool) {
        let mut batch = Vec::new();
        let mut done = 0;
        while done < most
            && !self.pending.is_empty()
            && !is_over.load(Ordering::Relaxed)
            && !self.shared.must_stop.load(Ordering::Relaxed)
        {
            let count = self.pending.len();
            let goes_deep = self.goes_deep && self.pending[count - 1].depth < DEEPEST;
            let places = if goes_deep {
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

    fn expand(&mut self, batch: &[Pending]) {
        self.fetch(batch.iter().map(|own| own.id));
        let width = self.shared.implementation.width();
        for ((&Pending { id, .. }, &clause), words) in batch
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
        self.store_candidates(batch.iter().map(|own| own.depth + 1).max().unwrap_or(0));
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
    fn fetch(&mut self, batch: impl Iterator<Item = StateId>) {
        self.product.clear();
        self.words.clear();
        self.clauses.clear();
        let storage = self.shared.table.read();
        self.clauses
            .extend(batch.map(|id| storage.fetch(id, &mut self.words)));
    }

    /// Stores the candidates, which lie at most at this `depth`.
    fn store_candidates(&mut self, depth: u32) {
        let (shared, product) = (self.shared, &self.product);
        let before = self.pending.len();
        let on_new = |id| self.pending.push_back(Pending { id, depth });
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
    pub(super) fn witness(&mut self, finding: Finding, is_shortest: bool) -> Result<Ending, Halt> {
        let states = self.shared.table.read().ancestry(finding.from);
        let width = self.shared.implementation.width();
        self.fetch(states[..1].iter().copied());
        let mut path = Path {
            start: self.words.clone(),
            steps: Vec::new(),
        };
        for pair in states.windows(2) {
            self.fetch(pair.iter().copied());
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
