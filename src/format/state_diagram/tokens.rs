//! The pieces of a statement that Mermaid and PlantUML spell alike.

use crate::format::graph::transition_list::PSEUDOSTATE;
use crate::format::state_diagram::markup::unquoted;

/// The first word of `text`, which may be in quotes, and the rest.
pub(super) fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    let end = match text.strip_prefix('"') {
        Some(quoted) => quoted.find('"').map(|end| end + 2),
        None => text.find(|character: char| character.is_whitespace() || "<#".contains(character)),
    };
    let (word, rest) = text.split_at(end.unwrap_or(text.len()));
    (word, rest.trim_start())
}

/// `statement` before and behind its first colon outside quotes and brackets. `:::` is none.
pub(super) fn split_at_colon(statement: &str) -> (&str, &str) {
    let (mut is_quoted, mut depth, mut skip_to) = (false, 0, 0);
    for (offset, character) in statement.char_indices() {
        match character {
            '"' => is_quoted = !is_quoted,
            _ if is_quoted || offset < skip_to => {}
            '[' => depth += 1,
            ']' => depth -= 1,
            ':' if statement[offset..].starts_with(":::") => skip_to = offset + 3,
            ':' if depth == 0 => {
                return (statement[..offset].trim(), statement[offset + 1..].trim());
            }
            _ => {}
        }
    }
    (statement, &statement[statement.len()..])
}

/// Whether `text` can be the identifier of a state.
pub(super) fn is_identifier(text: &str) -> bool {
    let is_odd = |character: char| character.is_whitespace() || "<>{}[]|\";–—→".contains(character);
    text == PSEUDOSTATE || unquoted(text) != text || !text.is_empty() && !text.contains(is_odd)
}

/// Whether `line` reads `end` and one of `blocks`, with or without a space.
pub(super) fn ends(line: &str, blocks: &[&str]) -> bool {
    let line = line.to_ascii_lowercase();
    let block = line.strip_prefix("end").map(str::trim);
    block.is_some_and(|block| blocks.contains(&block))
}
