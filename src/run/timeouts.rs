//! How long to listen before a time-out may stand in for quiescence.
//!
//! It reads no clock. A system that says `delta` is waited for until it does, unless it has shown
//! that it leaves `delta` out at such a position.

use std::time::Duration;

use crate::run::adapter::flush_check::FLUSH;
use crate::run::system::{Gone, Message, System};
use crate::run::wire;

/// After this many positions without `delta`, it is no longer waited for at all.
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

/// One of the three times of a [`Timing`].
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

    /// The flag that sets it.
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
struct Position {
    input: String,
    message: String,
}

/// What has happened since the last input or message.
#[derive(Clone, Copy, Default)]
struct Silence {
    waited: Duration,
    was_unread: bool,
    was_extended: bool,
}

/// The timeouts for one system. They adapt to what it has done, over all its starts.
#[derive(Default)]
pub(crate) struct Timeouts {
    timing: Timing,
    /// Whether the last start that timed out had no greeting at all.
    starts_silent: bool,
    /// Whether a greeting has ended without `delta`.
    start_timed_out: bool,
    says_delta: bool,
    /// Whether it has said `delta` after an input, and not only after its greeting.
    answers_with_delta: bool,
    /// Where it has left `delta` out.
    omissions: Vec<Position>,
    position: Position,
    /// In this start.
    has_spoken: bool,
    silence: Silence,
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
            ..Self::default()
        }
    }

    /// Records that the system was started or reset.
    pub(crate) fn started(&mut self) {
        self.sent("");
        self.has_spoken = false;
    }

    pub(crate) fn sent(&mut self, input: &str) {
        input.clone_into(&mut self.position.input);
        self.position.message.clear();
        self.silence = Silence::default();
    }

    /// Records a message. One that came late doubles the quiet period.
    pub(crate) fn heard(&mut self, message: &Message) {
        if self.silence.was_extended {
            self.late_messages += 1;
            self.overdue_messages += usize::from(self.next_kind() == TimeoutKind::Answer);
        }
        if self.silence.was_extended && !self.is_thorough {
            let Timing { quiet, answer, .. } = self.timing;
            self.timing.quiet = quiet.saturating_mul(2).min(answer).max(quiet);
        }
        if *message == Message::Delta {
            self.says_delta = true;
            self.answers_with_delta |= !self.position.input.is_empty();
        }
        let name: &str = &wire::name(message);
        name.clone_into(&mut self.position.message);
        (self.has_spoken, self.silence) = (true, Silence::default());
        self.has_ever_spoken = true;
    }

    /// What to say of a system that has said nothing in any of its starts, not even `delta`.
    pub(crate) fn no_output_warning(&self) -> Option<String> {
        (!self.has_ever_spoken).then(|| format!("the adapter has said nothing at all, so {FLUSH}"))
    }

    /// Whether the system will say when it is done.
    pub(crate) fn expects_delta(&self) -> bool {
        let most_omissions = if self.answers_with_delta {
            MOST_OMISSIONS
        } else {
            1
        };
        let is_reliable = self.omissions.len() < most_omissions;
        self.says_delta && is_reliable && !self.omissions.contains(&self.position)
    }

    /// Whether it has said `delta`, but not every time.
    pub(crate) fn has_omitted_delta(&self) -> bool {
        !self.omissions.is_empty()
    }

    pub(crate) fn start_timed_out(&self) -> bool {
        self.start_timed_out
    }

    /// The timeout for the next message of a system that is not known to be done.
    pub(crate) fn next_kind(&self) -> TimeoutKind {
        let is_starting = self.position.input.is_empty();
        match (is_starting, self.has_spoken) {
            (true, false) if !self.starts_silent => TimeoutKind::Start,
            // Only the first start shows whether a greeting ends in `delta`.
            (true, true) if !self.start_timed_out => TimeoutKind::Start,
            (false, _) if self.expects_delta() => TimeoutKind::Answer,
            _ => TimeoutKind::Quiet,
        }
    }

    /// No timeout is shorter than the quiet period.
    pub(crate) fn length(&self, kind: TimeoutKind) -> Duration {
        let length = match kind {
            TimeoutKind::Quiet => self.timing.quiet,
            TimeoutKind::Answer => self.timing.answer,
            TimeoutKind::Start => self.timing.start,
        };
        length.max(self.timing.quiet)
    }

    /// The next message of `system`, or else the timeout whose end stands in for quiescence.
    /// If it `is_careful`, that is waited out once more, as before a finding is reported.
    pub(crate) fn next_message(
        &mut self,
        system: &mut dyn System,
        is_careful: bool,
    ) -> Result<Result<Message, TimeoutKind>, Gone> {
        let kind = self.next_kind();
        let mut timeout = Some(self.length(kind));
        while let Some(length) = timeout {
            if let Some(message) = system.receive(length)? {
                self.heard(&message);
                return Ok(Ok(message));
            }
            timeout = self.extension(kind, system.has_unread_input(), is_careful);
        }
        Ok(Err(kind))
    }

    /// After a time-out: how much longer to listen, or `None` if it now counts as quiescence.
    /// `is_fault` is whether that would break a rule.
    pub(crate) fn extension(
        &mut self,
        kind: TimeoutKind,
        has_unread_input: bool,
        is_fault: bool,
    ) -> Option<Duration> {
        let Timing { quiet, answer, .. } = self.timing;
        // A system that has not spoken may still be starting.
        let longest = match self.has_spoken {
            true => answer,
            false => answer.max(self.timing.start),
        };
        // One more quiet period follows the one in which it reads.
        let was_unread = std::mem::replace(&mut self.silence.was_unread, has_unread_input);
        if (has_unread_input || was_unread)
            && kind == TimeoutKind::Quiet
            && self.silence.waited < longest
        {
            self.silence.waited += quiet;
            return Some(quiet);
        }
        // A system that has always said `delta` is more likely to be slow than to have left it out.
        let is_unusual = self.says_delta
            && match kind {
                TimeoutKind::Answer => self.omissions.is_empty(),
                TimeoutKind::Start => !self.start_timed_out,
                TimeoutKind::Quiet => false,
            };
        if (is_fault || is_unusual) && !std::mem::replace(&mut self.silence.was_extended, true) {
            return Some(self.longer_wait(kind));
        }
        self.silence = Silence::default();
        match kind {
            TimeoutKind::Start => {
                (self.start_timed_out, self.starts_silent) = (true, !self.has_spoken)
            }
            TimeoutKind::Answer => self.omissions.push(self.position.clone()),
            TimeoutKind::Quiet => {}
        }
        None
    }

    /// The one more wait that follows a time-out of `kind`.
    fn longer_wait(&self, kind: TimeoutKind) -> Duration {
        let Timing { quiet, answer, .. } = self.timing;
        let longer = quiet.saturating_mul(LONGER_FACTOR);
        let longer = longer.max(SHORTEST_LONGER_WAIT).min(answer);
        let at_least = match self.has_spoken {
            true => self.length(kind),
            false => self.length(TimeoutKind::Start),
        };
        let thorough = match self.is_thorough && self.has_ever_spoken {
            true if self.says_delta => answer.saturating_mul(THOROUGH_FACTOR),
            true => answer,
            false => Duration::ZERO,
        };
        longer.max(at_least).max(thorough)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For a system that has greeted with `greeting`, and been sent `ping`.
    fn after_ping(greeting: Message) -> Timeouts {
        let mut timeouts = Timeouts::new(Timing::default());
        timeouts.started();
        assert_eq!(timeouts.next_kind(), TimeoutKind::Start);
        timeouts.heard(&greeting);
        timeouts.sent("ping");
        timeouts
    }

    #[test]
    fn a_system_that_says_delta_is_waited_for_until_it_leaves_it_out() {
        let mut timeouts = after_ping(Message::Delta);
        let kind = timeouts.next_kind();
        assert_eq!(kind, TimeoutKind::Answer);
        assert_eq!(
            timeouts.extension(kind, false, false),
            Some(Duration::from_secs(5))
        );
        assert_eq!(timeouts.extension(kind, false, false), None);
        timeouts.sent("ping");
        assert_eq!(timeouts.next_kind(), TimeoutKind::Quiet);
    }

    #[test]
    fn a_silence_that_would_be_a_fault_is_waited_out_once_more() {
        let mut timeouts = after_ping(Message::Output("hello".into()));
        let kind = TimeoutKind::Quiet;
        assert_eq!(timeouts.extension(kind, false, false), None);
        assert_eq!(
            timeouts.extension(kind, false, true),
            Some(Duration::from_secs(1))
        );
        assert_eq!(timeouts.extension(kind, false, true), None);
    }

    #[test]
    fn a_late_message_doubles_the_quiet_period() {
        let mut timeouts = after_ping(Message::Output("hello".into()));
        timeouts.extension(TimeoutKind::Quiet, false, true);
        timeouts.heard(&Message::Output("pong".into()));
        assert_eq!(timeouts.late_messages, 1);
        assert_eq!(
            timeouts.length(TimeoutKind::Quiet),
            Duration::from_millis(200)
        );
    }
}
