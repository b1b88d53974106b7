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
            match (
                character,
                (character == '\\').then(|| characters.next()).flatten(),
            ) {
                (_, None) => plain.push(character),
                (_, Some('\n')) => {}
                (_, Some(escaped @ ('"' | '\\'))) => plain.push(escaped),
                (_, Some('n' | 'l' | 'r')) if is_label => plain.push('\n'),
                (_, Some(other)) => plain.extend(['\\', other]),
            }
        }
        plain.into()
    }
}

/// `text` from its first character that is neither space nor comment. An unclosed comment stays.
pub(crate) fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        text = if text.starts_with("//") || text.starts_with('#') {
            text.split_once('\n').map_or("", |(_, rest)| rest)
        } else if let Some((_, rest)) = text
            .strip_prefix("/*")
            .and_then(|comment| comment.split_once("*/"))
        {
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
        let unclosed = |what: &str| {
            self.source.error(
                offset,
                format!("this {what} is never closed"),
                "the file may be cut off",
            )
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
            _ => {
                let sign = usize::from(self.rest.starts_with('-'));
                let ends = |character: char| {
                    character.is_whitespace()
                        || character.is_ascii()
                            && !character.is_ascii_alphanumeric()
                            && !matches!(character, '_' | '.')
                };
                match self.rest[sign..]
                    .find(ends)
                    .unwrap_or(self.rest.len() - sign)
                {
                    0 => {
                        return Err(self.source.error(
                            offset,
                            "DOT does not allow this character here",
                            "put the name in double quotes",
                        ));
                    }
                    length => (Kind::Bare, self.take(sign + length).into()),
                }
            }
        };
        Ok(Token { kind, text, offset })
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
            match skip_comments(self.rest)
                .strip_prefix('+')
                .map(skip_comments)
            {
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
