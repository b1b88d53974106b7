//! How long to listen before a time-out may stand in for silence.
//!
//! It reads no clock. A system that says `delta` is waited for until it does, unless it has shown
//! that it leaves `delta` out at such a moment.

use std::time::Duration;

use crate::run::adapter::flush_check::FLUSH;
use crate::run::system::{Gone, Message, System};
use crate::run::wire;

/// After this many kinds of moment without `delta`, it is no longer waited for at all.
const MOST_OMISSIONS: usize = 3;
/// The one longer wait before a silence is a fault is this many quiet periods, and at least this long.
const LONGER_FACTOR: u32 = 10;
const SHORTEST_LONGER_WAIT: Duration = Duration::from_secs(1);
/// A system that says `delta` gets this many times its time for an answer, before one counts as missing.
const THOROUGH_FACTOR: u32 = 3;

/// How long a system may take. Start from [`Timing::default`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Timing {
    /// Silence for this long counts as `delta`, from a system that does not say it. By default 100 ms.
    pub quiet: Duration,
    /// For each message of a system that does. By default 5 s.
    pub answer: Duration,
    /// For each message of its greeting. By default 5 s.
    pub start: Duration,
}

impl Default for Timing {
    fn default() -> Self {
        Self {
            quiet: Duration::from_millis(100),
            answer: Duration::from_secs(5),
            start: Duration::from_secs(5),
        }
    }
}

/// Which of the three times is waited.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimeoutKind {
    Quiet,
    Answer,
    Start,
}

impl TimeoutKind {
    /// For a failure in which such a time-out stood in for silence.
    pub(crate) fn remark(self) -> String {
        format!(
            "A time-out stood in for silence in this run. If the system is just slow, raise {}.",
            self.flag()
        )
    }

    pub(crate) fn flag(self) -> &'static str {
        match self {
            Self::Quiet => "--quiet-ms",
            Self::Answer => "--answer-ms",
            Self::Start => "--start-ms",
        }
    }
}

/// The last input of this start, and the last message since. Either is empty if there was none.
#[derive(Clone, Default, PartialEq, Eq)]
struct Moment {
    input: String,
    message: String,
}

/// What has happened since the last input or message.
#[derive(Clone, Copy, Default)]
struct Lull {
    waited: Duration,
    was_unread: bool,
    was_extended: bool,
}

/// What is known of one system's ways, over all its starts.
pub(crate) struct Timeouts {
    timing: Timing,
    starts_silent: bool,
    /// Whether a start has ended without `delta`.
    start_timed_out: bool,
    says_delta: bool,
    answers_with_delta: bool,
    omissions: Vec<Moment>,
    moment: Moment,
    has_spoken: bool,
    lull: Lull,
    /// How many messages came only during the longer wait.
    pub(crate) late_messages: usize,
    /// Those of them that took longer than the time for an answer.
    pub(crate) overdue_messages: usize,
    has_ever_spoken: bool,
    /// Whether the longer wait is as long as it can be, to tell a late answer from a missing one.
    pub(crate) is_thorough: bool,
}

impl Timeouts {
    pub(crate) fn new(timing: Timing) -> Self {
        Self {
            timing,
            starts_silent: false,
            start_timed_out: false,
            says_delta: false,
            answers_with_delta: false,
            omissions: Vec::new(),
            moment: Moment::default(),
            has_spoken: false,
            lull: Lull::default(),
            late_messages: 0,
            overdue_messages: 0,
            has_ever_spoken: false,
            is_thorough: false,
        }
    }

    pub(crate) fn started(&mut self) {
        self.sent("");
        self.has_spoken = false;
    }

    pub(crate) fn sent(&mut self, input: &str) {
        input.clone_into(&mut self.moment.input);
        self.moment.message.clear();
        self.lull = Lull::default();
    }

    pub(crate) fn heard(&mut self, message: &Message) {
        if self.lull.was_extended {
            self.late_messages += 1;
            self.overdue_messages += usize::from(self.wait() == TimeoutKind::Answer);
        }
        if self.lull.was_extended && !self.is_thorough {
            self.timing.quiet = self
                .timing
                .quiet
                .saturating_mul(2)
                .min(self.timing.answer)
                .max(self.timing.quiet);
        }
        if *message == Message::Delta {
            self.says_delta = true;
            self.answers_with_delta |= !self.moment.input.is_empty();
        }
        wire::name(message)
            .as_ref()
            .clone_into(&mut self.moment.message);
        (self.has_spoken, self.lull) = (true, Lull::default());
        self.has_ever_spoken = true;
    }

