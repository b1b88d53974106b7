//! An implementation with data that has only steps: processes, or one automaton that could be one.

use std::sync::Arc;

use foldhash::HashMap;

use crate::check::data::implementation::{Halt, Implementation, Path, PathStep, Successors};
use crate::check::data::labels::Labels;
use crate::data::compiled::ranges::slot_ranges;
use crate::data::compiled::stepper::{self, StepSink, Stepper};
use crate::data::model::DataModel;
use crate::data::packing::Packing;
use crate::data::signature::{Action, Signature, SignatureId};
use crate::data::steps::Step;
use crate::data::types::Value;
use crate::model::Model;
use crate::model::alphabet::{Event, Label};
use crate::model::model_error::ModelError;
use crate::model::run::{Run, RunStep};

pub(crate) struct System<'a> {
    model: Arc<DataModel>,
    /// The same, with its labels but no states.
    loaded: &'a Model,
    labels: &'a Labels,
    packing: Packing,
    stepper: Option<Stepper>,
    ignores_refusals: bool,
}

#[derive(Default)]
pub(crate) struct Scratch {
    stepper: stepper::Scratch,
    /// By signature, and then by values.
    known: Vec<HashMap<Box<[i64]>, Label>>,
}

/// Turns compiled steps into successors.
struct Sink<'a> {
    system: &'a System<'a>,
    known: &'a mut Vec<HashMap<Box<[i64]>, Label>>,
    found: &'a mut Successors,
}

impl StepSink for Sink<'_> {
    #[inline(always)]
    fn add(&mut self, state: &[u64], visible: Option<(SignatureId, &[i64])>) -> &mut [u64] {
        let label = visible.and_then(|(signature, values)| self.label(signature, values));
        self.found.add(label, state)
    }
}

impl Sink<'_> {
    fn label(&mut self, signature: SignatureId, values: &[i64]) -> Option<Label> {
        if self.known.len() <= signature.0 {
            self.known.resize_with(signature.0 + 1, HashMap::default);
        }
        let known = &mut self.known[signature.0];
        known.get(values).copied().or_else(|| {
            let action = Action {
                signature,
                values: values.iter().copied().map(Value::from).collect(),
            };
            let label = self.system.label(Some(&action))?;
            known.insert(values.into(), label);
            Some(label)
        })
    }
}

impl<'a> System<'a> {
    pub(crate) fn new(
        model: Arc<DataModel>,
        loaded: &'a Model,
        labels: &'a Labels,
        ignores_refusals: bool,
    ) -> Self {
        let packing = Packing::new(&slot_ranges(&model));
        let stepper = Stepper::new(&model, &packing);
        Self {
            model,
            loaded,
            labels,
            packing,
            stepper,
            ignores_refusals,
        }
    }

    fn label(&self, action: Option<&Action>) -> Option<Label> {
        Some(self.labels.number(&self.model.label(action?)?))
    }

    fn pack(&self, state: &[Value]) -> Result<Vec<u64>, Halt> {
        self.packing
            .pack(state)
            .ok_or(Halt::Internal("a variable has a value that was ruled out"))
    }

    /// The steps from `state`, by the evaluator.
    #[cold]
    fn evaluate(&self, state: &[u64], found: &mut Successors) -> Result<(), Halt> {
        for step in self.model.steps(&self.packing.unpack(state))? {
            let label = self.label(step.action.as_ref());
            match step.target {
                Ok(target) => _ = found.add(label, &self.pack(&target)?),
                Err(error) => found.failures.push((label, error)),
            }
        }
        Ok(())
    }

    /// `wanted` from `state`, if the evaluator agrees that it is a step.
    fn confirm(&self, state: &[Value], wanted: &PathStep) -> Result<RunStep, Halt> {
        let steps = self.model.steps(state)?;
        let label = wanted.event.map(Event::label);
        let has_label = |step: &&Step| self.label(step.action.as_ref()) == label;
        let target = wanted
            .target
            .as_ref()
            .map(|words| self.packing.unpack(words));
        let is_silence = label.is_some() && label == self.labels.delta();
        let confirmed = match wanted
            .event
            .filter(|event| event.is_refusal() || is_silence)
        {
            Some(event) => {
                let is_output = |step: &Step| {
                    self.label(step.action.as_ref())
                        .is_some_and(|own| !own.is_input())
                };
                let rules_it_out = |step: &Step| {
                    if is_silence {
                        is_output(step)
                    } else {
                        has_label(&step)
                    }
                };
                (!steps.iter().any(rules_it_out)).then(|| RunStep::on(self.labels.spell(event)))
            }
            None => {
                let mut fitting = steps
                    .iter()
                    .filter(|step| step.target.as_ref().ok() == target.as_ref());
                fitting
                    .find(has_label)
                    .map(|step| self.model.describe(state, step))
            }
        };
        confirmed.ok_or(Halt::Internal(
            "a run was found that the implementation lacks",
        ))
    }
}

impl Implementation for System<'_> {
    type Scratch = Scratch;

    fn width(&self) -> usize {
        self.packing.width
    }

    fn initial(&self) -> Result<Result<Vec<Vec<u64>>, ModelError>, Halt> {
        match self.model.initial_states() {
            Ok(states) => states
                .iter()
                .map(|state| self.pack(state))
                .collect::<Result<_, _>>()
                .map(Ok),
            Err(error) => Ok(Err(error)),
        }
    }

    #[inline]
    fn successors(
        &self,
        state: &[u64],
        scratch: &mut Scratch,
        found: &mut Successors,
    ) -> Result<(), Halt> {
        let first = found.labels.len();
        if let Some(stepper) = &self.stepper {
            let mut sink = Sink {
                system: self,
                known: &mut scratch.known,
                found,
            };
            if stepper
                .steps(state, &mut scratch.stepper, &mut sink)
                .is_some()
            {
                return Ok(());
            }
        }
        found.truncate(first, self.width());
        self.evaluate(state, found)
    }

    fn takes_turns(&self) -> bool {
        self.loaded.turn_based
    }

    fn can_refuse(&self) -> bool {
        !self.ignores_refusals
    }

    fn names(&self, input: Label) -> bool {
        self.loaded.names_label(input) || self.model.action(&self.labels.name(input)).is_some()
    }

    fn is_offered(&self, _: &[u64], input: Label) -> bool {
        self.can_refuse() && (!self.takes_turns() || self.names(input))
    }

    fn is_offered_wide(&self, wide: &Signature) -> bool {
        let is_own = self
            .model
            .signatures
            .iter()
            .any(|own| own.name == wide.name && own.role == wide.role);
        self.can_refuse() && (!self.takes_turns() || is_own)
    }

    fn may_be_silent(&self, _: &[u64]) -> bool {
        true
    }

    fn describe(&self, path: &Path) -> Result<Option<Run>, Halt> {
        let named = self
            .model
            .processes
            .iter()
            .filter(|_| self.model.has_processes);
        let mut run = Run {
            processes: named.map(|own| own.name.clone()).collect(),
            steps: Vec::new(),
        };
        let mut state = &path.start;
        for step in &path.steps {
            run.steps
                .push(self.confirm(&self.packing.unpack(state), step)?);
            state = step.target.as_ref().unwrap_or(state);
        }
        Ok(Some(run))
    }
}
