//! When to give up: a deadline, a ceiling on memory, and the caller's cancellation.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

const SHORTEST_GRACE: Duration = Duration::from_millis(20);
const LONGEST_GRACE: Duration = Duration::from_millis(250);
const MEMORY_MARGIN: usize = 8_000_000;

/// What ran out, so that there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Resource {
    /// [`Options::timeout`](crate::Options::timeout) has passed.
    Time,
    /// [`Options::max_memory`](crate::Options::max_memory) is used up, or most of the machine's memory.
    Memory,
    /// A rule is a pattern with registers, and no `patternLanguage` gives their values.
    Expressiveness,
    /// The caller used its [`Cancellation`].
    Cancelled,
    /// A type has too many values to try them one by one, or a model that must be expanded has too many states.
    Width,
}

/// Stops work from another thread, or from a callback. Its clones are one and the same switch.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(pub(crate) Arc<AtomicBool>);

impl Cancellation {
    /// One that is not cancelled yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks the work to end soon, with what it knows by then.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::cancel`] was called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// The limits of a piece of work. The default has none but the machine's memory.
#[derive(Clone, Debug, Default)]
pub(crate) struct Limits {
    pub(crate) deadline: Option<Instant>,
    /// In bytes that the whole process holds.
    pub(crate) memory_ceiling: Option<usize>,
    pub(crate) cancellation: Option<Cancellation>,
}

impl Limits {
    /// Limits that count from now: memory that the process already holds is not the work's.
    pub(crate) fn new(timeout: Option<Duration>, max_memory: Option<usize>) -> Self {
        let above_present = |bytes: usize| bytes.saturating_add(resident_bytes().unwrap_or(0));
        Self {
            deadline: timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            memory_ceiling: max_memory.map(above_present),
            cancellation: None,
        }
    }

    pub(crate) fn time_left(&self) -> Option<Duration> {
        self.deadline
            .map(|end| end.saturating_duration_since(Instant::now()))
    }

    /// What has run out, if anything has.
    pub(crate) fn exhausted(&self) -> Option<Resource> {
        self.interrupted()
            .or_else(|| self.out_of_memory().then_some(Resource::Memory))
    }

    /// As [`Self::exhausted`], but cheap: it does not look at the memory.
    pub(crate) fn interrupted(&self) -> Option<Resource> {
        if self.deadline.is_some_and(|end| Instant::now() >= end) {
            return Some(Resource::Time);
        }
        let cancellation = self.cancellation.as_ref()?;
        cancellation.is_cancelled().then_some(Resource::Cancelled)
    }

    pub(crate) fn out_of_memory(&self) -> bool {
        !self.has_room_for(0)
    }

    /// Whether the process may grow by so many `bytes`.
    pub(crate) fn has_room_for(&self, bytes: usize) -> bool {
        let Some(limit) = self.memory_limit() else {
            return true;
        };
        resident_bytes().is_none_or(|used| used.saturating_add(bytes) <= limit)
    }

    /// These limits with `time` from now in place of their deadline.
    pub(crate) fn with_time(&self, time: Duration) -> Self {
        Self {
            deadline: Instant::now().checked_add(time),
            ..self.clone()
        }
    }

    /// These limits with only `share`, from 0 to 1, of the time that is left.
    pub(crate) fn with_share_of_time(&self, share: f64) -> Self {
        let for_others = self.time_left().unwrap_or_default().mul_f64(1.0 - share);
        Self {
            deadline: self.deadline.map(|end| end - for_others),
            ..self.clone()
        }
    }

    /// Time and memory with a margin, in which work that heeds these limits can end by itself.
    pub(crate) fn with_margin(&self) -> Self {
        let time_left = self.time_left().unwrap_or_default();
        let grace = (time_left / 4).clamp(SHORTEST_GRACE, LONGEST_GRACE);
        let widen = |limit: usize| limit.saturating_add(limit / 8 + MEMORY_MARGIN);
        Self {
            deadline: self.deadline.and_then(|end| end.checked_add(grace)),
            memory_ceiling: self.memory_limit().map(widen),
            cancellation: None,
        }
    }

    /// The limit that was asked for, or else the machine's.
    fn memory_limit(&self) -> Option<usize> {
        self.memory_ceiling.or_else(machine_limit)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn memory_that_was_held_before_does_not_count() {
        let held = std::hint::black_box(vec![1u8; 200_000_000]);
        let limits = Limits::new(None, Some(100_000_000));
        assert_eq!(limits.exhausted(), None);

        let more = std::hint::black_box(vec![1u8; 200_000_000]);
        assert_eq!(limits.exhausted(), Some(Resource::Memory));
        drop((held, more));
    }

    #[test]
    fn a_cancellation_reaches_limits_that_were_derived() {
        let cancellation = Cancellation::new();
        let limits = Limits {
            cancellation: Some(cancellation.clone()),
            ..Limits::default()
        };
        let shorter = limits.with_time(Duration::from_secs(1000));
        assert_eq!(shorter.exhausted(), None);

        cancellation.cancel();
        assert_eq!(shorter.exhausted(), Some(Resource::Cancelled));
    }
}
