//! Lattest marks inputs with `_i` and outputs with `_o`, and its adapters keep those on the wire.
//! Others say bare names, so where the user has not said which, the system's answers decide.

use std::borrow::Cow;
use std::time::Duration;

use ahash::AHashSet;

use crate::model::Model;
use crate::model::alphabet::Direction;
use crate::run::adapter::transport::Endpoint;
use crate::run::system::Message;
use crate::run::wire::Wire;

const OF_AN_INPUT: &str = "_i";
const OF_AN_OUTPUT: &str = "_o";
/// A spelling is given up after this many inputs, or this much silence, without a sign that it is understood.
const MOST_INPUTS: usize = 50;
const LONGEST_SILENCE: Duration = Duration::from_secs(5);

/// How names are spelled on the wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spelling {
    Bare,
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
    pub(super) spelling: Spelling,
    attempt: Option<Attempt>,
    /// The outputs that the rules name.
    outputs: AHashSet<String>,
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
        let mut outputs = AHashSet::new();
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

    /// Spells names so from now on. Unless that `is_final`, it is given up if it is not understood.
    pub(super) fn change_to(&mut self, spelling: Spelling, is_final: bool) {
        self.spelling = spelling;
        self.attempt = (!is_final).then(Attempt::default);
    }

    /// Whether inputs were given, and none is known to have been understood.
    pub(super) fn is_in_doubt(&self) -> bool {
        self.attempt
            .as_ref()
            .is_some_and(|attempt| attempt.inputs > 0)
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
            .contains(output.strip_suffix(OF_AN_OUTPUT).unwrap_or(output))
    }

    pub(super) fn note_silence(&mut self, length: Duration) {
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
            Spelling::Suffixed => format!("{input}{OF_AN_INPUT}").into(),
        }
    }

    /// `message`, as the rules spell it.
    pub(super) fn read(&mut self, message: Message) -> Message {
        if let Message::Output(name) = &message {
            self.weigh(name);
        }
        let bare = |name: &str, suffix| name.strip_suffix(suffix).unwrap_or(name).to_owned();
        match (self.spelling, message) {
            (Spelling::Suffixed, Message::Output(name)) if name != OF_AN_OUTPUT => {
                Message::Output(bare(&name, OF_AN_OUTPUT))
            }
            (Spelling::Suffixed, Message::Refusal(name)) => {
                Message::Refusal(bare(&name, OF_AN_INPUT))
            }
            (_, message) => message,
        }
    }

    /// Takes `output` as a sign of the system's spelling.
    fn weigh(&mut self, output: &str) {
        let Some(attempt) = &mut self.attempt else {
            return;
        };
        let is_bare = self.outputs.contains(output);
        let has_suffix = !is_bare && output.ends_with(OF_AN_OUTPUT);
        let is_suffixed = has_suffix
            && (self.are_expected
                || self
                    .outputs
                    .contains(&output[..output.len() - OF_AN_OUTPUT.len()]));
        match self.spelling {
            Spelling::Bare if is_suffixed && attempt.inputs > 0 => attempt.is_refuted = true,
            _ if is_suffixed => self.change_to(Spelling::Suffixed, true),
            Spelling::Bare if is_bare || !self.are_expected => self.attempt = None,
            Spelling::Bare | Spelling::Suffixed => {}
        }
    }
}
