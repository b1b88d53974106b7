//! Values and expressions as text, with only the brackets that Python needs.

use std::fmt::{Display, Formatter, Result};

use crate::data_reference::print::joined;
use crate::data_reference::syntax::{Expression, ProcessName, STATES, Value};

const CONDITIONAL: u8 = 0;
const NOT: u8 = 3;
const COMPARISON: u8 = 4;
const NEGATIVE: u8 = 11;
const ATOM: u8 = 12;

impl Display for Value {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Bool(truth) => write!(out, "{truth}"),
            Self::Integer(number) => write!(out, "{number}"),
            Self::Colour(name) => write!(out, "{name}"),
            Self::List(values) => write!(out, "[{}]", joined(values, ", ")),
        }
    }
}

impl Display for ProcessName {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match &self.index {
            Some(index) => write!(out, "{}[{index}]", self.name),
            None => write!(out, "{}", self.name),
        }
    }
}

impl Expression {
    /// How tightly its outermost operator binds.
    fn precedence(&self) -> u8 {
        match self {
            Self::Conditional(_) => CONDITIONAL,
            Self::Not(_) => NOT,
            Self::Between(_) => COMPARISON,
            Self::Negative(_) | Self::Literal(Value::Integer(..0)) => NEGATIVE,
            Self::Binary(_, operator, _) => match *operator {
                "or" => 1,
                "and" => 2,
                "|" => 5,
                "^" => 6,
                "&" => 7,
                "<<" | ">>" => 8,
                "+" | "-" => 9,
                "*" | "/" | "%" => 10,
                _ => COMPARISON,
            },
            _ => ATOM,
        }
    }

    /// Its text, in brackets unless it binds at least as tightly as `least`.
    fn operand(&self, least: u8) -> String {
        if self.precedence() >= least {
            self.to_string()
        } else {
            format!("({self})")
        }
    }
}

impl Display for Expression {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        let own = self.precedence();
        match self {
            Self::Literal(value) => write!(out, "{value}"),
            Self::Name(name) => write!(out, "{name}"),
            Self::VariableOf(process, name) => write!(out, "{process}.{name}"),
            Self::IsIn(process, state) => write!(out, "{process}.{}", STATES[*state]),
            Self::Element(list, index) => write!(out, "{list}[{index}]"),
            Self::Length(list) => write!(out, "len({list})"),
            Self::Not(operand) => write!(out, "not {}", operand.operand(NOT)),
            Self::Negative(operand) => write!(out, "-{}", operand.operand(ATOM)),
            Self::Binary(left, operator, right) => {
                // Comparisons chain, and the other operators group to the left.
                let left = left.operand(own + u8::from(own == COMPARISON));
                write!(out, "{left} {operator} {}", right.operand(own + 1))
            }
            Self::Between(parts) => {
                let [low, middle, high] = parts.each_ref().map(|part| part.operand(own + 1));
                write!(out, "{low} <= {middle} < {high}")
            }
            Self::Conditional(parts) => {
                let [then, condition, otherwise] = &**parts;
                let [then, condition] = [then, condition].map(|part| part.operand(own + 1));
                write!(out, "{then} if {condition} else {otherwise}")
            }
        }
    }
}
