//! Alphabets and automata, and the paper's constructions on them.
//!
//! Invariant: in a [`Model`], `tau` and the implicit `delta` are gone, so it is an AIA as the paper
//! defines it. Only turns are left, because they depend on the side that a model is on.

pub(crate) mod alphabet;
pub(crate) mod automaton;
pub(crate) mod bisimulation;
pub(crate) mod breadth_first;
pub(crate) mod composite;
pub(crate) mod constraining_states;
pub(crate) mod describe_configuration;
pub(crate) mod det_and_ia;
pub(crate) mod determinizer;
pub(crate) mod failing_states;
pub(crate) mod flat_lists;
pub(crate) mod formula;
pub(crate) mod implementation;
pub(crate) mod mealy;
pub(crate) mod metadata;
pub(crate) mod mistake;
pub(crate) mod model_error;
pub(crate) mod name_regex;
pub(crate) mod named_mealy;
pub(crate) mod names;
pub(crate) mod numbering;
pub(crate) mod observed_value;
pub(crate) mod on_the_fly;
pub(crate) mod open_alphabet;
pub(crate) mod parsed;
pub(crate) mod pattern;
pub(crate) mod projection;
pub(crate) mod public_view;
pub(crate) mod quiescence;
pub(crate) mod resolve;
pub(crate) mod run;
pub(crate) mod scc;
pub(crate) mod spellings;
pub(crate) mod tau;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod trace_tree;

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::lattice::{Operator, State};
use crate::model::alphabet::{Alphabet, Label};
use crate::model::automaton::Automaton;
use crate::model::metadata::{Metadata, Part};
use crate::model::model_error::ErrorState;
use crate::model::names::StateNames;
use crate::model::pattern::Distinctions;
use crate::model::tau::before_reduction::Unreduced;
use crate::model::tau::closure::Unclosed;
use crate::model::tau::steps::InternalSteps;

/// Makes a model anew over a wider alphabet, since its patterns may match the new labels.
#[derive(Clone)]
pub(crate) struct Rebuilder {
    remake: Arc<Remake>,
    distinctions: Arc<Distinctions>,
    /// The model over its open alphabet, if that was at hand.
    pub(crate) opened: Option<Arc<Model>>,
}

type Remake = dyn Fn(&Arc<Alphabet>) -> Result<Model> + Send + Sync + RefUnwindSafe;

impl Rebuilder {
    pub(crate) fn new(
        distinctions: Arc<Distinctions>,
        remake: impl Fn(&Arc<Alphabet>) -> Result<Model> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self {
            remake: Arc::new(remake),
            distinctions,
            opened: None,
        }
    }
}

impl std::fmt::Debug for Rebuilder {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Rebuilder")
    }
}

/// The members that a model was composed of. Their states follow each other in order.
#[derive(Clone, Debug)]
pub(crate) struct Composition {
    pub(crate) kind: CompositionKind,
    pub(crate) models: Arc<[Model]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CompositionKind {
    /// The rules of one file.
    Catalogue,
    /// One rule, for each choice of values.
    Instances,
    Conjunction,
    Disjunction,
}

/// An alternating interface automaton: an implementation, a specification or a test.
///
/// Models come from a [`Loader`](crate::Loader). Those that are used together must be loaded
/// together, since their wildcards range over one alphabet. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) automaton: Arc<Automaton>,
    pub(crate) names: Arc<StateNames>,
    pub(crate) internal_steps: Arc<InternalSteps>,
    pub(crate) metadata: Metadata,
    pub(crate) parts: Vec<Part>,
    /// The labels that the model itself names, ascending.
    pub(crate) own_labels: Vec<Label>,
    /// Those of them that it declares but gives no transition.
    pub(crate) unused_labels: Vec<Label>,
    pub(crate) turn_based: bool,
    /// In a Mealy or Moore machine, the first of the states that lie within a transition.
    pub(crate) first_transient: Option<State>,
    /// The automaton before `tau`, `ignore` and `only` were resolved, if it had any of them.
    pub(crate) unclosed: Option<Arc<Unclosed>>,
    /// The model with all its states, if bisimilar ones were merged.
    pub(crate) unreduced: Option<Arc<Unreduced>>,
    /// Its form as an implementation, if refusals are ignored.
    pub(crate) offered: Option<Arc<Automaton>>,
    pub(crate) composition: Option<Composition>,
    pub(crate) rebuilder: Option<Rebuilder>,
    /// Only the check of a run with data loads a model that has any.
    pub(crate) error_states: Arc<[ErrorState]>,
}

