//! What learning answers, on the way and at the end.

use crate::error::Result;
use crate::format::dot::write_mealy::write_mealy;
use crate::model::Model;
use crate::model::named_mealy::NamedMealy;
use crate::run::crash::Crash;
use crate::run::result::{Saved, TestedRule};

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
