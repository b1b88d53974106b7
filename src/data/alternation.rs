//! The transition function of one automaton with data. Each state has its own copy of the variables.

use crate::data::evaluate::{Evaluator, Failure};
use crate::data::model::{DataModel, Edge, Target, Trigger};
use crate::data::signature::{Action, Role, TooWide};
use crate::data::types::Value;
use crate::data::variables::Valuation;
use crate::lattice::{Configuration, Lattice, Operator};
use crate::model::alphabet::{Direction, LabelName};
use crate::model::model_error::ModelError;

/// Why a step cannot be worked out.
#[derive(Clone, Debug)]
pub(crate) enum Stop {
    Error(ModelError),
    TooWide(TooWide),
}

impl From<ModelError> for Stop {
    fn from(error: ModelError) -> Self {
        Self::Error(error)
    }
}

impl From<TooWide> for Stop {
    fn from(too_wide: TooWide) -> Self {
        Self::TooWide(too_wide)
    }
}

/// What a plain label is to one automaton.
pub(crate) struct Letter {
    trigger: Trigger,
    values: Vec<Value>,
    is_delta: bool,
}

/// Where configurations are made.
pub(crate) trait Configurations {
    fn lattice(&mut self) -> &mut Lattice;

    /// The configuration that is only `state`.
    fn state(&mut self, state: Valuation) -> Configuration;

    /// The start of the import at this place.
    fn import(&self, place: usize) -> Configuration;
}

impl DataModel {
    pub(crate) fn initial_configuration(
        &self,
        made: &mut impl Configurations,
    ) -> Result<Configuration, ModelError> {
        let automaton = self.automaton();
        let initial = self.configuration(&automaton.initial, &self.variables.start, &[], made);
        initial.map_err(|message| ModelError {
            origin: automaton.origin.clone(),
            message,
        })
    }

    pub(crate) fn letter(&self, label: &LabelName) -> Letter {
        let (trigger, values) = match (self.action(label), label.direction) {
            (Some(Action { signature, values }), Direction::Input) => {
                (Trigger::Takes(signature), values)
            }
            (Some(Action { signature, values }), Direction::Output) => {
                (Trigger::Gives(signature), values)
            }
            (None, direction) => (Trigger::Other(direction), Vec::new()),
        };
        Letter {
            trigger,
            values,
            is_delta: label.is_delta(),
        }
    }

    /// The paper's `T(q, ℓ)`, with the implicit loop on `delta`, for an automaton without internal steps.
    pub(crate) fn after(
        &self,
        state: &[Value],
        letter: &Letter,
        made: &mut impl Configurations,
    ) -> Result<Configuration, Stop> {
        let &Letter {
            trigger,
            ref values,
            is_delta,
        } = letter;
        let is_input = matches!(
            trigger,
            Trigger::Takes(_) | Trigger::Other(Direction::Input)
        );
        let unlisted = Configuration::constant(is_input);
        let target = self
            .target(state, trigger, values, made)?
            .unwrap_or(unlisted);
        if is_delta && target.is_bottom() {
            let edges = self.taking(self.automaton().location(state), state, trigger, values)?;
            let is_listed = edges.iter().any(|edge| edge.trigger.signature().is_some());
            if !is_listed && !self.has_output(state)? {
                return Ok(made.state(state.to_vec()));
            }
        }
        Ok(target)
    }

    /// Where `trigger` with these `values` leads `state`; none if no key takes it.
    pub(crate) fn target(
        &self,
        state: &[Value],
        trigger: Trigger,
        values: &[Value],
        made: &mut impl Configurations,
    ) -> Result<Option<Configuration>, ModelError> {
        let location = self.automaton().location(state);
        let edges = self.taking(location, state, trigger, values)?;
        let mut choices = Vec::new();
        for edge in &edges {
            let choice = self.configuration(&edge.target, state, values, made);
            choices.push(choice.map_err(|failure| edge.error(failure))?);
        }
        Ok((!edges.is_empty()).then(|| made.lattice().join(Operator::Or, choices)))
    }

    /// Whether a key of `state` other than a wildcard allows an output that is not `delta`, or fails on one.
    pub(crate) fn has_output(&self, state: &[Value]) -> Result<bool, TooWide> {
        let location = self.automaton().location(state);
        if location.has_unlisted_output(state) {
            return Ok(true);
        }
        let allows = |edge: &Edge| !edge.target.is_bottom();
        let mut undecided = None;
        for trigger in location.triggers() {
            let Trigger::Gives(id) = trigger else {
                continue;
            };
            let signature = self.signature(id);
            if signature.role != Role::OUTPUT || signature.is_delta() {
                continue;
            }
            // Even of too many values, the first may settle it.
            let candidates = self
                .candidates(location, state, trigger)
                .unwrap_or_else(|too_wide| {
                    undecided = Some(too_wide);
                    vec![signature.lowest_values()]
                });
            for values in candidates {
                let edges = self.taking(location, state, trigger, &values);
                if edges.map_or(true, |edges| {
                    edges
                        .iter()
                        .any(|edge| edge.trigger == trigger && allows(edge))
                }) {
                    return Ok(true);
                }
            }
        }
        undecided.map_or(Ok(false), Err)
    }

    fn configuration(
        &self,
        target: &Target,
        state: &[Value],
        values: &[Value],
        made: &mut impl Configurations,
    ) -> Result<Configuration, Failure> {
        Ok(match target {
            Target::Constant(value) => Configuration::constant(*value),
            Target::Import(place) => made.import(*place),
            Target::Location(location, assignments) => {
                let mut next = self.assigned(assignments, state, values)?;
                next[self.automaton().slot.0] = location.0 as Value;
                made.state(next)
            }
            Target::Join(operator, operands) => {
                let mut parts = Vec::new();
                for operand in operands {
                    parts.push(self.configuration(operand, state, values, made)?);
                }
                made.lattice().join(*operator, parts)
            }
            Target::If(condition, target) => {
                let arguments = values;
                match (Evaluator { state, arguments }).holds(condition)? {
                    true => self.configuration(target, state, values, made)?,
                    false => Configuration::TOP,
                }
            }
        })
    }
}

impl Target {
    /// Whether it is ⊥ by its constants alone.
    pub(crate) fn is_bottom(&self) -> bool {
        match self {
            Self::Constant(value) => !value,
            Self::Location(..) | Self::Import(_) | Self::If(..) => false,
            Self::Join(Operator::And, operands) => operands.iter().any(Self::is_bottom),
            Self::Join(Operator::Or, operands) => operands.iter().all(Self::is_bottom),
        }
    }
}
