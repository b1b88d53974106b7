//! Time, memory and work. Every engine reports its work to a [`Meter`], which says when to halt.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::check::options::Resource;

/// A unit of work is a few nanoseconds.
const WORK_BETWEEN_POLLS: usize = 50_000;
const MILLISECONDS_BETWEEN_MEMORY_READINGS: u64 = 4;

const SHORTEST_GRACE: Duration = Duration::from_millis(20);
const LONGEST_GRACE: Duration = Duration::from_millis(250);
const MEMORY_MARGIN: usize = 8_000_000;

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) deadline: Option<Instant>,
    pub(crate) max_memory: Option<usize>,
}

impl Limits {
    pub(crate) fn new(timeout: Option<Duration>, max_memory: Option<usize>) -> Self {
        Self {
            deadline: timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            max_memory,
        }
    }

    pub(crate) fn out_of_time(&self) -> bool {
        self.deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.deadline
            .map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// What has run out, if anything has.
    pub(crate) fn exhausted(&self) -> Option<Resource> {
        if self.out_of_time() {
            return Some(Resource::Time);
        }
        self.out_of_memory().then_some(Resource::Memory)
    }

    /// These limits with a margin, in which work that heeds them can come to an end by itself.
    pub(crate) fn with_margin(&self) -> Self {
        let grace = (self.time_left().unwrap_or_default() / 4).clamp(SHORTEST_GRACE, LONGEST_GRACE);
        let max_memory = self.max_memory.or_else(machine_limit);
        Self {
            deadline: self.deadline.and_then(|end| end.checked_add(grace)),
            max_memory: max_memory.map(|limit| {
                limit
                    .saturating_add(limit / 8)
                    .saturating_add(MEMORY_MARGIN)
            }),
        }
    }

    pub(crate) fn out_of_memory(&self) -> bool {
        self.max_memory
            .or_else(machine_limit)
            .is_some_and(|limit| resident_bytes().is_some_and(|used| used > limit))
    }
}

fn resident_bytes() -> Option<usize> {
    memory_stats::memory_stats().map(|usage| usage.physical_mem)
}

/// Three quarters of what Linux says there is: `unknown` is better than being killed.
fn machine_limit() -> Option<usize> {
    static LIMIT: OnceLock<Option<usize>> = OnceLock::new();
    let first_number = |path| {
        std::fs::read_to_string(path)
            .ok()?
            .split_whitespace()
            .find_map(|word| word.parse::<usize>().ok())
    };
    *LIMIT.get_or_init(|| {
        let limits = [
            first_number("/proc/meminfo").map(|kibibytes| kibibytes << 10),
            first_number("/sys/fs/cgroup/memory.max"),
        ];
        limits
            .into_iter()
            .flatten()
            .min()
            .map(|bytes| bytes / 4 * 3)
    })
}

/// What the engines on one problem share.
pub(crate) struct Watch {
    limits: Limits,
    started: Instant,
    next_memory_reading: AtomicU64,
    stopped: AtomicBool,
    exhausted: OnceLock<Resource>,
    cleared: AtomicUsize,
    progress: Option<Arc<dyn Fn(usize) + Send + Sync>>,
}

impl Watch {
    pub(crate) fn new(limits: Limits, progress: Option<Arc<dyn Fn(usize) + Send + Sync>>) -> Self {
        Self {
            limits,
            started: Instant::now(),
            next_memory_reading: MILLISECONDS_BETWEEN_MEMORY_READINGS.into(),
            stopped: false.into(),
            exhausted: OnceLock::new(),
            cleared: 0.into(),
            progress,
        }
    }

    pub(crate) fn must_stop(&self) -> bool {
        let now = self.started.elapsed().as_millis() as u64;
        let due = self.next_memory_reading.load(Relaxed) <= now;
        if due {
            self.next_memory_reading
                .store(now + MILLISECONDS_BETWEEN_MEMORY_READINGS, Relaxed);
        }
        if self.limits.out_of_time() {
            self.exhausted.get_or_init(|| Resource::Time);
        } else if due && self.limits.out_of_memory() {
            self.exhausted.get_or_init(|| Resource::Memory);
        }
        self.exhausted.get().is_some() || self.stopped.load(Relaxed)
    }

    pub(crate) fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    /// What ran out, if anything did, and the depth that was cleared by then.
    pub(crate) fn exhausted(&self) -> Option<(Resource, usize)> {
        Some((*self.exhausted.get()?, self.cleared.load(Relaxed)))
    }

    /// Records that no counterexample has at most `depth` labels.
    pub(crate) fn clear(&self, depth: usize) {
        if self.cleared.fetch_max(depth, Relaxed) < depth {
            self.progress.iter().for_each(|report| report(depth));
        }
    }

    pub(crate) fn cleared(&self) -> usize {
        self.cleared.load(Relaxed)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// The allowance is spent; a search can go on with a new one.
    Paused,
    /// The check is over, or this engine cannot go on.
    Stopped,
}

pub(crate) struct Meter<'a> {
    pub(crate) watch: &'a Watch,
    allowance: usize,
    unpolled: usize,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(watch: &'a Watch, allowance: usize) -> Self {
        Self {
            watch,
            allowance,
            unpolled: 0,
        }
    }

    pub(crate) fn allowance(&self) -> usize {
        self.allowance
    }

    #[inline]
    pub(crate) fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.unpolled = self.unpolled.saturating_add(work);
        if self.unpolled > WORK_BETWEEN_POLLS {
            self.unpolled = 0;
            if self.watch.must_stop() {
                return Err(Halt::Stopped);
            }
        }
        self.allowance = self.allowance.checked_sub(work).ok_or(Halt::Paused)?;
        Ok(())
    }
}
