//! The threads that checks run on.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

/// Engines recurse into formulas, which may be nested a thousand deep.
pub(crate) fn thread() -> std::thread::Builder {
    std::thread::Builder::new().stack_size(16 << 20)
}

/// A panic leaves the value whole or ends all work on it, so a poisoned lock is as good as any.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

/// Calls `work` on each of `workers`, side by side. One whose thread cannot start is left out.
pub(crate) fn on_threads<W: Send>(workers: &mut [W], work: impl Fn(&mut W) + Sync) {
    let Some((first, others)) = workers.split_first_mut() else {
        return;
    };
    if others.is_empty() {
        return work(first);
    }
    std::thread::scope(|scope| {
        for other in others {
            let _ = thread().spawn_scoped(scope, || work(other));
        }
        work(first);
    });
}

/// Maps `items` on all cores. `work` is also told its fair share of the time that is left.
pub(crate) fn in_parallel<T: Sync, R: Send>(
    items: &[T],
    work: impl Fn(&T, f64) -> R + Sync,
) -> Vec<R> {
    let workers = cores().min(items.len());
    let next = AtomicUsize::new(0);
    let worker = || {
        let mut results = Vec::new();
        loop {
            let index = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(index) else {
                return results;
            };
            let rounds_left = (items.len() - index).div_ceil(workers);
            let share = 1.0 / rounds_left as f64;
            results.push((index, work(item, share)));
        }
    };
    let mut results = std::thread::scope(|scope| {
        // A thread that cannot start leaves its items to the others.
        let others: Vec<_> = (1..workers)
            .filter_map(|_| thread().spawn_scoped(scope, worker).ok())
            .collect();
        let mut results = worker();
        for other in others {
            match other.join() {
                Ok(theirs) => results.extend(theirs),
                Err(panic) => std::panic::resume_unwind(panic),
            }
        }
        results
    });
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
