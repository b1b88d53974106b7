//! The values that each slot can really hold. They are often far fewer than its type has.

use crate::data::expression::{Arithmetic, Assignment, Expression, Place, Slot};
use crate::data::model::{DataModel, Edge, Trigger};
use crate::data::signature::Role;
use crate::data::types::{Interval, Value};

/// A slot that has grown this often is taken to fill its type.
const MOST_CHANGES: u8 = 6;
/// In slots looked at. Beyond it the types are used as they are.
const MOST_WORK: usize = 20_000_000;
/// Holds all that compiled code can compute, and is small enough to multiply.
const ANY: Interval = Interval::new(i64::MIN as Value, i64::MAX as Value);
const EMPTY: Interval = Interval::new(1, 0);

/// An interval for each slot that holds its value in every state that `model` reaches.
pub(crate) fn slot_ranges(model: &DataModel) -> Vec<Interval> {
    let mut analysis = Analysis::new(model);
    while std::mem::take(&mut analysis.has_changed) {
        for process in &model.processes {
            for (_, assignments) in process.initial.locations() {
                assignments.iter().for_each(|own| analysis.assign(own, &[]));
            }
        }
        for edge in model.edges() {
            analysis.follow(edge);
            if analysis.work > MOST_WORK {
                return model.variables.intervals();
            }
        }
    }
    analysis.slots
}

struct Analysis<'a> {
    model: &'a DataModel,
    slots: Vec<Interval>,
    changes: Vec<u8>,
    /// By signature: the values that some process gives.
    given: Vec<Vec<Interval>>,
    has_changed: bool,
    work: usize,
}

impl<'a> Analysis<'a> {
    fn new(model: &'a DataModel) -> Self {
        let mut slots: Vec<_> = model
            .variables
            .start
            .iter()
            .copied()
            .map(Interval::only)
            .collect();
        for process in &model.processes {
            slots[process.slot.0] = model.variables.types[process.slot.0].values;
        }
        Self {
            model,
            changes: vec![0; slots.len()],
            slots,
            given: model
                .signatures
                .iter()
                .map(|own| vec![EMPTY; own.parameters.len()])
                .collect(),
            has_changed: true,
            work: 0,
        }
    }

    fn follow(&mut self, edge: &Edge) {
        let arguments = self.arguments(edge);
        if arguments.iter().any(|own| own.is_empty()) {
            return;
        }
        for (_, assignments) in edge.target.locations() {
            assignments
                .iter()
                .for_each(|own| self.assign(own, &arguments));
        }
    }

    /// The values of the label of `edge`. What it gives is noted for those that take it.
    fn arguments(&mut self, edge: &Edge) -> Vec<Interval> {
        let Some(id) = edge.trigger.signature() else {
            return Vec::new();
        };
        let signature = self.model.signature(id);
        let types: Vec<_> = signature.parameters.iter().map(|own| own.values).collect();
        match edge.trigger {
            Trigger::Takes(_) if signature.role != Role::INPUT => return self.given[id.0].clone(),
            Trigger::Takes(_) => return types,
            _ => {}
        }
        for (position, argument) in edge.arguments.iter().enumerate() {
            let values = argument.as_ref().map_or(types[position], |own| {
                self.range(own, &types, types[position])
            });
            let known = &mut self.given[id.0][position];
            self.has_changed |= known.hull(values) != *known;
            *known = known.hull(values);
        }
        types
    }

    fn assign(&mut self, assignment: &Assignment, arguments: &[Interval]) {
        match assignment {
            Assignment::Set(pairs) => {
                for (place, value) in pairs {
                    let values = self.bounds(value, arguments);
                    for slot in self.slots_of(place, 1) {
                        self.add(slot, values);
                    }
                }
            }
            Assignment::Push {
                queue,
                capacity,
                value,
            } => {
                let values = self.bounds(value, arguments);
                self.change_queue(queue, *capacity, values);
            }
            Assignment::Pop {
                queue, capacity, ..
            } => self.change_queue(queue, *capacity, Some(EMPTY)),
        }
    }

    /// Lets a queue have any length, and each of its elements the values of any other and `pushed`.
    fn change_queue(&mut self, queue: &Place, capacity: usize, pushed: Option<Interval>) {
        for slots in self.slots_of(queue, 1 + capacity).chunks(1 + capacity) {
            self.add(slots[0], None);
            let held = |slot: &Slot| {
                self.slots[slot.0].hull(Interval::only(
                    self.model.variables.types[slot.0].values.low,
                ))
            };
            let values =
                pushed.map(|pushed| slots[1..].iter().map(held).fold(pushed, Interval::hull));
            slots[1..].iter().for_each(|&slot| self.add(slot, values));
        }
    }

