//! A counterexample as the facts that people need: where both sides were, and what was allowed.

use std::ops::Range;
use std::sync::Arc;

use crate::format::picture::highlight::Path;
use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::logic::unmet_obligation;
use crate::logic::unmet_obligation::UnmetObligation;
use crate::model::Model;
use crate::model::alphabet::{Direction, Event, Label};
use crate::model::determinizer::Determinizer;
use crate::model::metadata::Metadata;
use crate::model::names::{Names, StateNames};
use crate::model::on_the_fly::{Explicit, StateSpace};
use crate::model::run::Run;
use crate::model::tau::reduction::TraceNamer;
use crate::witness::replay;

/// A trace longer than this is shown without its middle.
const LONGEST_SHOWN: usize = 240;
const SHOWN_AT_START: usize = 10;
const SHOWN_AT_END: usize = 30;
const CONFIGURATION_LENGTH: usize = 100;
/// In place of a state inside a transition, which no user wrote.
pub(crate) const ANSWERING: &str = "(still answering)";

/// The start, or the moment after one event.
#[derive(Clone)]
pub(crate) struct Moment {
    /// How many events have happened.
    pub(crate) step: usize,
    pub(crate) event: Option<Event>,
    /// Missing where there is no model of the implementation, and after a refusal.
    pub(crate) implementation: Option<String>,
    /// Whether a Mealy machine is in the middle of a transition.
    pub(crate) transient: bool,
    pub(crate) configuration: String,
    pub(crate) states: Vec<State>,
}

impl Moment {
    fn is_refusal(&self) -> bool {
        self.event.is_some_and(Event::is_refusal)
    }
}

/// What a rule allows of the outputs that the run has no name for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum UnnamedOutputs {
    Forbidden,
    Allowed,
    /// Its patterns may allow some and forbid others.
    ByPatterns,
}

/// How one trace breaks one rule.
#[derive(Clone)]
pub(crate) struct Explanation {
    pub(crate) rule: Model,
    pub(crate) trace: Vec<Event>,
    /// The events from here on repeat for ever.
    pub(crate) loop_start: Option<usize>,
    /// For a formula: the obligation that was not met.
    pub(crate) unmet: Option<UnmetObligation>,
    /// Whether an input and its outputs belong together, as in a Mealy machine.
    pub(crate) is_mealy: bool,
    /// Whether the trace has a silence where the implementation allows neither that nor an output.
    pub(crate) is_stuck: bool,
    /// The implementation, or the model that was learned of it.
    pub(crate) subject: Option<Model>,
    /// Every step, if the implementation has data.
    pub(crate) run: Option<Arc<Run>>,
    pub(crate) moments: Vec<Moment>,
    /// What the rule would have let happen in place of the last event.
    pub(crate) allowed: Vec<Label>,
    pub(crate) unnamed: UnnamedOutputs,
    pub(crate) required: Vec<Label>,
    /// The states that do not allow the last event.
    pub(crate) forbidding: Vec<State>,
}

impl Explanation {
    /// Explains `trace` by the first rule or instance within `rule` that it breaks.
    pub(crate) fn new(
        implementation: Option<&Model>,
        rule: &Model,
        trace: &[Event],
        loop_start: Option<usize>,
    ) -> Self {
        let mut explanation = Self::of_rule(rule, trace, loop_start);
        if let Some(model) = implementation {
            explanation.add_model(model);
        }
        explanation
    }

    /// The same, where nothing is known of the implementation.
    pub(crate) fn of_rule(rule: &Model, trace: &[Event], loop_start: Option<usize>) -> Self {
        let has_patterns = rule.has_output_patterns();
        let rule = if rule.composition.is_some() {
            replay::broken_leaf(rule, trace, loop_start).unwrap_or(rule)
        } else {
            rule
        };
        let hidden: Range<usize> = if trace.len() > LONGEST_SHOWN {
            SHOWN_AT_START + 1..trace.len() + 1 - SHOWN_AT_END
        } else {
            0..0
        };
        let mut determinizer = Determinizer::for_display(&rule.automaton);
        let (mut before, mut now) = (determinizer.initial, determinizer.initial);
        let mut moments = Vec::new();
        let mut namer = TraceNamer::new(rule);
        for step in 0..=trace.len() {
            let event = step.checked_sub(1).map(|index| trace[index]);
            if let Some(event) = event {
                (before, now) = (now, determinizer.after_once(now, event));
                namer.follow(event, &determinizer.lattice, now);
            }
            if !hidden.contains(&step) {
                let states = determinizer.lattice.states_in(now);
                let is_answering = states.iter().any(|&state| rule.is_transient(state));
                let configuration =
                    match namer.spell(&determinizer.lattice, now, CONFIGURATION_LENGTH) {
                        _ if is_answering => ANSWERING.into(),
                        Some(written) => written,
                        None => rule.describe(&determinizer.lattice, now, CONFIGURATION_LENGTH),
                    };
                moments.push(Moment {
                    step,
                    event,
                    implementation: None,
                    transient: is_answering,
                    configuration,
                    states,
                });
            }
        }
        let unnamed = match determinizer.allows(before, Label::other(Direction::Output)) {
            _ if has_patterns => UnnamedOutputs::ByPatterns,
            true => UnnamedOutputs::Allowed,
            false => UnnamedOutputs::Forbidden,
        };
        let forbidding = trace
            .last()
            .filter(|_| loop_start.is_none())
            .map_or_else(Vec::new, |&last| determinizer.forbidding(before, last));
        Self {
            rule: rule.clone(),
            trace: trace.to_vec(),
            loop_start,
            unmet: rule.metadata.formula.as_ref().and_then(|compiled| {
                unmet_obligation::find(&compiled.formula, rule.alphabet(), trace, loop_start)
            }),
            is_mealy: rule.first_transient.is_some(),
            is_stuck: false,
            subject: None,
            run: None,
            moments,
            allowed: determinizer.allowed_outputs(before),
            unnamed,
            required: determinizer.required_inputs(before),
            forbidding,
        }
    }

