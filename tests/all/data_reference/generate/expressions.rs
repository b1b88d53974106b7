//! Random expressions that are well typed. Only those called risky can fail.

use crate::data_reference::generate::setting::Setting;
use crate::data_reference::syntax::{
    ARRAY_LENGTH, Expression, Name, Scalar, Shape, Value, Variable,
};

/// Something that an expression can read.
#[derive(Clone)]
pub struct Source {
    pub expression: Expression,
    pub scalar: Scalar,
    pub shape: Shape,
}

impl Source {
    /// A variable, by its own name.
    pub fn of(variable: &Variable) -> Self {
        Self {
            expression: Expression::Name(variable.name),
            scalar: variable.scalar,
            shape: variable.shape,
        }
    }

    /// One value of the type `scalar`.
    pub fn single(expression: Expression, scalar: Scalar) -> Self {
        Self {
            expression,
            scalar,
            shape: Shape::Single,
        }
    }
}

/// A literal number.
pub fn number(value: i128) -> Expression {
    Expression::Literal(Value::Integer(value))
}

/// `left operator right`
pub fn binary(left: Expression, operator: Name, right: Expression) -> Expression {
    Expression::Binary(Box::new(left), operator, Box::new(right))
}

/// `list[index]`
pub fn element(list: &Expression, index: Expression) -> Expression {
    Expression::Element(Box::new(list.clone()), Box::new(index))
}

/// `len(queue)`
pub fn length(queue: &Expression) -> Expression {
    Expression::Length(Box::new(queue.clone()))
}

/// `then if condition else otherwise`
fn conditional(then: Expression, condition: Expression, otherwise: Expression) -> Expression {
    Expression::Conditional(Box::new([then, condition, otherwise]))
}

#[derive(Clone)]
pub struct Expressions<'a> {
    pub setting: &'a Setting<'a>,
    pub sources: Vec<Source>,
    /// `N` or `lib.N`.
    pub limit: Name,
}

