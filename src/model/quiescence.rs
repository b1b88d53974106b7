//! Quiescence: the implicit loop on `delta`, given to a model after it was resolved.

use std::sync::Arc;

use crate::error::Result;
use crate::lattice::{Operator, State};
use crate::model::Model;
use crate::model::alphabet::{Alphabet, Label};
use crate::model::automaton::{Automaton, Transition};
use crate::model::tau::closure::{Refusals, Unclosed};

impl Automaton {
    /// Whether `state` allows no output, and no silence either.
    fn is_stuck(&self, state: State, delta: Label) -> bool {
        !self.has_output(state) && self.target(state, delta).is_bottom()
    }

    /// The automaton over `alphabet`, with a loop on `delta` in each stuck state, and those states.
    fn unstuck(&self, alphabet: &Arc<Alphabet>, delta: Label) -> (Self, Vec<State>) {
        let mut result = Self::new(alphabet.clone(), self.lattice.clone(), self.initial);
        let mut stuck = Vec::new();
        for state in self.states() {
            let mut row = self.row(state).to_vec();
            if self.is_stuck(state, delta) {
                row.retain(|entry| entry.label != delta);
                let place = row.partition_point(|entry| entry.label < delta);
                row.insert(place, Transition::new(delta, state));
                stuck.push(state);
            }
            result.push_state(self.wildcards(state), row);
        }
        (result, stuck)
    }
}

impl Unclosed {
    fn unstuck(&self, alphabet: &Arc<Alphabet>, delta: Label) -> Arc<Self> {
        let (automaton, stuck) = self.automaton.unstuck(alphabet, delta);
        let mut unclosed = self.with_automaton(automaton);
        unclosed.silent.extend(stuck.into_iter().map(State::index));
        Arc::new(unclosed)
    }
}

impl Model {
    /// The model over `alphabet`, in which every state without an output may be silent.
    pub(super) fn with_implicit_silence(
        &self,
        alphabet: &Arc<Alphabet>,
        delta: Label,
    ) -> Result<Model> {
        if let Some(composition) = &self.composition {
            return self.with_members(composition, alphabet, |member| {
                member.with_implicit_silence(alphabet, delta)
            });
        }
        let unstuck = |own: &Unclosed| own.unstuck(alphabet, delta);
        let unclosed = self.unclosed.as_deref().map(unstuck);
        let automaton = match &unclosed {
            Some(unclosed) => {
                unclosed.close(&self.internal_steps, Refusals::Kept, self.source())?
            }
            None => self.automaton.unstuck(alphabet, delta).0,
        };

        Ok(Model {
            automaton: Arc::new(automaton),
            unclosed,
            unreduced: self.unreduced.as_ref().map(|own| own.map(unstuck)),
            offered: None,
            ..self.clone()
        })
    }

    /// This implementation as a formula sees it: silent wherever it has no output, even if its file
    /// forbids that. None if it is so already.
    pub(crate) fn silent_where_stuck(&self) -> Result<Option<Model>> {
        // A formula allows nothing once an input broke it. That is no state of a system.
        let Some(delta) = self.alphabet().delta().filter(|_| !self.has_formula()) else {
            return Ok(None);
        };
        let is_stuck_somewhere = |automaton: &Automaton| {
            let is_stuck = |state| automaton.is_stuck(state, delta);
            automaton.states().any(is_stuck)
        };
        let mut gates = self.automaton.lattice.gates();
        let has_conjunction = gates.any(|(operator, _)| operator == Operator::And);
        let mut changed = None;
        if is_stuck_somewhere(&self.automaton) {
            changed = Some(self.with_implicit_silence(self.alphabet(), delta)?);
        }
        if has_conjunction {
            // States that each have an output may have none together.
            let latest = changed.as_ref().unwrap_or(self);
            let terms = latest.terms_as_implementation(Refusals::Kept)?;
            if is_stuck_somewhere(&terms.automaton) {
                changed = Some(terms.with_implicit_silence(self.alphabet(), delta)?);
            }
        }
        match changed {
            Some(model) if self.offered.is_some() => model.ignoring_refusals().map(Some),
            changed => Ok(changed),
        }
    }
}
