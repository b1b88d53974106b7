//! Chooses inputs: towards what is not yet covered while that helps, and otherwise at random.

use crate::lattice::Configuration;
use crate::model::alphabet::Label;
use crate::model::automaton::Automaton;
use crate::model::explorer::Explorer;
use crate::run::restarts::Restarts;
use crate::witness::coverage::{Coverage, nearest};

/// Some goals depend on outputs that a system never gives; after this many inputs without
/// progress, steering takes turns with chance.
const PATIENCE: usize = 50;

pub(super) struct Steering<'a> {
    pub(super) coverage: Coverage<'a>,
    pub(super) restarts: Restarts,
    random: fastrand::Rng,
    distances: Vec<u32>,
    /// The coverage when `distances` were measured, and the inputs chosen since.
    measured_at: Option<usize>,
    choices: usize,
}

impl<'a> Steering<'a> {
    pub(super) fn new(automaton: &'a Automaton, seed: u64) -> Self {
        Self {
            coverage: Coverage::new(automaton),
            restarts: Restarts::default(),
            random: fastrand::Rng::with_seed(seed),
            distances: Vec::new(),
            measured_at: None,
            choices: 0,
        }
    }

    /// One of `inputs` that exercises an open goal in `now`.
    pub(super) fn untried(
        &mut self,
        explorer: &Explorer<'_>,
        now: Configuration,
        inputs: &[Label],
    ) -> Option<Label> {
        let labels = self
            .coverage
            .within_reach(explorer, now)
            .into_iter()
            .map(|(_, label)| label);
        self.random.choice(
            labels
                .filter(|label| inputs.contains(label))
                .collect::<Vec<_>>(),
        )
    }

    pub(super) fn choose(
        &mut self,
        explorer: &mut Explorer<'_>,
        now: Configuration,
        inputs: &[Label],
    ) -> Option<Label> {
        if let Some(input) = self.restarts.next_of_opening(inputs) {
            return Some(input);
        }
        // Measuring costs the size of the specification, so a large one is measured less often.
        if self.measured_at != Some(self.coverage.covered())
            && self.choices >= self.distances.len() / 1000
        {
            self.distances = self.coverage.distances(self.coverage.open_states());
            (self.measured_at, self.choices) = (Some(self.coverage.covered()), 0);
        }
        self.choices += 1;
        let mut inputs = inputs.to_vec();
        self.random.shuffle(&mut inputs);
        if !(self.choices / PATIENCE).is_multiple_of(4) || self.chance(8) {
            return inputs.first().copied();
        }
        self.untried(explorer, now, &inputs).or_else(|| {
            inputs.into_iter().min_by_key(|&input| {
                let next = explorer.after(now, input);
                nearest(explorer, next, &self.distances)
            })
        })
    }

    pub(super) fn begin_again(&mut self) {
        self.restarts.begin_again(&mut self.random);
    }

    /// True once in `times`.
    pub(super) fn chance(&mut self, times: u32) -> bool {
        self.random.u32(..times) == 0
    }
}
