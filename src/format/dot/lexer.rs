//! The tokens of DOT.

use std::borrow::Cow;

use crate::error::Result;
use crate::format::parse::source::Source;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Bare,
    Quoted,
    Html,
    Symbol,
    End,
}

/// A quoted token keeps its backslashes: what they mean depends on the attribute.
#[derive(Clone, Debug)]
pub(crate) struct Token<'a> {
    pub(crate) kind: Kind,
    pub(crate) text: Cow<'a, str>,
    pub(crate) offset: usize,
}

impl Token<'_> {
    pub(crate) fn is_symbol(&self, symbol: &str) -> bool {
        self.kind == Kind::Symbol && self.text == symbol
    }

    pub(crate) fn is_keyword(&self, keyword: &str) -> bool {
        self.kind == Kind::Bare && self.text.eq_ignore_ascii_case(keyword)
    }

    pub(crate) fn is_identifier(&self) -> bool {
        matches!(self.kind, Kind::Bare | Kind::Quoted | Kind::Html)
    }

    /// The text with `\"`, `\\` and continued lines undone. In a label, `\n` breaks the line.
    pub(crate) fn unescaped(&self, is_label: bool) -> Cow<'_, str> {
        if self.kind != Kind::Quoted || !self.text.contains(['\\', '\r']) {
            return Cow::Borrowed(&self.text);
        }
        let mut plain = String::new();
        let mut characters = self.text.chars().filter(|&character| character != '\r');
        while let Some(character) = characters.next() {
            match (character == '\\').then(|| characters.next()).flatten() {
                None => plain.push(character),
                Some('\n') => {}
                Some(escaped @ ('"' | '\\')) => plain.push(escaped),
                Some('n' | 'l' | 'r') if is_label => plain.push('\n'),
                Some(other) => plain.extend(['\\', other]),
            }
        }
        plain.into()
    }
}

/// `text` from its first character that is neither space nor comment. An unclosed comment stays.
pub(crate) fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let block = || text.strip_prefix("/*")?.split_once("*/");
        text = if text.starts_with("//") || text.starts_with('#') {
            text.split_once('\n').map_or("", |(_, rest)| rest)
        } else if let Some((_, rest)) = block() {
            rest
        } else {
            return text;
        };
    }
}

pub(crate) struct Lexer<'a> {
    source: &'a Source,
    rest: &'a str,
}

impl<'a> Lexer<'a> {
    pub(crate) fn new(source: &'a Source) -> Self {
        Self {
            source,
            rest: &source.text,
        }
    }

    pub(crate) fn skip_to(&mut self, offset: usize) {
        self.rest = &self.source.text[offset..];
    }

    pub(crate) fn next(&mut self) -> Result<Token<'a>> {
        self.rest = skip_comments(self.rest);
        let offset = self.source.text.len() - self.rest.len();
        let source = self.source;
        let unclosed = |what: &str| {
            let message = format!("this {what} is never closed");
            source.error(offset, message, "the file may be cut off")
        };
        let stray = || {
            let message = "DOT does not allow this character here";
            source.error(offset, message, "put the name in double quotes")
        };
        let (kind, text) = match self.rest.as_bytes() {
            [] => (Kind::End, "".into()),
            [b'"', ..] => (
                Kind::Quoted,
                self.quoted().ok_or_else(|| unclosed("string"))?,
            ),
            [b'<', ..] => (
                Kind::Html,
                self.html().ok_or_else(|| unclosed("HTML label"))?.into(),
            ),
            [b'/', b'*', ..] => return Err(unclosed("comment")),
            [b'-', b'>' | b'-', ..] => (Kind::Symbol, self.take(2).into()),
            [b'{' | b'}' | b'[' | b']' | b'=' | b';' | b',' | b':', ..] => {
                (Kind::Symbol, self.take(1).into())
            }
            _ => (Kind::Bare, self.bare().ok_or_else(stray)?.into()),
        };
        Ok(Token { kind, text, offset })
    }

    /// A name or a number without quotes.
    fn bare(&mut self) -> Option<&'a str> {
        let is_inside = |character: char| match character {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' | '.' => true,
            _ => !character.is_ascii() && !character.is_whitespace(),
        };
        let unsigned = self.rest.strip_prefix('-').unwrap_or(self.rest);
        let after = unsigned.trim_start_matches(is_inside).len();
        (after < unsigned.len()).then(|| self.take(self.rest.len() - after))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }

    /// One string, or several joined by `+`.
    fn quoted(&mut self) -> Option<Cow<'a, str>> {
        let mut text = Cow::Borrowed("");
        loop {
            let mut escaped = true;
            let end = self.rest.bytes().position(|byte| {
                let closes = byte == b'"' && !escaped;
                escaped = byte == b'\\' && !escaped;
                closes
            })?;
            text += &self.take(end + 1)[1..end];
            let after_plus = skip_comments(self.rest).strip_prefix('+');
            match after_plus.map(skip_comments) {
                Some(rest) if rest.starts_with('"') => self.rest = rest,
                _ => return Some(text),
            }
        }
    }

    fn html(&mut self) -> Option<&'a str> {
        let mut depth = 0;
        let end = self.rest.bytes().position(|byte| {
            depth += i64::from(byte == b'<') - i64::from(byte == b'>');
            depth == 0
        })?;
        Some(&self.take(end + 1)[1..end])
    }
}
