//! A plain implementation for the search, or the expansion of one with data.

use std::sync::{Arc, Mutex};

use foldhash::HashMap;

use crate::check::data::implementation::{Halt, Implementation, Path, Successors};
use crate::check::data::labels::Labels;
use crate::check::limits::Resource;
use crate::check::parallel::lock;
use crate::data::form::Form;
use crate::data::signature::Signature;
use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Operator, State};
use crate::model::Model;
use crate::model::alphabet::{Direction, Event, Label};
use crate::model::automaton::Automaton;
use crate::model::model_error::ModelError;
use crate::model::numbering::Interned;
use crate::model::run::{Run, RunStep};
use crate::model::tau::closure::Unclosed;
use crate::model::tau::steps::InternalSteps;

/// For one disjunctive normal form.
const MOST_WORK: usize = 1 << 28;

/// A state of it is a term: a conjunction of states of the model. A single one has its own number.
pub(crate) struct PlainImplementation<'a> {
    model: &'a Model,
    written: &'a Model,
    form: &'a Form,
    /// Whether its states are those of the expansion, and so have values.
    has_own_states: bool,
    labels: &'a Labels,
    /// With its turns spelled out, and without internal steps.
    closed: Arc<Automaton>,
    /// It takes the place of that where internal steps count.
    unclosed: Option<(&'a Unclosed, &'a InternalSteps)>,
    errors: HashMap<State, ModelError>,
    /// The other terms. The empty one is ⊤.
    terms: Mutex<Interned<StateSet>>,
}

impl<'a> PlainImplementation<'a> {
    /// `model` is the one that was `written` in this `form`, or what ignoring its refusals or a formula makes of it.
    pub(crate) fn new(
        model: &'a Model,
        written: &'a Model,
        form: &'a Form,
        labels: &'a Labels,
    ) -> Self {
        let counts_steps = matches!(form, Form::Expanded(data, _) if data.counts_internal_steps());
        let unclosed = match &model.unreduced {
            Some(unreduced) => Some((&*unreduced.unclosed, &*unreduced.steps)),
            None => model
                .unclosed
                .as_deref()
                .map(|own| (own, &*model.internal_steps)),
        };
        // What ⊤ and a projection do to internal steps, only the closure knows.
        let is_simple = |(own, steps): &(&Unclosed, &InternalSteps)| {
            let has_top = !own.chaotic.is_empty() || own.automaton.can_become_chaotic();
            !steps.is_empty()
                && !has_top
                && own.projected_states.is_empty()
                && !own.automaton.has_conjunction()
        };
        let unclosed = unclosed.filter(|own| counts_steps && is_simple(own));
        let errors = match unclosed {
            Some(_) => model
                .error_states
                .iter()
                .map(|own| (own.state, own.error.clone()))
                .collect(),
            None => model.failing_states(),
        };
        let has_own_states = Arc::ptr_eq(&model.names, &written.names)
            && (unclosed.is_some() || model.unreduced.is_none());
        Self {
            model,
            written,
            form,
            has_own_states,
            labels,
            closed: model.as_implementation(),
            unclosed,
            errors,
            terms: Mutex::default(),
        }
    }

    fn automaton(&self) -> &Automaton {
        self.unclosed
            .map_or(&self.closed, |(own, _)| &own.automaton)
    }

    fn term(&self, state: &[u64]) -> StateSet {
        match (state[0] as usize).checked_sub(self.automaton().state_count()) {
            Some(index) => lock(&self.terms)[index].clone(),
            None => vec![State::new(state[0] as usize)],
        }
    }

    /// The terms of the conjunction of `parts`, or the error that one of them stands for.
    fn terms_of(&self, parts: &[Configuration]) -> Result<Result<Vec<u64>, ModelError>, Halt> {
        let automaton = self.automaton();
        let terms = automaton
            .lattice
            .normal_form(Operator::Or, parts, &mut { MOST_WORK });
        let terms = terms.ok_or(Halt::Exhausted(Resource::Memory))?;
        if let Some(error) = terms
            .iter()
            .flatten()
            .find_map(|state| self.errors.get(state))
        {
            return Ok(Err(error.clone()));
        }
        let number = |term: StateSet| match term[..] {
            [only] => only.index(),
            _ => automaton.state_count() + lock(&self.terms).insert_full(term).0,
        };
        Ok(Ok(terms
            .into_iter()
            .map(|term| number(term) as u64)
            .collect()))
    }

