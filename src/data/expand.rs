//! The plain model that a model with data stands for: a state for each choice of values that it reaches.

use std::sync::Arc;

use foldhash::HashMap;

use crate::data::alternation::{Configurations, Stop};
use crate::data::model::{DataModel, Trigger};
use crate::data::packing::Packing;
use crate::data::signature::{Action, Signature, TooWide};
use crate::data::types::{Texts, Value, count_choices};
use crate::data::variables::Valuation;
use crate::error::{Error, Result};
use crate::lattice::{Configuration, Lattice, Operator, State, ascending};
use crate::model::alphabet::{Direction, LabelName};
use crate::model::model_error::{ErrorState, ModelError};
use crate::model::names::{Names, StateNames};
use crate::model::numbering::Interned;
use crate::model::parsed::{Edge, Key, ParsedModel};
use crate::model::projection::Projection;

const MOST_STATES: usize = 1_000_000;
const MOST_TRANSITIONS: usize = 20_000_000;
/// Of all states together, since the name of a state spells out its values.
const MOST_VALUES: usize = 50_000_000;

impl From<TooWide> for Error {
    fn from(too_wide: TooWide) -> Self {
        Self::TooLarge(too_wide.to_string())
    }
}

/// Gives `parsed` the plain labels of those `signatures` that have few enough to list.
pub(crate) fn declare_labels<'a>(
    signatures: impl IntoIterator<Item = &'a Signature>,
    texts: &Texts,
    parsed: &mut ParsedModel,
) {
    for signature in signatures {
        if let (Some(direction), Ok(all)) = (signature.direction(), signature.all_values()) {
            for values in all {
                parsed.key(direction, &signature.spell(&values, texts));
            }
        }
    }
}

/// What a plain state is made from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Source {
    Packed(Vec<u64>),
    /// A step that fails leads here. The number tells the errors apart.
    Error(usize),
    /// It holds the place of this import, until that is embedded.
    Import(usize),
}

/// The values behind the states of an expansion.
#[derive(Debug)]
pub(crate) struct ExpandedStates {
    packing: Packing,
    sources: Vec<Source>,
}

impl ExpandedStates {
    /// The values of `state`, unless it belongs to an import or stands for an error.
    pub(crate) fn valuation(&self, state: State) -> Option<Valuation> {
        self.sources.get(state.index())?.valuation(&self.packing)
    }
}

impl Source {
    fn valuation(&self, packing: &Packing) -> Option<Valuation> {
        match self {
            Self::Packed(words) => Some(packing.unpack(words)),
            Self::Error(_) | Self::Import(_) => None,
        }
    }
}

/// How a state was first reached.
#[derive(Clone)]
struct Arrival {
    from: State,
    key: Key,
    action: Option<Action>,
}

/// An expansion in the making. Its labels go straight to `parsed`, and all else in [`Self::finish`].
pub(crate) struct Expansion<'a> {
    model: &'a DataModel,
    parsed: &'a mut ParsedModel,
    packing: Packing,
    /// The imports come first.
    states: Interned<Source>,
    import_count: usize,
    lattice: Lattice,
    initial: Configuration,
    edges: Vec<Edge>,
    keys: HashMap<Action, Key>,
    /// By state; none for an initial one.
    arrivals: Vec<Option<Arrival>>,
    /// The step whose target is being made.
    current: Option<Arrival>,
    errors: Vec<ModelError>,
}

impl Configurations for Expansion<'_> {
    fn lattice(&mut self) -> &mut Lattice {
        &mut self.lattice
    }

    fn state(&mut self, state: Valuation) -> Configuration {
        // The evaluator stores no value outside its type.
        let words = self.packing.pack(&state).unwrap_or_default();
        self.number(Source::Packed(words))
    }

    fn import(&self, place: usize) -> Configuration {
        State::new(place).into()
    }
}

impl<'a> Expansion<'a> {
    /// Starts with the initial states of `model`, which uses so many imports.
    pub(crate) fn new(
        model: &'a DataModel,
        import_count: usize,
        parsed: &'a mut ParsedModel,
    ) -> Result<Self> {
        let mut expansion = Self {
            model,
            parsed,
            packing: Packing::new(&model.variables.intervals()),
            states: (0..import_count).map(Source::Import).collect(),
            import_count,
            lattice: Lattice::default(),
            initial: Configuration::BOTTOM,
            edges: Vec::new(),
            keys: HashMap::default(),
            arrivals: vec![None; import_count],
            current: None,
            errors: Vec::new(),
        };
        expansion.initial = expansion.start().map_err(|error| error.after(&[]))?;
        Ok(expansion)
    }

