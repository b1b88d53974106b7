//! Targets as they are written: `watching & (owing with id = n)`.

use crate::data::syntax::cursor::{Cursor, Parsed};
use crate::data::syntax::expression::{Syntax, expression, path};
use crate::lattice::Operator;
use crate::model::names::{composed, ends_atom, unquote};

const EXAMPLE: &str = "a target looks like `a & (b with x = 1, push(q, x))`; a name with spaces or operators goes in double quotes";
const ASSIGNMENTS: &str = "an assignment is `x = e`, `a[i] = e`, `push(q, e)` or `pop(q)`";

pub(crate) enum TargetSyntax {
    /// ⊤ or ⊥.
    Constant(bool),
    /// A state or an import, and where its name stands.
    Name(String, usize),
    Join(Operator, Vec<Self>),
    With(Box<Self>, Vec<AssignmentSyntax>),
}

pub(crate) enum AssignmentSyntax {
    Set { place: Syntax, value: Syntax },
    Push { queue: Syntax, value: Syntax },
    Pop { queue: Syntax },
}

pub(crate) fn parse(text: &str) -> Parsed<TargetSyntax> {
    let mut cursor = Cursor::new(text);
    let target = with_assignments(&mut cursor)?;
    match target {
        TargetSyntax::With(..) => cursor.expect_end("`,` or an operator", ASSIGNMENTS)?,
        _ => cursor.expect_end("`&`, `|` or `with`", EXAMPLE)?,
    }
    Ok(target)
}

fn with_assignments(cursor: &mut Cursor<'_>) -> Parsed<TargetSyntax> {
    let target = joined(cursor, Operator::Or)?;
    if !cursor.eat("with") {
        return Ok(target);
    }
    let mut assignments = vec![assignment(cursor)?];
    while cursor.eat(",") {
        assignments.push(assignment(cursor)?);
    }
    if cursor.is_at("with") {
        let help =
            "put each state and its assignments in brackets: `(a with x = 1) | (b with x = 2)`";
        return Err(cursor.error(
            "one `with` serves all that stands to its left, so no second can follow",
            help,
        ));
    }
    Ok(TargetSyntax::With(Box::new(target), assignments))
}

fn joined(cursor: &mut Cursor<'_>, operator: Operator) -> Parsed<TargetSyntax> {
    let mut parts = Vec::new();
    loop {
        let (part, symbols) = match operator {
            Operator::Or => (joined(cursor, Operator::And)?, ["|", "∨"]),
            Operator::And => (atom(cursor)?, ["&", "∧"]),
        };
        let goes_on = symbols.into_iter().any(|symbol| cursor.eat(symbol));
        if !goes_on && parts.is_empty() {
            return Ok(part);
        }
        parts.push(part);
        if !goes_on {
            return Ok(TargetSyntax::Join(operator, parts));
        }
    }
}

fn atom(cursor: &mut Cursor<'_>) -> Parsed<TargetSyntax> {
    if cursor.eat("(") {
        let inner = cursor.nested(with_assignments)?;
        cursor.expect(")", EXAMPLE)?;
        return Ok(inner);
    }
    if let Some(symbol) = ["⊤", "⊥"].into_iter().find(|symbol| cursor.eat(symbol)) {
        return Ok(TargetSyntax::Constant(symbol == "⊤"));
    }
    let (offset, rest) = (cursor.offset, cursor.rest());
    if cursor.is_at("\"") {
        let (name, after) =
            unquote(rest).ok_or_else(|| cursor.error("this quote is never closed", EXAMPLE))?;
        cursor.skip(rest.len() - after.len());
        return Ok(TargetSyntax::Name(composed(&name).into(), offset));
    }
    let name = &rest[..rest.find(ends_atom).unwrap_or(rest.len())];
    let atom = match name {
        "" | "with" => return Err(cursor.expected("a state, `top`, `bottom` or `(`", EXAMPLE)),
        "top" | "bottom" => TargetSyntax::Constant(name == "top"),
        _ => TargetSyntax::Name(composed(name).into(), offset),
    };
    cursor.skip(name.len());
    Ok(atom)
}

fn assignment(cursor: &mut Cursor<'_>) -> Parsed<AssignmentSyntax> {
    let word = cursor.peek_word();
    let is_call = cursor.rest()[word.len()..].trim_start().starts_with('(');
    if !(is_call && matches!(word, "push" | "pop")) {
        let place = path(cursor)?;
        if cursor.is_at("==") || !cursor.eat("=") {
            return Err(cursor.expected("`=`", ASSIGNMENTS));
        }
        let value = expression(cursor)?;
        return Ok(AssignmentSyntax::Set { place, value });
    }
    cursor.skip(word.len());
    cursor.expect("(", ASSIGNMENTS)?;
    let queue = expression(cursor)?;
    let assignment = if word == "push" {
        cursor.expect(",", ASSIGNMENTS)?;
        AssignmentSyntax::Push {
            queue,
            value: expression(cursor)?,
        }
    } else {
        AssignmentSyntax::Pop { queue }
    };
    cursor.expect(")", ASSIGNMENTS)?;
    Ok(assignment)
}
