//! The reference model of adaptive learning: an earlier model of the system, matched with the basis.
//! It says what is likely, and proves nothing.

use crate::lattice::State;
use crate::learn::alphabet::Input;
use crate::learn::hypothesis::{Hypothesis, Transition};

pub(crate) struct ReferenceModel {
    model: Hypothesis,
    /// By state of the basis: the model's state after the same inputs.
    images: Vec<State>,
}

impl ReferenceModel {
    pub(crate) fn new(model: Hypothesis) -> Self {
        Self {
            model,
            images: vec![State::FIRST],
        }
    }

    /// Follows the basis, whose next state lies behind `input` from `source`.
    pub(crate) fn add_state(&mut self, source: State, input: Input) {
        let transition = self.model.step(self.images[source.index()], input);
        self.images.push(transition.target);
    }

    /// What the model does on this transition of the basis, if the basis has a state for its target.
    pub(crate) fn step(&self, source: State, input: Input) -> Option<Transition> {
        let step = self.model.step(self.images[source.index()], input);
        let target = self.images.iter().position(|&image| image == step.target)?;
        Some(Transition {
            target: State::new(target),
            ..step
        })
    }
}
