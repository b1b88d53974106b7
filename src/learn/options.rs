//! What learning is asked, and what it answers.

use crate::error::Result;
use crate::format::dot::write_mealy::write_mealy;
use crate::model::Model;
use crate::model::mealy::NamedMealy;
use crate::run::crash::Crash;
use crate::run::options::{Saved, TestedRule};
use crate::run::timeouts::Timing;

/// How to learn. Start from [`LearnOptions::default`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LearnOptions {
    /// Exactly these inputs. If it is empty, those that the rules or [`Self::from`] name.
    pub alphabet: Vec<String>,
    /// At most this many inputs and resets together; by default 20,000.
    pub budget: usize,
    /// Stops once the model has passed a suite that is complete for this many more states than it has.
    pub extra_states: Option<usize>,
    /// An earlier model, as a guess to start from. Nothing in it is believed untried.
    pub from: Option<Model>,
    /// Whether to learn on once every rule is broken; by default it does.
    pub wants_model: bool,
    /// Seeds the choice of tests.
    pub seed: u64,
    /// How long the system may take.
    pub timing: Timing,
    /// Whether a reset is a line like any other, before which the system must have had its say.
    pub(crate) drains: bool,
    /// Whether new starts wait until the end, since the system may not survive one.
    pub(crate) defers_new_starts: bool,
}

impl Default for LearnOptions {
    fn default() -> Self {
        Self {
            alphabet: Vec::new(),
            budget: 20_000,
            extra_states: None,
            from: None,
            wants_model: true,
            seed: 0,
            timing: Timing::default(),
            drains: false,
            defers_new_starts: false,
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Progress {
    pub(crate) states: usize,
    pub(crate) spent: usize,
    pub(crate) findings: usize,
}

/// The result of [`learn`](crate::learn()). It serializes to the JSON of `aiabmc learn`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Learned {
    /// The best model so far. It is over an alphabet of its own, that of [`Self::rules`].
    pub model: Model,
    /// Its states as a Mealy machine.
    pub states: usize,
    /// How many inputs were given.
    pub inputs: usize,
    /// How many times the system was started or reset.
    pub resets: usize,
    /// The inputs and resets that had been spent when the model last changed.
    pub settled_at: usize,
    /// The model is exact, unless the system has more than this many states beyond the model's.
    pub extra_states: Option<usize>,
    /// Whether it passed the suite that was asked for, or else the smallest one.
    pub is_finished: bool,
    /// Why the system could not be learned any further, if so.
    pub obstacle: Option<String>,
    /// One for each rule. A pass means that it holds on the model, which is no proof for the system.
    pub rules: Vec<TestedRule>,
    /// For each rule that was broken, the inputs and resets that had been spent when a run first did.
    pub found_at: Vec<Option<usize>>,
    /// What had to be assumed; people should see these.
    pub warnings: Vec<String>,
    /// Whether each input was repeated in each state.
    pub(crate) has_repeated_inputs: bool,
    pub(crate) machine: NamedMealy,
    pub(crate) seed: u64,
    pub(crate) crash: Option<Crash>,
    pub(crate) saved: Saved,
}

impl Learned {
    /// Takes back every verdict, for this `reason`.
    pub(crate) fn withdraw(&mut self, reason: &str) {
        self.obstacle = Some(reason.into());
        (self.is_finished, self.extra_states) = (false, None);
        self.rules.iter_mut().for_each(|rule| rule.withdraw(reason));
        self.found_at.fill(None);
    }

    /// The model as a Mealy machine in DOT, which AALpy loads too.
    pub fn to_dot(&self) -> Result<String> {
        write_mealy(&self.machine, &self.model.metadata)
    }
}