    /// Adds all states that can be reached.
    pub(crate) fn add_all(&mut self) -> Result<()> {
        if let Some(wide) = self
            .model
            .signatures
            .iter()
            .find(|own| own.direction().is_some() && own.is_wide())
        {
            return Err(wide.too_wide().into());
        }
        let mut next = self.import_count;
        while next < self.states.len() {
            self.add_edges(State::new(next), &[])?;
            self.ensure_room()?;
            next += 1;
        }
        Ok(())
    }

    /// Adds the states that `trace` leads an automaton without internal steps through. Those beside
    /// them allow everything, so it forbids `trace` if the whole does, and nothing that the whole allows.
    pub(crate) fn add_along(&mut self, trace: &[LabelName], projection: &Projection) -> Result<()> {
        let labels = ascending(trace.iter().cloned());
        let mut current = self.lattice.states_in(self.initial);
        let mut expanded = bit_set::BitSet::new();
        for label in trace {
            let mut next = Vec::new();
            for state in current {
                let Some(valuation) = self.valuation(state) else {
                    continue;
                };
                if expanded.insert(state.index()) {
                    self.add_edges(state, &labels)?;
                }
                let model = self.model;
                if !projection.sees(label) {
                    next.push(state);
                } else if let Ok(target) = model.after(&valuation, &model.letter(label), self) {
                    next.extend(self.lattice.states_in(target));
                }
            }
            current = ascending(next);
        }
        for index in
            (self.import_count..self.states.len()).filter(|&index| !expanded.contains(index))
        {
            self.allow_everything(State::new(index));
        }
        Ok(())
    }

    /// Gives the parsed model its states. Behind them `embed` adds those of the imports, and gives their starts.
    pub(crate) fn finish(
        self,
        embed: impl FnOnce(&mut ParsedModel, &mut Names) -> Result<Vec<Configuration>>,
    ) -> Result<ExpandedStates> {
        let own = |state: State| State::new(state.index() - self.import_count);
        let mut names = Names::with_capacity(self.states.len());
        let (mut error_states, mut with_output_pattern) = (Vec::new(), Vec::new());
        for (index, source) in self.states.iter().enumerate().skip(self.import_count) {
            let state = State::new(index);
            let valuation = self.valuation(state);
            names.add_fresh(
                &valuation
                    .as_ref()
                    .map_or("error".into(), |values| self.model.state_name(values)),
            );
            if valuation.is_some_and(|values| {
                self.model
                    .automaton()
                    .location(&values)
                    .has_unlisted_output(&values)
            }) {
                with_output_pattern.push(own(state));
            }
            if let &Source::Error(number) = source {
                // Only the first is ever shown with the model's own run.
                let run = if number == 0 {
                    self.run_to(state)
                } else {
                    Vec::new()
                };
                error_states.push(ErrorState {
                    state: own(state),
                    error: self.errors[number].clone(),
                    run,
                });
            }
        }
        let parsed = self.parsed;
        parsed.error_states = error_states;
        parsed.with_output_pattern = with_output_pattern;
        let imports = embed(parsed, &mut names)?;
        let image = |state: State| {
            imports
                .get(state.index())
                .copied()
                .unwrap_or_else(|| own(state).into())
        };
        parsed.initial = parsed.lattice.copy(&self.lattice, self.initial, &image);
        for edge in self.edges {
            let target = parsed.lattice.copy(&self.lattice, edge.target, &image);
            parsed.add_edge(own(edge.source), edge.key, target);
        }
        parsed.names = StateNames::Listed(names);
        let sources = self.states.into_iter().skip(self.import_count).collect();
        Ok(ExpandedStates {
            packing: self.packing,
            sources,
        })
    }

    fn number(&mut self, source: Source) -> Configuration {
        let (index, is_new) = self.states.insert_full(source);
        if is_new {
            self.arrivals.push(self.current.clone());
        }
        State::new(index).into()
    }

    fn valuation(&self, state: State) -> Option<Valuation> {
        self.states[state.index()].valuation(&self.packing)
    }

    fn start(&mut self) -> Result<Configuration, ModelError> {
        let model = self.model;
        if !model.has_processes {
            return model.initial_configuration(self);
        }
        let choices: Vec<_> = model
            .initial_states()?
            .into_iter()
            .map(|state| self.state(state))
            .collect();
        Ok(self.lattice.join(Operator::Or, choices))
    }

    /// Refuses to go on beyond the limits. The types alone cannot tell, since far fewer states may be reached.
    fn ensure_room(&self) -> Result<()> {
        let variables = &self.model.variables;
        let most_states = MOST_STATES.min(MOST_VALUES / variables.types.len());
        let limit = if self.states.len() > most_states {
            format!("{most_states} states")
        } else if self.edges.len() > MOST_TRANSITIONS {
            format!("{MOST_TRANSITIONS} transitions")
        } else {
            return Ok(());
        };
        let possible = match count_choices(variables.intervals()) {
            u128::MAX => "over 1e38".into(),
            count => format!("{:.1e}", count as f64),
        };
        Err(Error::TooLarge(format!(
            "{}: as a plain model it has more than the limit of {limit} (its types allow {possible} states); narrow them, for example with --set",
            self.parsed.metadata.source
        )))
    }

