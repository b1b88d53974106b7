//! Reads guards and assignments, and checks their types.

use crate::data::expression::{Arithmetic, Comparison, Slot};
use crate::data::types::{Kind, Texts};
use crate::data::typing::scope::did_you_mean;
use crate::error::{Error, Result};
use crate::format::lattest::declarations::{Declarations, Gate};
use crate::format::lattest::json::{Json, Object};
use crate::format::lattest::term::{Operator, Term};
use crate::format::parse::source::shown;
use crate::model::names::composed;

const DEEPEST_NESTING: usize = 100;

/// What the names in an expression mean.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) declarations: &'a Declarations,
    pub(super) texts: &'a Texts,
    /// That of the switch. Without one, any parameter may be used.
    pub(super) gate: Option<&'a Gate>,
}

/// An expression, with what it is.
struct Typed<'a> {
    term: Term,
    kind: Kind,
    json: Json<'a>,
    /// Its text, if it is a string that names nothing.
    literal: Option<String>,
}

impl Scope<'_> {
    /// The condition at `json`.
    pub(super) fn guard(self, json: Json<'_>) -> Result<Term> {
        self.expect(self.read(json, 0)?, &Kind::Bool)
    }

    /// The variable and the value of the assignment at `json`.
    pub(super) fn assignment(self, json: Json<'_>) -> Result<(Slot, Term)> {
        let assignment = json.object("an assignment")?;
        let target = assignment.required("target")?;
        let name = target.string("the target of an assignment")?;
        let slots = &self.declarations.slots;
        let Some(&slot) = slots.get(&name) else {
            let near = did_you_mean(&name, slots.keys());
            let message = format!("{} is no location variable{near}", shown(&name));
            return Err(target.error(
                message,
                "only those under `locationVariables` can be assigned",
            ));
        };
        let value = self.read(assignment.required("expression")?, 0)?;
        let kind = &self.declarations.variables.types[slot.0].kind;
        Ok((slot, self.expect(value, kind)?))
    }

    /// The expression at `json`, which lies within `depth` others.
    fn read<'j>(self, json: Json<'j>, depth: usize) -> Result<Typed<'j>> {
        let mut literal = None;
        let (term, kind) = if let Some(value) = json.as_bool() {
            (Term::Constant(value.into()), Kind::Bool)
        } else if json.is_number() {
            (Term::Constant(json.integer()?), Kind::Integer)
        } else if json.is_object() {
            self.operation(&json.object("an expression")?, depth)?
        } else if let Some(name) = json.as_string() {
            self.look_up(&name, json)?.unwrap_or_else(|| {
                let number = self.texts.number(&composed(&name));
                literal = Some(name);
                (Term::Constant(number), Kind::Text)
            })
        } else {
            let help =
                r#"write a constant, a name, or an object like {"lhs": "x", "op": "<", "rhs": 3}"#;
            return Err(json.error("this is no expression", help));
        };
        Ok(Typed {
            term,
            kind,
            json,
            literal,
        })
    }

    /// The variable or the parameter called `name`, which stands at `json`.
    fn look_up(self, name: &str, json: Json<'_>) -> Result<Option<(Term, Kind)>> {
        if let Some(&slot) = self.declarations.slots.get(name) {
            let kind = self.declarations.variables.types[slot.0].kind.clone();
            return Ok(Some((Term::Variable(slot), kind)));
        }
        let Some((mut position, _, scalar)) = self.declarations.parameters.get_full(name) else {
            return Ok(None);
        };
        if let Some(gate) = self.gate {
            let found = gate.parameters.iter().position(|own| own == name);
            position = found.ok_or_else(|| {
                let (label, name) = (shown(&gate.signature.name), shown(name));
                let message =
                    format!("a switch on {label} uses this, but that gate has no parameter {name}");
                json.error(
                    message,
                    "add it to the gate, or keep its value in a location variable",
                )
            })?;
        }
        Ok(Some((Term::Parameter(position), scalar.kind.clone())))
    }

    /// An operator with its operands.
    fn operation(self, object: &Object<'_>, depth: usize) -> Result<(Term, Kind)> {
        if depth == DEEPEST_NESTING {
            let message =
                format!("expressions are nested deeper than the limit of {DEEPEST_NESTING}");
            return Err(object
                .json
                .error(message, "group a long chain as a balanced tree"));
        }
        let read = |key| self.read(object.required(key)?, depth + 1);
        let operand = |key, kind| self.expect(read(key)?, kind);
        let json = object.required("op")?;
        let symbol = json.string("an operator")?;
        Ok(match symbol.as_str() {
            "not" => (Term::Not(operand("rhs", &Kind::Bool)?.into()), Kind::Bool),
            "neg" => (negated(operand("rhs", &Kind::Integer)?), Kind::Integer),
            "==" => (self.equality(read("lhs")?, read("rhs")?, true)?, Kind::Bool),
            "!=" => (
                self.equality(read("lhs")?, read("rhs")?, false)?,
                Kind::Bool,
            ),
            _ => {
                let operator = binary_operator(&symbol).ok_or_else(|| unknown(&symbol, json))?;
                let (takes, gives) = match operator {
                    Operator::Arithmetic(_) => (&Kind::Integer, Kind::Integer),
                    Operator::Compare(_) => (&Kind::Integer, Kind::Bool),
                    _ => (&Kind::Bool, Kind::Bool),
                };
                let (left, right) = (operand("lhs", takes)?, operand("rhs", takes)?);
                (Term::binary(operator, left, right), gives)
            }
        })
    }

    /// `left == right` if they are to be `equal`, and else `left != right`.
    fn equality(self, left: Typed<'_>, right: Typed<'_>, equal: bool) -> Result<Term> {
        let kind = match (&left.literal, &right.literal) {
            (None, _) => left.kind.clone(),
            (_, None) => right.kind.clone(),
            (Some(name), Some(_)) => return Err(self.unknown_name(name, left.json)),
        };
        let (left, right) = (self.expect(left, &kind)?, self.expect(right, &kind)?);
        Ok(match (kind, equal) {
            (Kind::Bool, true) => Term::binary(Operator::Equivalent, left, right),
            (Kind::Bool, false) => {
                Term::Not(Term::binary(Operator::Equivalent, left, right).into())
            }
            (_, true) => Term::binary(Operator::Compare(Comparison::Equal), left, right),
            (_, false) => Term::binary(Operator::Compare(Comparison::Unequal), left, right),
        })
    }

    /// The term of `typed`, which must be of this `kind`.
    fn expect(self, typed: Typed<'_>, kind: &Kind) -> Result<Term> {
        match typed.literal {
            _ if typed.kind == *kind => Ok(typed.term),
            Some(name) => Err(self.unknown_name(&name, typed.json)),
            None => {
                let message = format!("this is {}, where {kind} belongs", typed.kind);
                Err(typed.json.error(message, "no type is converted to another"))
            }
        }
    }

    /// The error for a `name` at `json` that cannot be a literal.
    fn unknown_name(self, name: &str, json: Json<'_>) -> Error {
        let variables = self.declarations.slots.keys();
        let near = did_you_mean(name, variables.chain(self.declarations.parameters.keys()));
        let message = format!("{} is no variable or parameter{near}", shown(name));
        json.error(
            message,
            "declare it under `locationVariables` or `parameters`",
        )
    }
}

