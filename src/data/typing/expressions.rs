//! The types of expressions.

use crate::data::evaluate::Evaluator;
use crate::data::expression::Expression;
use crate::data::syntax::cursor::Parsed;
use crate::data::syntax::expression::{Shape, Syntax};
use crate::data::types::{Kind, Type, Value};
use crate::data::typing::definitions::Constant;
use crate::data::typing::folding::folded;
use crate::data::typing::paths::{Access, Path};
use crate::data::typing::scope::Scope;
use crate::logic::syntax::scope::SyntaxError;

/// An expression that has one value.
pub(super) struct Typed {
    pub(super) expression: Expression,
    pub(super) kind: Kind,
}

impl Typed {
    fn new(expression: Expression, kind: Kind) -> Self {
        let expression = folded(expression);
        Self { expression, kind }
    }

    fn constant(value: Value, kind: Kind) -> Self {
        Self::new(Expression::Constant(value), kind)
    }
}

pub(super) fn fault(syntax: &Syntax, message: impl Into<String>, help: &str) -> SyntaxError {
    SyntaxError::new(message, help).at(syntax.offset)
}

impl Scope<'_> {
    /// `syntax`, which must be of this `kind`.
    pub(crate) fn expect(&self, syntax: &Syntax, kind: &Kind) -> Parsed<Expression> {
        let typed = self.scalar(syntax, Some(kind))?;
        let help = match (&typed.kind, kind) {
            (found, wanted) if found == wanted => return Ok(typed.expression),
            (Kind::Bool, Kind::Integer) => {
                "a bool is no number: write `1 if b else 0`, or `and` and `or` for `&` and `|`"
            }
            (Kind::Integer, Kind::Bool) => "a number is no bool: write `n != 0`",
            (_, Kind::Text) => "a text goes in double quotes",
            _ => "values of different types cannot stand for each other",
        };
        Err(fault(
            syntax,
            format!("this is {}, where {kind} belongs", typed.kind),
            help,
        ))
    }

    pub(crate) fn condition(&self, syntax: &Syntax) -> Parsed<Expression> {
        self.expect(syntax, &Kind::Bool)
    }

    /// The value of `syntax`, in a scope without variables. If there is a `kind`, it must be of that.
    pub(crate) fn evaluate(&self, syntax: &Syntax, kind: Option<&Kind>) -> Parsed<Constant> {
        let Typed { expression, kind } = match kind {
            Some(kind) => Typed::new(self.expect(syntax, kind)?, kind.clone()),
            None => self.scalar(syntax, None)?,
        };
        let value = value_of(&expression, syntax)?;
        Ok(Constant { kind, value })
    }

    /// `syntax` with its kind. The `hint` tells which type a listed name is meant to be of.
    pub(super) fn scalar(&self, syntax: &Syntax, hint: Option<&Kind>) -> Parsed<Typed> {
        let all_bool = |operands: &[Syntax]| -> Parsed<Vec<_>> {
            operands
                .iter()
                .map(|operand| self.expect(operand, &Kind::Bool))
                .collect()
        };
        let (expression, kind) = match &*syntax.shape {
            Shape::Number(value) => return Ok(self.literal(*value, Kind::Integer, hint)),
            Shape::Bool(value) => return Ok(self.literal((*value).into(), Kind::Bool, hint)),
            Shape::Text(text) => {
                return Ok(self.literal(self.definitions.texts.number(text), Kind::Text, hint));
            }
            Shape::Name(_) | Shape::Member(..) | Shape::Index(..) => {
                return self.named(syntax, hint);
            }
            Shape::Conditional(operands) => return self.conditional(operands, hint),
            Shape::List(_) => {
                return Err(fault(
                    syntax,
                    "this is a list, where one value belongs",
                    "a list can be assigned to an array or a queue, compared with one, or stand behind `in`",
                ));
            }
            Shape::Length(operand) => (self.length(operand)?, Kind::Integer),
            Shape::Not(operand) => (
                Expression::Not(Box::new(self.expect(operand, &Kind::Bool)?)),
                Kind::Bool,
            ),
            Shape::Arithmetic(operator, left, right) => {
                let left = self.expect(left, &Kind::Integer)?;
                let right = self.expect(right, &Kind::Integer)?;
                (
                    Expression::arithmetic(*operator, left, right),
                    Kind::Integer,
                )
            }
            Shape::Chain(first, rest) => (self.chain(first, rest)?, Kind::Bool),
            Shape::And(operands) => (Expression::And(all_bool(operands)?), Kind::Bool),
            Shape::Or(operands) => (Expression::Or(all_bool(operands)?), Kind::Bool),
        };
        Ok(Typed::new(expression, kind))
    }

    /// A value; or the listed name that it spells, such as `404` or `"not-found"`, where one is wanted.
    fn literal(&self, value: Value, kind: Kind, hint: Option<&Kind>) -> Typed {
        let spelled = || match kind {
            Kind::Text => self.definitions.texts.text(value),
            Kind::Bool => (value != 0).to_string(),
            _ => value.to_string(),
        };
        let listed = hint.filter(|hint| matches!(hint, Kind::Enumeration(_)));
        listed
            .and_then(|hint| listed_name(&spelled(), hint))
            .unwrap_or_else(|| Typed::constant(value, kind))
    }

    fn named(&self, syntax: &Syntax, hint: Option<&Kind>) -> Parsed<Typed> {
        // A variable of another type may have the name of a listed value.
        let is_of_hint = |name| {
            self.variable(name).is_some_and(
                |own| matches!(&own.of_type, Type::Scalar(scalar) if Some(&scalar.kind) == hint),
            )
        };
        let shadowed = syntax
            .as_name()
            .filter(|&name| self.variable(name).is_some() && !is_of_hint(name));
        if let Some(listed) = shadowed
            .zip(hint)
            .and_then(|(name, hint)| listed_name(name, hint))
        {
            return Ok(listed);
        }
        match self.path(syntax)? {
            Some(Path::InState(test)) => Ok(Typed::new(test, Kind::Bool)),
            Some(Path::Variable(Access {
                place,
                of_type: Type::Scalar(scalar),
                ..
            })) => Ok(Typed::new(Expression::Load(place), scalar.kind)),
            Some(Path::Variable(Access { name, .. })) => {
                let help = format!("take an element, as in `{name}[0]`, or `len({name})`");
                Err(fault(
                    syntax,
                    format!("`{name}` holds several values, where one belongs"),
                    &help,
                ))
            }
            Some(Path::Processes(_)) => Err(fault(
                syntax,
                "this is a process, where a value belongs",
                "`process.name` is a variable, or says that the process is in that state",
            )),
            None => self.bound_or_constant(syntax, hint),
        }
    }

    fn bound_or_constant(&self, syntax: &Syntax, hint: Option<&Kind>) -> Parsed<Typed> {
        let Some(name) = syntax.as_dotted_name() else {
            return Err(fault(
                syntax,
                "what stands before this dot is no process",
                "`process.name` is a variable, and `api.N` a constant of an import",
            ));
        };
        if let Some(binder) = self.binder(&name) {
            binder.is_used.set(true);
            return Ok(Typed::new(
                Expression::Argument(binder.position),
                binder.kind.clone(),
            ));
        }
        if let Some(Constant { kind, value }) = self.constant(&name) {
            return Ok(match kind {
                Kind::Text => self.literal(*value, Kind::Text, hint),
                _ => Typed::constant(*value, kind.clone()),
            });
        }
        if let Some(listed) = hint.and_then(|hint| listed_name(&name, hint)) {
            return Ok(listed);
        }
        match self.definitions.listed_names.get(&name).map(Vec::as_slice) {
            Some([only]) => Ok(Typed::constant(only.value, only.kind.clone())),
            Some(_) => Err(fault(
                syntax,
                format!("`{name}` is in the lists of several types, and nothing here tells which"),
                "compare it with a variable, or rename it in one of them",
            )),
            None => {
                let help = match self.layout {
                    Some(_) => {
                        "declare it under `variables` or `constants`, or bind it in the key; a text goes in double quotes"
                    }
                    None => {
                        "only constants and the names under `for` can stand here; a text goes in double quotes, as in '\"admin\"'"
                    }
                };
                Err(fault(
                    syntax,
                    format!("unknown name `{name}`{}", self.suggestion(&name)),
                    help,
                ))
            }
        }
    }

    fn conditional(&self, operands: &[Syntax; 3], hint: Option<&Kind>) -> Parsed<Typed> {
        let [condition, then, otherwise] = operands;
        let condition = self.expect(condition, &Kind::Bool)?;
        let ([then, otherwise], kind) = self.alike(then, otherwise, hint)?;
        Ok(Typed::new(
            Expression::Conditional(Box::new([condition, then, otherwise])),
            kind,
        ))
    }

    /// Two expressions of one kind. A name or a literal takes that from the other.
    pub(super) fn alike(
        &self,
        left: &Syntax,
        right: &Syntax,
        hint: Option<&Kind>,
    ) -> Parsed<([Expression; 2], Kind)> {
        let needs_hint = |syntax: &Syntax| match &*syntax.shape {
            Shape::Name(name) => self.definitions.listed_names.contains_key(name),
            shape => matches!(shape, Shape::Number(_) | Shape::Text(_)),
        };
        if hint.is_none() && needs_hint(left) && !needs_hint(right) {
            let Typed { expression, kind } = self.scalar(right, None)?;
            return Ok(([self.expect(left, &kind)?, expression], kind));
        }
        let Typed { expression, kind } = self.scalar(left, hint)?;
        Ok(([expression, self.expect(right, &kind)?], kind))
    }

    fn length(&self, operand: &Syntax) -> Parsed<Expression> {
        match self.collection(operand)? {
            Some(Access {
                place,
                of_type: Type::Queue(..),
                ..
            }) => Ok(Expression::Load(place)),
            Some(Access {
                of_type: Type::Array(_, length),
                ..
            }) => Ok(Expression::Constant(length as Value)),
            _ => Err(self.no_collection(operand)),
        }
    }

    /// The array or queue that `syntax` is, if it is one.
    pub(super) fn collection(&self, syntax: &Syntax) -> Parsed<Option<Access>> {
        Ok(match self.path(syntax)? {
            Some(Path::Variable(access)) if !matches!(access.of_type, Type::Scalar(_)) => {
                Some(access)
            }
            _ => None,
        })
    }

    /// The error for `syntax`, where an array or a queue belongs.
    pub(super) fn no_collection(&self, syntax: &Syntax) -> SyntaxError {
        let help = "an array is declared like `word[4]`, and a queue like `word[..4]`";
        self.scalar(syntax, None)
            .err()
            .unwrap_or_else(|| fault(syntax, "this is no array or queue", help))
    }
}

/// The value of the constant `expression`, which was written as `syntax`.
pub(super) fn value_of(expression: &Expression, syntax: &Syntax) -> Parsed<Value> {
    match Evaluator::default().value(expression) {
        Ok(Value::MIN | Value::MAX) => Err(fault(
            syntax,
            "this number has over 127 bits",
            "values fit 64 bits",
        )),
        Ok(value) => Ok(value),
        Err(failure) => Err(fault(
            syntax,
            failure,
            "check the constants, and what --set gives them",
        )),
    }
}

fn listed_name(name: &str, kind: &Kind) -> Option<Typed> {
    let Kind::Enumeration(names) = kind else {
        return None;
    };
    let position = names.iter().position(|own| own == name)?;
    Some(Typed::constant(position as Value, kind.clone()))
}
