//! Work. Every engine reports its work to a [`Budget`], which says when to halt.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use crate::check::limits::{Limits, Resource};

/// A unit of work is a few nanoseconds.
const WORK_BETWEEN_POLLS: usize = 50_000;
const MILLISECONDS_BETWEEN_MEMORY_READINGS: u64 = 4;

/// Is told each depth up to which there is no counterexample.
pub(crate) type OnDepth = Arc<dyn Fn(usize) + Send + Sync>;

/// What the engines on one problem share.
pub(crate) struct Control {
    limits: Limits,
    started: Instant,
    next_memory_reading: AtomicU64,
    stopped: AtomicBool,
    exhausted: OnceLock<Resource>,
    cleared: AtomicUsize,
    progress: Option<OnDepth>,
}

impl Control {
    pub(crate) fn new(limits: &Limits, progress: Option<OnDepth>) -> Self {
        Self {
            limits: limits.clone(),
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
        if let Some(reason) = self.limits.interrupted() {
            self.exhausted.get_or_init(|| reason);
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
