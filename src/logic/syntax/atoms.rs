//! What the names in a formula stand for.

use crate::logic::syntax::lexer::{Name, reserved};
use crate::logic::syntax::scope::{Declared, Scope, SyntaxError};
use crate::model::alphabet::{DELTA, Direction, LabelName};
use crate::model::formula::Atom;

fn single(label: LabelName) -> Atom {
    Atom::Labels([label].into())
}

/// A name that stands alone.
pub(super) fn atom(name: &Name, scope: &dyn Scope) -> Result<Atom, SyntaxError> {
    if let Some(atom) = built_in(name, scope)? {
        return Ok(atom);
    }
    if let Some(direction) = name.mark {
        return label(direction, &name.text, scope).map(single);
    }
    let text = &name.text;
    let marks = format!("write `{text}?` for an input or `{text}!` for an output");
    match (scope.declared(text)?, Direction::split_mark(text)) {
        (Some(Declared::Label(label)), _) => Ok(single(label)),
        (Some(Declared::Group { directions, .. }), _) if directions.is_empty() => {
            let message = format!("the group `{text}` is empty, so this never holds");
            Err(SyntaxError::new(message, "list its labels under `groups`"))
        }
        (Some(Declared::Group { labels, .. }), _) => Ok(Atom::Labels(labels.into_iter().collect())),
        (Some(Declared::Both), _) => Err(SyntaxError::new(
            format!("`{text}` is both an input and an output"),
            marks,
        )),
        (None, Some((direction, text))) => label(direction, text, scope).map(single),
        (None, None) if !scope.can_declare() => Err(SyntaxError::new(
            format!("`{text}` is no operator, and as a label it has no direction"),
            marks,
        )),
        (None, None) if text.contains('/') => {
            let message =
                format!("`{text}` is in quotes, so it is one name, which is not declared");
            let help = format!("an exchange has its `/` outside the quotes; for a label, {marks}");
            Err(SyntaxError::new(message, help))
        }
        (None, None) => {
            let near = scope
                .nearest(text)
                .map_or(String::new(), |near| format!("; the nearest is `{near}`"));
            let message = format!("`{text}` is no operator, declared label or group{near}");
            Err(SyntaxError::new(
                message,
                format!("declare it under `inputs` or `outputs`, or {marks}"),
            ))
        }
    }
}

/// One side of `a/x`. Its place gives the direction, so it need not be declared.
pub(super) fn side(
    name: &Name,
    direction: Direction,
    scope: &dyn Scope,
) -> Result<Atom, SyntaxError> {
    let is_marked = name.mark.is_some() || Direction::split_mark(&name.text).is_some();
    let declared = scope.declared(&name.text)?;
    let is_other_side = matches!(
        &declared,
        Some(Declared::Group { directions, .. }) if name.mark.is_none() && !directions.contains(&direction)
    );
    let found = match declared {
        Some(Declared::Label(_) | Declared::Both) if name.mark.is_none() => {
            single(label(direction, &name.text, scope)?)
        }
        None if !is_marked && built_in(name, scope)?.is_none() => {
            single(label(direction, &name.text, scope)?)
        }
        _ => atom(name, scope)?,
    };
    let misplaced = || {
        let place = if direction == Direction::Input {
            "an input"
        } else {
            "an output"
        };
        SyntaxError::new(
            format!("`{}` stands where {place} belongs", name.text),
            "`a/x` is the output x after the input a: inputs stand before the `/`, and outputs behind it",
        )
    };
    match found {
        _ if is_other_side => Err(misplaced()),
        Atom::Any(own) if own != direction => Err(misplaced()),
        Atom::Any(_) => Ok(found),
        Atom::Labels(mut labels) => {
            let before = labels.len();
            labels.retain(|label| label.direction == direction);
            if before == 1 && labels.is_empty() && (is_marked || name.text == DELTA) {
                Err(misplaced())
            } else {
                Ok(Atom::Labels(labels))
            }
        }
    }
}

fn label(direction: Direction, text: &str, scope: &dyn Scope) -> Result<LabelName, SyntaxError> {
    let text = scope.fill(text)?;
    if text.is_empty() {
        return Err(SyntaxError::new(
            "a label needs a name",
            "write it like `a?` or `x!`",
        ));
    }
    let label = LabelName::new(direction, &text);
    scope.note_spelled(&label);
    Ok(label)
}

/// `input`, `output` and `delta`.
fn built_in(name: &Name, scope: &dyn Scope) -> Result<Option<Atom>, SyntaxError> {
    let direction = match name.text.as_str() {
        _ if name.is_quoted || name.mark.is_some() => return Ok(None),
        DELTA => return Ok(Some(single(LabelName::delta()))),
        "input" => Direction::Input,
        "output" => Direction::Output,
        _ => return Ok(None),
    };
    if scope.declared(&name.text)?.is_some() {
        return Err(reserved(&name.text));
    }
    Ok(Some(Atom::Any(direction)))
}