    fn add(
        &self,
        label: Option<Label>,
        targets: &[Configuration],
        found: &mut Successors,
    ) -> Result<(), Halt> {
        match self.terms_of(targets)? {
            Ok(terms) => terms
                .into_iter()
                .for_each(|term| _ = found.add(label, &[term])),
            Err(error) => found.failures.push((label, error)),
        }
        Ok(())
    }

    /// Refuses a `term` whose wildcards would have to be tried on a wide label.
    fn ensure_narrow(&self, term: &[State]) -> Result<(), Halt> {
        let may_come =
            |&direction: &Direction| direction == Direction::Output || !self.written.turn_based;
        for direction in Direction::BOTH.into_iter().filter(may_come) {
            let wildcards = term
                .iter()
                .map(|&state| self.automaton().wildcards(state).of(direction));
            let refuses =
                direction == Direction::Input && wildcards.clone().all(Configuration::is_top);
            if let Some(wide) = self.labels.wide_of(direction).next()
                && !refuses
                && !wildcards.into_iter().any(Configuration::is_bottom)
            {
                return Err(wide.too_wide().into());
            }
        }
        Ok(())
    }
}

impl Implementation for PlainImplementation<'_> {
    type Scratch = ();

    fn width(&self) -> usize {
        1
    }

    fn initial(&self) -> Result<Result<Vec<Vec<u64>>, ModelError>, Halt> {
        let terms = self.terms_of(&[self.automaton().initial])?;
        Ok(terms.map(|terms| terms.into_iter().map(|term| vec![term]).collect()))
    }

    fn successors(&self, state: &[u64], (): &mut (), found: &mut Successors) -> Result<(), Halt> {
        let (automaton, term) = (self.automaton(), self.term(state));
        self.ensure_narrow(&term)?;
        let mut labels = Vec::new();
        automaton.for_each_move_or_top(term.first().copied(), |event, _| {
            labels.extend((!event.is_refusal()).then_some(event.label()));
        });
        let implicit_silence = self.labels.delta().filter(|_| self.may_be_silent(state));
        for label in labels
            .into_iter()
            .filter(|&label| Some(label) != implicit_silence)
        {
            let targets: Vec<_> = term
                .iter()
                .map(|&own| automaton.target(own, label))
                .collect();
            let is_refusal = label.is_input() && targets.iter().all(|own| own.is_top());
            let is_foreign =
                label.is_input() && self.takes_turns() && !self.model.names_label(label);
            if !is_refusal && !is_foreign {
                self.add(Some(label), &targets, found)?;
            }
        }
        for &next in self
            .unclosed
            .map_or(&[][..], |(_, steps)| steps.from(term[0]))
        {
            self.add(None, &[next.into()], found)?;
        }
        Ok(())
    }

    fn takes_turns(&self) -> bool {
        self.unclosed.is_some() && self.model.turn_based
    }

    fn can_refuse(&self) -> bool {
        self.model.offered.is_none()
    }

    fn names(&self, input: Label) -> bool {
        self.written.names_label(input)
    }

    fn is_offered(&self, state: &[u64], input: Label) -> bool {
        match self.unclosed {
            // Its turns were spelled out only for the labels that were listed then.
            None if self.written.turn_based && !self.labels.is_listed(input) => false,
            Some(_) => {
                self.can_refuse() && (!self.model.turn_based || self.model.names_label(input))
            }
            None => self
                .term(state)
                .iter()
                .all(|&own| !self.closed.target(own, input).is_bottom()),
        }
    }

    fn is_offered_wide(&self, _: &Signature) -> bool {
        self.can_refuse() && !self.written.turn_based
    }

    fn may_be_silent(&self, state: &[u64]) -> bool {
        self.unclosed
            .is_some_and(|(own, _)| own.silent.contains(state[0] as usize))
    }

    fn describe(&self, path: &Path) -> Result<Option<Run>, Halt> {
        let Form::Expanded(model, states) = self.form else {
            return Ok(None);
        };
        let valuation = |state: &[u64]| match self.term(state)[..] {
            [only] if self.has_own_states => states.valuation(only),
            _ => None,
        };
        let spell = |event: Event| self.labels.spell(event);
        let mut run = Run::default();
        let mut before = valuation(&path.start);
        for step in &path.steps {
            let label = step.event.map_or("tau".into(), spell);
            let after = step.target.as_deref().and_then(valuation);
            run.steps.push(match (&before, &after) {
                (Some(before), Some(after)) => model.describe_alone(label, before, after),
                _ => RunStep::on(label),
            });
            before = after;
        }
        Ok(Some(run))
    }
}
