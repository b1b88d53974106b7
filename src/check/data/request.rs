//! What is asked of a search, and what it answers.

use crate::check::data::implementation::Halt;
use crate::check::data::labels::Labels;
use crate::check::data::reach::Reach;
use crate::check::data::rules::Leaf;
use crate::check::limits::Limits;
use crate::model::alphabet::Event;
use crate::model::model_error::ModelError;
use crate::model::run::Run;

/// What is asked of a search.
#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub(crate) leaves: &'a [Leaf],
    pub(crate) labels: &'a Labels,
    pub(crate) limits: &'a Limits,
    /// In steps of the implementation.
    pub(crate) depth: Option<usize>,
    pub(crate) any_length: bool,
    pub(crate) seeks_dead_end: bool,
    /// Hears of the depth that is cleared, and of the states stored.
    pub(crate) progress: &'a (dyn Fn(usize, usize) + Sync),
}

pub(crate) enum Ending {
    /// No state is left.
    Refines,
    Bounded,
    Violation(Witness),
    /// The last step of the witness fails.
    Error(ModelError, Witness),
    Halt(Halt),
}

#[derive(Default)]
pub(crate) struct Witness {
    /// What the rules see of it.
    pub(crate) events: Vec<Event>,
    /// If the implementation has data.
    pub(crate) run: Option<Run>,
    pub(crate) is_shortest: bool,
}

pub(crate) struct Searched {
    pub(crate) ending: Ending,
    pub(crate) states: usize,
    /// No counterexample has at most this many steps.
    pub(crate) cleared: usize,
    /// By leaf, if no counterexample was found.
    pub(crate) reach: Vec<Reach>,
    pub(crate) has_dead_end: bool,
}
