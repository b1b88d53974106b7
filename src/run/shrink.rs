//! Shrinks a test case, as delta debugging does: it cuts out ever smaller stretches of inputs, and keeps each cut
//! after which the system still fails.
//!
//! A [`Shrinker`] only proposes the cuts. Its caller holds the inputs, runs them, and stops when its budget ends.

use std::ops::Range;

/// The most runs that are spent on one failure or crash.
pub(crate) const MOST_RERUNS: usize = 300;

/// What is shrunk. That decides which cuts are worth a run.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    /// A failure of the tester, which may need no input at all.
    Failure,
    /// A crash, for which each run costs a new start.
    Crash,
    /// A finding of the learner, whose last input is the one with the wrong answer.
    Finding,
}

/// It makes passes over the inputs, each with cuts of one size.
pub(crate) struct Shrinker {
    subject: Subject,
    /// The next cut takes `size` inputs, starting at `from`. The size is 0 after the last pass.
    size: usize,
    from: usize,
    /// Whether a cut of this pass was kept.
    has_shrunk: bool,
}

impl Shrinker {
    /// For a failure after `length` inputs.
    pub(crate) fn for_failure(length: usize) -> Self {
        Self::pass(Subject::Failure, length)
    }

    /// For a crash after `length` inputs.
    pub(crate) fn for_crash(length: usize) -> Self {
        Self::pass(Subject::Crash, length.div_ceil(2))
    }

    /// For a single pass with cuts of `size`, so that several findings can take turns.
    pub(crate) fn for_finding(size: usize) -> Self {
        Self::pass(Subject::Finding, size)
    }

    fn pass(subject: Subject, size: usize) -> Self {
        Self {
            subject,
            size,
            from: 0,
            has_shrunk: false,
        }
    }

    /// Which to leave out next of the `length` inputs of the shortest test case so far. `None` once it is done.
    pub(crate) fn next_cut(&mut self, length: usize) -> Option<Range<usize>> {
        while self.size > 0 && !self.fits(length) {
            *self = Self::pass(self.subject, self.next_size(length));
        }
        (self.size > 0).then(|| self.from..length.min(self.from + self.size))
    }

    /// Records whether the last cut gave a shorter test case that still fails.
    pub(crate) fn record(&mut self, is_kept: bool) {
        let stride = match self.subject {
            _ if is_kept => 0,
            Subject::Failure => self.size.div_ceil(4),
            Subject::Crash if self.size <= 4 => 1,
            Subject::Crash => self.size / 2,
            Subject::Finding => self.size.div_ceil(2),
        };
        self.from += stride;
        self.has_shrunk |= is_kept;
    }

    /// Whether this pass has another cut.
    fn fits(&self, length: usize) -> bool {
        let end = self.from + self.size;
        match self.subject {
            Subject::Failure => self.from < length,
            Subject::Crash => end <= length && self.size < length,
            Subject::Finding => end < length,
        }
    }

    /// Large sizes are halved. Every small one is tried, since the loops of systems are short, and
    /// tried again if single inputs could still go.
    fn next_size(&self, length: usize) -> usize {
        let small = match self.subject {
            Subject::Failure => 8,
            Subject::Crash => 4,
            Subject::Finding => return 0,
        };
        match self.size {
            1 if self.has_shrunk => length.min(small),
            size if size <= small => size - 1,
            size => (size / 2).max(small),
        }
    }
}

/// `inputs` without those in `cut`.
pub(crate) fn without<T: Clone>(inputs: &[T], cut: Range<usize>) -> Vec<T> {
    [&inputs[..cut.start], &inputs[cut.end..]].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Shrinks `inputs`, each a letter, for a system that `fails` on some.
    fn shrink(mut shrinker: Shrinker, inputs: &str, fails: fn(&str) -> bool) -> String {
        let mut best = inputs.to_owned();
        while let Some(cut) = shrinker.next_cut(best.len()) {
            let shorter = String::from_utf8(without(best.as_bytes(), cut)).unwrap();
            shrinker.record(fails(&shorter));
            if fails(&shorter) {
                best = shorter;
            }
        }
        best
    }

    #[test]
    fn only_the_inputs_that_matter_are_left() {
        let inputs = "xyaxxyyxbyyxcxy";
        let fails = |inputs: &str| inputs.contains('a') && inputs.contains('c');
        assert_eq!(shrink(Shrinker::for_failure(15), inputs, fails), "ac");
        assert_eq!(shrink(Shrinker::for_crash(15), inputs, fails), "ac");
    }

    #[test]
    fn a_crash_keeps_some_input_and_a_finding_its_last() {
        assert_eq!(shrink(Shrinker::for_failure(4), "abcd", |_| true), "");
        assert_eq!(shrink(Shrinker::for_crash(4), "abcd", |_| true), "d");
        assert_eq!(shrink(Shrinker::for_finding(2), "abcd", |_| true), "cd");
    }
}
