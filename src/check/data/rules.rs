//! The rules of a search as one alternating automaton, whose states are numbered as they are reached.

use std::sync::Arc;

use foldhash::HashMap;

use crate::check::data::labels::Labels;
use crate::data::alternation::{Configurations, Letter, Stop};
use crate::data::model::{DataModel, Trigger};
use crate::data::packing::Packing;
use crate::data::signature::{Role, TooWide};
use crate::data::variables::Valuation;
use crate::lattice::{Configuration, Lattice, State};
use crate::model::Model;
use crate::model::alphabet::{Direction, Event, Label};
use crate::model::model_error::ModelError;
use crate::model::numbering::Interned;
use crate::model::projection::Projection;

/// One automaton among the rules: a rule, or an instance of one.
pub(crate) enum Leaf {
    /// With the states that stand for errors.
    Plain(Box<Model>, HashMap<State, ModelError>),
    Data(DataLeaf),
    /// Its state is the number of events that have come.
    Trace(Trace),
}

/// A rule that forbids only one trace; or, if that is endless, that follows only it.
pub(crate) struct Trace {
    pub(crate) events: Vec<Event>,
    /// The events from here on repeat for ever.
    pub(crate) loop_start: Option<usize>,
}

pub(crate) struct DataLeaf {
    pub(super) model: Arc<DataModel>,
    projection: Projection,
    packing: Packing,
}

impl Leaf {
    pub(crate) fn plain(model: &Model) -> Self {
        Self::Plain(Box::new(model.clone()), model.failing_states())
    }

    /// An automaton without internal steps or imports.
    pub(crate) fn data(model: &Arc<DataModel>, projection: &Projection) -> Self {
        Self::Data(DataLeaf {
            model: model.clone(),
            projection: projection.clone(),
            packing: Packing::new(&model.variables.intervals()),
        })
    }
}

/// A state of one leaf.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct LeafState {
    pub(super) leaf: usize,
    /// Packed, or the number of a plain state.
    words: Box<[u64]>,
}

impl LeafState {
    /// For a leaf without data.
    pub(super) fn plain(&self) -> State {
        State::new(self.words[0] as usize)
    }

    pub(super) fn valuation(&self, leaf: &DataLeaf) -> Valuation {
        leaf.packing.unpack(&self.words)
    }
}

/// The inputs that a state may require.
pub(super) enum NamedInputs {
    Only(Vec<Label>),
    /// It has a wildcard for them, or does not see some.
    All,
    TooWide(TooWide),
}

pub(super) struct Rules<'a> {
    pub(super) leaves: &'a [Leaf],
    pub(super) labels: &'a Labels,
    pub(super) lattice: Lattice,
    pub(super) states: Interned<LeafState>,
    /// By leaf with data, and label; none for a label that it does not see.
    letters: HashMap<(usize, Label), Option<Arc<Letter>>>,
}

/// Makes the configurations of one leaf with data.
struct Maker<'a, 'r> {
    rules: &'a mut Rules<'r>,
    leaf: usize,
    packing: &'a Packing,
}

impl Configurations for Maker<'_, '_> {
    fn lattice(&mut self) -> &mut Lattice {
        &mut self.rules.lattice
    }

    fn state(&mut self, state: Valuation) -> Configuration {
        // The evaluator stores no value outside its type.
        let words = self.packing.pack(&state).unwrap_or_default();
        self.rules.number(self.leaf, words.into())
    }

    /// A rule that uses an import is expanded, and so is a plain leaf.
    fn import(&self, _: usize) -> Configuration {
        Configuration::BOTTOM
    }
}

impl<'a> Rules<'a> {
    pub(super) fn new(leaves: &'a [Leaf], labels: &'a Labels) -> Self {
        Self {
            leaves,
            labels,
            lattice: Lattice::default(),
            states: Interned::default(),
            letters: HashMap::default(),
        }
    }

    fn number(&mut self, leaf: usize, words: Box<[u64]>) -> Configuration {
        State::new(self.states.insert_full(LeafState { leaf, words }).0).into()
    }

    /// Where `leaf` starts.
    pub(super) fn initial(&mut self, leaf: usize) -> Result<Configuration, ModelError> {
        match &self.leaves[leaf] {
            Leaf::Plain(model, errors) => self.copy(leaf, model, errors, model.automaton.initial),
            Leaf::Data(own) => own.model.initial_configuration(&mut Maker {
                rules: self,
                leaf,
                packing: &own.packing,
            }),
            Leaf::Trace(trace) => Ok(self.along(leaf, trace, 0)),
        }
    }

