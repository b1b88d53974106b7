//! Finds out whether a reset leaks, or does nothing, by comparing it with new starts.
//!
//! A system that is merely flaky must not be blamed on its reset, so each difference has to be made
//! to happen again.

use fastrand::Rng;

use crate::learn::alphabet::{Input, Run};
use crate::learn::query_cache::{Conflict, QueryCache};
use crate::learn::stop_reason::Stop;
use crate::learn::system_under_learning::Start;

/// The comparison is made once this much has been spent, or this share of the budget.
const COMPARED_AT: usize = 100;
const SHARE_BEFORE: usize = 4;
/// It has at most this many sequences, of at most this many inputs, and takes this share of the budget.
const MOST_SEQUENCES: usize = 4;
const LONGEST_SEQUENCE: usize = 40;
const SHARE_OF_THE_COMPARISON: usize = 5;
/// Each sequence is run this often, if all is well.
const RUNS_OF_A_SEQUENCE: usize = 3;

pub(crate) struct ResetCheck {
    /// Inputs that are yet to be compared.
    sequences: Vec<Vec<Input>>,
    compared_at: usize,
    /// How many conflicts there must have been before they are examined again.
    next_look_at: usize,
}

impl ResetCheck {
    pub(crate) fn new(input_count: usize, budget: usize, seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let mut sequences = Vec::new();
        // With its reverse, a sequence has each input before each other one.
        for _ in 0..MOST_SEQUENCES / 2 {
            let mut inputs: Vec<_> = Input::all(input_count).collect();
            random.shuffle(&mut inputs);
            inputs.truncate(LONGEST_SEQUENCE);
            let reverse = inputs.iter().rev().copied().collect();
            sequences.extend([inputs, reverse]);
        }
        let each = RUNS_OF_A_SEQUENCE * (1 + sequences[0].len());
        sequences.truncate(budget / SHARE_OF_THE_COMPARISON / each);
        sequences.sort_unstable();
        sequences.dedup();
        Self {
            sequences,
            compared_at: COMPARED_AT.min(budget / SHARE_BEFORE),
            next_look_at: 1,
        }
    }

    /// About what the comparison costs if it finds a leak.
    pub(crate) fn cost(&self) -> usize {
        let lengths = self.sequences.iter().map(|inputs| 1 + inputs.len());
        (RUNS_OF_A_SEQUENCE + 1) * lengths.sum::<usize>()
    }

    /// Does what is due. Each doubling of the conflicts gets one look.
    pub(crate) fn run_if_due(&mut self, cache: &mut QueryCache<'_>) -> Result<(), Stop> {
        if !cache.sul.may_start_anew {
            return Ok(());
        }
        if cache.conflict_count >= self.next_look_at {
            self.next_look_at = 2 * cache.conflict_count;
            examine_conflicts(cache)?;
        }
        if cache.sul.spent() >= self.compared_at {
            self.compare(cache)?;
        }
        Ok(())
    }

    /// Does all that has not been done.
    pub(crate) fn finish(&mut self, cache: &mut QueryCache<'_>) -> Result<(), Stop> {
        if !cache.sul.may_start_anew {
            return Ok(());
        }
        examine_conflicts(cache)?;
        self.compare(cache)
    }

    /// Gives the same inputs to the used system and to a new start. A reset that does nothing may cause
    /// no conflict at all, since the system soon stays where it is.
    fn compare(&mut self, cache: &mut QueryCache<'_>) -> Result<(), Stop> {
        let mut steady = Vec::new();
        // A new start ends the used system, so that comes first.
        for inputs in std::mem::take(&mut self.sequences) {
            let used = cache.query_uncached(Start::Reset, &inputs)?;
            if cache.query_uncached(Start::Reset, &inputs)?.is_like(&used) {
                steady.push(used);
            }
        }
        for used in steady {
            let new = cache.query_uncached(Start::Anew, &used.inputs)?;
            if !new.is_like(&used) && recurs_from_a_new_start(cache, &new)? {
                return Err(Stop::ResetLeaks(Box::new([new, used])));
            }
        }
        Ok(())
    }
}

/// It waits well, since a new start may be slow to give its first answers.
fn recurs_from_a_new_start(cache: &mut QueryCache<'_>, run: &Run) -> Result<bool, Stop> {
    cache.rerun(run, true)?;
    Ok(cache.monitors.run.is_like(run))
}

fn examine_conflicts(cache: &mut QueryCache<'_>) -> Result<(), Stop> {
    for Conflict { run, earlier } in std::mem::take(&mut cache.conflicts) {
        blame_reset(cache, &run, &earlier)?;
    }
    Ok(())
}

/// Stops learning if `conflicting`, which came after a reset, is what the `earlier` runs left behind.
pub(crate) fn blame_reset(
    cache: &mut QueryCache<'_>,
    conflicting: &Run,
    earlier: &[Run],
) -> Result<(), Stop> {
    if conflicting.inputs.is_empty() {
        return Ok(());
    }
    let usual = cache.query_uncached(Start::Anew, &conflicting.inputs)?;
    if usual.is_like(conflicting) {
        return Ok(());
    }
    let is_explained = comes_without_reset(cache, conflicting, earlier)?
        || comes_after_resets(cache, conflicting, earlier)?
            && comes_after_resets(cache, conflicting, earlier)?;
    if is_explained && recurs_from_a_new_start(cache, &usual)? {
        return Err(Stop::ResetLeaks(Box::new([usual, conflicting.clone()])));
    }
    Ok(())
}

/// Whether the answers of `conflicting` are those that its inputs get right after the last of the `earlier` runs.
fn comes_without_reset(
    cache: &mut QueryCache<'_>,
    conflicting: &Run,
    earlier: &[Run],
) -> Result<bool, Stop> {
    let before = earlier.last().map_or(&[][..], Run::accepted_inputs);
    let joined = cache.query_uncached(Start::Anew, &[before, &conflicting.inputs].concat())?;
    Ok(joined.answers.get(1 + before.len()..) == Some(&conflicting.answers[1..]))
}

/// Whether `conflicting` comes again after the `earlier` runs, with a reset after each.
fn comes_after_resets(
    cache: &mut QueryCache<'_>,
    conflicting: &Run,
    earlier: &[Run],
) -> Result<bool, Stop> {
    let mut start = Start::Anew;
    for run in earlier {
        cache.query_uncached(std::mem::replace(&mut start, Start::Reset), &run.inputs)?;
    }
    Ok(cache
        .query_uncached(Start::Reset, &conflicting.inputs)?
        .is_like(conflicting))
}