/// `-term`
fn negated(term: Term) -> Term {
    match term {
        Term::Constant(value) => Term::Constant(-value),
        _ => Term::arithmetic(Arithmetic::Subtract, Term::Constant(0), term),
    }
}

/// The operator that `symbol` spells, among those whose operands have one fixed type.
fn binary_operator(symbol: &str) -> Option<Operator> {
    Some(match symbol {
        "+" => Operator::Arithmetic(Arithmetic::Add),
        "-" => Operator::Arithmetic(Arithmetic::Subtract),
        "*" => Operator::Arithmetic(Arithmetic::Multiply),
        "/" => Operator::Arithmetic(Arithmetic::Divide),
        "%" => Operator::Arithmetic(Arithmetic::Remainder),
        "<" => Operator::Compare(Comparison::Less),
        "<=" => Operator::Compare(Comparison::AtMost),
        ">" => Operator::Compare(Comparison::Greater),
        ">=" => Operator::Compare(Comparison::AtLeast),
        "&&" => Operator::And,
        "||" => Operator::Or,
        _ => return None,
    })
}

/// The error for an operator at `json` that is not read.
fn unknown(symbol: &str, json: Json<'_>) -> Error {
    let help = match symbol {
        "++" => "strings can only be stored and compared; keep the parts in variables of their own",
        _ => "the operators are + - * / % neg == != < <= > >= && || not",
    };
    json.error(format!("the operator {} is not read", shown(symbol)), help)
}
