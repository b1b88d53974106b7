//! Lattest's expressions, and the expressions of ours that have the same values.

use crate::data::expression::{Arithmetic, Comparison, Expression, Place, Slot};
use crate::data::types::Value;

/// The most copies of a divisor in the expression of a division.
const DIVISOR_COPIES: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    /// Division is Euclidean: a remainder is never negative.
    Arithmetic(Arithmetic),
    /// Of integers or of strings.
    Compare(Comparison),
    /// `==` of bools.
    Equivalent,
    And,
    Or,
}

/// An expression whose types were checked. A `bool` is 0 or 1, and a string is its number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Term {
    Constant(Value),
    Variable(Slot),
    /// By its position in the gate.
    Parameter(usize),
    Not(Box<Self>),
    Binary(Operator, Box<[Self; 2]>),
}

/// What a division by zero gives.
#[derive(Clone, Copy)]
enum ByZero {
    Error,
    AnyValue,
}

impl Term {
    pub(super) const TRUE: Self = Self::Constant(1);

    /// `left operator right`
    pub(super) fn binary(operator: Operator, left: Self, right: Self) -> Self {
        Self::Binary(operator, Box::new([left, right]))
    }

    /// The same, for an operator on integers.
    pub(super) fn arithmetic(operator: Arithmetic, left: Self, right: Self) -> Self {
        Self::binary(Operator::Arithmetic(operator), left, right)
    }

    /// The terms directly within it.
    pub(super) fn operands(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Variable(_) | Self::Parameter(_) => &[],
            Self::Not(operand) => std::slice::from_ref(operand),
            Self::Binary(_, operands) => &operands[..],
        }
    }

    /// The operands of its outermost `&&`, in order; or itself.
    pub(super) fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::Binary(Operator::And, operands) => {
                operands.iter().flat_map(Self::conjuncts).collect()
            }
            _ => vec![self],
        }
    }

    /// The position of each parameter in it, as often as it occurs.
    pub(super) fn parameters(&self) -> Vec<usize> {
        match self {
            Self::Parameter(position) => vec![*position],
            _ => self.operands().iter().flat_map(Self::parameters).collect(),
        }
    }

    /// The size of its expression, up to a constant factor.
    pub(super) fn size(&self) -> usize {
        use Arithmetic::{Divide, Remainder};
        let within = match self {
            Self::Binary(Operator::Arithmetic(Divide | Remainder), operands) => {
                let copies = operands[1].size().saturating_mul(DIVISOR_COPIES);
                copies.saturating_add(operands[0].size())
            }
            _ => {
                let sizes = self.operands().iter().map(Self::size);
                sizes.fold(0, usize::saturating_add)
            }
        };
        within.saturating_add(1)
    }

    /// Its expression, in which the parameters are the values of the label.
    pub(super) fn expression(&self) -> Expression {
        self.translate(&Expression::Argument, ByZero::Error)
    }

    /// Its expression, with `values` in place of the parameters.
    pub(super) fn expression_at(&self, values: &[Expression]) -> Expression {
        self.translate(&|position| values[position].clone(), ByZero::Error)
    }

    /// An expression that never fails, and has its value wherever it has one.
    pub(super) fn total_expression(&self) -> Expression {
        self.translate(&Expression::Argument, ByZero::AnyValue)
    }

    /// Its expression, in which `parameter` gives what stands for each parameter.
    fn translate(&self, parameter: &impl Fn(usize) -> Expression, by_zero: ByZero) -> Expression {
        let translate = |term: &Self| term.translate(parameter, by_zero);
        let (operator, [left, right]) = match self {
            Self::Constant(value) => return Expression::Constant(*value),
            Self::Variable(slot) => return Expression::Load(Place::of(*slot)),
            Self::Parameter(position) => return parameter(*position),
            Self::Not(operand) => return Expression::Not(Box::new(translate(operand))),
            Self::Binary(operator, operands) => (*operator, operands.each_ref().map(translate)),
        };
        match operator {
            Operator::Arithmetic(operator @ (Arithmetic::Divide | Arithmetic::Remainder)) => {
                euclidean(operator, left, right, by_zero)
            }
            Operator::Arithmetic(operator) => Expression::arithmetic(operator, left, right),
            Operator::Compare(comparison) => Expression::compare(comparison, left, right),
            Operator::Equivalent => Expression::compare(Comparison::Equal, left, right),
            Operator::And => Expression::And(vec![left, right]),
            Operator::Or => Expression::Or(vec![left, right]),
        }
    }
}

/// The Euclidean quotient or remainder. Ours round down, which is the same for a positive divisor.
fn euclidean(
    operator: Arithmetic,
    dividend: Expression,
    divisor: Expression,
    by_zero: ByZero,
) -> Expression {
    use Expression::Constant;
    if divisor.as_constant().is_some_and(|value| value > 0) {
        return Expression::arithmetic(operator, dividend, divisor);
    }
    let choose = |comparison, then, otherwise| {
        let condition = Expression::compare(comparison, divisor.clone(), Constant(0));
        Expression::Conditional(Box::new([condition, then, otherwise]))
    };
    let sign = choose(Comparison::Less, Constant(-1), Constant(1));
    let mut magnitude = Expression::arithmetic(Arithmetic::Multiply, sign.clone(), divisor.clone());
    if let ByZero::AnyValue = by_zero {
        magnitude = choose(Comparison::Equal, Constant(1), magnitude);
    }
    let result = Expression::arithmetic(operator, dividend, magnitude);
    match operator {
        Arithmetic::Divide => Expression::arithmetic(Arithmetic::Multiply, sign, result),
        _ => result,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::evaluate::Evaluator;

    #[test]
    fn division_is_euclidean() {
        let value = |operator, left, right| {
            let term = Term::arithmetic(operator, Term::Constant(left), Term::Constant(right));
            Evaluator::default().value(&term.expression()).ok()
        };
        for left in -7..=7_i128 {
            for right in -3..=3 {
                let quotient = value(Arithmetic::Divide, left, right);
                let remainder = value(Arithmetic::Remainder, left, right);
                assert_eq!(quotient, left.checked_div_euclid(right));
                assert_eq!(remainder, left.checked_rem_euclid(right));
            }
        }
    }
}
