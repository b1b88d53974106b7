//! The edges of a process, compiled.

use crate::data::compiled::effects::Effect;
use crate::data::compiled::operands::{Compiler, Operand, Pattern};
use crate::data::edges::{allowed, bound_on_argument};
use crate::data::expression::{Comparison, Expression, Place};
use crate::data::model::{DataModel, Edge, Process, Trigger};
use crate::data::types::{Interval, Value};

pub(super) struct Transition {
    pub(super) trigger: Trigger,
    pub(super) is_visible: bool,
    /// Tests of the guard that cannot fail, and come before all that can.
    patterns: Vec<Pattern>,
    /// The rest of the guard.
    conditions: Vec<Operand>,
    /// The places of the label's values that an expression fixes, with that.
    pub(super) fixed: Vec<(usize, Operand)>,
    /// The type of each of the label's values.
    pub(super) types: Vec<Interval>,
    /// The comparisons that bound a free value, before any part of the guard that can fail.
    bounds: Vec<(usize, Comparison, Operand)>,
    pub(super) outcomes: Vec<Outcome>,
}

/// One location of a target, with its assignments.
pub(super) struct Outcome {
    effects: Vec<Effect>,
    pub(super) location: Pattern,
}

impl Outcome {
    #[inline(always)]
    pub(super) fn assign(&self, state: &mut [u64], arguments: &[i64]) -> Option<()> {
        for effect in &self.effects {
            effect.apply(state, arguments)?;
        }
        Some(())
    }
}

impl Transition {
    /// Whether the cheap part of the guard holds.
    #[inline(always)]
    pub(super) fn may_be_enabled(&self, state: &[u64]) -> bool {
        self.patterns.iter().all(|pattern| pattern.matches(state))
    }

    /// Whether the rest of it holds.
    #[inline(always)]
    pub(super) fn is_enabled(&self, state: &[u64], arguments: &[i64]) -> Option<bool> {
        for condition in &self.conditions {
            if condition.get(state, arguments)? == 0 {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Whether it takes a label with these `values`.
    #[inline(always)]
    pub(super) fn takes(&self, state: &[u64], values: &[i64]) -> Option<bool> {
        if !self.may_be_enabled(state) || !self.is_enabled(state, values)? {
            return Some(false);
        }
        let mut all_equal = true;
        for (position, wanted) in &self.fixed {
            all_equal &= wanted.get(state, values)? == values[*position];
        }
        Some(all_equal)
    }

    /// Sets `intervals` to the values to try for each argument. A fixed one needs only one try.
    pub(super) fn values_to_try(&self, state: &[u64], intervals: &mut Vec<Interval>) -> Option<()> {
        intervals.clone_from(&self.types);
        for (position, _) in &self.fixed {
            intervals[*position] = Interval::only(0);
        }
        for (position, comparison, bound) in &self.bounds {
            let bound = bound.get(state, &[])?.into();
            intervals[*position] = intervals[*position].intersection(allowed(*comparison, bound));
        }
        Some(())
    }
}

impl Compiler<'_> {
    pub(super) fn transition(
        &self,
        model: &DataModel,
        process: &Process,
        edge: &Edge,
    ) -> Option<Transition> {
        let parameters = edge
            .trigger
            .signature()
            .map_or(&[][..], |id| &model.signature(id).parameters);
        let mut transition = Transition {
            trigger: edge.trigger,
            is_visible: !model.is_internal(edge.trigger),
            patterns: Vec::new(),
            conditions: Vec::new(),
            fixed: Vec::new(),
            types: parameters.iter().map(|own| own.values).collect(),
            bounds: Vec::new(),
            outcomes: Vec::new(),
        };
        if let Some(guard) = &edge.guard {
            self.add_guard(guard, &mut transition)?;
        }
        for (position, argument) in edge.arguments.iter().enumerate() {
            if let Some(argument) = argument {
                transition.fixed.push((position, self.operand(argument)?));
            }
        }
        for (location, assignments) in edge.target.locations() {
            let location = self.pattern(
                &Place::of(process.slot),
                &Expression::Constant(location.0 as Value),
            )?;
            transition.outcomes.push(Outcome {
                effects: self.effects(assignments)?,
                location,
            });
        }
        Some(transition)
    }

    fn add_guard(&self, guard: &Expression, transition: &mut Transition) -> Option<()> {
        let mut may_have_failed = false;
        for conjunct in guard.conjuncts() {
            if let Some(pattern) = self.test(conjunct).filter(|_| !may_have_failed) {
                if !transition
                    .patterns
                    .iter_mut()
                    .any(|known| known.absorb(pattern))
                {
                    transition.patterns.push(pattern);
                }
                continue;
            }
            may_have_failed |= conjunct.may_fail();
            if let Some((position, comparison, bound)) =
                bound_on_argument(conjunct).filter(|_| !may_have_failed)
            {
                transition
                    .bounds
                    .push((position, comparison, self.operand(bound)?));
            }
            transition.conditions.push(self.operand(conjunct)?);
        }
        Some(())
    }

    /// The bits that `condition` asks for, if it asks only that a variable have a constant value.
    fn test(&self, condition: &Expression) -> Option<Pattern> {
        match condition {
            Expression::Load(place) => self.pattern(place, &Expression::Constant(1)),
            Expression::Not(operand) => match &**operand {
                Expression::Load(place) => self.pattern(place, &Expression::Constant(0)),
                _ => None,
            },
            Expression::Compare(Comparison::Equal, operands) => match &**operands {
                [Expression::Load(place), value] | [value, Expression::Load(place)] => {
                    self.pattern(place, value)
                }
                _ => None,
            },
            _ => None,
        }
    }
}
