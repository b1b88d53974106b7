//! The evaluator: what expressions and assignments mean. Faster code is held against it.

use num_bigint::BigInt;
use num_integer::Integer;

use crate::data::expression::{Arithmetic, Assignment, Expression, Extent, Index, Place, Slot};
use crate::data::types::Value;
use crate::data::variables::Variables;

/// The most bits of a number on the way to a result.
const MOST_BITS: u64 = 1 << 16;

/// Why an expression has no value, or an assignment cannot run.
pub(crate) type Failure = String;

/// Evaluates expressions in one state, for the values of one label.
#[derive(Clone, Copy, Default)]
pub(crate) struct Evaluator<'a> {
    pub(crate) state: &'a [Value],
    pub(crate) arguments: &'a [Value],
}

/// An integer of any size. Nearly all are small.
enum Number {
    Small(Value),
    /// It does not fit a [`Value`].
    Large(BigInt),
}

impl Number {
    fn of(number: BigInt) -> Self {
        Value::try_from(&number).map_or(Self::Large(number), Self::Small)
    }

    fn into_large(self) -> BigInt {
        match self {
            Self::Small(value) => value.into(),
            Self::Large(number) => number,
        }
    }

    /// The nearest value. For a large number that lies outside every type.
    fn saturated(&self) -> Value {
        match self {
            Self::Small(value) => *value,
            Self::Large(number) if *number < BigInt::ZERO => Value::MIN,
            Self::Large(_) => Value::MAX,
        }
    }
}

