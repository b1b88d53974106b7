//! The `tau` closure, which removes internal steps.
//!
//! Afterwards a state stands for all that it reaches by `tau`. It gives the outputs of any of
//! those. It refuses an input if one of them cannot accept it after further internal steps, which
//! is to say: if some bottom component of the `tau` graph below it has no transition for it.

use std::borrow::Cow;

use bit_set::BitSet;

use crate::error::{Error, Result};
use crate::lattice::{Configuration, Lattice, Operator, State, ascending};
use crate::model::alphabet::{Direction, Label};
use crate::model::automaton::{Automaton, Row, Transition, Wildcards};
use crate::model::projection::{ProjectedStates, Projections};
use crate::model::tau::steps::InternalSteps;

/// Closing a long `tau` chain is quadratic; this many transitions and operands are the most.
const LARGEST_CLOSURE: usize = 200_000_000;

/// An automaton as its file has it, beside its internal steps and what its states do not see.
#[derive(Debug)]
pub(crate) struct Unclosed {
    pub(crate) automaton: Automaton,
    /// The states with an internal step to ⊤.
    pub(crate) chaotic: BitSet,
    /// The states that were given a loop on `delta` for having no output of their own.
    pub(crate) silent: BitSet,
    /// The states that allow a pattern of outputs.
    pub(crate) with_output_pattern: BitSet,
    pub(crate) projected_states: Vec<ProjectedStates>,
}

impl From<Automaton> for Unclosed {
    fn from(automaton: Automaton) -> Self {
        Self {
            automaton,
            chaotic: BitSet::new(),
            silent: BitSet::new(),
            with_output_pattern: BitSet::new(),
            projected_states: Vec::new(),
        }
    }
}

/// What becomes of an input that some states behind internal steps accept, and others refuse.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Refusals {
    Kept,
    Ignored,
}

impl Unclosed {
    /// The automaton without internal steps. Errors cite `source`.
    pub(crate) fn close(
        &self,
        steps: &InternalSteps,
        refusals: Refusals,
        source: &str,
    ) -> Result<Automaton> {
        self.close_within(steps, refusals, LARGEST_CLOSURE)
            .ok_or_else(|| too_large(source))
    }

    /// The same; none if it would have more than `largest` transitions and operands.
    pub(super) fn close_within(
        &self,
        steps: &InternalSteps,
        refusals: Refusals,
        largest: usize,
    ) -> Option<Automaton> {
        let automaton = &self.automaton;
        let mut closed = automaton.without_states();
        let projections = Projections::new(&self.projected_states, automaton.state_count());
        let components = steps.components(automaton.state_count());
        let component_of = components.places();
        let component = |state: State| component_of[state.index()] as usize;
        let mut rows: Vec<Row> = Vec::new();
        let mut size = 0;
        for members in components.iter() {
            let members: Vec<_> = members.iter().copied().map(State::new).collect();
            let reached = members.iter().flat_map(|&member| steps.from(member));
            let reached = ascending(reached.map(|&next| component(next)));
            // Those below come earlier, so only this component has no row yet.
            let below: Vec<_> = reached
                .iter()
                .filter_map(|&lower| rows.get(lower))
                .collect();
            let mut row = self.component_row(&mut closed.lattice, &members, &below, refusals);
            // A state above, in an importing file, takes over the loops of these.
            projections.apply(&automaton.alphabet, members[0], &mut row);
            size += row.listed.len() * (1 + members.len());
            if size + closed.lattice.size() > largest.min(LARGEST_CLOSURE) {
                return None;
            }
            rows.push(row);
        }
        for state in automaton.states() {
            let mut row = Cow::Borrowed(&rows[component(state)]);
            if !self.projected_states.is_empty() {
                projections.apply(&automaton.alphabet, state, row.to_mut());
            }
            closed.push_state(row.wildcards, row.listed.iter().copied());
        }
        Some(closed)
    }

