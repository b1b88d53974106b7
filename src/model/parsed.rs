//! A model as its file states it, before the run's alphabet is known.

use foldhash::HashMap;

use crate::error::Result;
use crate::lattice::{Configuration, Lattice, State};
use crate::model::alphabet::Direction;
use crate::model::metadata::{Metadata, Part};
use crate::model::model_error::ErrorState;
use crate::model::names::{Names, StateNames, composed};
use crate::model::projection::{ProjectedStates, Projection};

/// What an edge is taken on: one of the parsed model's labels, a wildcard or an internal step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(u32);

impl Key {
    pub(crate) const TAU: Self = Self(0);
    pub(crate) const OTHER_INPUT: Self = Self(1);
    pub(crate) const OTHER_OUTPUT: Self = Self(2);
    /// `delta`, in a run that has it.
    pub(crate) const OPTIONAL_DELTA: Self = Self(3);
    const FIRST_LABEL: u32 = 4;

    /// The key for all labels of `direction` that a state does not list.
    pub(crate) fn wildcard(direction: Direction) -> Self {
        match direction {
            Direction::Input => Self::OTHER_INPUT,
            Direction::Output => Self::OTHER_OUTPUT,
        }
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn label_index(self) -> Option<usize> {
        self.0
            .checked_sub(Self::FIRST_LABEL)
            .map(|index| index as usize)
    }
}

/// A label as a file spells it; one without a direction gets it from the rest of the run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ParsedLabel {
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

/// What every reader makes. It becomes a model in [`Self::resolve`].
#[derive(Clone, Debug, Default)]
pub(crate) struct ParsedModel {
    pub(crate) metadata: Metadata,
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
    pub(crate) projected_states: Vec<ProjectedStates>,
    /// States that allow a pattern of outputs. They have an output, whatever the alphabet holds.
    pub(crate) with_output_pattern: Vec<State>,
    /// Whether it says where silence leads, without putting that in the alphabet.
    pub(crate) has_optional_delta: bool,
    pub(crate) error_states: Vec<ErrorState>,
    labels: Vec<ParsedLabel>,
    keys: HashMap<ParsedLabel, Key>,
}

impl ParsedModel {
    pub(crate) fn new(source: &str) -> Self {
        Self::with_metadata(Metadata::of_source(source))
    }

    pub(crate) fn with_metadata(metadata: Metadata) -> Self {
        Self {
            metadata,
            ..Self::default()
        }
    }

    pub(crate) fn key(&mut self, direction: Direction, name: &str) -> Key {
        self.key_of(ParsedLabel {
            direction: Some(direction),
            name: composed(name).into(),
            hideable: false,
        })
    }

    pub(crate) fn key_of(&mut self, label: ParsedLabel) -> Key {
        *self.keys.entry(label).or_insert_with_key(|label| {
            self.labels.push(label.clone());
            Key(Key::FIRST_LABEL + self.labels.len() as u32 - 1)
        })
    }

    #[inline]
    pub(crate) fn add_edge(&mut self, source: State, key: Key, target: Configuration) {
        self.edges.push(Edge {
            source,
            key,
            target,
        });
    }

    pub(crate) fn optional_delta(&mut self) -> Key {
        self.has_optional_delta = true;
        Key::OPTIONAL_DELTA
    }

    /// The keys of the labels that are marked as of `direction`.
    pub(crate) fn keys_of(&self, direction: Direction) -> Vec<Key> {
        let labels = (Key::FIRST_LABEL..).zip(&self.labels);
        labels
            .filter(|(_, label)| label.direction == Some(direction))
            .map(|(key, _)| Key(key))
            .collect()
    }

    /// Whether it is a Mealy or Moore machine, or has one as a process.
    pub(crate) fn has_machine(&self) -> bool {
        self.first_transient.is_some() || self.metadata.has_machine
    }

    pub(crate) fn labels(&self) -> &[ParsedLabel] {
        &self.labels
    }

    pub(crate) fn label(&self, key: Key) -> Option<&ParsedLabel> {
        key.label_index().map(|index| &self.labels[index])
    }

