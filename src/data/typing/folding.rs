//! Works out the constant parts of expressions, unless that is an error.

use crate::data::evaluate::Evaluator;
use crate::data::expression::Expression;
use crate::data::types::Value;

/// `expression`, whose operands are folded already, with its constants worked out.
pub(super) fn folded(expression: Expression) -> Expression {
    match expression {
        Expression::And(operands) => without_constants(operands, 1, Expression::And),
        Expression::Or(operands) => without_constants(operands, 0, Expression::Or),
        Expression::Conditional(operands) if operands[0].as_constant().is_some() => {
            let [condition, then, otherwise] = *operands;
            if condition.as_constant() == Some(0) {
                otherwise
            } else {
                then
            }
        }
        Expression::Not(_) | Expression::Arithmetic(..) | Expression::Compare(..)
            if expression
                .operands()
                .iter()
                .all(|operand| operand.as_constant().is_some()) =>
        {
            match Evaluator::default().value(&expression) {
                Ok(Value::MIN | Value::MAX) | Err(_) => expression,
                Ok(value) => Expression::Constant(value),
            }
        }
        _ => expression,
    }
}

/// Joins `operands`, but for those that are `neutral`, and those behind one that decides.
fn without_constants(
    mut operands: Vec<Expression>,
    neutral: Value,
    join: fn(Vec<Expression>) -> Expression,
) -> Expression {
    operands.retain(|operand| operand.as_constant() != Some(neutral));
    if let Some(deciding) = operands
        .iter()
        .position(|operand| operand.as_constant().is_some())
    {
        operands.truncate(deciding + 1);
    }
    match operands.len() {
        0 => Expression::Constant(neutral),
        1 => operands.remove(0),
        _ => join(operands),
    }
}