impl Model {
    /// A model that a construction made. It names its whole alphabet, but for the stand-ins.
    pub(crate) fn from_automaton(
        automaton: Automaton,
        names: StateNames,
        metadata: Metadata,
    ) -> Self {
        let mut own_labels = automaton.alphabet.labels().to_vec();
        own_labels.retain(|&label| automaton.alphabet.class_of(label).is_none());
        Self::new(automaton, names, metadata, own_labels)
    }

    fn new(
        automaton: Automaton,
        names: StateNames,
        metadata: Metadata,
        own_labels: Vec<Label>,
    ) -> Self {
        Self {
            own_labels,
            automaton: Arc::new(automaton),
            names: Arc::new(names),
            internal_steps: Arc::default(),
            metadata,
            parts: Vec::new(),
            unused_labels: Vec::new(),
            turn_based: false,
            first_transient: None,
            unclosed: None,
            unreduced: None,
            offered: None,
            composition: None,
            rebuilder: None,
            error_states: Arc::default(),
        }
    }

    /// The name that the model gives itself, or else that of its file.
    pub fn name(&self) -> &str {
        self.metadata.title()
    }

    /// The description that the model gives of itself.
    pub fn description(&self) -> Option<&str> {
        self.metadata.description.as_deref()
    }

    /// The file that the model came from, as it was named.
    pub fn source(&self) -> &str {
        &self.metadata.source
    }

    /// The number of states; ⊤ and ⊥ are none.
    pub fn state_count(&self) -> usize {
        match &self.unreduced {
            Some(unreduced) => unreduced.names.len(),
            None => self.automaton.state_count(),
        }
    }

    /// Whether, as an implementation, it is offered no input while it has an output to give.
    pub fn is_turn_based(&self) -> bool {
        self.turn_based
    }

    pub(crate) fn alphabet(&self) -> &Arc<Alphabet> {
        &self.automaton.alphabet
    }

    /// The models that it was composed of, if any.
    fn members(&self) -> &[Model] {
        self.composition.as_ref().map_or(&[], |own| &own.models)
    }

    /// Whether the model itself names `label`.
    pub(crate) fn names_label(&self, label: Label) -> bool {
        self.own_labels.binary_search(&label).is_ok()
    }

    /// Whether a file of this model lists `label`. With turns, a listed input would be offered.
    pub(crate) fn declares(&self, label: Label) -> bool {
        let alphabet = self.alphabet();
        let is_real = alphabet.class_of(label).is_none() && !alphabet.is_optional_delta(label);
        is_real && (!self.turn_based || !label.is_input() || self.names_label(label))
    }

    /// Whether `state` lies within a transition of a Mealy or Moore machine.
    pub(crate) fn is_transient(&self, state: State) -> bool {
        self.first_transient.is_some_and(|first| state >= first)
    }

    /// Its own metadata, and those of the files, rules and instances within it.
    pub(crate) fn all_metadata(&self) -> impl Iterator<Item = &Metadata> {
        let of_parts = self.parts.iter().map(|part| &part.metadata);
        [&self.metadata].into_iter().chain(of_parts)
    }

    /// The innermost file that `state` comes from.
    pub(crate) fn origin(&self, state: State) -> &Metadata {
        let holds = |part: &&Part| part.states.contains(&state.index());
        let holding = self.parts.iter().filter(holds);
        let innermost = holding.min_by_key(|part| part.states.len());
        innermost.map_or(&self.metadata, |part| &part.metadata)
    }
}

/// The alphabet of `models`, which must have been loaded together.
pub(crate) fn shared_alphabet<'a>(
    models: impl IntoIterator<Item = &'a Model>,
) -> Result<&'a Arc<Alphabet>> {
    let mut models = models.into_iter();
    let first = models
        .next()
        .ok_or_else(|| Error::Usage("at least one model is needed".into()))?;
    match models.find(|model| !Arc::ptr_eq(model.alphabet(), first.alphabet())) {
        None => Ok(first.alphabet()),
        Some(stranger) => Err(Error::Usage(format!(
            "`{}` and `{}` have different alphabets: load them with one Loader",
            first.name(),
            stranger.name()
        ))),
    }
}

/// The left and the right side of "`implementation` refines all of `specifications`".
pub(crate) fn sides(
    implementation: &Model,
    specifications: &[Model],
) -> Result<(Arc<Automaton>, Arc<Automaton>)> {
    shared_alphabet(specifications.iter().chain([implementation]))?;
    Ok((implementation.as_implementation(), conjoin(specifications)?))
}

/// The automaton of the conjunction. The states of `specifications` follow each other in order.
pub(crate) fn conjoin(specifications: &[Model]) -> Result<Arc<Automaton>> {
    let alphabet = shared_alphabet(specifications)?;
    Ok(match specifications {
        [only] => only.automaton.clone(),
        _ => Arc::new(Automaton::join(
            alphabet,
            Operator::And,
            specifications.iter().map(|model| &*model.automaton),
        )),
    })
}
