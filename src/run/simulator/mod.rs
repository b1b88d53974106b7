//! The simulator: plays a model as a running system, one message at a time. It does no I/O.
//!
//! It gives outputs while it has any, and then waits for an input. Only when its outputs run in a
//! cycle does it look for an input in between. A choice between states is made at once, by chance.

pub(crate) mod in_process;
pub(crate) mod server;

use std::sync::Arc;
use std::time::Duration;

use fastrand::Rng;
use foldhash::HashSet;

use crate::error::{Error, Result};
use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Operator, Shape};
use crate::model::Model;
use crate::model::alphabet::{Direction, Label};
use crate::model::automaton::Automaton;
use crate::run::system::{Gone, Message};

/// The pause between outputs that could go on for ever.
const OUTPUT_INTERVAL: Duration = Duration::from_millis(1);
/// How long a quiescence lasts after which the model moves on by itself.
const QUIESCENCE_LENGTH: Duration = Duration::from_millis(50);

/// What follows a message.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Pause {
    None,
    /// It takes no input for this long, since it takes turns and is not yet quiescent.
    Busy(Duration),
    /// It takes an input, if one comes within this time.
    Ready(Duration),
    UntilInput,
}

#[derive(Clone)]
struct Simulator {
    model: Model,
    automaton: Arc<Automaton>,
    random: Rng,
    /// A conjunction; with no states it is ⊤, which is played as quiescence.
    term: StateSet,
    /// Where it has been since the last input.
    visited: HashSet<StateSet>,
}

impl Simulator {
    fn new(model: &Model) -> Result<Self> {
        if model.automaton.initial.is_bottom() {
            let source = model.source();
            let reason = format!("{source} starts in `bottom`, so there is nothing to play");
            return Err(Error::Usage(reason));
        }
        Ok(Self {
            model: model.clone(),
            automaton: model.as_implementation(),
            random: Rng::with_seed(0),
            term: StateSet::new(),
            visited: HashSet::default(),
        })
    }

    fn seed(&mut self, seed: u64) {
        self.random.seed(seed);
    }

    /// Enters the initial state.
    fn start(&mut self) {
        self.visited.clear();
        self.enter(vec![self.automaton.initial]);
    }

    /// Takes one of the outputs that the model allows, or `delta`.
    fn next_output(&mut self) -> Result<(Message, Pause), Gone> {
        let alphabet = self.automaton.alphabet.clone();
        let mut outputs = alphabet.of(Direction::Output).to_vec();
        outputs.retain(|&label| !self.term.is_empty() && self.allows(label));
        if self.model.turn_based && outputs.len() > 1 {
            // To fall silent would be to ask for an input out of turn.
            outputs.retain(|&label| Some(label) != alphabet.delta());
        }
        let Some(output) = self.random.choice(outputs) else {
            if self.term.is_empty() || alphabet.delta().is_none() {
                return Ok((Message::Delta, Pause::UntilInput));
            }
            let reason = "the model has come to where it allows neither an output nor silence";
            return Err(Gone::new(reason));
        };
        let before = self.term.clone();
        self.take(output);
        if Some(output) == alphabet.delta() {
            let pause = match self.term == before {
                true => Pause::UntilInput,
                false => Pause::Ready(QUIESCENCE_LENGTH),
            };
            return Ok((Message::Delta, pause));
        }
        let pause = match self.visited.insert(self.term.clone()) {
            true => Pause::None,
            false if self.model.turn_based => Pause::Busy(OUTPUT_INTERVAL),
            false => Pause::Ready(OUTPUT_INTERVAL),
        };
        Ok((Message::Output(alphabet.name(output).into()), pause))
    }

    /// Takes an input, or gives its refusal.
    fn take_input(&mut self, name: &str) -> Result<Option<Message>, Gone> {
        self.visited.clear();
        // A name that the model does not know is covered by its wildcard.
        let label = self.automaton.alphabet.find(Direction::Input, name);
        let label = label.unwrap_or(Label::other(Direction::Input));
        if self.term.is_empty() {
            return Ok(None);
        }
        let is_declared = self.model.declares(label);
        // An input that is not offered is not refused either.
        if is_declared && self.model.turn_based && !self.allows(label) {
            let reason = "the model was given an input where it takes none";
            return Err(Gone::new(reason));
        }
        if !is_declared || !self.allows(label) || self.targets(label).all(Configuration::is_top) {
            return Ok(Some(Message::Refusal(name.into())));
        }
        self.take(label);
        Ok(None)
    }

    /// The target of `label` from each state of the term.
    fn targets(&self, label: Label) -> impl Iterator<Item = Configuration> {
        let states = self.term.iter();
        states.map(move |&state| self.automaton.target(state, label))
    }

    fn allows(&self, label: Label) -> bool {
        !self.targets(label).any(Configuration::is_bottom)
    }

    fn take(&mut self, label: Label) {
        self.enter(self.targets(label).collect());
    }

    /// Enters all of `targets`, and one operand of each disjunction in them.
    fn enter(&mut self, mut targets: Vec<Configuration>) {
        self.term.clear();
        let mut seen = HashSet::default();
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