    /// What to say of a system that has said nothing in any of its starts, not even `delta`.
    pub(crate) fn no_output_warning(&self) -> Option<String> {
        (!self.has_ever_spoken).then(|| format!("the adapter has said nothing at all, so {FLUSH}"))
    }

    /// Whether the system will say when it is done.
    pub(crate) fn expects_delta(&self) -> bool {
        let is_reliable = self.omissions.len()
            < if self.answers_with_delta {
                MOST_OMISSIONS
            } else {
                1
            };
        self.says_delta && is_reliable && !self.omissions.contains(&self.moment)
    }

    /// Whether it has said `delta`, but not every time.
    pub(crate) fn has_omitted_delta(&self) -> bool {
        !self.omissions.is_empty()
    }

    pub(crate) fn start_timed_out(&self) -> bool {
        self.start_timed_out
    }

    /// The wait for the next message of a system that is not known to be done.
    pub(crate) fn wait(&self) -> TimeoutKind {
        let is_starting = self.moment.input.is_empty();
        if is_starting && !self.has_spoken {
            return if self.starts_silent {
                TimeoutKind::Quiet
            } else {
                TimeoutKind::Start
            };
        }
        // Only the first start shows whether a greeting ends in `delta`.
        if is_starting && !self.start_timed_out {
            return TimeoutKind::Start;
        }
        if self.expects_delta() && !is_starting {
            TimeoutKind::Answer
        } else {
            TimeoutKind::Quiet
        }
    }

    pub(crate) fn length(&self, wait: TimeoutKind) -> Duration {
        let Timing {
            quiet,
            answer,
            start,
        } = self.timing;
        match wait {
            TimeoutKind::Quiet => quiet,
            TimeoutKind::Answer => answer.max(quiet),
            TimeoutKind::Start => start.max(quiet),
        }
    }

    /// The next message of `system`, or else the wait whose end stands in for silence.
    /// If it `is_careful`, that is waited out once more, as before a finding is reported.
    pub(crate) fn next_message(
        &mut self,
        system: &mut dyn System,
        is_careful: bool,
    ) -> Result<Result<Message, TimeoutKind>, Gone> {
        let wait = self.wait();
        let mut timeouts = Some(self.length(wait));
        while let Some(length) = timeouts {
            if let Some(message) = system.receive(length)? {
                self.heard(&message);
                return Ok(Ok(message));
            }
            timeouts = self.extension(wait, system.has_unread_input(), is_careful);
        }
        Ok(Err(wait))
    }

    /// After a time-out: how much longer to listen, or `None` if it now counts as silence.
    /// `is_fault` is whether that silence would break a rule.
    pub(crate) fn extension(
        &mut self,
        wait: TimeoutKind,
        has_unread_input: bool,
        is_fault: bool,
    ) -> Option<Duration> {
        let Timing {
            quiet,
            answer,
            start,
        } = self.timing;
        // A system that has not spoken may still be starting.
        let longest = if self.has_spoken {
            answer
        } else {
            answer.max(start)
        };
        // One more quiet period follows the one in which it reads.
        let was_unread = std::mem::replace(&mut self.lull.was_unread, has_unread_input);
        if (has_unread_input || was_unread)
            && wait == TimeoutKind::Quiet
            && self.lull.waited < longest
        {
            self.lull.waited += quiet;
            return Some(quiet);
        }
        // A system that has always said `delta` is more likely to be slow than to have left it out.
        let is_unusual = self.says_delta
            && match wait {
                TimeoutKind::Answer => self.omissions.is_empty(),
                TimeoutKind::Start => !self.start_timed_out,
                TimeoutKind::Quiet => false,
            };
        if (is_fault || is_unusual) && !std::mem::replace(&mut self.lull.was_extended, true) {
            let longer = quiet
                .saturating_mul(LONGER_FACTOR)
                .max(SHORTEST_LONGER_WAIT)
                .min(answer);
            let at_least = self.length(if self.has_spoken {
                wait
            } else {
                TimeoutKind::Start
            });
            let thorough = match self.is_thorough && self.has_ever_spoken {
                true if self.says_delta => answer.saturating_mul(THOROUGH_FACTOR),
                true => answer,
                false => Duration::ZERO,
            };
            return Some(longer.max(at_least).max(thorough));
        }
        self.lull = Lull::default();
        match wait {
            TimeoutKind::Start => {
                (self.start_timed_out, self.starts_silent) = (true, !self.has_spoken)
            }
            TimeoutKind::Answer => self.omissions.push(self.moment.clone()),
            TimeoutKind::Quiet => {}
        }
        None
    }
}
