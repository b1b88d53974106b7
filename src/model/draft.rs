//! A model as its file states it, before the run's alphabet is known.

use std::sync::Arc;

use ahash::AHashMap;
use bit_set::BitSet;

use crate::error::Result;
use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::alphabet::{Alphabet, Direction, Label};
use crate::model::automaton::{Automaton, Transition, Wildcards, has_output};
use crate::model::heading::{Heading, Part};
use crate::model::internal::InternalSteps;
use crate::model::names::{Names, StateNames, composed};
use crate::model::{Model, tau};

/// What an edge is taken on: one of the draft's labels, a wildcard or an internal step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(u32);

impl Key {
    pub(crate) const TAU: Self = Self(0);
    pub(crate) const OTHER_INPUT: Self = Self(1);
    pub(crate) const OTHER_OUTPUT: Self = Self(2);
    const FIRST_LABEL: u32 = 3;

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    fn label_index(self) -> Option<usize> {
        self.0
            .checked_sub(Self::FIRST_LABEL)
            .map(|index| index as usize)
    }
}

/// A label as a file spells it; one without a direction gets it from the rest of the run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct DraftLabel {
    pub(crate) direction: Option<Direction>,
    pub(crate) name: String,
    /// Whether `--hide` applies to it.
    pub(crate) hideable: bool,
}

/// Several edges from one state on one key are alternatives.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Edge {
    pub(crate) source: State,
    pub(crate) key: Key,
    pub(crate) target: Configuration,
}

/// A Mealy label that could also have been split into this input and output.
#[derive(Clone, Debug)]
pub(crate) struct OtherReading {
    pub(crate) input: String,
    pub(crate) output: String,
    /// Says where it is, and names both readings.
    pub(crate) message: String,
}

#[derive(Debug)]
pub(crate) struct Draft {
    pub(crate) heading: Heading,
    /// The imported files. Their states follow the file's own, in this order.
    pub(crate) parts: Vec<Part>,
    pub(crate) names: StateNames,
    pub(crate) lattice: Lattice,
    pub(crate) initial: Configuration,
    pub(crate) edges: Vec<Edge>,
    pub(crate) turn_based: bool,
    pub(crate) first_transient: Option<State>,
    /// What its reader had to assume.
    pub(crate) warnings: Vec<String>,
    pub(crate) other_readings: Vec<OtherReading>,
    /// The output of a Moore machine's initial state, where that is not given.
    pub(crate) unsaid_output: Option<String>,
    /// Whether it has a conjunction, beside which no label may become `tau`.
    pub(crate) forbids_hiding: bool,
    labels: Vec<DraftLabel>,
    keys: AHashMap<DraftLabel, Key>,
}

impl Draft {
    pub(crate) fn new(source: &str) -> Self {
        Self {
            heading: Heading {
                source: source.into(),
                ..Heading::default()
            },
            parts: Vec::new(),
            names: StateNames::Numbered(0),
            lattice: Lattice::default(),
            initial: Configuration::BOTTOM,
            edges: Vec::new(),
            turn_based: false,
            first_transient: None,
            warnings: Vec::new(),
            other_readings: Vec::new(),
            unsaid_output: None,
            forbids_hiding: false,
            labels: Vec::new(),
            keys: AHashMap::new(),
        }
    }

    pub(crate) fn key(&mut self, direction: Direction, name: &str) -> Key {
        self.key_of(DraftLabel {
            direction: Some(direction),
            name: composed(name).into(),
            hideable: false,
        })
    }

    pub(crate) fn key_of(&mut self, label: DraftLabel) -> Key {
        *self.keys.entry(label).or_insert_with_key(|label| {
            self.labels.push(label.clone());
            Key(Key::FIRST_LABEL + self.labels.len() as u32 - 1)
        })
    }

    /// The keys of the labels that are marked as of `direction`.
    pub(crate) fn keys_of(&self, direction: Direction) -> Vec<Key> {
        let labels = (Key::FIRST_LABEL..).zip(&self.labels);
        labels
            .filter(|(_, label)| label.direction == Some(direction))
            .map(|(key, _)| Key(key))
            .collect()
    }

    pub(crate) fn labels(&self) -> &[DraftLabel] {
        &self.labels
    }

    pub(crate) fn label(&self, key: Key) -> Option<&DraftLabel> {
        key.label_index().map(|index| &self.labels[index])
    }

