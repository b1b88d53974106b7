//! Watches a system that has not yet answered any input. Most often, its adapter does not flush.

use std::time::Duration;

use crate::model::alphabet::DELTA;
use crate::run::system::{Cause, Gone};

/// The question that a system without answers raises.
pub(crate) const FLUSH: &str = "does the adapter flush its output after each line?";

/// What has happened before the first answer.
#[derive(Default)]
pub(crate) struct FlushCheck {
    pub(crate) inputs: usize,
    /// How long it has been listened to in vain since the first input.
    pub(crate) silence: Duration,
    /// How often its input was closed, to see whether it holds anything back.
    pub(crate) probes: usize,
}

impl FlushCheck {
    /// Whether closing its input may show something.
    pub(crate) fn is_suspect(&self) -> bool {
        !self.silence.is_zero()
    }
}

/// The end of the run, if the `last_words` of a system that never answered were held back in a buffer.
/// A single one may be a goodbye, unless it `is_named` by a rule.
pub(crate) fn held_back(last_words: &[String], is_named: impl Fn(&str) -> bool) -> Option<Gone> {
    let first = last_words.first()?;
    let reason = format!(
        "the adapter has said nothing to any input, but `{first}` came once its input was closed, so {FLUSH} If it is only slow, raise --quiet-ms and --answer-ms."
    );
    (last_words.len() > 1 || first == DELTA || is_named(first))
        .then(|| Gone::by(Cause::Final, reason))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_goodbye_is_no_sign_of_a_buffer() {
        let is_sign = |words: &[&str]| {
            let words: Vec<_> = words.iter().map(|&word| word.to_owned()).collect();
            held_back(&words, |name| name == "pong").is_some()
        };
        assert!(!is_sign(&[]) && !is_sign(&["bye"]));
        assert!(is_sign(&["pong"]) && is_sign(&["delta"]) && is_sign(&["x", "y"]));
    }
}
