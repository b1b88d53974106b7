//! What learning is asked.

use crate::model::Model;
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
