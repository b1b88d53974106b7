//! The keys of a state as they are written: `put(x, _)? when x < 3`.

use crate::data::syntax::cursor::{Cursor, Parsed};
use crate::data::syntax::expression::{Syntax, expect_end, expression};
use crate::model::alphabet::Direction;

const EXAMPLE: &str = "a key looks like `put(x)? when x < 3`";

pub(crate) struct KeySyntax<'a> {
    /// The label, group or wildcard, with its mark unless that is behind the arguments.
    pub(crate) head: &'a str,
    /// None without brackets.
    pub(crate) arguments: Option<Vec<Syntax>>,
    pub(crate) mark_behind: Option<Direction>,
    pub(crate) guard: Option<Syntax>,
}

/// Parses a key. Brackets belong to its name unless what stands before them `has_arguments`.
pub(crate) fn parse<'a>(
    text: &'a str,
    has_arguments: impl Fn(&str) -> bool,
) -> Parsed<KeySyntax<'a>> {
    let starts_guard = |&offset: &usize| {
        text[..offset].ends_with(char::is_whitespace) && Cursor::at(text, offset).is_at("when")
    };
    let guard_start = text
        .match_indices("when")
        .map(|(offset, _)| offset)
        .find(starts_guard);
    let before_guard = &text[..guard_start.unwrap_or(text.len())];
    let bracket = before_guard
        .find('(')
        .filter(|&offset| has_arguments(text[..offset].trim()));
    let head = &text[..bracket.unwrap_or(before_guard.len())];

    let mut cursor = Cursor::at(text, head.len());
    let mut key = KeySyntax {
        head: head.trim(),
        arguments: None,
        mark_behind: None,
        guard: None,
    };
    if cursor.eat("(") {
        key.arguments = Some(cursor.list(")", expression)?);
        key.mark_behind = Direction::BOTH
            .into_iter()
            .find(|own| cursor.eat(&own.mark().to_string()));
    }
    if cursor.eat("when") {
        key.guard = Some(expression(&mut cursor)?);
        expect_end(&cursor)?;
    }
    cursor.expect_end("`when`", EXAMPLE)?;
    Ok(key)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_has_a_head_arguments_a_mark_and_a_guard() {
        let key = parse("put(x, \" when \")? when(x < 3)", |_| true).unwrap();
        assert_eq!((key.head, key.mark_behind), ("put", Some(Direction::Input)));
        assert_eq!(key.arguments.map(|all| all.len()), Some(2));
        assert!(key.guard.is_some());
        assert_eq!(
            parse("say whenever (v2)!", |_| false).unwrap().head,
            "say whenever (v2)!"
        );
    }
}
