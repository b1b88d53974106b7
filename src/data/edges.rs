//! Which labels the edges of a location take in a state, and where they lead.

use crate::data::evaluate::{Evaluator, Failure, shown};
use crate::data::expression::{Assignment, Comparison, Expression};
use crate::data::model::{DataModel, Edge, Location, Trigger};
use crate::data::signature::{MOST_CHOICES, Signature, TooWide};
use crate::data::types::{Interval, Value, choices, count_choices};
use crate::data::variables::Valuation;
use crate::lattice::ascending;
use crate::model::model_error::ModelError;

impl Edge {
    pub(crate) fn error(&self, message: Failure) -> ModelError {
        let origin = self.origin.clone();
        ModelError { origin, message }
    }
}

impl DataModel {
    /// The edges of `location` that take `trigger` with these `values`: all of the first rank that has any.
    pub(crate) fn taking<'a>(
        &self,
        location: &'a Location,
        state: &[Value],
        trigger: Trigger,
        values: &[Value],
    ) -> Result<Vec<&'a Edge>, ModelError> {
        let wildcard = trigger.wildcard().filter(|_| !self.is_internal(trigger));
        let mut taking: Vec<&Edge> = Vec::new();
        for edge in &location.edges {
            if taking.first().is_some_and(|first| first.rank < edge.rank) {
                break;
            }
            if edge.trigger != trigger && Some(edge.trigger) != wildcard {
                continue;
            }
            let meant = self.values_meant(edge, state, values);
            if meant
                .map_err(|failure| edge.error(failure))?
                .is_some_and(|own| own == values)
            {
                taking.push(edge);
            }
        }
        Ok(taking)
    }

    /// The label that `edge` takes where its free arguments are as in `values`, if any.
    fn values_meant(
        &self,
        edge: &Edge,
        state: &[Value],
        values: &[Value],
    ) -> Result<Option<Vec<Value>>, Failure> {
        let evaluator = Evaluator {
            state,
            arguments: values,
        };
        if let Some(guard) = &edge.guard
            && !evaluator.holds(guard)?
        {
            return Ok(None);
        }
        let mut meant = values.to_vec();
        for (value, argument) in meant.iter_mut().zip(&edge.arguments) {
            if let Some(expression) = argument {
                *value = evaluator.value(expression)?;
            }
        }
        let Some(signature) = edge.trigger.signature().map(|id| self.signature(id)) else {
            return Ok(Some(meant));
        };
        let mut typed = signature.parameters.iter().zip(&meant);
        match typed.find(|(parameter, value)| !parameter.values.contains(**value)) {
            None => Ok(Some(meant)),
            Some(_) if matches!(edge.trigger, Trigger::Takes(_)) => Ok(None),
            Some((parameter, &value)) => {
                let (name, value) = (&signature.name, shown(value));
                Err(format!(
                    "`{name}` would carry {value}, outside its type {parameter}"
                ))
            }
        }
    }

    /// The values for which an edge of `location` that names `trigger` takes it, or fails. Ascending.
    pub(crate) fn candidates(
        &self,
        location: &Location,
        state: &[Value],
        trigger: Trigger,
    ) -> Result<Vec<Vec<Value>>, TooWide> {
        let Some(signature) = trigger.signature().map(|id| self.signature(id)) else {
            return Ok(vec![Vec::new()]);
        };
        let mut found = Vec::new();
        for edge in location.edges.iter().filter(|edge| edge.trigger == trigger) {
            for values in choices(free_values(edge, signature, state)?) {
                match self.values_meant(edge, state, &values) {
                    Ok(meant) => found.extend(meant),
                    // An edge that fails does so whatever its other arguments are.
                    Err(_) => match signature.all_values() {
                        Ok(all) => return Ok(all.collect()),
                        Err(_) => found.push(values),
                    },
                }
            }
        }
        Ok(ascending(found))
    }

    /// The label that `edge` takes with the lowest values that the bounds in its guard leave, if it does.
    pub(crate) fn first_candidate(
        &self,
        edge: &Edge,
        signature: &Signature,
        state: &[Value],
    ) -> Option<Vec<Value>> {
        let values = choices(bounded_values(edge, signature, state)).next()?;
        self.values_meant(edge, state, &values).ok()?
    }

    /// `state` after `assignments`, for a label with these `values`.
    pub(crate) fn assigned(
        &self,
        assignments: &[Assignment],
        state: &[Value],
        values: &[Value],
    ) -> Result<Valuation, Failure> {
        let mut next = state.to_vec();
        for assignment in assignments {
            self.variables.assign(assignment, &mut next, values)?;
        }
        Ok(next)
    }
}

