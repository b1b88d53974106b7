//! Chooses inputs: towards what is not yet covered while that helps, and otherwise at random.

use foldhash::HashMap;

use crate::lattice::Configuration;
use crate::model::alphabet::Label;
use crate::run::tester::rules::Rules;
use crate::run::tester::selection::dead_ends::DeadEnds;
use crate::run::tester::selection::repeated_inputs::{Choices, Repetitions};
use crate::witness::coverage::nearest;

/// Some goals depend on outputs that a system never gives; after this many inputs without
/// progress, guided choices take turns with random ones.
const CHOICES_PER_PHASE: usize = 50;

pub(crate) struct CoverageGuide {
    pub(crate) dead_ends: DeadEnds,
    pub(crate) repetitions: Repetitions,
    /// A cache of [`watched`].
    watched: HashMap<Configuration, Vec<Label>>,
    random: fastrand::Rng,
    /// From each state of the rules to the nearest one with something left to cover.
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
            watched: HashMap::default(),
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
        let goals = rules.coverage.within_reach(&rules.determinizer, now);
        let mut labels: Vec<_> = goals.into_iter().map(|(_, label)| label).collect();
        labels.retain(|label| inputs.contains(label));
        self.random.choice(labels)
    }

    /// One of `inputs`: the next of a prefix or of a repetition, or else one that leads towards an open goal.
    pub(crate) fn choose(
        &mut self,
        rules: &mut Rules,
        now: Configuration,
        inputs: &[Label],
    ) -> Option<Label> {
        if let Some(input) = self.dead_ends.next_of_prefix(inputs) {
            return Some(input);
        }
        let cached = self.watched.entry(now);
        let choices = Choices {
            inputs,
            watched: cached.or_insert_with(|| watched(rules, now, inputs)),
            seems_dead: self.dead_ends.seems_dead(),
        };
        if let Some(input) = self.repetitions.next(&choices) {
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
        if !(self.choices / CHOICES_PER_PHASE).is_multiple_of(4) || self.chance(8) {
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

    pub(crate) fn start_run(&mut self) {
        self.dead_ends.start_run(&mut self.random);
        self.repetitions.start_run();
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
    let pairs = inputs.iter().zip(&freedoms);
    let restricted = pairs.filter(|&(_, own)| Some(own) < most);
    restricted.map(|(&input, _)| input).collect()
}
