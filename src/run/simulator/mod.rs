//! Plays a model, one message at a time. It does no I/O.
//!
//! It gives outputs while it has any, and then waits for an input. Only when its outputs run in a
//! cycle does it look for an input in between. A choice between states is made at once, by chance.

pub(crate) mod in_process;
pub(crate) mod server;

use std::sync::Arc;
use std::time::Duration;

use ahash::AHashSet;
use fastrand::Rng;

use crate::error::{Error, Result};
use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Operator, Shape, State};
use crate::model::Model;
use crate::model::alphabet::{Direction, Label};
use crate::model::automaton::Automaton;
use crate::run::system::{Gone, Message};

/// The pause between outputs that could go on for ever.
const PACE: Duration = Duration::from_millis(1);
/// How long a silence lasts after which the model moves on by itself.
const LULL: Duration = Duration::from_millis(50);

/// What follows a message.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pause {
    None,
    /// It takes no input before it falls silent.
    Deaf(Duration),
    /// It takes an input, if one comes within this time.
    Open(Duration),
    UntilInput,
}

#[derive(Clone)]
pub(crate) struct Simulator {
    model: Model,
    automaton: Arc<Automaton>,
    random: Rng,
    /// A conjunction; with no states it is ⊤, which is played as silence.
    term: StateSet,
    /// Where it has been since the last input.
    passed: AHashSet<StateSet>,
}

impl Simulator {
    pub(crate) fn new(model: &Model) -> Result<Self> {
        if model.automaton.initial.is_bottom() {
            return Err(Error::Usage(format!(
                "{} starts in `bottom`, so there is nothing to play",
                model.source()
            )));
        }
        Ok(Self {
            model: model.clone(),
            automaton: model.as_implementation(),
            random: Rng::with_seed(0),
            term: StateSet::new(),
            passed: AHashSet::new(),
        })
    }

    pub(crate) fn seed(&mut self, seed: u64) {
        self.random.seed(seed);
    }

    pub(crate) fn start(&mut self) {
        self.passed.clear();
        self.enter(vec![self.automaton.initial]);
    }

    pub(crate) fn speak(&mut self) -> Result<(Message, Pause), Gone> {
        let alphabet = self.automaton.alphabet.clone();
        let mut outputs: Vec<_> = alphabet
            .of(Direction::Output)
            .iter()
            .copied()
            .filter(|&label| !self.term.is_empty() && self.can(label))
            .collect();
        if self.model.turn_based && outputs.len() > 1 {
            // To fall silent would be to ask for an input out of turn.
            outputs.retain(|&label| Some(label) != alphabet.delta());
        }
        let Some(output) = self.random.choice(outputs) else {
            let is_stuck = !self.term.is_empty() && alphabet.delta().is_some();
            return if is_stuck {
                Err(Gone::new(
                    "the model has come to where it allows neither an output nor silence",
                ))
            } else {
                Ok((Message::Delta, Pause::UntilInput))
            };
        };
        let before = self.term.clone();
        self.take(output);
        if Some(output) == alphabet.delta() {
            return Ok((
                Message::Delta,
                if self.term == before {
                    Pause::UntilInput
                } else {
                    Pause::Open(LULL)
                },
            ));
        }
        let pause = match self.passed.insert(self.term.clone()) {
            true => Pause::None,
            false if self.model.turn_based => Pause::Deaf(PACE),
            false => Pause::Open(PACE),
        };
        Ok((Message::Output(alphabet.name(output).into()), pause))
    }

    /// Takes an input, or gives its refusal.
    pub(crate) fn hear(&mut self, name: &str) -> Result<Option<Message>, Gone> {
        self.passed.clear();
        // A name that the model does not know is covered by its wildcard.
        let label = self
            .automaton
            .alphabet
            .find(Direction::Input, name)
            .unwrap_or(Label::other(Direction::Input));
        if self.term.is_empty() {
            return Ok(None);
        }
        let is_declared = self.model.declares(label);
        // An input that is not offered is not refused either.
        if is_declared && self.model.turn_based && !self.can(label) {
            return Err(Gone::new(
                "the model was given an input where it takes none",
            ));
        }
        if !is_declared || !self.can(label) || self.all(label, Configuration::is_top) {
            return Ok(Some(Message::Refusal(name.into())));
        }
        self.take(label);
        Ok(None)
    }

    fn all(&self, label: Label, test: fn(Configuration) -> bool) -> bool {
        self.term
            .iter()
            .all(|&state| test(self.automaton.target(state, label)))
    }

    fn can(&self, label: Label) -> bool {
        self.all(label, |target| !target.is_bottom())
    }

    fn take(&mut self, label: Label) {
        self.enter(
            self.term
                .iter()
                .map(|&state: &State| self.automaton.target(state, label))
                .collect(),
        );
    }

    fn enter(&mut self, mut targets: Vec<Configuration>) {
        self.term.clear();
        let mut seen = AHashSet::new();
        while let Some(target) = targets.pop() {
            match self.automaton.lattice.shape(target) {
                Shape::State(state) => self.term.push(state),
                Shape::Gate(Operator::And, operands) if seen.insert(target) => {
                    targets.extend(operands)
                }
                Shape::Gate(Operator::Or, operands) if seen.insert(target) => {
                    targets.extend(self.random.choice(operands))
                }
                _ => {}
            }
        }
        self.term.sort_unstable();
        self.term.dedup();
    }
}
