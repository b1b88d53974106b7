//! Shortens a failure by leaving out inputs and running the system again.

use std::time::{Duration, Instant};

use crate::error::Result;
use crate::run::session::{End, Failure, Plan, Session};

const MOST_RERUNS: usize = 300;
const LONGEST: Duration = Duration::from_secs(10);

/// Gives the shortest failure that was seen to happen.
pub(super) fn shrink(session: &mut Session<'_, '_>, mut best: Failure) -> Result<Failure> {
    let (start, mut reruns) = (Instant::now(), 0);
    let mut size = best.given.len();
    while size > 0 {
        let (mut from, before) = (0, best.trace.len());
        while from < best.given.len() && reruns < MOST_RERUNS && start.elapsed() < LONGEST {
            // A cut from one configuration back to the same keeps the inputs after it meaningful.
            let most = (from + size).min(best.given.len());
            let loops = |&to: &usize| {
                best.given
                    .get(to)
                    .is_some_and(|given| given.configuration == best.given[from].configuration)
            };
            let to = (from + 1..=most).rev().find(loops).unwrap_or(most);
            let script = [&best.given[..from], &best.given[to..]].concat();
            reruns += 1;
            match session.run(Plan::Replay(&script, best.trace.len()))? {
                End::Failed(failure) if failure.trace.len() < best.trace.len() => best = failure,
                End::Gone(_)
                    if session
                        .setup
                        .interrupted
                        .load(std::sync::atomic::Ordering::Relaxed) =>
                {
                    return Ok(best);
                }
                _ => from += size.div_ceil(4),
            }
        }
        // Small cuts are tried at every size, since loops of the specification are short.
        size = match size {
            1 if best.trace.len() < before => best.given.len().min(8),
            ..=8 => size - 1,
            _ => (size / 2).max(8),
        };
    }
    Ok(best)
}
