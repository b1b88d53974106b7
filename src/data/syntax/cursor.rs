//! A parser's place in a text.

use crate::logic::syntax::scope::SyntaxError;
use crate::model::names::is_in_word;

pub(crate) type Parsed<T> = Result<T, SyntaxError>;

/// Of brackets and operators together. Everything that walks an expression recurses this deep.
pub(crate) const DEEPEST_NESTING: usize = 400;

pub(crate) struct Cursor<'a> {
    text: &'a str,
    /// Never at white space.
    pub(crate) offset: usize,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self::at(text, 0)
    }

    /// A cursor `offset` bytes into `text`.
    pub(crate) fn at(text: &'a str, offset: usize) -> Self {
        let mut cursor = Self {
            text,
            offset,
            depth: 0,
        };
        cursor.skip(0);
        cursor
    }

    pub(crate) fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    /// Takes so many bytes, and the white space behind them.
    pub(crate) fn skip(&mut self, length: usize) {
        self.offset = self.text.len() - self.rest()[length..].trim_start().len();
    }

    /// The letters, digits and `_` that stand next.
    pub(crate) fn peek_word(&self) -> &'a str {
        let rest = self.rest();
        &rest[..rest.find(|next| !is_in_word(next)).unwrap_or(rest.len())]
    }

    /// Whether `token`, a symbol or a whole word, stands next.
    pub(crate) fn is_at(&self, token: &str) -> bool {
        self.rest().starts_with(token)
            && (!token.starts_with(is_in_word) || self.peek_word() == token)
    }

    /// Takes `token` if it stands next.
    pub(crate) fn eat(&mut self, token: &str) -> bool {
        let is_next = self.is_at(token);
        if is_next {
            self.skip(token.len());
        }
        is_next
    }

    pub(crate) fn expect(&mut self, token: &str, help: &str) -> Parsed<()> {
        match self.eat(token) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{token}`"), help)),
        }
    }

    /// Refuses anything that is left, where `what` could have stood.
    pub(crate) fn expect_end(&self, what: &str, help: &str) -> Parsed<()> {
        match self.rest() {
            "" => Ok(()),
            _ => Err(self.expected(what, help)),
        }
    }

    /// The error for a next token that is not `what` belongs here.
    pub(crate) fn expected(&self, what: &str, help: &str) -> SyntaxError {
        let found = match (self.peek_word(), self.rest().chars().next()) {
            (_, None) => "the end".into(),
            ("", Some(character)) => format!("`{character}`"),
            (word, _) => format!("`{}`", String::from_iter(word.chars().take(80))),
        };
        self.error(format!("expected {what}, but found {found}"), help)
    }

    pub(crate) fn error(&self, message: impl Into<String>, help: &str) -> SyntaxError {
        SyntaxError::new(message, help).at(self.offset)
    }

    /// Runs `parse` one level deeper.
    pub(crate) fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= DEEPEST_NESTING {
            return Err(too_deep(self.offset));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// Takes items between commas, and then `closing`.
    pub(crate) fn list<T>(
        &mut self,
        closing: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(closing) {
            items.push(item(self)?);
            if !self.eat(",") && !self.is_at(closing) {
                let help = "each bracket must be closed; within YAML's `{…}` and `[…]`, a text with a comma goes in quotes";
                return Err(self.expected(&format!("`,` or `{closing}`"), help));
            }
        }
        Ok(items)
    }
}

pub(super) fn too_deep(offset: usize) -> SyntaxError {
    let message = format!("this is nested deeper than the limit of {DEEPEST_NESTING}");
    SyntaxError::new(message, "a flat `p or q or r` may be of any length").at(offset)
}
