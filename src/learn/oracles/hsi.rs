//! Complete test suites by the HSI method. One that a minimal hypothesis passes in full shows it to be
//! exact, unless the system has more states beyond its own than the suite is for.
//!
//! A test goes to a state, gives any inputs up to one more than that number, and then one of the
//! separating sequences of the state that it has come to.

use fastrand::Rng;

use crate::lattice::State;
use crate::learn::alphabet::Input;
use crate::learn::hypothesis::Hypothesis;
use crate::learn::oracles::test_run::{Interruption, TestRun};
use crate::learn::query_cache::QueryCache;
use crate::learn::separating_sequences::SplittingTree;

pub(crate) struct HsiOracle {
    access_sequences: Vec<Vec<Input>>,
    splitting_tree: SplittingTree,
    /// The next test's state, and the inputs in its middle.
    state: usize,
    middle: Vec<Input>,
}

impl HsiOracle {
    pub(crate) fn new(hypothesis: &Hypothesis, random: &mut Rng) -> Self {
        Self {
            access_sequences: hypothesis.access_sequences(),
            splitting_tree: SplittingTree::new(hypothesis, random),
            state: 0,
            middle: Vec::new(),
        }
    }

    /// The most extra states whose suite has been passed in full.
    pub(crate) fn passed(&self) -> Option<usize> {
        self.middle.len().checked_sub(2)
    }

    /// About what it takes to pass the next suite.
    pub(crate) fn cost(&self, hypothesis: &Hypothesis) -> f64 {
        let length = self.middle.len().max(1);
        let lengths = |(state, access): (State, &Vec<Input>)| {
            (access.len() + length + 3) * self.splitting_tree.identifier(state).count().max(1)
        };
        let states = hypothesis.states().zip(&self.access_sequences);
        let each: usize = states.map(lengths).sum();
        each as f64 * (hypothesis.inputs.len() as f64).powi(length as i32)
    }

    /// Runs the tests of one state and one middle.
    pub(crate) fn run_tests(
        &mut self,
        cache: &mut QueryCache<'_>,
        hypothesis: &Hypothesis,
    ) -> Result<(), Interruption> {
        let mut reached =
            TestRun::START.follow(cache, hypothesis, &self.access_sequences[self.state])?;
        let mut given = 0;
        while given < self.middle.len() && !reached.is_over(cache) {
            reached = reached.follow(cache, hypothesis, &self.middle[given..=given])?;
            given += 1;
        }
        for sequence in self.splitting_tree.identifier(reached.state) {
            reached.follow(cache, hypothesis, sequence)?;
        }
        // Nothing follows a refusal, so the inputs after one need not vary.
        if !Input::next_word(&mut self.middle[..given], hypothesis.inputs.len()) {
            self.state = (self.state + 1) % self.access_sequences.len();
            if self.state == 0 {
                self.middle.push(Input::new(0));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::tests::{COUNTER, ONE_STATE, Simulated, hypothesis, word};

    #[test]
    fn a_suite_finds_the_extra_states_that_it_is_for() {
        Simulated::new(COUNTER).with_cache(&[], |cache| {
            let too_small = hypothesis(ONE_STATE, cache);
            let mut oracle = HsiOracle::new(&too_small, &mut Rng::with_seed(0));
            let found = (0..100).find_map(|_| oracle.run_tests(cache, &too_small).err());
            let Some(Interruption::Counterexample(node)) = found else {
                panic!("{found:?}")
            };
            assert_eq!(cache.tree.inputs(node), word("aaa"));
            // The system has two states more.
            assert_eq!(oracle.passed(), Some(1));
        });
    }
}
