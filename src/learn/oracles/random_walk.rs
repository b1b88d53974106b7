//! Random tests of a hypothesis, aimed at where its flaws tend to be.
//!
//! A test goes to a doubtful edge, takes it, wanders a little, and then checks where it is. It goes on
//! to the next such edge rather than pay for a reset. Or a rule steers it: then it goes to a place of
//! their product, wanders, and tries to complete a fault.

use ahash::AHashMap;
use fastrand::Rng;

use crate::lattice::State;
use crate::learn::alphabet::{Answer, Input};
use crate::learn::hypothesis::Transition;
use crate::learn::oracles::hypothesis_analysis::HypothesisAnalysis;
use crate::learn::oracles::rule_product::{ProductState, RuleProduct};
use crate::learn::oracles::test_run::{Interruption, TestRun};
use crate::learn::query_cache::QueryCache;

/// Of the tests, while some rule stands.
const SHARE_STEERED: f64 = 0.4;
/// In one test.
const MOST_AIMS: usize = 8;
const MOST_FAULTS_TRIED: usize = 4;
/// For one aim.
const EDGES_COMPARED: usize = 3;
const PLACES_COMPARED: usize = 2;
/// In inputs, beside the way there.
const COST_OF_AN_AIM: f64 = 5.0;
const CHANCE_TO_WANDER: f64 = 0.8;
const CHANCE_TO_WANDER_ON: f64 = 0.5;
const CHANCE_OF_A_LOOP: f64 = 0.2;
const CHANCE_TO_IDENTIFY: f64 = 0.8;
const CHANCE_OF_THE_FINEST_WITNESS: f64 = 0.3;
/// In wandering, beside a weight of 1 for an input that leads on.
const WEIGHT_OF_A_DEAD_END: f64 = 0.1;
const WEIGHT_OF_A_LOOP: f64 = 0.5;
const DOUBT_EXPONENT: f64 = 0.2;

pub(crate) struct RandomWalkOracle {
    random: Rng,
    /// By edge: how often it was aimed at. States keep their numbers from one hypothesis to the next.
    aimed: Vec<u32>,
    /// How often each input was the next after each edge.
    followed: AHashMap<(usize, Input), u32>,
}

/// A test under way.
struct Test<'a, 'b> {
    cache: &'a mut QueryCache<'b>,
    analysis: &'a HypothesisAnalysis<'a>,
    prober: &'a mut RandomWalkOracle,
    trial: TestRun,
    last_edge: Option<usize>,
    /// Where it is in the product with a rule, if one steers it.
    steered: Option<(&'a RuleProduct, ProductState)>,
    /// How many inputs it wanders at least.
    daring: usize,
}

impl RandomWalkOracle {
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            random: Rng::with_seed(seed),
            aimed: Vec::new(),
            followed: AHashMap::new(),
        }
    }

    /// Runs one test. With more `daring`, it wanders further.
    pub(crate) fn probe(
        &mut self,
        cache: &mut QueryCache<'_>,
        analysis: &HypothesisAnalysis<'_>,
        daring: usize,
    ) -> Result<(), Interruption> {
        self.aimed
            .resize(analysis.hypothesis.transitions().len(), 0);
        let map = self
            .random
            .choice(&analysis.products)
            .filter(|_| self.random.f64() < SHARE_STEERED);
        let mut test = Test {
            cache,
            analysis,
            prober: self,
            trial: TestRun::START,
            last_edge: None,
            steered: map.map(|map| (map, ProductState(0))),
            daring,
        };
        match map {
            Some(map) => test.approach_faults(map)?,
            None => test.try_doubtful_edges()?,
        }
        // What looks like a dead end may be none.
        test.wander_once()
    }
}

impl Test<'_, '_> {
    fn try_doubtful_edges(&mut self) -> Result<(), Interruption> {
        for _ in 0..MOST_AIMS {
            let Some((way, input)) = self.next_aim() else {
                break;
            };
            self.travel(&way)?;
            let edge = self.edge(self.trial.state, input);
            self.prober.aimed[edge] += 1;
            self.give(input)?;
            self.wander()?;
            self.identify()?;
            if self.is_stuck() {
                break;
            }
        }
        Ok(())
    }

