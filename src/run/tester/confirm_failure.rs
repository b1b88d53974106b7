//! Tries a failure again from a new start, where the adapter may be to blame for it: a reset may have
//! left something behind, or an answer may have been late.

use std::collections::VecDeque;

use crate::model::alphabet::Event;
use crate::run::system::System;
use crate::run::tester::failure::{Failure, Shrinking};
use crate::run::timeouts::TimeoutKind;

/// How often one failure is tried again.
const MOST_ATTEMPTS: usize = 3;

/// What the resets of a system are worth.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Resets {
    Impossible,
    /// Each is as good as a new start.
    Reliable,
    /// They are cheaper than a new start, and may clear less.
    Shortcut,
    /// They seem to have left something behind, so only new starts are used.
    Distrusted,
}

impl Resets {
    pub(crate) fn of(system: &dyn System) -> Self {
        match (system.can_reset(), system.can_start_anew()) {
            (false, _) => Self::Impossible,
            (true, false) => Self::Reliable,
            (true, true) => Self::Shortcut,
        }
    }
}

/// Why a failure that did not recur is no finding.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FalseAlarm {
    LateAnswer(TimeoutKind),
    LeakingReset,
}

/// What to do about the failure in hand.
pub(super) enum Decision {
    Rerun(Failure),
    Report(Failure),
    /// No failure is left.
    Done,
}

pub(super) struct Confirmation {
    /// The shortest failure, and then the one that it was shrunk from. The first is in hand.
    failures: VecDeque<Failure>,
    /// Whether a second run has failed, so that a time-out was no accident.
    has_recurred: bool,
    delta: Event,
    attempts: usize,
    /// Whether each attempt so far had an answer where the failure has a time-out.
    seems_late: bool,
    is_confirmed: bool,
    /// Of the last failure that was dropped.
    pub(super) false_alarm: Option<FalseAlarm>,
    pub(super) has_reported: bool,
}

impl Confirmation {
    pub(super) fn new(shrinking: Shrinking, delta: Event) -> Self {
        let has_recurred = shrinking.best.trace.len() < shrinking.first.trace.len();
        let first = has_recurred.then_some(shrinking.first);
        Self {
            failures: [shrinking.best].into_iter().chain(first).collect(),
            has_recurred,
            delta,
            attempts: 0,
            seems_late: true,
            is_confirmed: false,
            false_alarm: None,
            has_reported: false,
        }
    }

    /// Drops the failures that are not `wanted` any more.
    pub(super) fn retain(&mut self, wanted: impl FnMut(&Failure) -> bool) {
        self.failures.retain(wanted);
    }

    /// Drops each false alarm, up to a failure that is to be rerun or reported.
    pub(super) fn decide(&mut self) -> Decision {
        while let Some(failure) = self.failures.front().cloned() {
            // A system may be slow at the same place in every start.
            let ends_in_silence = failure.trace.last() == Some(&self.delta);
            let is_accident = !self.has_recurred || self.false_alarm.is_some();
            let may_be_late = failure.timed_out.is_some() && (is_accident || ends_in_silence);
            let is_doubtful =
                !self.is_confirmed && (failure.follows_reset || may_be_late && self.seems_late);
            if is_doubtful && self.attempts < MOST_ATTEMPTS {
                self.attempts += 1;
                return Decision::Rerun(failure);
            }
            let late_wait = failure.timed_out.filter(|_| self.seems_late);
            self.failures.pop_front();
            (self.attempts, self.seems_late, self.is_confirmed) = (0, true, false);
            if !is_doubtful {
                self.has_reported = true;
                return Decision::Report(failure);
            }
            self.false_alarm =
                Some(late_wait.map_or(FalseAlarm::LeakingReset, FalseAlarm::LateAnswer));
        }
        Decision::Done
    }

    pub(super) fn rests_on_a_time_out(&self) -> bool {
        let failure = self.failures.front();
        failure.is_some_and(|failure| failure.timed_out.is_some())
    }

    /// The rerun could not be made, so the failure stands as it is.
    pub(super) fn leave_unconfirmed(&mut self) {
        self.is_confirmed = true;
        if let Some(failure) = self.failures.front_mut() {
            failure.is_unconfirmed = true;
        }
    }

    /// The rerun failed too, perhaps by `another` trace. That is the one which a new start gives.
    pub(super) fn record_failure(&mut self, another: Failure) {
        self.is_confirmed = true;
        if let Some(failure) = self.failures.front_mut() {
            // The first time-out was the long one, whose flag would help.
            let first_time_out = failure.timed_out;
            *failure = another;
            failure.timed_out = failure.timed_out.map(|own| first_time_out.unwrap_or(own));
        }
    }

    /// The rerun had this `trace`, and did not fail.
    pub(super) fn record_pass(&mut self, trace: &[Event]) {
        let Some(failure) = self.failures.front() else {
            return;
        };
        let mut steps = failure.trace.iter().zip(trace);
        let difference = steps.find(|(one, other)| one != other);
        let was_silent_there = difference.is_some_and(|(&event, _)| event == self.delta);
        self.seems_late &= was_silent_there || failure.timed_out == Some(TimeoutKind::Answer);
    }
}
