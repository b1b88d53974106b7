//! The paper's `after`, one step at a time: the determinization, built only where it is visited.

use std::sync::Arc;

use foldhash::HashMap;

use crate::lattice::{Configuration, Lattice, Operator, State, ascending};
use crate::model::alphabet::{Direction, Event, Label};
use crate::model::automaton::Automaton;

/// Configurations from one determinizer are normalized, so equal ones are identical, unless both their
/// normal forms are huge.
pub(crate) struct Determinizer {
    pub(crate) automaton: Arc<Automaton>,
    /// The automaton's gates, followed by those made here.
    pub(crate) lattice: Lattice,
    pub(crate) initial: Configuration,
    effort: usize,
    known: HashMap<(Configuration, Event), Configuration>,
}

impl Determinizer {
    pub(crate) fn new(automaton: &Arc<Automaton>) -> Self {
        Self::with_effort(automaton, 200_000)
    }

    /// For configurations that are only shown: a large normal form would not be read anyway.
    pub(crate) fn for_display(automaton: &Arc<Automaton>) -> Self {
        Self::with_effort(automaton, 1000)
    }

    fn with_effort(automaton: &Arc<Automaton>, effort: usize) -> Self {
        let mut lattice = automaton.lattice.clone();
        let initial = lattice.normalize(automaton.initial, effort);
        Self {
            automaton: automaton.clone(),
            lattice,
            initial,
            effort,
            known: HashMap::default(),
        }
    }

    /// The configuration that `event` leads `from` to.
    pub(crate) fn after(&mut self, from: Configuration, event: impl Into<Event>) -> Configuration {
        let event = event.into();
        if let Some(&known) = self.known.get(&(from, event)) {
            return known;
        }
        let next = self.after_once(from, event);
        self.known.insert((from, event), next);
        next
    }

    /// As [`Self::after`], for a step that will not be asked for again.
    pub(crate) fn after_once(
        &mut self,
        from: Configuration,
        event: impl Into<Event>,
    ) -> Configuration {
        let event = event.into();
        let target = |state| self.automaton.target(state, event);
        let next = self.lattice.substitute(from, &target);
        self.lattice.normalize(next, self.effort)
    }

    pub(crate) fn conjunction(
        &mut self,
        parts: impl IntoIterator<Item = Configuration>,
    ) -> Configuration {
        let joined = self.lattice.join(Operator::And, parts);
        self.lattice.normalize(joined, self.effort)
    }

    /// The states of `from` that keep it from allowing `event`.
    pub(crate) fn forbidding(&self, from: Configuration, event: impl Into<Event>) -> Vec<State> {
        let event = event.into();
        let conjuncts = self.lattice.operands(Operator::And, &from).iter();
        let broken = conjuncts.filter(|&&part| !self.allows(part, event));
        let states = broken.flat_map(|&part| self.lattice.states_in(part));
        ascending(states.filter(|&state| self.automaton.target(state, event).is_bottom()))
    }

    /// Whether `event` leads `from` elsewhere than to ⊥.
    pub(crate) fn allows(&self, from: Configuration, event: impl Into<Event>) -> bool {
        let event = event.into();
        self.lattice.evaluate(from, &|state| {
            !self.automaton.target(state, event).is_bottom()
        })
    }

    pub(crate) fn allowed_outputs(&self, from: Configuration) -> Vec<Label> {
        let outputs = self.automaton.alphabet.of(Direction::Output).iter();
        outputs
            .copied()
            .filter(|&output| self.allows(from, output))
            .collect()
    }

    /// The inputs that may not be refused.
    pub(crate) fn required_inputs(&self, from: Configuration) -> Vec<Label> {
        let inputs = self.automaton.alphabet.of(Direction::Input).iter();
        inputs
            .copied()
            .filter(|&input| !from.is_bottom() && !self.allows(from, Event::refusal(input)))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::tests::{events, load};

    #[test]
    fn after_substitutes_the_target_of_each_state() {
        let [model] = load([
            "initial: p & (q | r)\nstates: {p: {x!: p, y!: p}, q: {x!: r, z!: q}, r: {a?: r}}",
        ]);
        let [x, y] = events(&model, "!x !y")[..] else {
            unreachable!()
        };
        let mut determinizer = Determinizer::new(&model.automaton);
        let start = determinizer.initial;
        let after = determinizer.after(start, x);
        assert_eq!(model.state_name(&determinizer.lattice, after), "p & r");
        assert_eq!(determinizer.allowed_outputs(start), [x.label()]);
        let forbidding = determinizer.forbidding(start, y).into_iter();
        assert_eq!(
            Vec::from_iter(forbidding.map(|state| model.names.get(state))),
            ["q", "r"]
        );
        // An input is required by a disjunction if all its states require it, and by a conjunction if one does.
        assert_eq!(
            [start, after].map(|now| determinizer.required_inputs(now).len()),
            [0, 1]
        );
    }
}
