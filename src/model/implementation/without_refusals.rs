//! An implementation that is never offered an input that it lacks.

use std::sync::Arc;

use crate::error::Result;
use crate::lattice::Configuration;
use crate::model::Model;
use crate::model::automaton::{Automaton, Transition};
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
        Ok(Model {
            offered: Some(Arc::new(without_refusals(&left))),
            ..model
        })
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
        let automaton = unclosed.close(&self.internal_steps, Refusals::Ignored, self.source())?;
        Ok(Model {
            automaton: Arc::new(automaton),
            ..self.clone()
        })
    }
}

/// `automaton`, with each input that led to ⊤ not offered.
fn without_refusals(automaton: &Automaton) -> Automaton {
    let offered = |target: Configuration| {
        if target.is_top() {
            Configuration::BOTTOM
        } else {
            target
        }
    };
    let mut result = Automaton::new(
        automaton.alphabet.clone(),
        automaton.lattice.clone(),
        automaton.initial,
    );
    for state in automaton.states() {
        let mut wildcards = automaton.wildcards(state);
        wildcards.input = offered(wildcards.input);
        let row = automaton.row(state).iter();
        result.push_state(
            wildcards,
            row.map(|entry| Transition {
                target: offered(entry.target),
                ..*entry
            }),
        );
    }
    result
}