    /// The paper's `T(q, ℓ)`.
    pub(super) fn after(&mut self, state: State, label: Label) -> Result<Configuration, Stop> {
        let current = &self.states[state.index()];
        let leaf = current.leaf;
        match &self.leaves[leaf] {
            Leaf::Plain(model, errors) => Ok(self.copy(
                leaf,
                model,
                errors,
                model.automaton.target(current.plain(), label),
            )?),
            Leaf::Data(own) => {
                let letter = self.letters.entry((leaf, label)).or_insert_with(|| {
                    let label = self.labels.name(label);
                    own.projection
                        .sees(&label)
                        .then(|| Arc::new(own.model.letter(&label)))
                });
                let Some(letter) = letter.clone() else {
                    return Ok(state.into());
                };
                let valuation = current.valuation(own);
                own.model.after(
                    &valuation,
                    &letter,
                    &mut Maker {
                        rules: self,
                        leaf,
                        packing: &own.packing,
                    },
                )
            }
            Leaf::Trace(trace) => Ok(match current.plain().index() {
                done if trace.events[done] == label.into() => self.along(leaf, trace, done + 1),
                _ => Configuration::TOP,
            }),
        }
    }

    /// The error of `state` on `label` itself. One of the internal steps behind that does not count.
    pub(super) fn error_on(&mut self, state: State, label: Label) -> Option<ModelError> {
        let current = &self.states[state.index()];
        if let Leaf::Plain(model, _) = &self.leaves[current.leaf] {
            let automaton = &model.automaton;
            let reached = automaton
                .lattice
                .states_in(automaton.target(current.plain(), label));
            let failed = model
                .error_states
                .iter()
                .find(|own| reached.contains(&own.state));
            return failed.map(|own| own.error.clone());
        }
        match self.after(state, label) {
            Err(Stop::Error(error)) => Some(error),
            _ => None,
        }
    }

    /// Whether it is a fault if `input` is refused in `state`. An error on it counts as a demand.
    pub(super) fn requires(&mut self, state: State, input: Label) -> bool {
        let current = &self.states[state.index()];
        match &self.leaves[current.leaf] {
            Leaf::Trace(trace) => trace.events[current.plain().index()] == Event::refusal(input),
            _ => !self.after(state, input).is_ok_and(Configuration::is_top),
        }
    }

    pub(super) fn named_inputs(&self, state: State) -> NamedInputs {
        let current = &self.states[state.index()];
        let inputs = |labels: &mut dyn Iterator<Item = Label>| {
            NamedInputs::Only(labels.filter(|own| own.is_input()).collect())
        };
        match &self.leaves[current.leaf] {
            Leaf::Plain(model, _) if model.watches(current.plain()) => NamedInputs::All,
            Leaf::Plain(model, _) => inputs(
                &mut model
                    .automaton
                    .row(current.plain())
                    .iter()
                    .map(|own| own.label),
            ),
            Leaf::Trace(trace) => {
                inputs(&mut [trace.events[current.plain().index()].label()].into_iter())
            }
            Leaf::Data(own) => self
                .inputs_of_keys(own, &current.valuation(own))
                .unwrap_or_else(NamedInputs::TooWide),
        }
    }

    fn inputs_of_keys(&self, leaf: &DataLeaf, state: &Valuation) -> Result<NamedInputs, TooWide> {
        let location = leaf.model.automaton().location(state);
        let triggers = location.triggers();
        if triggers.contains(&Trigger::Other(Direction::Input)) || !leaf.projection.sees_others() {
            return Ok(NamedInputs::All);
        }
        let mut names: Vec<_> = leaf
            .projection
            .ignored
            .iter()
            .filter(|own| own.direction == Direction::Input)
            .cloned()
            .collect();
        for trigger in triggers {
            let signature = trigger.signature().map(|id| leaf.model.signature(id));
            if let Some(signature) = signature.filter(|own| own.role == Role::INPUT) {
                let candidates = leaf.model.candidates(location, state, trigger)?;
                names.extend(
                    candidates
                        .iter()
                        .filter_map(|values| signature.label(values, &leaf.model.texts)),
                );
            }
        }
        Ok(NamedInputs::Only(
            names.iter().map(|name| self.labels.number(name)).collect(),
        ))
    }

    /// Whether `state` follows a trace. Each step counts for that, also one that leaves it where it is.
    pub(super) fn follows_trace(&self, state: State) -> bool {
        matches!(self.leaves[self.states[state.index()].leaf], Leaf::Trace(_))
    }

    /// The state of `trace` once so many of its events are `done`.
    fn along(&mut self, leaf: usize, trace: &Trace, done: usize) -> Configuration {
        let next = Some(done).filter(|&done| done < trace.events.len());
        match next.or(trace.loop_start) {
            Some(next) => self.number(leaf, [next as u64].into()),
            None => Configuration::BOTTOM,
        }
    }

    /// The `configuration` of a plain leaf, in the lattice of all.
    fn copy(
        &mut self,
        leaf: usize,
        model: &Model,
        errors: &HashMap<State, ModelError>,
        configuration: Configuration,
    ) -> Result<Configuration, ModelError> {
        let theirs = &model.automaton.lattice;
        let states = theirs.states_in(configuration);
        if let Some(error) = states.iter().find_map(|state| errors.get(state)) {
            return Err(error.clone());
        }
        let images: Vec<_> = states
            .iter()
            .map(|state| self.number(leaf, [state.index() as u64].into()))
            .collect();
        let image = |state| images[states.partition_point(|&own| own < state)];
        Ok(self.lattice.copy(theirs, configuration, &image))
    }
}
