//! Inputs that a state accepts, but may also refuse after internal steps.
//!
//! The closure sends such an input to ⊤. That loses what follows it, which counts again in a run that
//! ignores refusals. A written file may be used in one.

use std::sync::Arc;

use crate::error::Result;
use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::Model;
use crate::model::alphabet::{Direction, Label};
use crate::model::automaton::Automaton;
use crate::model::tau::closure::Refusals;

impl Model {
    /// The same model without internal steps, in a form that loses no input.
    ///
    /// A state accepts all that it can. Those behind it that refuse some of that stand beside it as alternatives.
    pub(crate) fn with_refusing_alternatives(&self) -> Result<Self> {
        let Some(accepting) = self.accepting_closure()? else {
            return Ok(self.with_quiescent_alternatives().into_owned());
        };
        let accepting = Self {
            automaton: Arc::new(accepting),
            ..self.clone()
        };
        let with_turns = accepting.with_quiescent_alternatives();
        let images = |lattice: &mut _| self.states_or_refusing(&accepting.automaton, lattice);
        Ok(Self {
            automaton: Arc::new(with_turns.automaton.substituted(images)),
            internal_steps: Arc::default(),
            ..self.clone()
        })
    }

    /// The closure in which a state accepts every input that it can, if that is another.
    fn accepting_closure(&self) -> Result<Option<Automaton>> {
        let steps = &self.internal_steps;
        let Some(unclosed) = self.unclosed.as_ref().filter(|_| !steps.is_empty()) else {
            return Ok(None);
        };
        let accepting = unclosed.close(steps, Refusals::Ignored, self.source())?;
        let loses_an_input = |state| self.refuses_an_input_of(state, &accepting, state);
        let differs = accepting.states().any(loses_an_input);
        Ok(differs.then_some(accepting))
    }

    /// Whether `state` may refuse an input that `other` has in `accepting`.
    fn refuses_an_input_of(&self, state: State, accepting: &Automaton, other: State) -> bool {
        let rows = [accepting.row(other), self.automaton.row(state)];
        let listed = rows.into_iter().flatten().map(|entry| entry.label);
        let mut labels = listed.chain([Label::other(Direction::Input)]);
        labels.any(|label| {
            label.is_input()
                && self.automaton.target(state, label).is_top()
                && !accepting.target(other, label).is_top()
        })
    }

    /// For each state: itself, or one behind its internal steps that refuses an input which it is `accepting`.
    fn states_or_refusing(
        &self,
        accepting: &Automaton,
        lattice: &mut Lattice,
    ) -> Vec<Configuration> {
        let steps = &self.internal_steps;
        let count = accepting.state_count();
        // A state has no image until its component has had its turn.
        let mut images = vec![Configuration::BOTTOM; count];
        for members in steps.components(count).iter() {
            let first = State::new(members[0]);
            let below = members.iter().flat_map(|&own| steps.from(State::new(own)));
            let refusing = below.filter(|&&next| self.refuses_an_input_of(next, accepting, first));
            let reached = lattice.join(Operator::Or, refusing.map(|next| images[next.index()]));
            for &member in members {
                images[member] = lattice.join(Operator::Or, [State::new(member).into(), reached]);
            }
        }
        images
    }
}

#[cfg(test)]
mod tests {
    use crate::model::tests::{load, target};

    #[test]
    fn the_state_that_refuses_stands_beside_the_one_that_accepts() {
        let [model] =
            load(["initial: s\nstates: {s: {x!: p}, p: {a?: s, tau: q | r}, q: {}, r: {a?: r}}"]);
        assert_eq!(target(&model, "p", "?a"), "top");
        let written = model.with_refusing_alternatives().unwrap();
        assert_eq!(target(&written, "s", "!x"), "p | q");
        assert_eq!(target(&written, "p", "?a"), "s | r");
    }
}
