//! What the text on an edge or a node says.

use crate::format::dot::lexer::{Kind, Token};
use crate::format::parse::mealy_builder::{halves, other_splits};
use crate::model::alphabet::{DELTA, Direction, OPTIONAL_DELTA};

const SLASH: &str = " / ";

/// A label as plain text. An HTML label with a line break has two parts.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct LabelText {
    pub(crate) head: String,
    tail: Option<String>,
    /// The length of the input in `head`, if it was given apart from the output.
    input_length: Option<usize>,
}

impl LabelText {
    /// A label without markup.
    pub(crate) fn plain(head: impl Into<String>) -> Self {
        Self {
            head: head.into(),
            ..Self::default()
        }
    }

    /// A Mealy label whose halves are known, whatever slashes they hold.
    pub(crate) fn exchange(input: &str, output: &str) -> Self {
        Self {
            input_length: Some(input.len()),
            ..Self::plain([input, SLASH, output].concat())
        }
    }

    fn halves(&self) -> Option<(&str, &str)> {
        match self.input_length {
            Some(length) => Some((&self.head[..length], &self.head[length + SLASH.len()..])),
            None => halves(&self.head),
        }
    }

    /// The label that `token` of a DOT file is.
    pub(crate) fn of(token: &Token<'_>) -> Self {
        if token.kind != Kind::Html {
            return Self::plain(token.unescaped(true));
        }
        let mut pieces = token.text.split('<');
        let mut label = Self::plain(decode_entities(pieces.next().unwrap_or("")));
        for piece in pieces {
            let (tag, text) = piece.split_once('>').unwrap_or((piece, ""));
            let name = tag.split([' ', '/']).next().unwrap_or("");
            if name.eq_ignore_ascii_case("br") {
                label.tail = Some(label.tail.map_or(String::new(), |tail| tail + "\n"));
            }
            *label.tail.as_mut().unwrap_or(&mut label.head) += &decode_entities(text);
        }
        label
    }

    /// One of the keys that a plain IA has besides its labels.
    pub(crate) fn special(&self) -> Option<&'static str> {
        let is_it = |&name: &&str| name == self.head.trim() && self.tail.is_none();
        ["tau", DELTA, OPTIONAL_DELTA, "other_input", "other_output"]
            .into_iter()
            .find(is_it)
    }

    /// Whether the file says where the input ends, so that no slash has to.
    pub(crate) fn is_split(&self) -> bool {
        self.is_broken() || self.input_length.is_some()
    }

    /// Whether it is HTML with a line break.
    pub(crate) fn is_broken(&self) -> bool {
        self.tail.is_some()
    }

    /// A bare `/` may be part of a name.
    pub(crate) fn is_clearly_mealy(&self) -> bool {
        self.is_broken() || self.head.contains(" / ")
    }

    /// Whether an HTML label stacks those of several Mealy edges; its breaks could then mean two things.
    pub(crate) fn has_several_lines(&self) -> bool {
        let is_stacked = |tail: &String| {
            tail.trim().contains('\n') || self.head.contains(" / ") && tail.contains(" / ")
        };
        self.tail.as_ref().is_some_and(is_stacked)
    }

    /// A text for each transition: each line of a label is one.
    pub(crate) fn into_lines(self) -> Vec<Self> {
        if self.is_split() {
            return vec![self];
        }
        let lines = self.head.lines().filter(|line| !line.trim().is_empty());
        lines.map(Self::plain).collect()
    }

    /// The other ways in which a Mealy label could be split.
    pub(crate) fn other_splits(&self) -> Vec<(&str, &str)> {
        other_splits(if self.is_split() { "" } else { &self.head })
    }

    /// Whether it reads like `?a, ?b`.
    pub(crate) fn is_list(&self) -> bool {
        let is_marked = |part: &str| Direction::split_mark(part.trim()).is_some();
        self.head.contains([',', '|']) && self.head.split([',', '|']).all(is_marked)
    }

    /// The label of a plain IA, `?a` or `x!`. `?a / !x` is none.
    pub(crate) fn marked(&self) -> Option<(Direction, &str)> {
        let is_pair = |(input, output): (&str, &str)| {
            Direction::split_mark(input).is_some() && Direction::split_mark(output).is_some()
        };
        let is_mealy = self.tail.is_some()
            || self.halves().is_some_and(|pair| {
                is_pair(pair) || !self.head.trim_start().starts_with(['?', '!'])
            });
        Direction::split_mark(self.head.trim()).filter(|(_, name)| !is_mealy && !name.is_empty())
    }

    /// The inputs and the output of a Mealy edge.
    pub(crate) fn mealy(&self) -> Option<(Vec<&str>, &str)> {
        if let Some(output) = &self.tail {
            return Some((self.head.split('|').map(str::trim).collect(), output.trim()));
        }
        let (input, output) = self.halves()?;
        let (input, output) = match [input, output].map(Direction::split_mark) {
            [
                Some((Direction::Input, input)),
                Some((Direction::Output, output)),
            ] => (input, output),
            _ => (input.strip_prefix('?').unwrap_or(input), output),
        };
        Some((vec![input], output))
    }

    /// The output of a Moore state: AALpy writes `name|output`, LearnLib `name / output`.
    pub(crate) fn moore_output(&self) -> Option<&str> {
        if let Some(output) = &self.tail {
            return Some(output.trim());
        }
        let text = self.head.trim();
        let in_braces = || text.strip_prefix('{')?.strip_suffix('}');
        let record = in_braces().unwrap_or(text);
        let (_, output) = record.split_once('|').or_else(|| halves(record))?;
        Some(output.trim())
    }

    /// The probability that the label ends in, as `a:0.5` does, or is.
    pub(crate) fn probability(&self) -> Option<&str> {
        let text = self.tail.as_ref().unwrap_or(&self.head);
        let last = text.rsplit(':').next()?.trim();
        let number: f64 = last.parse().ok()?;
        (0.0..=1.0).contains(&number).then_some(last)
    }
}

/// `text` with HTML's entities, like `&amp;`, undone.
pub(crate) fn decode_entities(text: &str) -> String {
    let mut pieces = text.split('&');
    let mut plain = pieces.next().unwrap_or("").to_owned();
    for piece in pieces {
        let (name, rest) = piece.split_once(';').unwrap_or_default();
        let (character, rest) = entity(name).map_or(('&', piece), |character| (character, rest));
        plain.push(character);
        plain.push_str(rest);
    }
    plain
}

/// The character that HTML writes as `&name;`.
pub(crate) fn entity(name: &str) -> Option<char> {
    let code = match name {
        "amp" => return Some('&'),
        "lt" => return Some('<'),
        "gt" => return Some('>'),
        "quot" => return Some('"'),
        "apos" => return Some('\''),
        "nbsp" => return Some(' '),
        _ => name.strip_prefix('#')?,
    };
    let hexadecimal = code.strip_prefix(['x', 'X']);
    let number = hexadecimal.map_or_else(|| code.parse(), |digits| u32::from_str_radix(digits, 16));
    char::from_u32(number.ok()?)
}