impl Location {
    /// Whether it has an output in `state` whatever its keys allow. A condition that fails counts as one.
    pub(crate) fn has_unlisted_output(&self, state: &[Value]) -> bool {
        let evaluator = Evaluator {
            state,
            arguments: &[],
        };
        let holds = |condition| evaluator.holds(condition).unwrap_or(true);
        self.allows_output_pattern || self.output_conditions.iter().any(holds)
    }

    /// What its edges are taken on, each once, in the order of the file.
    pub(crate) fn triggers(&self) -> Vec<Trigger> {
        let triggers = self.edges.iter().map(|edge| edge.trigger);
        indexmap::IndexSet::<_>::from_iter(triggers)
            .into_iter()
            .collect()
    }
}

/// The values to try for each argument of `edge`. One that an expression fixes needs only one try.
fn bounded_values(edge: &Edge, signature: &Signature, state: &[Value]) -> Vec<Interval> {
    let typed = edge.arguments.iter().zip(&signature.parameters);
    let mut intervals = Vec::new();
    for (argument, parameter) in typed {
        intervals.push(match argument {
            Some(_) => Interval::only(parameter.values.low),
            None => parameter.values,
        });
    }
    if let Some(guard) = &edge.guard {
        narrow(&mut intervals, guard, state);
    }
    intervals
}

/// The same, unless they are too many.
fn free_values(
    edge: &Edge,
    signature: &Signature,
    state: &[Value],
) -> Result<Vec<Interval>, TooWide> {
    let intervals = bounded_values(edge, signature, state);
    if count_choices(intervals.iter().copied()) <= MOST_CHOICES {
        return Ok(intervals);
    }
    let typed = edge.arguments.iter().zip(&signature.parameters);
    let free = typed.filter(|(argument, _)| argument.is_none());
    let (name, origin) = (&signature.name, &edge.origin);
    let what = format!("the label `{name}` at {}:{}", origin.file, origin.line);
    Err(TooWide::new(&what, free.map(|(_, parameter)| parameter)))
}

/// Leaves out the values for which `guard` is false by a comparison like `x < n`, before it can fail.
fn narrow(intervals: &mut [Interval], guard: &Expression, state: &[Value]) {
    let evaluator = Evaluator {
        state,
        arguments: &[],
    };
    for conjunct in guard.conjuncts() {
        let outcome = match bound_on_argument(conjunct) {
            Some((position, comparison, bound)) => evaluator.value(bound).map(|bound| {
                intervals[position] = intervals[position].intersection(allowed(comparison, bound));
            }),
            None if !conjunct.uses_arguments() => evaluator.holds(conjunct).map(|holds| {
                if !holds {
                    intervals.fill(Interval::new(1, 0));
                }
            }),
            None if conjunct.may_fail() => return,
            None => Ok(()),
        };
        if outcome.is_err() {
            return;
        }
    }
}

/// Takes `condition` apart if it compares an argument with something that has none in it.
pub(super) fn bound_on_argument(
    condition: &Expression,
) -> Option<(usize, Comparison, &Expression)> {
    let Expression::Compare(comparison, operands) = condition else {
        return None;
    };
    let found = match &**operands {
        [Expression::Argument(position), bound] => (*position, *comparison, bound),
        [bound, Expression::Argument(position)] => (*position, comparison.mirrored(), bound),
        _ => return None,
    };
    Some(found).filter(|(_, _, bound)| !bound.uses_arguments())
}

/// An interval with all values that stand in `comparison` to `bound`.
pub(super) fn allowed(comparison: Comparison, bound: Value) -> Interval {
    match comparison {
        Comparison::Equal => Interval::only(bound),
        Comparison::Unequal => Interval::new(Value::MIN, Value::MAX),
        Comparison::Less => Interval::new(Value::MIN, bound.saturating_sub(1)),
        Comparison::AtMost => Interval::new(Value::MIN, bound),
        Comparison::Greater => Interval::new(bound.saturating_add(1), Value::MAX),
        Comparison::AtLeast => Interval::new(bound, Value::MAX),
    }
}
