//! Random tests of a hypothesis, aimed at where it tends to be wrong.
//!
//! A test goes to a rare transition, takes it, walks at random a little, and then gives a separating
//! sequence. It goes on to the next such transition rather than pay for a reset. Or a rule steers it:
//! then it goes to a pair of their product, walks at random, and tries to break the rule.

use fastrand::Rng;
use foldhash::HashMap;

use crate::learn::alphabet::{Answer, Input};
use crate::learn::hypothesis::Transition;
use crate::learn::oracles::hypothesis_analysis::HypothesisAnalysis;
use crate::learn::oracles::rule_product::{PairId, RuleProduct};
use crate::learn::oracles::test_run::{Interruption, TestRun};
use crate::learn::query_cache::QueryCache;

/// Of the tests, while some rule is not broken yet.
const SHARE_STEERED: f64 = 0.4;
/// In one test.
const MOST_GOALS: usize = 8;
const MOST_VIOLATIONS_TRIED: usize = 4;
/// For one goal.
const TRANSITIONS_COMPARED: usize = 3;
const PAIRS_COMPARED: usize = 2;
/// In inputs, beside the path to it.
const COST_OF_A_GOAL: f64 = 5.0;
const CHANCE_TO_WALK: f64 = 0.8;
const CHANCE_TO_WALK_ON: f64 = 0.5;
const CHANCE_OF_A_LOOP: f64 = 0.2;
const CHANCE_TO_IDENTIFY: f64 = 0.8;
const CHANCE_OF_THE_FINEST_SEQUENCE: f64 = 0.3;
/// In a random step, beside a factor of 1 for an input that leads on.
const FACTOR_OF_A_DEAD_END: f64 = 0.1;
const FACTOR_OF_A_LOOP: f64 = 0.5;
/// A random step heeds the weight of a transition to this power.
const WEIGHT_EXPONENT: f64 = 0.2;

/// It outlasts a hypothesis, since transitions keep their positions.
pub(crate) struct RandomWalkOracle {
    random: Rng,
    /// By transition: how often it was a goal.
    times_as_goal: Vec<u32>,
    /// How often each input was the next after each transition.
    times_followed: HashMap<(usize, Input), u32>,
}

/// A test under way.
struct Test<'a, 'b> {
    cache: &'a mut QueryCache<'b>,
    analysis: &'a HypothesisAnalysis<'a>,
    oracle: &'a mut RandomWalkOracle,
    run: TestRun,
    last_transition: Option<usize>,
    /// Where it is in the product with a rule, if one steers it.
    steered: Option<(&'a RuleProduct, PairId)>,
    shortest_walk: usize,
}

impl RandomWalkOracle {
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            random: Rng::with_seed(seed),
            times_as_goal: Vec::new(),
            times_followed: HashMap::default(),
        }
    }

    /// Runs one test, whose random walks have at least `shortest_walk` inputs.
    pub(crate) fn run_test(
        &mut self,
        cache: &mut QueryCache<'_>,
        analysis: &HypothesisAnalysis<'_>,
        shortest_walk: usize,
    ) -> Result<(), Interruption> {
        self.times_as_goal.resize(analysis.weights.len(), 0);
        let product = self.random.choice(&analysis.products);
        let product = product.filter(|_| self.random.f64() < SHARE_STEERED);
        let mut test = Test {
            cache,
            analysis,
            oracle: self,
            run: TestRun::START,
            last_transition: None,
            steered: product.map(|product| (product, 0)),
            shortest_walk,
        };
        match product {
            Some(product) => test.try_violations(product)?,
            None => test.try_rare_transitions()?,
        }
        // What looks like a dead end may be none.
        test.random_step()
    }
}

impl Test<'_, '_> {
    fn try_rare_transitions(&mut self) -> Result<(), Interruption> {
        for _ in 0..MOST_GOALS {
            let Some((path, input)) = self.next_goal() else {
                break;
            };
            self.follow_with_loops(&path)?;
            let goal = self.analysis.hypothesis.position(self.run.state, input);
            self.oracle.times_as_goal[goal] += 1;
            self.give(input)?;
            self.random_walk()?;
            self.identify_state()?;
            if self.is_stuck() {
                break;
            }
        }
        Ok(())
    }