    /// The row of a component of the `tau` graph, given the closed rows of those `below` it.
    fn component_row(
        &self,
        lattice: &mut Lattice,
        members: &[State],
        below: &[&Row],
        refusals: Refusals,
    ) -> Row {
        let is_chaotic = |member: &State| self.chaotic.contains(member.index());
        if members.iter().any(is_chaotic) {
            return Row {
                wildcards: Wildcards::all(Configuration::TOP),
                listed: Vec::new(),
            };
        }
        let is_quiescent =
            below.is_empty() && members.iter().all(|&member| !self.has_output(member));
        let own_row = |&member: &State| {
            let mut listed = self.automaton.row(member).to_vec();
            if let Some(delta) = self.void_loop(member, is_quiescent) {
                listed.retain(|entry| entry.label != delta);
            }
            let wildcards = self.automaton.wildcards(member);
            Row { wildcards, listed }
        };
        let own: Vec<_> = members.iter().map(own_row).collect();
        merge(lattice, &own, below, refusals)
    }

    /// `delta`, if `state` loses its implicit loop on that, as it does unless its component `is_quiescent`.
    pub(crate) fn void_loop(&self, state: State, is_quiescent: bool) -> Option<Label> {
        let is_void = !is_quiescent && self.silent.contains(state.index());
        self.automaton.alphabet.delta().filter(|_| is_void)
    }

    /// The same, around an automaton with the same states.
    pub(crate) fn with_automaton(&self, automaton: Automaton) -> Self {
        Self {
            automaton,
            chaotic: self.chaotic.clone(),
            silent: self.silent.clone(),
            with_output_pattern: self.with_output_pattern.clone(),
            projected_states: self.projected_states.clone(),
        }
    }

    /// Whether `state` has an output other than `delta`, be it one that no file names.
    pub(crate) fn has_output(&self, state: State) -> bool {
        self.with_output_pattern.contains(state.index()) || self.automaton.has_output(state)
    }
}

pub(crate) fn too_large(source: &str) -> Error {
    Error::TooLarge(format!(
        "{source}: without its internal steps this model has over {LARGEST_CLOSURE} transitions"
    ))
}

/// The row of a component, from its members' `own` rows and the closed rows `below` it.
fn merge(lattice: &mut Lattice, own: &[Row], below: &[&Row], refusals: Refusals) -> Row {
    let mut target = |label: Label| {
        // A member's own ⊤ on an input is no refusal while something else may accept it.
        let is_move = |target: &Configuration| !(label.is_input() && target.is_top());
        let moves = own.iter().map(|row| row.target(label)).filter(is_move);
        let later = below.iter().map(|row| row.target(label));
        let later = later.filter(|target| refusals == Refusals::Kept || is_move(target));
        let joined = lattice.join(Operator::Or, moves.chain(later));
        if label.is_input() && joined.is_bottom() {
            Configuration::TOP
        } else {
            joined
        }
    };
    let rows = own.iter().chain(below.iter().copied());
    let labels = ascending(rows.flat_map(|row| &row.listed).map(|entry| entry.label));
    let [input, output] = Direction::BOTH.map(|direction| target(Label::other(direction)));
    let transition = |label| Transition::new(label, target(label));
    Row {
        wildcards: Wildcards { input, output },
        listed: labels.into_iter().map(transition).collect(),
    }
}

#[cfg(test)]
mod tests {
    use crate::model::tests::{load, target};

    #[test]
    fn an_input_is_accepted_only_if_every_bottom_component_accepts_it() {
        let [model] =
            load(["initial: s\nstates: {s: {tau: p | q}, p: {a?: p, b?: p, x!: p}, q: {a?: q}}"]);
        let targets = ["?a", "?b", "!x"].map(|label| target(&model, "s", label));
        assert_eq!(targets, ["p | q", "top", "p"]);
    }

    #[test]
    fn a_state_is_not_silent_on_its_way_to_an_output() {
        let [model] = load(["initial: s\nstates: {s: {tau: p}, p: {x!: q}, q: {delta: q}}"]);
        assert_eq!(target(&model, "s", "!delta"), "bottom");
    }
}
