//! Shortens a failure: proposes runs with fewer inputs, and keeps the shortest that was seen to fail.

use std::collections::VecDeque;

use crate::run::tester::selection::Given;
use crate::run::tester::test_run::Failure;

const MOST_RERUNS: usize = 300;
/// Cuts of every size up to this are tried, since the loops of rules are short.
const SMALL_CUT: usize = 8;

pub(crate) struct Shrinker {
    pub(super) first: Failure,
    pub(super) best: Failure,
    /// The next cut takes up to `size` inputs, starting at `from`.
    size: usize,
    from: usize,
    /// The length of the best trace when cuts of this size began.
    length_before: usize,
    reruns: usize,
}

impl Shrinker {
    pub(super) fn new(first: Failure) -> Self {
        Self {
            size: first.given.len(),
            from: 0,
            length_before: first.trace.len(),
            reruns: 0,
            best: first.clone(),
            first,
        }
    }

    /// The inputs of the next run; none once it is done.
    pub(super) fn next_script(&mut self) -> Option<VecDeque<Given>> {
        while self.size > 0 && self.from >= self.best.given.len() {
            self.next_size();
        }
        if self.size == 0 || self.reruns == MOST_RERUNS {
            return None;
        }
        self.reruns += 1;
        let (given, from) = (&self.best.given, self.from);
        // A cut from one configuration back to the same keeps the inputs after it meaningful.
        let most = (from + self.size).min(given.len());
        let loops = |&to: &usize| {
            given
                .get(to)
                .is_some_and(|next| next.configuration == given[from].configuration)
        };
        let to = (from + 1..=most).rev().find(loops).unwrap_or(most);
        Some(given[..from].iter().chain(&given[to..]).copied().collect())
    }

    /// Takes the failure of the last script, if it had one.
    pub(super) fn record(&mut self, failure: Option<Failure>) {
        match failure {
            Some(failure) if failure.trace.len() < self.best.trace.len() => self.best = failure,
            _ => self.from += self.size.div_ceil(4),
        }
    }

    fn next_size(&mut self) {
        self.size = match self.size {
            1 if self.best.trace.len() < self.length_before => self.best.given.len().min(SMALL_CUT),
            ..=SMALL_CUT => self.size - 1,
            size => (size / 2).max(SMALL_CUT),
        };
        (self.from, self.length_before) = (0, self.best.trace.len());
    }
}