    fn try_violations(&mut self, product: &RuleProduct) -> Result<(), Interruption> {
        let picks = (0..PAIRS_COMPARED).map(|_| self.oracle.random.usize(..product.pairs.len()));
        let nearest = picks.min_by_key(|&pick| {
            let pair = &product.pairs[pick];
            (self.analysis.is_dead_end(pair.state), pair.distance)
        });
        self.follow_with_loops(&product.access_sequence(nearest.unwrap_or(0)))?;
        for _ in 0..MOST_VIOLATIONS_TRIED {
            self.random_walk()?;
            self.try_nearest_violation()?;
            if self.is_stuck() || self.steered.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn give(&mut self, input: Input) -> Result<(), Interruption> {
        let hypothesis = self.analysis.hypothesis;
        let position = hypothesis.position(self.run.state, input);
        if let Some(last) = self.last_transition.replace(position) {
            *self.oracle.times_followed.entry((last, input)).or_default() += 1;
        }
        self.run = self.run.follow(self.cache, hypothesis, &[input])?;
        if let Some((product, pair)) = self.steered {
            self.steered = product.next(pair, input).map(|next| (product, next));
        }
        Ok(())
    }

    fn is_stuck(&self) -> bool {
        self.run.is_over(self.cache) || self.analysis.is_dead_end(self.run.state)
    }

    fn chance(&mut self, chance: f64) -> bool {
        self.oracle.random.f64() < chance
    }

    /// Of a few sampled transitions, the path to and the input of the one that is worth most for its
    /// cost. None if a reset is the shorter way to all of them.
    fn next_goal(&mut self) -> Option<(Vec<Input>, Input)> {
        let (analysis, random) = (self.analysis, &mut self.oracle.random);
        let mut goals = Vec::new();
        for _ in 0..TRANSITIONS_COMPARED {
            let (state, input) = analysis.sample_transition(random);
            let access = &analysis.access_sequences[state.index()];
            let path = match self.last_transition {
                None => Some(access.clone()),
                Some(_) => analysis.path(self.run.state, state, access.len() + 1, random),
            };
            let Some(path) = path else { continue };
            let goal = analysis.hypothesis.position(state, input);
            let worth = analysis.weights[goal] / f64::from(1 + self.oracle.times_as_goal[goal]);
            goals.push((worth / (path.len() as f64 + COST_OF_A_GOAL), (path, input)));
        }
        let best = goals
            .into_iter()
            .max_by(|one, other| one.0.total_cmp(&other.0));
        best.map(|(_, goal)| goal)
    }

    /// Follows `path`, with a loop here and there: one that is none shows in what comes after.
    fn follow_with_loops(&mut self, path: &[Input]) -> Result<(), Interruption> {
        for &input in path {
            let row = self.analysis.hypothesis.row(self.run.state);
            let extra = row[self.oracle.random.usize(..row.len())];
            let is_loop = extra.target == self.run.state && extra.answer != Answer::REFUSAL;
            if is_loop && self.chance(CHANCE_OF_A_LOOP) {
                self.give(extra.input)?;
            }
            self.give(input)?;
        }
        Ok(())
    }

    /// Takes a geometric number of random steps.
    fn random_walk(&mut self) -> Result<(), Interruption> {
        for _ in 0..self.shortest_walk {
            self.random_step()?;
        }
        let mut chance = CHANCE_TO_WALK;
        while self.chance(chance) {
            self.random_step()?;
            chance = if self.is_stuck() {
                0.0
            } else {
                CHANCE_TO_WALK_ON
            };
        }
        Ok(())
    }

    /// Inputs that lead on are preferred to loops, and those to dead ends; and so are inputs that
    /// have seldom followed the last transition.
    fn random_step(&mut self) -> Result<(), Interruption> {
        let (analysis, state) = (self.analysis, self.run.state);
        let odds_of = |&Transition {
                           input,
                           answer,
                           target,
                       }: &Transition| {
            let factor = match answer == Answer::REFUSAL || analysis.is_dead_end(target) {
                true => FACTOR_OF_A_DEAD_END,
                false if target == state => FACTOR_OF_A_LOOP,
                false => 1.0,
            };
            let times_after = |last| self.oracle.times_followed.get(&(last, input)).copied();
            let times = self.last_transition.and_then(times_after).unwrap_or(0);
            let weight = analysis.weights[analysis.hypothesis.position(state, input)];
            factor * weight.powf(WEIGHT_EXPONENT) / f64::from(1 + times)
        };
        let odds: Vec<_> = analysis.hypothesis.row(state).iter().map(odds_of).collect();
        let mut rest = self.oracle.random.f64() * odds.iter().sum::<f64>();
        let chosen = odds.iter().position(|odds| {
            rest -= odds;
            rest < 0.0
        });
        self.give(Input::new(chosen.unwrap_or(0)))
    }

    /// Mostly gives one of the separating sequences of the state that the test is in.
    fn identify_state(&mut self) -> Result<(), Interruption> {
        if !self.chance(CHANCE_TO_IDENTIFY) || self.is_stuck() {
            return Ok(());
        }
        let trees = &self.analysis.splitting_trees;
        let tree = &trees[self.oracle.random.usize(..trees.len())];
        let sequences: Vec<_> = tree.identifier(self.run.state).collect();
        let sequence = match self.chance(CHANCE_OF_THE_FINEST_SEQUENCE) {
            true => sequences.first().copied(),
            false => self.oracle.random.choice(sequences),
        };
        let sequence = sequence.unwrap_or_default();
        sequence.iter().try_for_each(|&input| self.give(input))
    }

    /// Goes to where the steering rule could break, and tries that.
    fn try_nearest_violation(&mut self) -> Result<(), Interruption> {
        while let Some((product, pair)) = self.steered
            && let Some(input) = self.oracle.random.choice(product.towards_violation(pair))
        {
            self.give(input)?;
            if product.pairs[pair].distance == 0 {
                break;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::tests::{COUNTER, ONE_STATE, Simulated, hypothesis};

    #[test]
    fn only_a_wrong_hypothesis_gets_a_counterexample() {
        for (machine, expected) in [(ONE_STATE, Some("ring")), (COUNTER, None)] {
            Simulated::new(COUNTER).with_cache(&[], |cache| {
                let hypothesis = hypothesis(machine, cache);
                let analysis =
                    HypothesisAnalysis::new(&hypothesis, Vec::new(), &mut Rng::with_seed(0));
                let mut oracle = RandomWalkOracle::new(0);
                let answer = match (0..50).find_map(|_| oracle.run_test(cache, &analysis, 0).err())
                {
                    Some(Interruption::Counterexample(node)) => Some(cache.tree.answer(node)),
                    _ => None,
                };
                let answer = answer.map(|answer| cache.sul.alphabet.spell(answer));
                assert_eq!(answer.as_deref(), expected);
            });
        }
    }
}
