//! The markup in the labels and titles of diagrams: line breaks, styles and escapes.

use crate::format::graph::label::{self, decode_entities};

/// Tags that only change how text looks.
const STYLES: [&str; 12] = [
    "b", "i", "u", "em", "strong", "code", "small", "span", "font", "color", "size", "back",
];

/// The notation of a diagram.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Notation {
    Mermaid,
    PlantUml,
}

impl Notation {
    /// How a comment starts.
    pub(super) fn comment(self) -> &'static str {
        match self {
            Self::Mermaid => "%%",
            Self::PlantUml => "'",
        }
    }

    /// `text` with its escapes undone. Mermaid writes `#59;` for HTML's `&#59;`.
    pub(super) fn unescape(self, text: &str) -> String {
        if self == Self::PlantUml {
            return decode_entities(text);
        }
        let mut pieces = text.split('#');
        let mut plain = pieces.next().unwrap_or("").to_owned();
        for piece in pieces {
            let (character, rest) = entity(piece).unwrap_or(('#', piece));
            plain.push(character);
            plain += rest;
        }
        plain
    }
}

/// What the entity at the start of `text`, behind its `#`, stands for; and the rest.
fn entity(text: &str) -> Option<(char, &str)> {
    let (name, rest) = text.split_once(';')?;
    let is_number = name.starts_with(|first: char| first.is_ascii_digit());
    let html = format!("{}{name}", if is_number { "#" } else { "" });
    Some((label::entity(&html)?, rest))
}

/// `text` with an entity for each character that Mermaid, its Markdown or our reader might act on.
pub(super) fn escape_for_mermaid(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for (offset, character) in text.char_indices() {
        let before = text[..offset].chars().next_back();
        let after = text[offset + character.len_utf8()..].chars().next();
        let is_between =
            |test: fn(char) -> bool| before.is_some_and(test) && after.is_some_and(test);
        let is_safe = match character {
            // Any line with `direction LR` in it is taken for that statement.
            'd' | 'D' => !text[offset..]
                .get(..9)
                .is_some_and(|word| word.eq_ignore_ascii_case("direction")),
            '_' => is_between(char::is_alphanumeric),
            ' ' => is_between(|other| other != ' '),
            // These start an item of a list, as in `- a` and `1. a`.
            '-' | '+' => before.is_some(),
            '.' | ')' => {
                before.is_none() || !text[..offset].bytes().all(|byte| byte.is_ascii_digit())
            }
            _ => character.is_alphanumeric() || "?!,(/'".contains(character),
        };
        if is_safe {
            escaped.push(character);
        } else {
            escaped += &format!("#{};", u32::from(character));
        }
    }
    escaped
}

/// `statement` without the `;` that may end it in Mermaid.
pub(super) fn without_semicolon(statement: &str) -> &str {
    let last_entity = statement.rsplit_once('#').and_then(|(_, end)| entity(end));
    if last_entity.is_some_and(|(_, rest)| rest.is_empty()) {
        return statement;
    }
    statement.strip_suffix(';').unwrap_or(statement).trim_end()
}

/// `text` without the double quotes around all of it.
pub(crate) fn unquoted(text: &str) -> &str {
    let inner = || text.strip_prefix('"')?.strip_suffix('"');
    inner().filter(|inner| !inner.contains('"')).unwrap_or(text)
}

/// The lines that `text` is drawn in, without styles but still escaped. None is empty.
pub(super) fn lines(text: &str) -> Vec<String> {
    let mut pieces = unquoted(text.trim()).split('<');
    let mut plain = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        let (tag, rest) = piece.split_once('>').unwrap_or(("", piece));
        let name = tag.trim_start_matches('/').split([' ', '/', ':']).next();
        let name = name.unwrap_or("").to_ascii_lowercase();
        match name.as_str() {
            "br" => plain.extend(["\n", rest]),
            _ if STYLES.contains(&name.as_str()) => plain += rest,
            _ => plain.extend(["<", piece]),
        }
    }
    let plain = plain.replace("\\n", "\n").replace("\\l", "\n");
    let plain = plain.replace('\u{a0}', " ");
    let lines = plain.lines().map(|line| without_bold(line.trim()));
    lines.filter(|line| !line.is_empty()).collect()
}

/// `line` without the pairs of `**` that make text bold.
fn without_bold(line: &str) -> String {
    if line.matches("**").count().is_multiple_of(2) {
        line.replace("**", "")
    } else {
        line.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn styles_go_and_other_brackets_stay() {
        assert_eq!(
            lines("<b>a</b> / x<br/>**b** / List<T>"),
            ["a / x", "b / List<T>"]
        );
    }

    #[test]
    fn only_entities_are_undone() {
        assert_eq!(
            Notation::Mermaid.unescape("#35;59; #quot;a#b;"),
            "#59; \"a#b;"
        );
        assert_eq!(without_semicolon("a#59;"), "a#59;");
        assert_eq!(without_semicolon("a#59;;"), "a#59;");
    }
}