    /// Says at each moment where `implementation` is, on one way in which it has the trace. Gives its
    /// states on that way, by step.
    pub(crate) fn add_implementation(
        &mut self,
        implementation: &mut impl StateSpace,
    ) -> Vec<StateSet> {
        let terms = replay::run(implementation, &self.trace);
        for moment in self
            .moments
            .iter_mut()
            .filter(|moment| !moment.is_refusal())
        {
            moment.implementation = Some(spell_term(implementation, &terms[moment.step]));
        }
        terms
    }

    /// As [`Self::add_implementation`], with what the files of `model` add to its state space.
    fn add_model(&mut self, model: &Model) {
        self.is_mealy |= model.first_transient.is_some();
        self.subject = Some(model.clone());
        let lacks_trace = self.rule.has_formula() && !replay::is_run(model, &self.trace);
        let silent = lacks_trace
            .then(|| model.silent_where_stuck().ok()?)
            .flatten();
        self.is_stuck = silent.is_some();
        let model = silent.as_ref().unwrap_or(model);
        let automaton = model.as_implementation();
        let terms = self.add_implementation(&mut Explicit::named(&automaton, &model.names));

        // A reduced model is shown in the states that were written.
        let mut namer = TraceNamer::new(model);
        let mut lattice = Lattice::default();
        let mut shown = self
            .moments
            .iter_mut()
            .filter(|moment| !moment.is_refusal())
            .peekable();
        for (step, term) in terms.iter().enumerate() {
            let now = lattice.join(Operator::And, term.iter().copied().map(Configuration::from));
            if let Some(index) = step.checked_sub(1) {
                namer.follow(self.trace[index], &lattice, now);
            }
            if let Some(moment) = shown.next_if(|moment| moment.step == step) {
                if let Some(written) = namer.spell(&lattice, now, CONFIGURATION_LENGTH) {
                    moment.implementation = Some(written);
                }
                moment.transient = term.iter().any(|&state| model.is_transient(state));
            }
        }
    }

    /// For a run of a system that takes turns, of which `learned` is the model.
    pub(crate) fn take_turns(&mut self, learned: &Model) {
        let delta = self.rule.alphabet().delta();
        let is_answer = |event: &Event| !event.label().is_input() && Some(event.label()) != delta;
        for moment in &mut self.moments {
            moment.transient = self.trace.get(moment.step).is_some_and(is_answer);
        }
        self.is_mealy = true;
        self.subject = Some(learned.clone());
    }

    /// The event that breaks the rule; none if the rule starts in ⊥.
    pub(crate) fn last_event(&self) -> Option<Event> {
        self.moments.last()?.event
    }

    /// The transitions of the rule that the trace takes, for its picture.
    pub(crate) fn path(&self) -> Path {
        let steps = self
            .moments
            .windows(2)
            .filter(|pair| pair[0].step + 1 == pair[1].step);
        let taken = steps.filter_map(|pair| {
            Some((
                &pair[0].states,
                pair[1].event.filter(|event| !event.is_refusal())?.label(),
            ))
        });
        let taken =
            taken.flat_map(|(states, label)| states.iter().map(move |&state| (state, label)));
        let visited = self.moments.iter().flat_map(|moment| &moment.states);
        let broken = |&state: &State| Some((state, self.last_event()?));
        Path {
            visited: visited.copied().collect(),
            taken: taken.collect(),
            broken: self.forbidding.iter().filter_map(broken).collect(),
        }
    }

    /// The imported files whose states object.
    pub(crate) fn objecting_parts(&self) -> Vec<&Metadata> {
        let mut parts: Vec<&Metadata> = Vec::new();
        for origin in self.forbidding.iter().map(|&state| self.rule.origin(state)) {
            if origin.identity != self.rule.metadata.identity
                && parts.iter().all(|part| part.identity != origin.identity)
            {
                parts.push(origin);
            }
        }
        parts
    }
}

/// The conjunction of the states of `term`, in the syntax of model files.
fn spell_term(model: &impl StateSpace, term: &[State]) -> String {
    let mut names = Names::default();
    let add = |&state: &State| State::new(names.add_fresh(&model.state_name(state))).into();
    let mut lattice = Lattice::default();
    let conjunction = lattice.join(Operator::And, term.iter().map(add));
    StateNames::Listed(names).spell(&lattice, conjunction, CONFIGURATION_LENGTH)
}