impl Expressions<'_> {
    /// Any of the sources that are `wanted`.
    fn source(&self, wanted: impl Fn(&Source) -> bool) -> Option<&Source> {
        self.setting
            .dice
            .any(self.sources.iter().filter(|source| wanted(source)))
    }

    /// A literal of the type `scalar`.
    pub fn literal(&self, scalar: Scalar) -> Expression {
        Expression::Literal(self.setting.value(scalar))
    }

    /// The value of `source`, or one of its elements.
    fn read(&self, source: &Source) -> Expression {
        let whole = &source.expression;
        match source.shape {
            Shape::Single => whole.clone(),
            Shape::Array => element(whole, self.index()),
            Shape::Queue => {
                let last = binary(length(whole), "-", number(1));
                let index = self.setting.dice.pick([number(0), last]);
                let has_any = binary(length(whole), ">", number(0));
                conditional(element(whole, index), has_any, self.literal(source.scalar))
            }
        }
    }

    /// An index of an array.
    pub fn index(&self) -> Expression {
        let size = ARRAY_LENGTH as i128;
        match self.varying() {
            Some(varying) if self.setting.dice.chance(60) => binary(varying, "%", number(size)),
            _ => number(self.setting.dice.pick(0..size)),
        }
    }

    /// A variable or a bound name that holds a number.
    pub fn varying(&self) -> Option<Expression> {
        let source = self.source(|source| {
            let is_constant = source.expression == Expression::Name("i");
            source.scalar.is_integer() && source.shape == Shape::Single && !is_constant
        });
        source.map(|source| source.expression.clone())
    }

    /// An expression whose values are all in `scalar`.
    pub fn within(&self, scalar: Scalar, depth: usize) -> Expression {
        let dice = self.setting.dice;
        let source = self.source(|source| source.scalar == scalar);
        match (dice.below(10), source) {
            (0..=3, Some(source)) => self.read(source),
            (4 | 5, Some(source)) if scalar.is_integer() => {
                self.wrapped(binary(self.read(source), "+", number(1)), scalar)
            }
            (0..=6, _) => self.literal(scalar),
            _ if depth == 0 => self.literal(scalar),
            _ if scalar == Scalar::Bool => self.condition(depth - 1),
            (7 | 8, _) if scalar.is_integer() => self.wrapped(self.integer(depth), scalar),
            _ => {
                let [then, otherwise] = [(); 2].map(|()| self.within(scalar, depth - 1));
                conditional(then, self.condition(depth - 1), otherwise)
            }
        }
    }

    /// `integer`, brought into the range `scalar`.
    fn wrapped(&self, integer: Expression, scalar: Scalar) -> Expression {
        match scalar {
            Scalar::Signed => binary(binary(integer, "%", number(3)), "-", number(1)),
            Scalar::High => binary(binary(integer, "&", number(1)), "|", number(2)),
            _ => binary(
                integer,
                "%",
                binary(Expression::Name(self.limit), "+", number(1)),
            ),
        }
    }

    /// A number without arithmetic.
    fn simple_integer(&self) -> Expression {
        let dice = self.setting.dice;
        match (
            dice.below(10),
            self.source(|source| source.scalar.is_integer()),
        ) {
            (0 | 1, Some(source)) if source.shape == Shape::Queue => length(&source.expression),
            (0..=6, Some(source)) => self.read(source),
            (7, _) => Expression::Name(dice.pick([self.limit, "K"])),
            _ => number(dice.pick(-2..=3)),
        }
    }

    /// Any number.
    fn integer(&self, depth: usize) -> Expression {
        let dice = self.setting.dice;
        if depth == 0 {
            return self.simple_integer();
        }
        let below = || self.integer(dice.below(depth));
        match dice.below(14) {
            0..=6 => binary(below(), dice.pick(["+", "-", "*", "&", "^", "|"]), below()),
            7 | 8 => binary(
                below(),
                dice.pick(["/", "%"]),
                number(dice.pick([-3, -2, 2, 3])),
            ),
            9 => binary(
                below(),
                dice.pick(["<<", ">>"]),
                binary(below(), "%", number(3)),
            ),
            10 => Expression::Negative(Box::new(below())),
            // On the way it does not fit in 64 bits.
            11 => binary(
                binary(self.simple_integer(), "<<", number(63)),
                ">>",
                number(62),
            ),
            12 => match self.varying() {
                Some(divisor) => {
                    let quotient = binary(below(), dice.pick(["/", "%"]), divisor.clone());
                    conditional(quotient, binary(divisor, "!=", number(0)), below())
                }
                None => below(),
            },
            _ => conditional(below(), self.condition(depth - 1), below()),
        }
    }

    /// Any condition.
    pub fn condition(&self, depth: usize) -> Expression {
        let dice = self.setting.dice;
        let below = || self.condition(depth - 1);
        match dice.below(12) {
            _ if depth == 0 => self.simple_condition(),
            0..=2 => binary(below(), dice.pick(["and", "or", "or"]), below()),
            3 => Expression::Not(Box::new(below())),
            4..=6 => binary(
                self.integer(depth),
                self.comparison(),
                self.integer(depth - 1),
            ),
            7 => Expression::Between(Box::new([(); 3].map(|()| self.simple_integer()))),
            _ => self.simple_condition(),
        }
    }

    /// An operator that compares numbers.
    fn comparison(&self) -> Name {
        self.setting.dice.pick(["==", "!=", "<", "<=", ">", ">="])
    }

    /// A condition on one source.
    fn simple_condition(&self) -> Expression {
        let dice = self.setting.dice;
        let Some(source) = self.source(|_| true) else {
            return binary(Expression::Name("K"), self.comparison(), number(0));
        };
        let whole = &source.expression;
        let other = self.within(source.scalar, 0);
        match (source.shape, dice.below(4)) {
            (Shape::Queue, 0) => binary(other, "in", whole.clone()),
            // These two need their short circuits.
            (Shape::Queue, 1) => {
                let is_first = binary(element(whole, number(0)), "==", other);
                binary(binary(length(whole), "!=", number(0)), "and", is_first)
            }
            (Shape::Queue, 2) => {
                let is_not_second = binary(element(whole, number(1)), "!=", other);
                binary(binary(length(whole), "<", number(2)), "or", is_not_second)
            }
            (_, 0 | 1) if source.scalar == Scalar::Bool => self.read(source),
            _ if source.scalar.is_integer() => binary(self.read(source), self.comparison(), other),
            _ => binary(self.read(source), dice.pick(["==", "!="]), other),
        }
    }

    /// A number that may lie outside any type, but that does not fail.
    pub fn shifted(&self) -> Option<Expression> {
        let operator = self.setting.dice.pick(["+", "-"]);
        Some(binary(self.varying()?, operator, number(1)))
    }

    /// A condition that may fail. It is never constant, since that might be refused on reading.
    pub fn risky_condition(&self) -> Option<Expression> {
        let dice = self.setting.dice;
        if let Some(list) = self.source(|source| source.shape != Shape::Single) {
            let index = match list.shape {
                Shape::Queue => self.varying().unwrap_or(number(0)),
                _ => self.varying()?,
            };
            return Some(binary(
                element(&list.expression, index),
                "!=",
                self.literal(list.scalar),
            ));
        }
        let operand = dice.pick([self.varying()?, self.shifted()?]);
        let risky = binary(number(2), dice.pick(["/", "%", "<<", ">>"]), operand);
        Some(binary(risky, self.comparison(), number(1)))
    }
}
