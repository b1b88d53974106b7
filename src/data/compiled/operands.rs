//! Expressions on packed states, in 64 bits. `None` means that the evaluator must be asked.

use std::sync::Arc;

use num_integer::Integer;

use crate::data::expression::{Arithmetic, Comparison, Expression, Extent, Place, Slot};
use crate::data::packing::{Field, Packing};

/// A [`Field`] whose values fit 64 bits with a sign.
#[derive(Clone, Copy)]
pub(super) struct Bits {
    word: usize,
    shift: u32,
    mask: u64,
    low: i64,
    /// The highest value, less the lowest.
    span: u64,
}

impl Bits {
    fn of(field: Field) -> Option<Self> {
        let (low, high) = (
            i64::try_from(field.values.low).ok()?,
            i64::try_from(field.values.high).ok()?,
        );
        Some(Self {
            word: field.word,
            shift: field.shift,
            mask: field.mask,
            low,
            span: high.abs_diff(low),
        })
    }

    #[inline(always)]
    pub(super) fn get(self, state: &[u64]) -> i64 {
        self.low
            .wrapping_add_unsigned((state[self.word] >> self.shift) & self.mask)
    }

    #[inline(always)]
    pub(super) fn set(self, state: &mut [u64], value: i64) -> Option<()> {
        let offset = value.wrapping_sub(self.low) as u64;
        if offset > self.span {
            return None;
        }
        state[self.word] = state[self.word] & !(self.mask << self.shift) | offset << self.shift;
        Some(())
    }
}

/// Some bits of one word, and what they are or become.
#[derive(Clone, Copy)]
pub(super) struct Pattern {
    pub(super) word: usize,
    pub(super) mask: u64,
    pub(super) bits: u64,
}

impl Pattern {
    #[inline(always)]
    pub(super) fn matches(self, state: &[u64]) -> bool {
        state[self.word] & self.mask == self.bits
    }

    #[inline(always)]
    pub(super) fn write(self, state: &mut [u64]) {
        state[self.word] = state[self.word] & !self.mask | self.bits;
    }

    /// Takes in `other`, if that is about other bits of the same word.
    pub(super) fn absorb(&mut self, other: Self) -> bool {
        let fits = self.word == other.word && self.mask & other.mask == 0;
        if fits {
            self.mask |= other.mask;
            self.bits |= other.bits;
        }
        fits
    }
}

type Closure = Box<dyn Fn(&[u64], &[i64]) -> Option<i64> + Send + Sync>;

/// A compiled expression. The most common ones need no call.
pub(super) enum Operand {
    Constant(i64),
    Field(Bits),
    Computed(Closure),
}

impl Operand {
    fn computed(closure: impl Fn(&[u64], &[i64]) -> Option<i64> + Send + Sync + 'static) -> Self {
        Self::Computed(Box::new(closure))
    }

    #[inline(always)]
    pub(super) fn get(&self, state: &[u64], arguments: &[i64]) -> Option<i64> {
        match self {
            Self::Constant(value) => Some(*value),
            Self::Field(bits) => Some(bits.get(state)),
            Self::Computed(closure) => closure(state, arguments),
        }
    }

    fn combine(
        self,
        right: Self,
        operation: impl Fn(i64, i64) -> Option<i64> + Send + Sync + 'static,
    ) -> Self {
        match (self, right) {
            (Self::Field(left), Self::Constant(right)) => {
                Self::computed(move |state, _| operation(left.get(state), right))
            }
            (Self::Computed(left), Self::Constant(right)) => {
                Self::computed(move |state, arguments| operation(left(state, arguments)?, right))
            }
            (left, right) => Self::computed(move |state, arguments| {
                operation(left.get(state, arguments)?, right.get(state, arguments)?)
            }),
        }
    }
}

/// A compiled [`Place`].
pub(super) struct Address {
    fields: Arc<[Bits]>,
    base: usize,
    indices: Vec<CompiledIndex>,
}

struct CompiledIndex {
    value: Operand,
    first: i64,
    extent: Extent,
    stride: usize,
}

