//! Turns: which inputs an implementation is offered. They never change a specification.

use std::borrow::Cow;
use std::sync::Arc;

use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::Model;
use crate::model::alphabet::Direction;
use crate::model::automaton::{Automaton, Transition};

impl Model {
    /// The automaton on the left of a refinement: an input that is not offered goes to ⊥.
    pub(crate) fn as_implementation(&self) -> Arc<Automaton> {
        if let Some(offered) = &self.offered {
            return offered.clone();
        }
        if !self.turn_based {
            return self.automaton.clone();
        }
        let plain = self.with_quiescent_alternatives().automaton.clone();
        let inputs = plain.alphabet.of(Direction::Input);
        let (own, foreign): (Vec<_>, Vec<_>) =
            inputs.iter().partition(|&&input| self.names_label(input));
        let mut turns = plain.without_states();
        let mut row = Vec::new();
        for state in plain.states() {
            let mut wildcards = plain.wildcards(state);
            row.clear();
            row.extend_from_slice(plain.row(state));
            if plain.has_output(state) {
                row.retain(|entry| !entry.label.is_input());
                wildcards.input = Configuration::BOTTOM;
            } else if own.len() > 2 * (row.len() + foreign.len()) {
                // Spelling out what the wildcard covers would cost states times inputs.
                let unoffered = |&input| Transition::new(input, Configuration::BOTTOM);
                row.extend(foreign.iter().map(unoffered));
            } else {
                row.retain(|entry| !entry.label.is_input());
                let offered = |&input| Transition::new(input, plain.target(state, input));
                row.extend(own.iter().map(offered));
                wildcards.input = Configuration::BOTTOM;
            }
            row.sort_by_key(|entry| entry.label);
            turns.push_state(wildcards, row.iter().copied());
        }
        Arc::new(turns)
    }

    /// The same model, on either side, in a form that takes its turns without its internal steps.
    ///
    /// A state with an output is offered no input, but one that it reaches by `tau` may be quiescent,
    /// and so be offered some. Here those stand beside it as alternatives; they add no trace.
    pub(crate) fn with_quiescent_alternatives(&self) -> Cow<'_, Self> {
        if !self.turn_based || self.internal_steps.is_empty() {
            return Cow::Borrowed(self);
        }
        let named = self
            .automaton
            .substituted(|lattice| self.states_or_quiescent(lattice));
        Cow::Owned(Self {
            automaton: Arc::new(named),
            internal_steps: Arc::default(),
            ..self.clone()
        })
    }

    /// For each state: itself, or one of the first quiescent states that it reaches by `tau`.
    fn states_or_quiescent(&self, lattice: &mut Lattice) -> Vec<Configuration> {
        let steps = &self.internal_steps;
        let mut quiescent = vec![Configuration::BOTTOM; self.state_count()];
        let mut images: Vec<_> = self.automaton.states().map(Configuration::from).collect();
        for members in steps.components(self.state_count()).iter() {
            let first = State::new(members[0]);
            if !self.automaton.has_output(first) {
                members
                    .iter()
                    .for_each(|&own| quiescent[own] = first.into());
                continue;
            }
            let below = members.iter().flat_map(|&own| steps.from(State::new(own)));
            let reached = lattice.join(Operator::Or, below.map(|next| quiescent[next.index()]));
            for &member in members {
                quiescent[member] = reached;
                images[member] = lattice.join(Operator::Or, [images[member], reached]);
            }
        }
        images
    }
}

#[cfg(test)]
mod tests {
    use crate::model::tests::{load, target};

    #[test]
    fn only_its_own_inputs_are_offered_and_only_between_outputs() {
        let machine = "turn_based: true\ninitial: p\nstates: {p: {a?: q}, q: {a?: q, x!: p}}";
        let [mut model, _] = load([machine, "initial: s\nstates: {s: {b?: s}}"]);
        model.automaton = model.as_implementation();
        assert_eq!(target(&model, "p", "?a"), "q");
        assert_eq!(target(&model, "p", "?b"), "bottom");
        assert_eq!(target(&model, "q", "?a"), "bottom");
    }
}
