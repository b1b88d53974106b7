//! A test run that broke a rule, and the shorter runs that are tried in its place.

use crate::model::alphabet::Event;
use crate::run::shrink::{MOST_RERUNS, Shrinker, without};
use crate::run::tester::selection::SentInput;
use crate::run::timeouts::TimeoutKind;

#[derive(Clone)]
pub(super) struct Failure {
    pub(super) trace: Vec<Event>,
    pub(super) sent: Vec<SentInput>,
    /// A time-out that was taken for quiescence.
    pub(super) timed_out: Option<TimeoutKind>,
    /// Whether the trace leaves out a quiescence.
    pub(super) omits_quiescence: bool,
    /// Whether its run began with a reset that may clear less than a new start.
    pub(super) follows_reset: bool,
    /// Whether it was to be tried from a new start, which could not be had.
    pub(super) is_unconfirmed: bool,
}

/// A failure that is being shrunk.
pub(super) struct Shrinking {
    pub(super) first: Failure,
    /// The one with the shortest trace so far.
    pub(super) best: Failure,
    shrinker: Shrinker,
    reruns: usize,
}

impl Shrinking {
    pub(super) fn new(first: Failure) -> Self {
        Self {
            shrinker: Shrinker::for_failure(first.sent.len()),
            reruns: 0,
            best: first.clone(),
            first,
        }
    }

    /// The inputs of the next run; none once it is done.
    pub(super) fn next_inputs(&mut self) -> Option<Vec<SentInput>> {
        let sent = &self.best.sent;
        let cut = self.shrinker.next_cut(sent.len())?;
        self.reruns += 1;
        // A cut from one configuration back to the same keeps the inputs after it meaningful.
        let from = sent[cut.start].configuration;
        let loops = |&end: &usize| sent.get(end).is_some_and(|next| next.configuration == from);
        let end = (cut.start + 1..=cut.end).rfind(loops).unwrap_or(cut.end);
        (self.reruns <= MOST_RERUNS).then(|| without(sent, cut.start..end))
    }

    /// Takes the failure of the last run, if it had one.
    pub(super) fn record(&mut self, failure: Option<Failure>) {
        let shorter = failure.filter(|failure| failure.trace.len() < self.best.trace.len());
        self.shrinker.record(shorter.is_some());
        if let Some(shorter) = shorter {
            self.best = shorter;
        }
    }
}
