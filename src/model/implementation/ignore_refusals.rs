//! An implementation that is never offered an input that it lacks.

use std::sync::Arc;

use crate::error::Result;
use crate::lattice::Configuration;
use crate::model::Model;
use crate::model::automaton::Automaton;
use crate::model::tau::closure::Refusals;

/// Of an implementation with conjunctions, once it has a state for each term.
const MOST_TERMS: usize = 10_000_000;

impl Model {
    /// This implementation without its refusals, so that refinement is inclusion of traces.
    pub(crate) fn ignoring_refusals(&self) -> Result<Model> {
        if self.offered.is_some() {
            return Ok(self.clone());
        }
        let mut model = self.accepting_where_possible()?;
        let mut left = model.as_implementation();
        // A conjunction lacks an input only if all its states do, and ⊤ lacks none.
        if left.has_conjunction() || left.can_become_chaotic() {
            model = model.terms_as_implementation(Refusals::Ignored)?;
            left = model.automaton.clone();
        }
        model.offered = Some(Arc::new(without_refusals(&left)));
        Ok(model)
    }

    /// An IA that does what this model does as an implementation, with its turns spelled out.
    pub(crate) fn terms_as_implementation(&self, refusals: Refusals) -> Result<Model> {
        let turned = Model {
            automaton: self.as_implementation(),
            turn_based: false,
            ..self.clone()
        };
        turned.terms(MOST_TERMS, refusals)
    }

    /// The model in which a state accepts an input if any state behind its internal steps does.
    fn accepting_where_possible(&self) -> Result<Model> {
        if let Some(composition) = &self.composition {
            return self.with_members(
                composition,
                self.alphabet(),
                Model::accepting_where_possible,
            );
        }
        let Some(unclosed) = &self.unclosed else {
            return Ok(self.clone());
        };
        let closed = unclosed.close(&self.internal_steps, Refusals::Ignored, self.source())?;
        let mut model = self.clone();
        model.automaton = Arc::new(closed);
        Ok(model)
    }
}

/// `automaton`, in which no output leads to ⊤, with each input that does so not offered.
fn without_refusals(automaton: &Automaton) -> Automaton {
    let mut result = automaton.without_states();
    result.push_states_of(automaton, |target| match target {
        Configuration::TOP => Configuration::BOTTOM,
        _ => target,
    });
    result
}
