//! One run that holds the system against the hypothesis.

use crate::lattice::State;
use crate::learn::dictionary::{Answer, Input};
use crate::learn::hypothesis::{Hypothesis, Step};
use crate::learn::lab::Lab;
use crate::learn::oracle::Stop;
use crate::learn::tree::Node;

/// How a search for a flaw can end early.
pub(super) enum Interruption {
    /// The hypothesis gets the answer of this node wrong.
    Flaw(Node),
    /// An edge of the basis has got another target.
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
pub(super) struct Trial {
    pub(super) node: Node,
    pub(super) state: State,
}

impl Trial {
    pub(super) const START: Self = Self {
        node: Node::ROOT,
        state: State::FIRST,
    };

    /// Whether it has met a refusal, after which nothing follows.
    pub(super) fn is_over(self, lab: &Lab<'_>) -> bool {
        lab.tree.answer(self.node) == Answer::REFUSAL
    }

    pub(super) fn follow(
        mut self,
        lab: &mut Lab<'_>,
        hypothesis: &Hypothesis,
        inputs: &[Input],
    ) -> Result<Self, Interruption> {
        for &input in inputs {
            if self.is_over(lab) {
                break;
            }
            let Step { answer, target } = hypothesis.get(self.state, input);
            self = Self {
                node: lab.step_expecting(self.node, input, answer)?,
                state: target,
            };
            if lab.tree.answer(self.node) != answer {
                return Err(Interruption::Flaw(self.node));
            }
        }
        Ok(self)
    }
}