    /// Copies `other` here and gives its initial configuration. Its own states are added to `names`
    /// behind `prefix`. A file that is here already, by any route, is not copied again.
    pub(crate) fn embed(
        &mut self,
        other: &Draft,
        prefix: &str,
        names: &mut Names,
    ) -> Configuration {
        let own = Part {
            heading: other.heading.clone(),
            states: 0..other
                .parts
                .first()
                .map_or(other.names.len(), |part| part.states.start),
        };
        // For each state of `other`: what it is here, and whether it is new.
        let mut images = Vec::with_capacity(other.names.len());
        for (index, part) in [&own].into_iter().chain(&other.parts).enumerate() {
            if let Some(known) = self
                .parts
                .iter()
                .find(|known| known.heading.identity == part.heading.identity)
            {
                images.extend(known.states.clone().map(|state| (State::new(state), false)));
                continue;
            }
            let start = names.len();
            for name in part
                .states
                .clone()
                .map(|state| other.names.get(State::new(state)))
            {
                images.push((
                    State::new(names.add_fresh(&if index == 0 {
                        format!("{prefix}.{name}").into()
                    } else {
                        name
                    })),
                    true,
                ));
            }
            self.parts.push(Part {
                heading: part.heading.clone(),
                states: start..names.len(),
            });
        }
        self.other_readings.extend_from_slice(&other.other_readings);
        self.forbids_hiding |= other.forbids_hiding;
        let keys: Vec<_> = other
            .labels
            .iter()
            .map(|label| self.key_of(label.clone()))
            .collect();
        let translate = self
            .lattice
            .absorb(&other.lattice, |state| images[state.index()].0);
        self.edges.extend(
            other
                .edges
                .iter()
                .filter(|edge| images[edge.source.index()].1)
                .map(|edge| Edge {
                    source: images[edge.source.index()].0,
                    key: edge.key.label_index().map_or(edge.key, |index| keys[index]),
                    target: translate(edge.target),
                }),
        );
        translate(other.initial)
    }

    /// Makes the model. `meanings` has, for each of the draft's labels, the label of `alphabet`
    /// that it stands for, or `None` if it is internal.
    pub(crate) fn resolve(
        self,
        alphabet: &Arc<Alphabet>,
        meanings: &[Option<Label>],
    ) -> Result<Model> {
        let state_count = self.names.len();
        let mut unused: Vec<_> = meanings.to_vec();
        self.edges
            .iter()
            .filter_map(|edge| edge.key.label_index())
            .for_each(|index| unused[index] = None);
        let mut rows = Rows::sort(self.edges, state_count, meanings);
        let mut automaton = Automaton::new(alphabet.clone(), self.lattice, self.initial);
        automaton.reserve(state_count, rows.transitions.len());
        let mut silent = Vec::new();
        for state in (0..state_count).map(State::new) {
            let (wildcards, row) = rows.take(state, &mut automaton.lattice);
            if let Some(delta) = alphabet.delta()
                && wildcards.output.is_bottom()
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
        for &(source, target) in &rows.internal {
            automaton
                .lattice
                .for_each_state(target, &mut |next| steps.push((source, next)));
            if target.is_top() {
                chaotic.insert(source.index());
            }
        }
        let internal = InternalSteps::new(state_count, steps);
        if !rows.internal.is_empty() {
            automaton = tau::eliminate(
                automaton,
                &internal,
                &chaotic,
                &silent,
                &self.heading.source,
            )?;
        }
        let mut own_labels: Vec<_> = meanings.iter().flatten().copied().collect();
        own_labels.sort_unstable();
        own_labels.dedup();
        Ok(Model {
            automaton: Arc::new(automaton),
            names: Arc::new(self.names),
            internal: Arc::new(internal),
            heading: self.heading,
            parts: self.parts,
            own_labels,
            unused_labels: unused.into_iter().flatten().collect(),
            turn_based: self.turn_based,
            first_transient: self.first_transient,
        })
    }
}

/// The edges grouped by source. Wildcards are filed under [`Label::other`].
struct Rows {
    starts: Vec<u32>,
    transitions: Vec<Transition>,
    internal: Vec<(State, Configuration)>,
    row: Vec<Transition>,
}

impl Rows {
    fn sort(edges: Vec<Edge>, state_count: usize, meanings: &[Option<Label>]) -> Self {
        let special = [
            None,
            Some(Label::other(Direction::Input)),
            Some(Label::other(Direction::Output)),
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
        let mut internal = Vec::new();
        for Edge {
            source,
            key,
            target,
        } in edges
        {
            let Some(label) = meanings[key.index()] else {
                internal.push((source, target));
                continue;
            };
            let next = &mut starts[source.index() + 1];
            transitions[*next as usize] = Transition { label, target };
            *next += 1;
        }
        Self {
            starts,
            transitions,
            internal,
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
