//! A parsed model to a model, once the alphabet of its run is known.

use std::sync::Arc;

use bit_set::BitSet;

use crate::error::Result;
use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::Model;
use crate::model::alphabet::{Alphabet, Direction, Label};
use crate::model::automaton::{Automaton, Transition, Wildcards, has_output};
use crate::model::parsed::{Edge, Key, ParsedModel};
use crate::model::tau::closure::Unclosed;
use crate::model::tau::steps::InternalSteps;

impl ParsedModel {
    /// Makes the model. `meanings` has, for each of the parsed model's labels, the label of `alphabet`
    /// that it stands for, or `None` if it is internal.
    pub(crate) fn resolve(
        mut self,
        alphabet: &Arc<Alphabet>,
        meanings: &[Option<Label>],
    ) -> Result<Model> {
        let state_count = self.names.len();
        let mut unused: Vec<_> = meanings.to_vec();
        self.edges
            .iter()
            .filter_map(|edge| edge.key.label_index())
            .for_each(|index| unused[index] = None);
        if self.has_optional_delta && alphabet.delta().is_none() {
            self.edges.retain(|edge| edge.key != Key::OPTIONAL_DELTA);
        }
        let mut rows = Rows::sort(self.edges, state_count, meanings, alphabet.delta());
        let mut automaton = Automaton::new(alphabet.clone(), self.lattice, self.initial);
        automaton.reserve(state_count, rows.transitions.len());
        let mut silent = Vec::new();
        let with_output_pattern: BitSet = self
            .with_output_pattern
            .iter()
            .map(|state| state.index())
            .collect();
        for state in (0..state_count).map(State::new) {
            let (wildcards, row) = rows.take(state, &mut automaton.lattice);
            if let Some(delta) = alphabet.delta()
                && wildcards.output.is_bottom()
                && !with_output_pattern.contains(state.index())
                && !has_output(alphabet, wildcards, row)
                && let Err(place) = row.binary_search_by_key(&delta, |entry| entry.label)
            {
                // The loop on `delta` also depends on where `tau` leads; `tau::eliminate` may undo it.
                row.insert(
                    place,
                    Transition {
                        label: delta,
                        target: state.into(),
                    },
                );
                silent.push(state);
            }
            automaton.push_state(wildcards, row.iter().copied());
        }
        let mut steps = Vec::new();
        let mut chaotic = BitSet::new();
        for &(source, target) in &rows.internal_steps {
            automaton
                .lattice
                .for_each_state(target, &mut |next| steps.push((source, next)));
            if target.is_top() {
                chaotic.insert(source.index());
            }
        }
        let internal_steps = InternalSteps::new(state_count, &steps);
        let has_steps = !rows.internal_steps.is_empty();
        drop((rows, steps));

        let mut unclosed = None;
        if has_steps || !self.projected_states.is_empty() {
            let stand_in =
                Automaton::new(alphabet.clone(), Lattice::default(), Configuration::BOTTOM);
            let automaton = std::mem::replace(&mut automaton, stand_in);
            unclosed = Some(Unclosed {
                automaton,
                chaotic,
                silent,
                with_output_pattern,
                projected_states: self.projected_states,
            });
        }

        let mut own_labels: Vec<_> = meanings.iter().flatten().copied().collect();
        own_labels.sort_unstable();
        own_labels.dedup();
        let model = Model {
            automaton: Arc::new(automaton),
            names: Arc::new(self.names),
            internal_steps: Arc::new(internal_steps),
            metadata: self.metadata,
            parts: self.parts,
            own_labels,
            unused_labels: unused.into_iter().flatten().collect(),
            turn_based: self.turn_based,
            first_transient: self.first_transient,
            unclosed: None,
            unreduced: None,
            offered: None,
            composition: None,
            rebuilder: None,
        };
        match unclosed {
            Some(unclosed) => model.closing(unclosed),
            None => Ok(model),
        }
    }
}

/// The edges grouped by source. Wildcards are filed under [`Label::other`].
struct Rows {
    starts: Vec<u32>,
    transitions: Vec<Transition>,
    internal_steps: Vec<(State, Configuration)>,
    row: Vec<Transition>,
}

impl Rows {
    fn sort(
        edges: Vec<Edge>,
        state_count: usize,
        meanings: &[Option<Label>],
        delta: Option<Label>,
    ) -> Self {
        let special = [
            None,
            Some(Label::other(Direction::Input)),
            Some(Label::other(Direction::Output)),
            delta,
        ];
        let meanings = [&special, meanings].concat();
        // Counts sit two places up, so that filling leaves each start in its own place.
        let mut starts = vec![0_u32; state_count + 2];
        for edge in &edges {
            starts[edge.source.index() + 2] += u32::from(meanings[edge.key.index()].is_some());
        }
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut transitions = vec![Transition::default(); starts[state_count + 1] as usize];
        let mut internal_steps = Vec::new();
        for Edge {
            source,
            key,
            target,
        } in edges
        {
            let Some(label) = meanings[key.index()] else {
                internal_steps.push((source, target));
                continue;
            };
            let next = &mut starts[source.index() + 1];
            transitions[*next as usize] = Transition { label, target };
            *next += 1;
        }
        Self {
            starts,
            transitions,
            internal_steps,
            row: Vec::new(),
        }
    }

    /// The row of `state`, with the alternatives for each label joined.
    fn take(&mut self, state: State, lattice: &mut Lattice) -> (Wildcards, &mut Vec<Transition>) {
        let edges = &mut self.transitions
            [self.starts[state.index()] as usize..self.starts[state.index() + 1] as usize];
        edges.sort_unstable_by_key(|edge| edge.label);
        let mut wildcards = Wildcards::NONE;
        self.row.clear();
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
                self.row.push(Transition { label, target });
            }
        }
        (wildcards, &mut self.row)
    }
}
