//! Notices an adapter that does not flush its output.
//!
//! Such an adapter answers no input. To *probe* it is to close its input, which makes it write what it held back.

use std::time::Duration;

use crate::model::alphabet::DELTA;
use crate::run::system::{Cause, Gone};

/// The question that a system without answers raises.
pub(crate) const FLUSH: &str = "does the adapter flush its output after each line?";
/// After this many inputs without an answer, or this much silence, the user is told.
const INPUTS_BEFORE_A_WARNING: usize = 20;
const SILENCE_BEFORE_A_WARNING: Duration = Duration::from_secs(5);
const MOST_PROBES: usize = 2;

#[derive(Default)]
pub(super) struct FlushCheck {
    /// Whether an input has been answered, which ends the check.
    pub(super) has_answered: bool,
    pub(super) inputs: usize,
    /// How long the adapter has been listened to in vain since the first input.
    pub(super) silence: Duration,
    probes: usize,
}

impl FlushCheck {
    /// Whether a probe may show something.
    pub(super) fn is_suspect(&self) -> bool {
        !self.has_answered && !self.silence.is_zero()
    }

    pub(super) fn may_probe(&self) -> bool {
        self.is_suspect() && self.probes < MOST_PROBES
    }

    /// Whether the first answer has been missing for long enough to tell the user.
    pub(super) fn is_overdue(&self) -> bool {
        let is_long =
            self.inputs >= INPUTS_BEFORE_A_WARNING || self.silence >= SILENCE_BEFORE_A_WARNING;
        is_long && !self.has_answered
    }

    /// Takes the `lines` that came once the input was closed. If they were held back, it gives the end of the run.
    /// A single line may be a goodbye, unless it `is_named` by a rule.
    pub(super) fn record_probe(
        &mut self,
        lines: &[String],
        is_named: impl Fn(&str) -> bool,
    ) -> Option<Gone> {
        self.probes += 1;
        let first = lines.first()?;
        let reason = format!(
            "the adapter has said nothing to any input, but `{first}` came once its input was closed, so {FLUSH} If it is only slow, raise --quiet-ms and --answer-ms."
        );
        let was_held_back = lines.len() > 1 || first == DELTA || is_named(first);
        was_held_back.then(|| Gone::by(Cause::Final, reason))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_goodbye_is_no_sign_of_a_buffer() {
        let is_sign = |lines: &[&str]| {
            let lines: Vec<_> = lines.iter().map(|&line| line.to_owned()).collect();
            let gone = FlushCheck::default().record_probe(&lines, |name| name == "pong");
            gone.is_some()
        };
        assert!(!is_sign(&[]) && !is_sign(&["bye"]));
        assert!(is_sign(&["pong"]) && is_sign(&["delta"]) && is_sign(&["x", "y"]));
    }
}
