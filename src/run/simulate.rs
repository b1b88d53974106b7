//! Plays a model as a system that speaks the line protocol.
//!
//! It gives outputs while it has any, and then waits for an input. Only when its outputs run in a
//! cycle does it look for an input in between. A choice between states is made at once, by chance.

use std::collections::VecDeque;
use std::io::{self, BufWriter, Read, Write};
use std::sync::mpsc::{RecvTimeoutError, TryRecvError};
use std::time::Duration;

use ahash::AHashSet;

use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Operator, Shape, State};
use crate::model::Model;
use crate::model::alphabet::{DELTA, Direction, Label};
use crate::model::automaton::Automaton;
use crate::run::wire::Wire;

/// The pause between outputs that could go on for ever.
const PACE: Duration = Duration::from_millis(1);

/// How long a silence lasts after which the model must give an output.
const LULL: Duration = Duration::from_millis(50);

pub(crate) struct Simulation {
    /// It must have `delta` in its alphabet.
    pub(crate) model: Model,
    pub(crate) wire: Wire,
    pub(crate) says_delta: bool,
}

struct Player<'a> {
    automaton: &'a Automaton,
    random: fastrand::Rng,
    /// A conjunction; with no states it is ⊤, which is played as silence.
    term: StateSet,
}

impl Player<'_> {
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

impl Simulation {
    /// Plays from the initial state until `input` ends.
    pub(crate) fn play(
        &self,
        seed: u64,
        input: impl Read + Send + 'static,
        output: impl Write,
    ) -> io::Result<()> {
        let automaton = self.model.as_implementation();
        let alphabet = &automaton.alphabet;
        let mut player = Player {
            automaton: &automaton,
            random: fastrand::Rng::with_seed(seed),
            term: StateSet::new(),
        };
        player.enter(vec![automaton.initial]);
        let (messages, mut output) = (self.wire.listen(input)?, BufWriter::new(output));
        let (mut passed, mut held) = (AHashSet::new(), VecDeque::new());
        loop {
            let outputs: Vec<_> = alphabet
                .of(Direction::Output)
                .iter()
                .copied()
                .filter(|&label| !player.term.is_empty() && player.can(label))
                .collect();
            let chosen = player.random.choice(outputs);
            let is_silent = chosen.is_none() || chosen == alphabet.delta();
            if !is_silent || self.says_delta {
                output.write_all(
                    self.wire
                        .encode(chosen.map_or(DELTA, |label| alphabet.name(label)))
                        .as_bytes(),
                )?;
            }
            chosen.into_iter().for_each(|label| player.take(label));
            if !is_silent && passed.insert(player.term.clone()) {
                continue;
            }
            output.flush()?;
            if !is_silent && self.model.turn_based {
                // It takes no input before it falls silent, but notices when they end.
                match messages.try_recv() {
                    Err(TryRecvError::Disconnected) => return Ok(()),
                    name => held.extend(name),
                }
                std::thread::sleep(PACE);
                continue;
            }
            let can_stay_silent =
                chosen.is_none() || alphabet.delta().is_none_or(|delta| player.can(delta));
            let name = match held.pop_front() {
                Some(name) => Ok(name),
                None if is_silent && can_stay_silent => {
                    messages.recv().map_err(RecvTimeoutError::from)
                }
                None => messages.recv_timeout(if is_silent { LULL } else { PACE }),
            };
            let name = match name {
                Ok(name) => name.map_err(|deed| {
                    io::Error::new(io::ErrorKind::InvalidData, format!("the tester {deed}"))
                })?,
                Err(RecvTimeoutError::Timeout) => continue,
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            };
            passed.clear();
            // A name that the model does not know is covered by its wildcard.
            let label = alphabet
                .find(Direction::Input, &name)
                .unwrap_or(Label::other(Direction::Input));
            match label {
                _ if player.term.is_empty() => {}
                _ if self.model.declares(label)
                    && player.can(label)
                    && !player.all(label, Configuration::is_top) =>
                {
                    player.take(label)
                }
                _ => output.write_all(self.wire.encode(&format!("~{name}")).as_bytes())?,
            }
        }
    }
}
