//! The system under test, as the tester and the learner see it. Pipes, sockets and the clock lie behind it.

use std::time::{Duration, Instant};

/// What a system says.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Message {
    /// An output, by its name.
    Output(String),
    /// It refuses this input, which was just sent.
    Refusal(String),
    /// Nothing more is coming before the next input.
    Delta,
}

/// Why a system cannot be used any further.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{reason}")]
pub struct Gone {
    pub(crate) reason: String,
    pub(crate) cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// The process ended, or the connection did.
    Crash,
    /// The whole run must end, so that a new start is of no use.
    Final,
    Other,
}

impl Gone {
    /// `reason` is a sentence, such as "the system closed the connection".
    pub fn new(reason: impl Into<String>) -> Self {
        Self::by(Cause::Other, reason)
    }

    pub(crate) fn by(cause: Cause, reason: impl Into<String>) -> Self {
        Self {
            reason: reason.into(),
            cause,
        }
    }

    /// For a system that refused another input than the one that it was sent.
    pub(crate) fn misplaced(refusal: &str) -> Self {
        Self::new(format!(
            "the system said `{refusal}`, but that input was not just sent; if it is slow to refuse, raise --quiet-ms"
        ))
    }
}

/// A running system. The crate's front page has an example.
pub trait System {
    /// Puts the system in its initial state, and drops what it has not yet said. Each run begins with this.
    fn reset(&mut self) -> Result<(), Gone>;

    /// Gives it an input.
    fn send(&mut self, input: &str) -> Result<(), Gone>;

    /// Its next message, or `None` once it has said nothing for the length of `timeout`.
    ///
    /// A system that knows when it is done says [`Message::Delta`], and need never wait.
    fn receive(&mut self, timeout: Duration) -> Result<Option<Message>, Gone>;

    /// Whether [`Self::reset`] can be relied on more than once.
    fn can_reset(&self) -> bool {
        true
    }

    /// Whether [`Self::start_anew`] clears more than [`Self::reset`] may. Findings are then confirmed from a new start.
    fn can_start_anew(&self) -> bool {
        false
    }

    /// Begins a run as the first one began, however long that takes.
    fn start_anew(&mut self) -> Result<(), Gone> {
        self.reset()
    }

    /// Whether it is known not to have read an input yet.
    fn has_unread_input(&self) -> bool {
        false
    }

    /// The time, by the clock on which its timeouts run.
    fn now(&self) -> Instant {
        Instant::now()
    }
}
