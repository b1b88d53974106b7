//! The parser's place among the tokens of a formula.

use std::ops::Range;

use crate::logic::syntax::lexer::{self, Kind, Name, Token};
use crate::logic::syntax::scope::{Parsed, Scope, SyntaxError};

/// Of `within` and `count`.
const LARGEST_NUMBER: u32 = 10_000;
/// A longer part of a formula is quoted by its start.
const LONGEST_PHRASE: usize = 160;

pub(super) struct Cursor<'a> {
    pub(super) text: &'a str,
    pub(super) scope: &'a dyn Scope,
    pub(super) tokens: Vec<Token>,
    /// The number of tokens taken.
    pub(super) next: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(text: &'a str, scope: &'a dyn Scope) -> Parsed<Self> {
        Ok(Self {
            text,
            scope,
            tokens: lexer::tokens(text, scope)?,
            next: 0,
        })
    }

    pub(super) fn peek(&self) -> &Kind {
        &self.tokens[self.next].kind
    }

    /// Where the next token starts.
    pub(super) fn offset(&self) -> usize {
        self.tokens[self.next].span.start
    }

    /// Takes the next token if it is of this `kind`.
    pub(super) fn eat(&mut self, kind: &Kind) -> bool {
        let is_next = self.peek() == kind;
        self.next += usize::from(is_next);
        is_next
    }

    pub(super) fn expect(&mut self, symbol: &'static str, help: &str) -> Parsed<()> {
        if self.eat(&Kind::Symbol(symbol)) {
            return Ok(());
        }
        Err(self.expected(&format!("`{symbol}`"), help))
    }

    /// The error for a next token that is not `what` belongs here.
    pub(super) fn expected(&self, what: &str, help: &str) -> SyntaxError {
        let found = match self.peek() {
            Kind::End => "the end of the formula".into(),
            _ => format!("`{}`", self.text_of(self.next..self.next + 1)),
        };
        SyntaxError::new(format!("expected {what}, but found {found}"), help).at(self.offset())
    }

    pub(super) fn name(&mut self, what: &str, help: &str) -> Parsed<Name> {
        let Kind::Name(name) = self.peek().clone() else {
            return Err(self.expected(what, help));
        };
        self.next += 1;
        Ok(name)
    }

    pub(super) fn number(&mut self, help: &str) -> Parsed<u32> {
        let start = self.offset();
        let digits = match self.peek() {
            Kind::Name(name) if name.mark.is_none() => self.scope.fill(&name.text),
            _ => Ok(String::new()),
        };
        let digits = digits.map_err(|error| error.at(start))?;
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.expected("a whole number", help));
        }
        self.next += 1;
        if let Ok(number @ ..=LARGEST_NUMBER) = digits.parse() {
            return Ok(number);
        }
        let message = format!("this number is over the limit of {LARGEST_NUMBER}");
        Err(SyntaxError::new(message, "each step or count takes a state").at(start))
    }

    pub(super) fn text_of(&self, tokens: Range<usize>) -> &'a str {
        &self.text[self.tokens[tokens.start].span.start..self.tokens[tokens.end - 1].span.end]
    }

    /// The text from the offset `start` to the last token taken, as messages quote it.
    pub(super) fn phrase(&self, start: usize) -> String {
        let text = &self.text[start..self.tokens[self.next - 1].span.end];
        match text.char_indices().nth(LONGEST_PHRASE) {
            Some((end, _)) => self.in_words(&text[..end]) + "…",
            None => self.in_words(text),
        }
    }

    /// `text` on one line, with the values of its parameters.
    pub(super) fn in_words(&self, text: &str) -> String {
        let line = on_one_line(text);
        self.scope.fill(&line).unwrap_or(line)
    }
}

pub(super) fn on_one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