    fn approach_faults(&mut self, map: &RuleProduct) -> Result<(), Interruption> {
        let random = &mut self.prober.random;
        let picks = (0..PLACES_COMPARED).map(|_| ProductState(random.usize(..map.states.len())));
        let nearest = picks.min_by_key(|&place| {
            (
                self.analysis.is_dead(map.states[place.0]),
                map.distance(place),
            )
        });
        self.travel(&map.access(nearest.unwrap_or(ProductState(0))))?;
        for _ in 0..MOST_FAULTS_TRIED {
            self.wander()?;
            self.complete_fault()?;
            if self.is_stuck() || self.steered.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn edge(&self, state: State, input: Input) -> usize {
        state.index() * self.analysis.hypothesis.inputs.len() + input.index()
    }

    fn give(&mut self, input: Input) -> Result<(), Interruption> {
        if let Some(last) = self.last_edge.replace(self.edge(self.trial.state, input)) {
            *self.prober.followed.entry((last, input)).or_default() += 1;
        }
        self.trial = self
            .trial
            .follow(self.cache, self.analysis.hypothesis, &[input])?;
        self.steered = self
            .steered
            .and_then(|(map, place)| Some((map, map.next(place, input)?)));
        Ok(())
    }

    fn is_stuck(&self) -> bool {
        self.trial.is_over(self.cache) || self.analysis.is_dead(self.trial.state)
    }

    fn chance(&mut self, chance: f64) -> bool {
        self.prober.random.f64() < chance
    }

    /// Of a few doubtful edges, the one that promises most for the way to it. None if a new start is
    /// the shorter way to all of them.
    fn next_aim(&mut self) -> Option<(Vec<Input>, Input)> {
        let analysis = self.analysis;
        let mut aims = Vec::new();
        for _ in 0..EDGES_COMPARED {
            let (state, input) = analysis.doubtful_edge(&mut self.prober.random);
            let access = &analysis.access_sequences[state.index()];
            let way = match self.last_edge {
                None => Some(access.clone()),
                Some(_) => analysis.way(
                    self.trial.state,
                    state,
                    access.len() + 1,
                    &mut self.prober.random,
                ),
            };
            let edge = self.edge(state, input);
            let promise = analysis.doubts[edge] / f64::from(1 + self.prober.aimed[edge]);
            aims.extend(way.map(|way| (promise / (way.len() as f64 + COST_OF_AN_AIM), way, input)));
        }
        let (_, way, input) = aims
            .into_iter()
            .max_by(|one, other| one.0.total_cmp(&other.0))?;
        Some((way, input))
    }

    /// Follows `way`, with a loop here and there: one that is none shows in what comes after.
    fn travel(&mut self, way: &[Input]) -> Result<(), Interruption> {
        let hypothesis = self.analysis.hypothesis;
        for &input in way {
            let state = self.trial.state;
            let extra = Input::new(self.prober.random.usize(..hypothesis.inputs.len()));
            let step = hypothesis.step(state, extra);
            if step.target == state
                && step.answer != Answer::REFUSAL
                && self.chance(CHANCE_OF_A_LOOP)
            {
                self.give(extra)?;
            }
            self.give(input)?;
        }
        Ok(())
    }

    /// Gives a few inputs by chance.
    fn wander(&mut self) -> Result<(), Interruption> {
        for _ in 0..self.daring {
            self.wander_once()?;
        }
        let mut chance = CHANCE_TO_WANDER;
        while self.chance(chance) {
            self.wander_once()?;
            chance = if self.is_stuck() {
                0.0
            } else {
                CHANCE_TO_WANDER_ON
            };
        }
        Ok(())
    }

    /// Inputs that lead on are preferred to loops, and those to dead ends; and so are inputs that
    /// have seldom followed the last edge.
    fn wander_once(&mut self) -> Result<(), Interruption> {
        let (hypothesis, state) = (self.analysis.hypothesis, self.trial.state);
        let weight = |input: Input| {
            let Transition { answer, target, .. } = hypothesis.step(state, input);
            let kind = match answer == Answer::REFUSAL || self.analysis.is_dead(target) {
                true => WEIGHT_OF_A_DEAD_END,
                false if target == state => WEIGHT_OF_A_LOOP,
                false => 1.0,
            };
            let uses = self
                .last_edge
                .and_then(|last| self.prober.followed.get(&(last, input)));
            let doubt = self.analysis.doubts[self.edge(state, input)];
            kind * doubt.powf(DOUBT_EXPONENT) / f64::from(1 + uses.copied().unwrap_or(0))
        };
        let weights: Vec<_> = hypothesis.inputs().map(weight).collect();
        let mut rest = self.prober.random.f64() * weights.iter().sum::<f64>();
        let chosen = weights.iter().position(|weight| {
            rest -= weight;
            rest < 0.0
        });
        self.give(Input::new(chosen.unwrap_or(0)))
    }

    /// Gives one of the witnesses of the state that the test is in.
    fn identify(&mut self) -> Result<(), Interruption> {
        if !self.chance(CHANCE_TO_IDENTIFY) || self.is_stuck() {
            return Ok(());
        }
        let analysis = self.analysis;
        let separators =
            &analysis.separators[self.prober.random.usize(..analysis.separators.len())];
        let witnesses: Vec<_> = separators.of(self.trial.state).collect();
        let witness = match self.chance(CHANCE_OF_THE_FINEST_WITNESS) {
            true => witnesses.first().copied(),
            false => self.prober.random.choice(witnesses),
        };
        witness
            .unwrap_or(&[])
            .iter()
            .try_for_each(|&input| self.give(input))
    }

    /// Goes to where the steering rule could break, and tries that.
    fn complete_fault(&mut self) -> Result<(), Interruption> {
        while let Some((map, place)) = self.steered
            && let Some(input) = self.prober.random.choice(map.towards_fault(place))
        {
            self.give(input)?;
            if map.distance(place) == 0 {
                break;
            }
        }
        Ok(())
    }
}
