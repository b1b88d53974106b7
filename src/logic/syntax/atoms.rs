//! The atomic propositions of a formula: which labels each name stands for.

use crate::logic::syntax::lexer::{Name, reserved};
use crate::logic::syntax::scope::{Declared, Parsed, Scope, SyntaxError};
use crate::model::alphabet::{DELTA, Direction, LabelName};
use crate::model::formula::Atom;

fn single(label: LabelName) -> Atom {
    Atom::Labels([label].into())
}

/// A name that stands alone.
pub(super) fn atom(name: &Name, scope: &dyn Scope) -> Parsed<Atom> {
    if let Some(atom) = built_in(name, scope)? {
        return Ok(atom);
    }
    if let Some(direction) = name.mark {
        return label(direction, &name.text, scope);
    }
    let text = &name.text;
    let marks = format!("write `{text}?` for an input or `{text}!` for an output");
    let (message, help) = match (scope.declared(text)?, Direction::split_mark(text)) {
        (Some(Declared::Label(label)), _) => return with_values(label, scope),
        (Some(Declared::Formula), _) => (
            format!("`{text}` is a formula, where a label or a group belongs"),
            "name the labels under `groups`".into(),
        ),
        (Some(Declared::Group { labels, directions }), _) if !directions.is_empty() => {
            return Ok(Atom::Labels(labels.into_iter().collect()));
        }
        (None, Some((direction, text))) => return label(direction, text, scope),
        (Some(Declared::Group { .. }), _) => (
            format!("the group `{text}` is empty, so this never holds"),
            "list its labels under `groups`".into(),
        ),
        (Some(Declared::Both), _) => (format!("`{text}` is both an input and an output"), marks),
        (None, None) if !scope.can_declare() => (
            format!("`{text}` is no operator, and as a label it has no direction"),
            marks,
        ),
        (None, None) if text.contains('/') => (
            format!("`{text}` is in quotes, so it is one name, which is not declared"),
            format!("an exchange has its `/` outside the quotes; for a label, {marks}"),
        ),
        (None, None) => {
            let near = scope.nearest(text);
            let near = near.map_or(String::new(), |near| format!("; the nearest is `{near}`"));
            (
                format!("`{text}` is no operator, declared label or group{near}"),
                format!("declare it under `inputs` or `outputs`, or {marks}"),
            )
        }
    };
    Err(SyntaxError::new(message, help))
}

/// One side of `a/x`. Its place gives the direction, so it need not be declared.
pub(super) fn side(name: &Name, direction: Direction, scope: &dyn Scope) -> Parsed<Atom> {
    let is_marked = name.mark.is_some() || Direction::split_mark(&name.text).is_some();
    let declared = scope.declared(&name.text)?;
    let is_other_side = matches!(
        &declared,
        Some(Declared::Group { directions, .. }) if name.mark.is_none() && !directions.contains(&direction)
    );
    let found = match declared {
        Some(Declared::Label(_) | Declared::Both) if name.mark.is_none() => {
            label(direction, &name.text, scope)?
        }
        None if !is_marked && built_in(name, scope)?.is_none() => {
            label(direction, &name.text, scope)?
        }
        _ => atom(name, scope)?,
    };
    let misplaced = || {
        let place = match direction {
            Direction::Input => "an input",
            Direction::Output => "an output",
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

/// The one label of `direction` that is spelled `text`.
fn label(direction: Direction, text: &str, scope: &dyn Scope) -> Parsed<Atom> {
    let text = scope.fill(text)?;
    if text.is_empty() {
        let help = "write it like `a?` or `x!`";
        return Err(SyntaxError::new("a label needs a name", help));
    }
    let label = LabelName::new(direction, &text);
    scope.note_spelled(&label);
    with_values(label, scope)
}

fn with_values(label: LabelName, scope: &dyn Scope) -> Parsed<Atom> {
    Ok(Atom::Labels(
        scope.with_values(label)?.into_iter().collect(),
    ))
}

/// `input`, `output` and `delta`.
fn built_in(name: &Name, scope: &dyn Scope) -> Parsed<Option<Atom>> {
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