impl Evaluator<'_> {
    /// The value of `expression`. One beyond 128 bits is given as [`Value::MIN`] or [`Value::MAX`].
    pub(crate) fn value(self, expression: &Expression) -> Result<Value, Failure> {
        Ok(self.number(expression)?.saturated())
    }

    pub(crate) fn holds(self, condition: &Expression) -> Result<bool, Failure> {
        Ok(self.value(condition)? != 0)
    }

    fn number(self, expression: &Expression) -> Result<Number, Failure> {
        let value = match expression {
            Expression::Constant(value) => *value,
            Expression::Argument(position) => self.arguments[*position],
            Expression::Load(place) => self.state[self.slot(place)?.0],
            Expression::Not(operand) => (!self.holds(operand)?).into(),
            Expression::Arithmetic(operator, operands) => {
                let left = self.number(&operands[0])?;
                let right = self.number(&operands[1])?;
                return calculate(*operator, left, right);
            }
            Expression::Compare(comparison, operands) => {
                match (self.number(&operands[0])?, self.number(&operands[1])?) {
                    (Number::Small(left), Number::Small(right)) => comparison.holds(left, right),
                    (left, right) => comparison.holds(left.into_large(), right.into_large()),
                }
                .into()
            }
            Expression::And(operands) => (!self.any_is(false, operands)?).into(),
            Expression::Or(operands) => self.any_is(true, operands)?.into(),
            Expression::Conditional(operands) => {
                let [condition, then, otherwise] = &**operands;
                return self.number(if self.holds(condition)? {
                    then
                } else {
                    otherwise
                });
            }
            Expression::Contains(value, place, extent) => {
                let value = self.value(value)?;
                self.elements(self.slot(place)?, *extent)
                    .contains(&value)
                    .into()
            }
        };
        Ok(Number::Small(value))
    }

    /// Whether one of `conditions` is `wanted`. Those behind it are not evaluated.
    fn any_is(self, wanted: bool, conditions: &[Expression]) -> Result<bool, Failure> {
        for condition in conditions {
            if self.holds(condition)? == wanted {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The elements of the array or queue that starts at `first`.
    fn elements(&self, first: Slot, extent: Extent) -> &[Value] {
        let slots = &self.state[first.0..];
        match extent {
            Extent::Array(length) => &slots[..length],
            Extent::Queue(_) => &slots[1..][..slots[0] as usize],
        }
    }

    fn slot(self, place: &Place) -> Result<Slot, Failure> {
        let mut slot = place.base;
        for index in &place.indices {
            let value = self.value(&index.value)?;
            let (length, header) = match index.extent {
                Extent::Array(length) => (length, 0),
                Extent::Queue(_) => (self.state[slot.0] as usize, 1),
            };
            let element = usize::try_from(value.saturating_sub(index.first));
            let Some(element) = element.ok().filter(|&element| element < length) else {
                return Err(outside(index, value, length));
            };
            slot = slot.plus(header + element * index.stride);
        }
        Ok(slot)
    }
}

fn outside(index: &Index, value: Value, length: usize) -> Failure {
    let (name, value) = (&index.name, shown(value));
    let last = index.first + length as Value - 1;
    match length {
        0 => format!("the index {value} is outside `{name}`, which is empty"),
        _ => format!(
            "the index {value} is outside `{name}`, which has {} to {last}",
            index.first
        ),
    }
}

/// A result of [`Evaluator::value`], for a message.
pub(crate) fn shown(value: Value) -> String {
    match value {
        Value::MIN | Value::MAX => "a number of over 127 bits".into(),
        _ => value.to_string(),
    }
}

/// The result of an operator on small numbers, unless it is large or an error.
#[inline]
pub(crate) fn calculate_small(operator: Arithmetic, left: Value, right: Value) -> Option<Value> {
    match operator {
        Arithmetic::Add => left.checked_add(right),
        Arithmetic::Subtract => left.checked_sub(right),
        Arithmetic::Multiply => left.checked_mul(right),
        Arithmetic::Divide => left
            .checked_div(right)
            .map(|_| Integer::div_floor(&left, &right)),
        Arithmetic::Remainder => left.checked_rem(right).map(|_| left.mod_floor(&right)),
        Arithmetic::ShiftLeft => {
            let factor = Value::checked_pow(2, right.try_into().ok()?)?;
            left.checked_mul(factor)
        }
        Arithmetic::ShiftRight => (right >= 0).then(|| left >> right.min(127)),
        Arithmetic::BitAnd => Some(left & right),
        Arithmetic::BitXor => Some(left ^ right),
        Arithmetic::BitOr => Some(left | right),
    }
}

fn calculate(operator: Arithmetic, left: Number, right: Number) -> Result<Number, Failure> {
    if let (&Number::Small(left), &Number::Small(right)) = (&left, &right)
        && let Some(result) = calculate_small(operator, left, right)
    {
        return Ok(Number::Small(result));
    }
    let amount = right.saturated();
    // A longer shift gives the same result, or is over the limit too.
    let shift = amount.clamp(0, Value::from(MOST_BITS) + 1) as u64;
    let (left, right) = (left.into_large(), right.into_large());
    let result = match operator {
        Arithmetic::Divide | Arithmetic::Remainder if amount == 0 => {
            return Err("this divides by zero".into());
        }
        Arithmetic::ShiftLeft | Arithmetic::ShiftRight if amount < 0 => {
            return Err(format!(
                "this shifts by {}, which is negative",
                shown(amount)
            ));
        }
        Arithmetic::Add => left + right,
        Arithmetic::Subtract => left - right,
        Arithmetic::Multiply => left * right,
        Arithmetic::Divide => left.div_floor(&right),
        Arithmetic::Remainder => left.mod_floor(&right),
        Arithmetic::ShiftLeft => left << shift,
        Arithmetic::ShiftRight => left >> shift,
        Arithmetic::BitAnd => left & right,
        Arithmetic::BitXor => left ^ right,
        Arithmetic::BitOr => left | right,
    };
    if result.bits() > MOST_BITS {
        return Err(format!(
            "a number here has more bits than the limit of {MOST_BITS}"
        ));
    }
    Ok(Number::of(result))
}

impl Variables {
    /// Runs `assignment` on `state`, for a label with these `arguments`.
    pub(crate) fn assign(
        &self,
        assignment: &Assignment,
        state: &mut [Value],
        arguments: &[Value],
    ) -> Result<(), Failure> {
        let before = Evaluator { state, arguments };
        match assignment {
            Assignment::Set(pairs) => {
                let mut stores = Vec::with_capacity(pairs.len());
                for (place, value) in pairs {
                    let value = before.value(value)?;
                    stores.push((before.slot(place)?, value));
                }
                for (slot, value) in stores {
                    self.store(state, slot, value)?;
                }
            }
            Assignment::Push {
                queue,
                capacity,
                value,
            } => {
                let queue = before.slot(queue)?;
                let value = before.value(value)?;
                let length = state[queue.0] as usize;
                if length == *capacity {
                    return Err(format!("the queue `{}` is full", self.name_at(queue)));
                }
                self.store(state, queue.plus(1 + length), value)?;
                state[queue.0] += 1;
            }
            Assignment::Pop { queue, unused, .. } => {
                let queue = before.slot(queue)?;
                let length = state[queue.0] as usize;
                if length == 0 {
                    return Err(format!("the queue `{}` is empty", self.name_at(queue)));
                }
                let last = queue.plus(length);
                state.copy_within(queue.0 + 2..last.0 + 1, queue.0 + 1);
                state[last.0] = *unused;
                state[queue.0] -= 1;
            }
        }
        Ok(())
    }

    fn store(&self, state: &mut [Value], slot: Slot, value: Value) -> Result<(), Failure> {
        let scalar = &self.types[slot.0];
        if !scalar.values.contains(value) {
            let (name, value) = (self.name_at(slot), shown(value));
            return Err(format!(
                "`{name}` would get {value}, outside its type {scalar}"
            ));
        }
        state[slot.0] = value;
        Ok(())
    }
}