impl Address {
    /// The fields from its slot on.
    #[inline(always)]
    pub(super) fn fields(&self, state: &[u64], arguments: &[i64]) -> Option<&[Bits]> {
        let mut slot = self.base;
        for index in &self.indices {
            let element = usize::try_from(
                index
                    .value
                    .get(state, arguments)?
                    .checked_sub(index.first)?,
            )
            .ok()?;
            let (length, header) = match index.extent {
                Extent::Array(length) => (length, 0),
                Extent::Queue(_) => (self.fields[slot].get(state) as usize, 1),
            };
            if element >= length {
                return None;
            }
            slot += header + element * index.stride;
        }
        Some(&self.fields[slot..])
    }
}

pub(super) struct Compiler<'a> {
    packing: &'a Packing,
    /// By slot.
    fields: Arc<[Bits]>,
}

impl<'a> Compiler<'a> {
    /// None if one of the `slots` may hold a value beyond 63 bits.
    pub(super) fn new(packing: &'a Packing, slots: usize) -> Option<Self> {
        let fields = (0..slots).map(|slot| Bits::of(packing.field(Slot(slot))));
        Some(Self {
            packing,
            fields: fields.collect::<Option<_>>()?,
        })
    }

    pub(super) fn field(&self, slot: Slot) -> Bits {
        self.fields[slot.0]
    }

    /// The bits that say that `place` has `value`, if both are constant and it can have that.
    pub(super) fn pattern(&self, place: &Place, value: &Expression) -> Option<Pattern> {
        let field = self.packing.field(place.fixed()?);
        Some(Pattern {
            word: field.word,
            mask: field.bits(),
            bits: field.encode(value.as_constant()?)?,
        })
    }

    pub(super) fn address(&self, place: &Place) -> Option<Address> {
        let mut indices = Vec::new();
        for index in &place.indices {
            let (value, first) = (self.operand(&index.value)?, index.first.try_into().ok()?);
            indices.push(CompiledIndex {
                value,
                first,
                extent: index.extent,
                stride: index.stride,
            });
        }
        Some(Address {
            fields: self.fields.clone(),
            base: place.base.0,
            indices,
        })
    }

    /// None if it has a constant beyond 63 bits.
    pub(super) fn operand(&self, expression: &Expression) -> Option<Operand> {
        Some(match expression {
            Expression::Constant(value) => Operand::Constant((*value).try_into().ok()?),
            &Expression::Argument(position) => {
                Operand::computed(move |_, arguments| Some(arguments[position]))
            }
            Expression::Load(place) if place.indices.is_empty() => {
                Operand::Field(self.field(place.base))
            }
            Expression::Load(place) => {
                let address = self.address(place)?;
                Operand::computed(move |state, arguments| {
                    Some(address.fields(state, arguments)?[0].get(state))
                })
            }
            Expression::Not(operand) => compare(
                Comparison::Equal,
                self.operand(operand)?,
                Operand::Constant(0),
            ),
            Expression::Arithmetic(operator, operands) => calculate(
                *operator,
                self.operand(&operands[0])?,
                self.operand(&operands[1])?,
            ),
            Expression::Compare(comparison, operands) => compare(
                *comparison,
                self.operand(&operands[0])?,
                self.operand(&operands[1])?,
            ),
            Expression::And(operands) => self.until_one_is(0, operands)?,
            Expression::Or(operands) => self.until_one_is(1, operands)?,
            Expression::Conditional(operands) => {
                let [condition, then, otherwise] = operands.each_ref().map(|own| self.operand(own));
                let (condition, then, otherwise) = (condition?, then?, otherwise?);
                Operand::computed(move |state, arguments| {
                    match condition.get(state, arguments)? {
                        0 => otherwise.get(state, arguments),
                        _ => then.get(state, arguments),
                    }
                })
            }
            Expression::Contains(value, place, extent) => {
                contains(self.operand(value)?, self.address(place)?, *extent)
            }
        })
    }

