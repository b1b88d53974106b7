//! Chooses inputs: towards what is not yet covered while that helps, and otherwise at random.

use ahash::AHashMap;

use crate::lattice::Configuration;
use crate::model::alphabet::Label;
use crate::run::tester::rules::Rules;
use crate::run::tester::selection::dead_ends::DeadEnds;
use crate::run::tester::selection::repeated_inputs::{Occasion, Repetitions};
use crate::witness::coverage::nearest;

/// Some goals depend on outputs that a system never gives; after this many inputs without
/// progress, steering takes turns with chance.
const PATIENCE: usize = 50;

pub(crate) struct CoverageGuide {
    pub(crate) dead_ends: DeadEnds,
    pub(crate) repetitions: Repetitions,
    watched: AHashMap<Configuration, Vec<Label>>,
    random: fastrand::Rng,
    distances: Vec<u32>,
    /// The coverage when `distances` were measured, and the inputs chosen since.
    measured_at: Option<usize>,
    choices: usize,
}

impl CoverageGuide {
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            dead_ends: DeadEnds::default(),
            repetitions: Repetitions::default(),
            watched: AHashMap::new(),
            random: fastrand::Rng::with_seed(seed),
            distances: Vec::new(),
            measured_at: None,
            choices: 0,
        }
    }

    /// One of `inputs` that exercises an open goal in `now`.
    pub(crate) fn untried(
        &mut self,
        rules: &Rules,
        now: Configuration,
        inputs: &[Label],
    ) -> Option<Label> {
        let labels = rules
            .coverage
            .within_reach(&rules.determinizer, now)
            .into_iter()
            .map(|(_, label)| label);
        self.random.choice(
            labels
                .filter(|label| inputs.contains(label))
                .collect::<Vec<_>>(),
        )
    }

    pub(crate) fn choose(
        &mut self,
        rules: &mut Rules,
        now: Configuration,
        inputs: &[Label],
    ) -> Option<Label> {
        if let Some(input) = self.dead_ends.next_of_opening(inputs) {
            return Some(input);
        }
        let occasion = Occasion {
            inputs,
            watched: self
                .watched
                .entry(now)
                .or_insert_with(|| watched(rules, now, inputs)),
            seems_dead: self.dead_ends.seems_dead(),
        };
        if let Some(input) = self.repetitions.next(&occasion) {
            return Some(input);
        }
        // Measuring costs the size of the specification, so a large one is measured less often.
        if self.measured_at != Some(rules.coverage.covered())
            && self.choices >= self.distances.len() / 1000
        {
            self.distances = rules.coverage.distances(rules.coverage.open_states());
            (self.measured_at, self.choices) = (Some(rules.coverage.covered()), 0);
        }
        self.choices += 1;
        let mut inputs = inputs.to_vec();
        self.random.shuffle(&mut inputs);
        if !(self.choices / PATIENCE).is_multiple_of(4) || self.chance(8) {
            return inputs.first().copied();
        }
        self.untried(rules, now, &inputs).or_else(|| {
            inputs.into_iter().min_by_key(|&input| {
                let next = rules.determinizer.after(now, input);
                nearest(&rules.determinizer, next, &self.distances)
            })
        })
    }

    /// For when the states of the rules have changed.
    pub(crate) fn forget_distances(&mut self) {
        (self.measured_at, self.distances) = (None, Vec::new());
        self.watched.clear();
    }

    pub(crate) fn begin_again(&mut self) {
        self.dead_ends.begin_again(&mut self.random);
        self.repetitions.begin_again();
    }

    /// True once in `times`.
    pub(crate) fn chance(&mut self, times: u32) -> bool {
        self.random.u32(..times) == 0
    }
}

/// Those of `inputs` after which the rules allow fewer outputs than after some other.
fn watched(rules: &mut Rules, now: Configuration, inputs: &[Label]) -> Vec<Label> {
    let freedom = |&input: &Label| {
        let asked = rules.determinizer.after(now, input);
        rules.determinizer.allowed_outputs(asked).len()
    };
    let freedoms: Vec<_> = inputs.iter().map(freedom).collect();
    let most = freedoms.iter().max();
    let restricted = inputs
        .iter()
        .zip(&freedoms)
        .filter(|&(_, own)| Some(own) < most);
    restricted.map(|(&input, _)| input).collect()
}
