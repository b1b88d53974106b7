//! What a test is asked.

use std::time::Duration;

use crate::run::timeouts::Timing;

/// How to test. Start from [`TestOptions::default`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestOptions {
    /// How many labels to exchange, by default 1000. A single test runs to its end.
    pub steps: usize,
    /// Seeds the choice of inputs.
    pub seed: u64,
    /// How long the system may take.
    pub timing: Timing,
    /// The system speaks only in answer to an input, so after a silence no output can cross one.
    pub turn_based: bool,
    /// Goes on after a fault, with the rules that still stand.
    pub each: bool,
    /// Whether the specification is a test, which gets one start of the system however it looks.
    pub(crate) once: bool,
    /// Whether a reset is a line like any other, before which the system must have had its say.
    pub(crate) drains: bool,
    /// When to stop shrinking a failure, however many runs are left.
    pub(crate) shrinking_time: Option<Duration>,
}

impl Default for TestOptions {
    fn default() -> Self {
        Self {
            steps: 1000,
            seed: 0,
            timing: Timing::default(),
            turn_based: false,
            each: false,
            once: false,
            drains: false,
            shrinking_time: None,
        }
    }
}
