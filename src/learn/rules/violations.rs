//! The runs that broke a rule, and whether they were seen often enough to be reported.

use crate::learn::alphabet::Run;
use crate::learn::system_under_learning::SystemUnderLearning;
use crate::run::timeouts::TimeoutKind;

/// A run that broke a rule.
#[derive(Clone)]
pub(crate) struct Violation {
    pub(crate) run: Run,
    /// The last time-out of the run that stood in for silence.
    pub(crate) timed_out: Option<TimeoutKind>,
    /// If it began with a reset that may clear less than a new start: the runs before it.
    pub(crate) earlier: Option<Vec<Run>>,
}

/// What is known of the runs that broke one rule.
#[derive(Clone, Default)]
pub(crate) struct Violations {
    /// What had been spent at the first.
    pub(crate) first_at: Option<usize>,
    /// The shortest that was seen twice.
    pub(crate) confirmed: Option<Violation>,
    /// A shorter one that was seen once, and whether it has been tried again.
    pub(crate) unconfirmed: Option<Violation>,
    pub(crate) was_retried: bool,
    /// Whether a run broke it by an answer that never came, and did not do so again.
    pub(crate) missed_an_answer: bool,
}

impl Violations {
    /// The violation to report. One that was seen only once may be the fault of a reset or a time-out.
    pub(crate) fn finding(&self) -> Option<&Violation> {
        let is_credible = |once: &&Violation| once.earlier.is_none() && once.timed_out.is_none();
        let credible = self.unconfirmed.as_ref().filter(is_credible);
        self.confirmed.as_ref().or(credible)
    }

    /// Asks for a new confirmation, unless the last was from a new start.
    pub(crate) fn distrust_resets(&mut self) {
        if let Some(after_reset) = self.confirmed.take_if(|twice| twice.earlier.is_some()) {
            self.unconfirmed = Some(after_reset);
        }
        self.was_retried = false;
    }

    /// Forgets the unconfirmed run if a time-out is all that it rests on. It must have been tried again in vain.
    pub(crate) fn drop_if_only_late(&mut self) {
        let dropped = self.unconfirmed.take_if(|once| once.timed_out.is_some());
        self.missed_an_answer |=
            dropped.is_some_and(|once| once.timed_out == Some(TimeoutKind::Answer));
        if self.confirmed.is_none() && self.unconfirmed.is_none() {
            self.first_at = None;
        }
    }

    /// Records that `run`, which `sul` has just given after the `earlier` ones, broke the rule.
    pub(crate) fn add(&mut self, run: &Run, earlier: &[Run], sul: &SystemUnderLearning<'_>) {
        self.first_at.get_or_insert(sul.spent());
        let violation = || Violation {
            run: run.clone(),
            timed_out: sul.timed_out,
            earlier: sul.follows_reset.then(|| earlier.to_vec()),
        };
        let is_as_short = |known: &Violation| known.run.inputs.len() <= run.inputs.len();
        let unconfirmed = self.unconfirmed.as_ref();
        if unconfirmed.is_some_and(|once| once.run.is_like(run)) {
            // The same short wait would only miss the same late answer.
            let was_waited_for = sul.timed_out.is_none() || sul.was_careful;
            if was_waited_for && !(sul.follows_reset && sul.may_start_anew) {
                (self.confirmed, self.unconfirmed) = (Some(violation()), None);
            }
        } else if !self.confirmed.as_ref().is_some_and(is_as_short)
            && (self.was_retried || !unconfirmed.is_some_and(is_as_short))
        {
            (self.unconfirmed, self.was_retried) = (Some(violation()), false);
        }
    }
}
