//! Time, memory and work. Every engine reports its work to a [`Budget`], which says when to halt.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use crate::check::options::{Options, Resource};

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

    /// The default options, with what is left of these limits.
    pub(crate) fn options(&self) -> Options {
        Options {
            timeout: self.time_left(),
            max_memory: self.max_memory,
            ..Options::default()
        }
    }

    /// These limits with only `share`, from 0 to 1, of the time that is left.
    pub(super) fn with_share_of_time(&self, share: f64) -> Self {
        let for_others = self.time_left().unwrap_or_default().mul_f64(1.0 - share);
        Self {
            deadline: self.deadline.map(|end| end - for_others),
            max_memory: self.max_memory,
        }
    }

    /// These limits with a margin, in which work that heeds them can come to an end by itself.
    pub(crate) fn with_margin(&self) -> Self {
        let time_left = self.time_left().unwrap_or_default();
        let grace = (time_left / 4).clamp(SHORTEST_GRACE, LONGEST_GRACE);
        let widen = |limit: usize| limit.saturating_add(limit / 8 + MEMORY_MARGIN);
        Self {
            deadline: self.deadline.and_then(|end| end.checked_add(grace)),
            max_memory: self.memory_limit().map(widen),
        }
    }

    pub(crate) fn out_of_memory(&self) -> bool {
        let Some(limit) = self.memory_limit() else {
            return false;
        };
        resident_bytes().is_some_and(|used| used > limit)
    }

    /// The limit that was asked for, or else the machine's.
    fn memory_limit(&self) -> Option<usize> {
        self.max_memory.or_else(machine_limit)
    }
}

fn resident_bytes() -> Option<usize> {
    memory_stats::memory_stats().map(|usage| usage.physical_mem)
}

/// Three quarters of what Linux says there is: `unknown` is better than being killed.
fn machine_limit() -> Option<usize> {
    static LIMIT: OnceLock<Option<usize>> = OnceLock::new();
    *LIMIT.get_or_init(|| {
        let installed = first_number_in("/proc/meminfo").map(|kibibytes| kibibytes << 10);
        let granted = first_number_in("/sys/fs/cgroup/memory.max");
        let available = [installed, granted].into_iter().flatten().min()?;
        Some(available / 4 * 3)
    })
}

fn first_number_in(path: &str) -> Option<usize> {
    let text = std::fs::read_to_string(path).ok()?;
    text.split_whitespace().find_map(|word| word.parse().ok())
}

/// What the engines on one problem share.
pub(crate) struct Control {
    limits: Limits,
    started: Instant,
    next_memory_reading: AtomicU64,
    stopped: AtomicBool,
    exhausted: OnceLock<Resource>,
    cleared: AtomicUsize,
    progress: Option<Arc<dyn Fn(usize) + Send + Sync>>,
}

impl Control {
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

    /// Whether the check is over or a limit is reached. Memory is read only now and then.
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
        let before = self.cleared.fetch_max(depth, Relaxed);
        if before < depth
            && let Some(report) = &self.progress
        {
            report(depth);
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

/// Counts one engine's work against an allowance.
pub(crate) struct Budget<'a> {
    pub(crate) control: &'a Control,
    allowance: usize,
    unpolled: usize,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(control: &'a Control, allowance: usize) -> Self {
        Self {
            control,
            allowance,
            unpolled: 0,
        }
    }

    pub(crate) fn allowance(&self) -> usize {
        self.allowance
    }

    /// Takes `work` from the allowance, and now and then asks the control whether to stop.
    #[inline]
    pub(crate) fn spend(&mut self, work: usize) -> Result<(), Halt> {
        self.unpolled = self.unpolled.saturating_add(work);
        if self.unpolled > WORK_BETWEEN_POLLS {
            self.unpolled = 0;
            if self.control.must_stop() {
                return Err(Halt::Stopped);
            }
        }
        self.allowance = self.allowance.checked_sub(work).ok_or(Halt::Paused)?;
        Ok(())
    }
}