    /// An `and`, which a 0 decides, or an `or`, which a 1 decides.
    fn until_one_is(&self, deciding: i64, conditions: &[Expression]) -> Option<Operand> {
        let conditions: Vec<_> = conditions
            .iter()
            .map(|own| self.operand(own))
            .collect::<Option<_>>()?;
        Some(Operand::computed(move |state, arguments| {
            for condition in &conditions {
                if condition.get(state, arguments)? == deciding {
                    return Some(deciding);
                }
            }
            Some(1 - deciding)
        }))
    }
}

fn contains(value: Operand, address: Address, extent: Extent) -> Operand {
    Operand::computed(move |state, arguments| {
        let value = value.get(state, arguments)?;
        let fields = address.fields(state, arguments)?;
        let elements = match extent {
            Extent::Array(length) => &fields[..length],
            Extent::Queue(_) => &fields[1..][..fields[0].get(state) as usize],
        };
        Some(
            elements
                .iter()
                .any(|element| element.get(state) == value)
                .into(),
        )
    })
}

fn compare(comparison: Comparison, left: Operand, right: Operand) -> Operand {
    match comparison {
        Comparison::Equal => left.combine(right, |left, right| Some((left == right).into())),
        Comparison::Unequal => left.combine(right, |left, right| Some((left != right).into())),
        Comparison::Less => left.combine(right, |left, right| Some((left < right).into())),
        Comparison::AtMost => left.combine(right, |left, right| Some((left <= right).into())),
        Comparison::Greater => left.combine(right, |left, right| Some((left > right).into())),
        Comparison::AtLeast => left.combine(right, |left, right| Some((left >= right).into())),
    }
}

fn calculate(operator: Arithmetic, left: Operand, right: Operand) -> Operand {
    let is_power_of_two =
        matches!(right, Operand::Constant(value @ 1..) if value.count_ones() == 1);
    let shift = |amount: i64| u32::try_from(amount).ok().filter(|&amount| amount < 63);
    match operator {
        Arithmetic::Add => left.combine(right, i64::checked_add),
        Arithmetic::Subtract => left.combine(right, i64::checked_sub),
        Arithmetic::Multiply => left.combine(right, i64::checked_mul),
        Arithmetic::Divide if is_power_of_two => {
            left.combine(right, |left, right| Some(left >> right.trailing_zeros()))
        }
        Arithmetic::Remainder if is_power_of_two => {
            left.combine(right, |left, right| Some(left & (right - 1)))
        }
        Arithmetic::Divide => left.combine(right, |left, right| {
            left.checked_div(right)
                .map(|_| Integer::div_floor(&left, &right))
        }),
        Arithmetic::Remainder => left.combine(right, |left, right| {
            left.checked_rem(right).map(|_| left.mod_floor(&right))
        }),
        Arithmetic::ShiftLeft => left.combine(right, move |left, right| {
            left.checked_mul(1 << shift(right)?)
        }),
        Arithmetic::ShiftRight => {
            left.combine(right, move |left, right| Some(left >> shift(right)?))
        }
        Arithmetic::BitAnd => left.combine(right, |left, right| Some(left & right)),
        Arithmetic::BitXor => left.combine(right, |left, right| Some(left ^ right)),
        Arithmetic::BitOr => left.combine(right, |left, right| Some(left | right)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::evaluate::calculate_small;

    #[test]
    fn an_operator_agrees_with_the_evaluator_or_gives_up() {
        use Arithmetic::*;
        let values = (-9..10).chain([i64::MIN, i64::MIN + 1, 62, 63, 64, 1 << 62, i64::MAX]);
        for operator in [
            Add, Subtract, Multiply, Divide, Remainder, ShiftLeft, ShiftRight, BitAnd, BitXor,
            BitOr,
        ] {
            for (left, right) in values
                .clone()
                .flat_map(|left| values.clone().map(move |right| (left, right)))
            {
                let compiled =
                    calculate(operator, Operand::Constant(left), Operand::Constant(right))
                        .get(&[], &[]);
                let expected = calculate_small(operator, left.into(), right.into());
                let is_small = left.unsigned_abs() < 10 && right.unsigned_abs() < 10;
                assert!(
                    compiled.map(i128::from) == expected || compiled.is_none() && !is_small,
                    "{left} {operator:?} {right}"
                );
            }
        }
    }
}
