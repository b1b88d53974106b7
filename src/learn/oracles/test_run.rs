//! Runs one test: gives inputs to the system and the hypothesis, and compares their answers.

use crate::lattice::State;
use crate::learn::alphabet::{Answer, Input};
use crate::learn::hypothesis::{Hypothesis, Transition};
use crate::learn::observation_tree::Node;
use crate::learn::query_cache::QueryCache;
use crate::learn::stop_reason::Stop;

/// How an equivalence query can end early.
#[derive(Debug)]
pub(crate) enum Interruption {
    /// The hypothesis gets the answer of this node wrong.
    Counterexample(Node),
    /// A transition of the basis has got another target.
    Outdated,
    Stop(Stop),
}

impl From<Stop> for Interruption {
    fn from(stop: Stop) -> Self {
        Self::Stop(stop)
    }
}

/// Where a run is, in the tree and in the hypothesis.
#[derive(Clone, Copy)]
pub(crate) struct TestRun {
    node: Node,
    pub(crate) state: State,
}

impl TestRun {
    pub(crate) const START: Self = Self {
        node: Node::ROOT,
        state: State::FIRST,
    };

    /// Whether it has met a refusal, after which nothing follows.
    pub(crate) fn is_over(self, cache: &QueryCache<'_>) -> bool {
        cache.tree.answer(self.node) == Answer::REFUSAL
    }

    /// Goes on by `inputs`, up to a refusal or the first answer that differs.
    pub(crate) fn follow(
        mut self,
        cache: &mut QueryCache<'_>,
        hypothesis: &Hypothesis,
        inputs: &[Input],
    ) -> Result<Self, Interruption> {
        for &input in inputs {
            if self.is_over(cache) {
                break;
            }
            let Transition { answer, target, .. } = hypothesis.step(self.state, input);
            self = Self {
                node: cache.step_expecting(self.node, input, answer)?,
                state: target,
            };
            if cache.tree.answer(self.node) != answer {
                return Err(Interruption::Counterexample(self.node));
            }
        }
        Ok(self)
    }
}