    /// Adds the edges of `from`. If it takes too many labels to list, it gets only those that are `wanted`.
    fn add_edges(&mut self, from: State, wanted: &[LabelName]) -> Result<()> {
        let Some(state) = self.valuation(from) else {
            self.allow_everything(from);
            return Ok(());
        };
        if !self.model.has_processes {
            let known = self.edges.len();
            return match self.add_listed(from, &state) {
                Err(_) if !wanted.is_empty() => {
                    self.edges.truncate(known);
                    self.add_only(from, &state, wanted)
                }
                outcome => Ok(outcome?),
            };
        }
        for step in self.model.steps(&state)? {
            let key = self.begin(from, step.action, Key::TAU);
            let target = step.target.map(|next| self.state(next));
            self.add_edge(from, key, target);
        }
        Ok(())
    }

    /// Adds an edge for each label that a key of an automaton takes, and for its wildcards.
    fn add_listed(&mut self, from: State, state: &[Value]) -> Result<(), TooWide> {
        let model = self.model;
        let location = model.automaton().location(state);
        for trigger in location.triggers() {
            let unlabelled = match trigger {
                Trigger::Other(direction) => Key::wildcard(direction),
                _ => Key::TAU,
            };
            for values in model.candidates(location, state, trigger)? {
                let action = trigger.signature().map(|signature| Action {
                    signature,
                    values: values.clone(),
                });
                let key = self.begin(from, action, unlabelled);
                if let Some(target) = model.target(state, trigger, &values, self).transpose() {
                    self.add_edge(from, key, target);
                }
            }
        }
        Ok(())
    }

    /// Adds an edge for each of `labels`, and allows all others.
    fn add_only(&mut self, from: State, state: &[Value], labels: &[LabelName]) -> Result<()> {
        let model = self.model;
        for label in labels {
            let key = self.parsed.key(label.direction, &label.text);
            let target = match model.after(state, &model.letter(label), self) {
                Ok(target) => Ok(target),
                Err(Stop::Error(error)) => Err(error),
                Err(Stop::TooWide(_)) => Ok(Configuration::TOP),
            };
            self.add_edge(from, key, target);
        }
        self.add_edge(from, Key::OTHER_OUTPUT, Ok(Configuration::TOP));
        Ok(())
    }

    /// Notes the step whose target comes next. Gives its key, which is `unlabelled` if no one sees the `action`.
    fn begin(&mut self, from: State, action: Option<Action>, unlabelled: Key) -> Key {
        let key = action
            .as_ref()
            .map_or(unlabelled, |action| match self.keys.get(action) {
                Some(&key) => key,
                None => {
                    let label = self.model.label(action);
                    let key = label.map_or(unlabelled, |label| {
                        self.parsed.key(label.direction, &label.text)
                    });
                    self.keys.insert(action.clone(), key);
                    key
                }
            });
        self.current = Some(Arrival { from, key, action });
        key
    }

    fn add_edge(&mut self, source: State, key: Key, target: Result<Configuration, ModelError>) {
        let target = target.unwrap_or_else(|error| {
            let is_same = |known: &ModelError| {
                Arc::ptr_eq(&known.origin, &error.origin) && known.message == error.message
            };
            // Looking only a little way back keeps this linear.
            let recent = self.errors.len().saturating_sub(16)..self.errors.len();
            let number = recent
                .into_iter()
                .find(|&number| is_same(&self.errors[number]))
                .unwrap_or_else(|| {
                    self.errors.push(error.clone());
                    self.errors.len() - 1
                });
            self.number(Source::Error(number))
        });
        self.edges.push(Edge {
            source,
            key,
            target,
        });
    }

    /// Lets `state` loop on every label, so that it forbids nothing.
    fn allow_everything(&mut self, state: State) {
        for direction in Direction::BOTH {
            self.add_edge(state, Key::wildcard(direction), Ok(state.into()));
        }
    }

    /// The steps of a shortest run to `state`, a line each.
    fn run_to(&self, mut state: State) -> Vec<String> {
        let mut lines = Vec::new();
        while let Some(arrival) = &self.arrivals[state.index()] {
            let before = self.valuation(arrival.from).unwrap_or_default();
            let after = self.valuation(state).unwrap_or_else(|| before.clone());
            let label = match arrival.key {
                Key::OTHER_INPUT => "(any other input)".into(),
                Key::OTHER_OUTPUT => "(any other output)".into(),
                _ => self.model.spell(arrival.action.as_ref()),
            };
            lines.push(self.model.describe_alone(label, &before, &after).to_line());
            state = arrival.from;
        }
        lines.reverse();
        lines
    }
}