    fn slots_of(&mut self, place: &Place, size: usize) -> Vec<Slot> {
        let slots = place.possible_slots(size);
        self.work += slots.len();
        slots
    }

    /// Lets `slot` hold `values` too; or any, if they are not known.
    fn add(&mut self, slot: Slot, values: Option<Interval>) {
        let (of_type, known) = (
            self.model.variables.types[slot.0].values,
            self.slots[slot.0],
        );
        let wider = known.hull(values.map_or(of_type, |values| values.intersection(of_type)));
        if wider != known {
            self.has_changed = true;
            self.changes[slot.0] += 1;
            self.slots[slot.0] = if self.changes[slot.0] > MOST_CHANGES {
                of_type
            } else {
                wider
            };
        }
    }

    /// The values of `expression` that lie `within` a type.
    fn range(
        &mut self,
        expression: &Expression,
        arguments: &[Interval],
        within: Interval,
    ) -> Interval {
        self.bounds(expression, arguments)
            .map_or(within, |values| values.intersection(within))
    }

    /// An interval with every value of `expression`, if one within 64 bits is known.
    fn bounds(&mut self, expression: &Expression, arguments: &[Interval]) -> Option<Interval> {
        let found = match expression {
            Expression::Constant(value) => Interval::only(*value),
            Expression::Argument(position) => arguments[*position],
            Expression::Load(place) => self
                .slots_of(place, 1)
                .iter()
                .map(|slot| self.slots[slot.0])
                .fold(EMPTY, Interval::hull),
            Expression::Arithmetic(operator, operands) => {
                let left = self.bounds(&operands[0], arguments);
                calculate(*operator, left, self.bounds(&operands[1], arguments)?)?
            }
            Expression::Conditional(operands) => self
                .bounds(&operands[1], arguments)?
                .hull(self.bounds(&operands[2], arguments)?),
            _ => Interval::BOOL,
        };
        Some(found).filter(|&found| found.intersection(ANY) == found)
    }
}

/// An interval with every result of `operator`, if one is known.
fn calculate(operator: Arithmetic, left: Option<Interval>, right: Interval) -> Option<Interval> {
    let is_natural = |values: &Interval| values.low >= 0;
    if operator == Arithmetic::Remainder && is_natural(&right) {
        let below_divisor = Interval::new(0, (right.high - 1).max(0));
        return Some(match left.filter(is_natural) {
            Some(left) if left.high < right.low => left,
            Some(left) => below_divisor.intersection(Interval::new(0, left.high)),
            None => below_divisor,
        });
    }
    let left = left?;
    let are_natural = is_natural(&left) && is_natural(&right);
    Some(match operator {
        Arithmetic::Add => Interval::new(left.low + right.low, left.high + right.high),
        Arithmetic::Subtract => Interval::new(left.low - right.high, left.high - right.low),
        Arithmetic::Multiply => {
            let corners = [
                left.low * right.low,
                left.low * right.high,
                left.high * right.low,
                left.high * right.high,
            ];
            corners
                .into_iter()
                .map(Interval::only)
                .fold(EMPTY, Interval::hull)
        }
        Arithmetic::Divide | Arithmetic::ShiftRight | Arithmetic::BitAnd if are_natural => {
            Interval::new(0, left.high)
        }
        Arithmetic::BitOr | Arithmetic::BitXor if are_natural => {
            let bits = Value::BITS - left.high.max(right.high).leading_zeros();
            Interval::new(0, (1 << bits) - 1)
        }
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::evaluate::calculate_small;

    #[test]
    fn an_interval_holds_every_result() {
        use Arithmetic::*;
        let intervals: Vec<_> = (-4..5)
            .flat_map(|low| (low..5).map(move |high| Interval::new(low, high)))
            .collect();
        for operator in [
            Add, Subtract, Multiply, Divide, Remainder, ShiftLeft, ShiftRight, BitAnd, BitXor,
            BitOr,
        ] {
            for (&left, &right) in intervals
                .iter()
                .flat_map(|left| intervals.iter().map(move |right| (left, right)))
            {
                let Some(bounds) = calculate(operator, Some(left), right) else {
                    continue;
                };
                let results = (left.low..=left.high).flat_map(|x| {
                    (right.low..=right.high).filter_map(move |y| calculate_small(operator, x, y))
                });
                assert!(
                    results.into_iter().all(|result| bounds.contains(result)),
                    "{operator:?} {left:?} {right:?}"
                );
            }
        }
    }
}
