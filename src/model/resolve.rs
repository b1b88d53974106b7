//! A parsed model to a model, once the alphabet of its run is known.

use std::sync::Arc;

use crate::error::Result;
use crate::lattice::{Configuration, Lattice, Operator, State, ascending};
use crate::model::Model;
use crate::model::alphabet::{Alphabet, Direction, Label};
use crate::model::automaton::{Automaton, Transition, Wildcards, has_output};
use crate::model::flat_lists::FlatLists;
use crate::model::parsed::{Edge, Key, ParsedModel};
use crate::model::tau::closure::Unclosed;
use crate::model::tau::steps::InternalSteps;

impl ParsedModel {
    /// Makes the model. `meanings` has, for each parsed label, the label of `alphabet` that it
    /// stands for, or `None` if it is internal.
    pub(crate) fn resolve(
        mut self,
        alphabet: &Arc<Alphabet>,
        meanings: &[Option<Label>],
    ) -> Result<Model> {
        if self.has_optional_delta && alphabet.delta().is_none() {
            self.edges.retain(|edge| edge.key != Key::OPTIONAL_DELTA);
        }
        let state_count = self.names.len();
        let edges = Edges::group(self.edges, state_count, meanings, alphabet.delta());
        let mut unclosed = Unclosed {
            with_output_pattern: self
                .with_output_pattern
                .into_iter()
                .map(State::index)
                .collect(),
            projected_states: self.projected_states,
            ..Automaton::new(alphabet.clone(), self.lattice, self.initial).into()
        };
        add_states(&mut unclosed, edges.visible);
        let is_closed = edges.internal.is_empty() && unclosed.projected_states.is_empty();
        let steps = internal_steps(&mut unclosed, edges.internal);

        let own_labels = ascending(meanings.iter().flatten().copied());
        let model = Model {
            internal_steps: Arc::new(steps),
            parts: self.parts,
            error_states: self.error_states.into(),
            unused_labels: edges.unused_labels,
            turn_based: self.turn_based,
            first_transient: self.first_transient,
            ..Model::new(
                Automaton::empty(alphabet),
                self.names,
                self.metadata,
                own_labels,
            )
        };
        if !is_closed {
            return model.closing(unclosed);
        }
        let automaton = Arc::new(unclosed.automaton);
        Ok(Model { automaton, ..model })
    }
}

/// The edges of a parsed model, with their keys turned into labels.
struct Edges {
    /// By source. Wildcards are filed under [`Label::other`].
    visible: FlatLists<Transition>,
    internal: Vec<(State, Configuration)>,
    /// Those that are declared, but on no edge.
    unused_labels: Vec<Label>,
}

impl Edges {
    fn group(
        edges: Vec<Edge>,
        state_count: usize,
        meanings: &[Option<Label>],
        delta: Option<Label>,
    ) -> Self {
        let [other_input, other_output] = Direction::BOTH.map(Label::other).map(Some);
        let special = [None, other_input, other_output, delta];
        let by_key = [&special, meanings].concat();
        let mut unused = by_key.clone();
        let mut internal = Vec::new();
        for edge in &edges {
            unused[edge.key.index()] = None;
            if by_key[edge.key.index()].is_none() {
                internal.push((edge.source, edge.target));
            }
        }
        let visible = edges.iter().filter_map(|edge| {
            let label = by_key[edge.key.index()]?;
            Some((edge.source.index(), Transition::new(label, edge.target)))
        });
        Self {
            visible: FlatLists::grouped(state_count, visible),
            internal,
            unused_labels: unused.drain(special.len()..).flatten().collect(),
        }
    }
}

/// Adds a state for each list of `edges`, with a loop on `delta` if it has no output.
fn add_states(unclosed: &mut Unclosed, mut edges: FlatLists<Transition>) {
    let automaton = &mut unclosed.automaton;
    automaton.reserve(edges.len(), edges.items().len());
    let mut row = Vec::new();
    for state in 0..edges.len() {
        let wildcards = join_alternatives(&mut automaton.lattice, edges.get_mut(state), &mut row);
        if let Some(delta) = automaton.alphabet.delta()
            && wildcards.output.is_bottom()
            && !unclosed.with_output_pattern.contains(state)
            && !has_output(&automaton.alphabet, wildcards, &row)
            && let Err(place) = row.binary_search_by_key(&delta, |entry| entry.label)
        {
            // The loop also depends on where `tau` leads, so the closure may take it back.
            row.insert(place, Transition::new(delta, State::new(state)));
            unclosed.silent.insert(state);
        }
        automaton.push_state(wildcards, row.iter().copied());
    }
}

/// Fills `row` with one transition for each label of a state's `edges`, and gives its wildcards.
fn join_alternatives(
    lattice: &mut Lattice,
    edges: &mut [Transition],
    row: &mut Vec<Transition>,
) -> Wildcards {
    edges.sort_unstable_by_key(|edge| edge.label);
    let mut wildcards = Wildcards::NONE;
    row.clear();
    for alternatives in edges.chunk_by(|one, next| one.label == next.label) {
        let Transition { label, mut target } = alternatives[0];
        if alternatives.len() > 1 {
            target = lattice.join(Operator::Or, alternatives.iter().map(|edge| edge.target));
        }
        if label == Label::other(Direction::Input) {
            wildcards.input = target;
        } else if label == Label::other(Direction::Output) {
            wildcards.output = target;
        } else {
            row.push(Transition { label, target });
        }
    }
    wildcards
}

/// The steps that the internal `edges` make. A state with an edge to ⊤ is marked as chaotic.
fn internal_steps(unclosed: &mut Unclosed, edges: Vec<(State, Configuration)>) -> InternalSteps {
    let lattice = &unclosed.automaton.lattice;
    let mut steps = Vec::new();
    for (source, target) in edges {
        lattice.for_each_state(target, &mut |next| steps.push((source, next)));
        if target.is_top() {
            unclosed.chaotic.insert(source.index());
        }
    }
    InternalSteps::new(unclosed.automaton.state_count(), &steps)
}

#[cfg(test)]
mod tests {
    use crate::model::tests::{load, target};

    #[test]
    fn edges_on_one_label_are_alternatives() {
        let [model] = load(["des (0, 2, 2)\n(0, \"?a\", 1)\n(0, \"?a\", 0)"]);
        assert_eq!(target(&model, "0", "?a"), "0 | 1");
    }

    #[test]
    fn only_a_state_without_an_output_or_a_key_for_it_loops_on_delta() {
        let [model] = load(["initial: p\nstates: {p: {a?: q}, q: {x!: r}, r: {delta: bottom}}"]);
        let targets = ["p", "q", "r"].map(|state| target(&model, state, "!delta"));
        assert_eq!(targets, ["p", "bottom", "bottom"]);
    }
}