    /// Gives its labels the names that `new_name` has for them. Their keys stay.
    pub(crate) fn rename_labels(
        &mut self,
        mut new_name: impl FnMut(Option<Direction>, &str) -> Option<String>,
    ) {
        for label in &mut self.labels {
            if let Some(name) = new_name(label.direction, &label.name) {
                label.name = name;
            }
        }
    }

    /// Reports the first error that an expansion reaches, with the run that leads there.
    pub(crate) fn ensure_no_errors(&self) -> Result<()> {
        match self.error_states.first() {
            Some(first) => Err(first.error.after(&first.run)),
            None => Ok(()),
        }
    }

    /// Lets all its states see only what `projection` does.
    pub(crate) fn project(&mut self, projection: Projection) {
        // Its imports now differ from the same files as other models import them.
        for part in &mut self.parts {
            let identity = part.metadata.identity.as_mut_os_string();
            identity.push(&self.metadata.identity);
        }
        let states = (0..self.names.len()).map(State::new).collect();
        self.projected_states
            .push(ProjectedStates { states, projection });
    }

    /// Copies `other` here and gives its initial configuration. Its own states are added to `names`
    /// behind `prefix`. A file that is here already, by any route, is not copied again.
    pub(crate) fn embed(
        &mut self,
        other: &ParsedModel,
        prefix: &str,
        names: &mut Names,
    ) -> Configuration {
        let (images, is_new) = self.embed_states(other, prefix, names);
        let image = |state: State| images[state.index()];
        let if_new = |&state: &State| is_new[state.index()].then(|| image(state));
        self.other_readings.extend_from_slice(&other.other_readings);
        self.forbids_hiding |= other.forbids_hiding;
        self.has_optional_delta |= other.has_optional_delta;
        let with_pattern = other.with_output_pattern.iter().filter_map(if_new);
        self.with_output_pattern.extend(with_pattern);
        for own in &other.error_states {
            let copy = if_new(&own.state).map(|state| ErrorState {
                state,
                ..own.clone()
            });
            self.error_states.extend(copy);
        }
        for projected in &other.projected_states {
            self.projected_states.push(ProjectedStates {
                states: projected.states.iter().filter_map(if_new).collect(),
                projection: projected.projection.clone(),
            });
        }
        let labels = other.labels.iter().cloned();
        let keys: Vec<_> = labels.map(|label| self.key_of(label)).collect();
        let translate = self.lattice.absorb(&other.lattice, image);
        self.edges.extend(other.edges.iter().filter_map(|edge| {
            Some(Edge {
                source: if_new(&edge.source)?,
                key: edge.key.label_index().map_or(edge.key, |index| keys[index]),
                target: translate(edge.target),
            })
        }));
        translate(other.initial)
    }

    /// Adds the files of `other` as parts. Gives what each of its states is here, and whether it is new.
    fn embed_states(
        &mut self,
        other: &Self,
        prefix: &str,
        names: &mut Names,
    ) -> (Vec<State>, Vec<bool>) {
        let first_import = other.parts.first().map(|part| part.states.start);
        let own = Part {
            metadata: other.metadata.clone(),
            states: 0..first_import.unwrap_or(other.names.len()),
        };
        let (mut images, mut is_new) = (Vec::new(), Vec::new());
        for (index, part) in [&own].into_iter().chain(&other.parts).enumerate() {
            let is_same = |known: &&Part| known.metadata.identity == part.metadata.identity;
            if let Some(known) = self.parts.iter().find(is_same) {
                images.extend(known.states.clone().map(State::new));
                is_new.resize(images.len(), false);
                continue;
            }
            let start = names.len();
            for state in part.states.clone().map(State::new) {
                let mut name = other.names.get(state);
                if index == 0 {
                    name = format!("{prefix}.{name}").into();
                }
                images.push(State::new(names.add_fresh(&name)));
            }
            is_new.resize(images.len(), true);
            let (metadata, states) = (part.metadata.clone(), start..names.len());
            self.parts.push(Part { metadata, states });
        }
        (images, is_new)
    }
}
