//! Detects whether an adapter spells names with suffixes.
//!
//! Lattest marks inputs with `_i` and outputs with `_o`, and its adapters keep those on the wire.
//! Others say bare names, so where the user has not said which, the system's answers decide.

use std::borrow::Cow;
use std::time::Duration;

use foldhash::HashSet;

use crate::model::Model;
use crate::model::alphabet::Direction;
use crate::run::adapter::transport::Endpoint;
use crate::run::system::Message;
use crate::run::wire::Wire;

const INPUT_SUFFIX: &str = "_i";
const OUTPUT_SUFFIX: &str = "_o";
/// A spelling is given up after this many inputs, or this much silence, without a sign that it is understood.
const MOST_INPUTS: usize = 50;
const LONGEST_SILENCE: Duration = Duration::from_secs(5);

/// How names are spelled on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spelling {
    /// As the rules have them.
    Bare,
    /// With Lattest's suffixes: `ping` is sent as `ping_i`, and `pong_o` is read as `pong`.
    Suffixed,
}

/// What has been seen of a spelling that is not yet known to be right.
#[derive(Default)]
struct Attempt {
    inputs: usize,
    silence: Duration,
    is_refuted: bool,
}

pub(crate) struct Suffixes {
    spelling: Spelling,
    /// `None` once the spelling is settled.
    attempt: Option<Attempt>,
    /// The outputs that the rules name.
    outputs: HashSet<String>,
    /// Whether some rule was written with suffixes. If not, any answer shows that bare names are understood.
    are_expected: bool,
}

impl Suffixes {
    /// Without a `chosen` spelling, bare names come first. They are doubted where `rules` or the wire
    /// are Lattest's. The wire alone is no reason to give up a connection, which may be a server's only one.
    pub(crate) fn new<'a>(
        chosen: Option<Spelling>,
        rules: impl Iterator<Item = &'a Model>,
        endpoint: &Endpoint,
    ) -> Self {
        let mut outputs = HashSet::default();
        let mut are_expected = false;
        for rule in rules {
            let alphabet = rule.alphabet();
            let named = alphabet.of(Direction::Output).iter();
            outputs.extend(named.map(|&label| alphabet.name(label).to_owned()));
            are_expected |= rule.all_metadata().any(|metadata| metadata.has_suffixes);
        }
        let may_be_lattests =
            endpoint.wire != Wire::Text && !endpoint.is_tcp() && !outputs.is_empty();
        let is_open = chosen.is_none() && (are_expected || may_be_lattests);
        Self {
            spelling: chosen.unwrap_or(Spelling::Bare),
            attempt: is_open.then(Attempt::default),
            outputs,
            are_expected,
        }
    }

    /// Uses `spelling` from now on, until it turns out not to be understood.
    pub(super) fn try_out(&mut self, spelling: Spelling) {
        (self.spelling, self.attempt) = (spelling, Some(Attempt::default()));
    }

    /// Uses `spelling` for good.
    pub(super) fn settle_on(&mut self, spelling: Spelling) {
        (self.spelling, self.attempt) = (spelling, None);
    }

    /// Whether inputs were given, and none is known to have been understood.
    pub(super) fn is_in_doubt(&self) -> bool {
        matches!(self.attempt, Some(Attempt { inputs: 1.., .. }))
    }

    pub(super) fn is_settled(&self) -> bool {
        self.attempt.is_none()
    }

    pub(super) fn should_give_up(&self) -> bool {
        self.attempt.as_ref().is_some_and(|attempt| {
            attempt.is_refuted || attempt.inputs > MOST_INPUTS || attempt.silence >= LONGEST_SILENCE
        })
    }

    /// Whether a rule names this output, with or without its suffix.
    pub(super) fn is_named(&self, output: &str) -> bool {
        self.outputs
            .contains(output.strip_suffix(OUTPUT_SUFFIX).unwrap_or(output))
    }

    pub(super) fn record_silence(&mut self, length: Duration) {
        if let Some(attempt) = self.attempt.as_mut().filter(|attempt| attempt.inputs > 0) {
            attempt.silence += length;
        }
    }

    /// `input`, as it is sent.
    pub(super) fn spell<'a>(&mut self, input: &'a str) -> Cow<'a, str> {
        if let Some(attempt) = &mut self.attempt {
            attempt.inputs += 1;
        }
        match self.spelling {
            Spelling::Bare => input.into(),
            Spelling::Suffixed => format!("{input}{INPUT_SUFFIX}").into(),
        }
    }

    /// `message`, as the rules spell it.
    pub(super) fn read(&mut self, message: Message) -> Message {
        if let Message::Output(name) = &message {
            self.record_output(name);
        }
        let bare = |name: &str, suffix| name.strip_suffix(suffix).unwrap_or(name).to_owned();
        match (self.spelling, message) {
            (Spelling::Suffixed, Message::Output(name)) if name != OUTPUT_SUFFIX => {
                Message::Output(bare(&name, OUTPUT_SUFFIX))
            }
            (Spelling::Suffixed, Message::Refusal(name)) => {
                Message::Refusal(bare(&name, INPUT_SUFFIX))
            }
            (_, message) => message,
        }
    }

    /// Takes `output` as a sign of the system's spelling.
    fn record_output(&mut self, output: &str) {
        let Some(attempt) = &mut self.attempt else {
            return;
        };
        let is_bare = self.outputs.contains(output);
        let stem = output.strip_suffix(OUTPUT_SUFFIX).filter(|_| !is_bare);
        let is_suffixed = stem.is_some_and(|stem| self.are_expected || self.outputs.contains(stem));
        match self.spelling {
            Spelling::Bare if is_suffixed && attempt.inputs > 0 => attempt.is_refuted = true,
            _ if is_suffixed => self.settle_on(Spelling::Suffixed),
            Spelling::Bare if is_bare || !self.are_expected => self.attempt = None,
            Spelling::Bare | Spelling::Suffixed => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// For rules that were written with suffixes, and name the output `pong`.
    fn undecided() -> Suffixes {
        Suffixes {
            spelling: Spelling::Bare,
            attempt: Some(Attempt::default()),
            outputs: ["pong".to_owned()].into_iter().collect(),
            are_expected: true,
        }
    }

    fn output(name: &str) -> Message {
        Message::Output(name.into())
    }

    #[test]
    fn a_bare_answer_settles_on_bare_names() {
        let mut suffixes = undecided();
        assert_eq!(suffixes.spell("ping"), "ping");
        assert!(suffixes.is_in_doubt());
        assert_eq!(suffixes.read(output("pong")), output("pong"));
        assert!(suffixes.is_settled());
    }

    #[test]
    fn a_greeting_with_a_suffix_settles_on_suffixes() {
        let mut suffixes = undecided();
        assert_eq!(suffixes.read(output("pong_o")), output("pong"));
        assert_eq!(suffixes.spell("ping"), "ping_i");
        assert!(suffixes.is_settled());
    }

    #[test]
    fn only_silence_after_an_input_counts_against_a_spelling() {
        let mut suffixes = undecided();
        suffixes.record_silence(LONGEST_SILENCE);
        assert!(!suffixes.should_give_up());
        suffixes.spell("ping");
        suffixes.record_silence(LONGEST_SILENCE);
        assert!(suffixes.should_give_up());
    }
}
