//! The words and signs of a language file, and of the updates and guards on edges.

use crate::format::parse::source::shown;
use crate::logic::syntax::scope::SyntaxError;

const LONG_SIGNS: [&str; 5] = ["->", ":=", "==", "!=", "!in"];

/// A word or a sign. At the end of the text it is empty.
#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) text: &'a str,
    pub(super) offset: usize,
}

impl Token<'_> {
    /// Whether it is a name and no sign.
    pub(super) fn is_word(self) -> bool {
        self.text.starts_with(is_in_word)
    }

    /// An error at this token.
    pub(super) fn error(self, message: String, help: &str) -> SyntaxError {
        SyntaxError::new(message, help).at(self.offset)
    }
}

/// A text that is read token by token.
pub(super) struct Tokens<'a> {
    /// Starts at the next token.
    rest: &'a str,
    length: usize,
    /// Shows the right syntax.
    help: &'static str,
}

impl<'a> Tokens<'a> {
    /// Starts at the first token of `text`. Each syntax error comes with `help`.
    pub(super) fn new(text: &'a str, help: &'static str) -> Self {
        Self {
            rest: skip_comments(text),
            length: text.len(),
            help,
        }
    }

    /// The next token, which stays unread.
    pub(super) fn peek(&self) -> Token<'a> {
        let after_word = self.rest.trim_start_matches(is_in_word);
        let word_length = self.rest.len() - after_word.len();
        let long_sign = LONG_SIGNS.iter().find(|&sign| self.rest.starts_with(sign));
        let length = match long_sign {
            Some(sign) => sign.len(),
            None if word_length > 0 => word_length,
            None => self.rest.chars().next().map_or(0, char::len_utf8),
        };
        Token {
            text: &self.rest[..length],
            offset: self.length - self.rest.len(),
        }
    }

    /// Reads the next token if it is `text`, and tells whether it was.
    pub(super) fn accept(&mut self, text: &str) -> bool {
        let is_next = self.peek().text == text;
        if is_next {
            self.rest = skip_comments(&self.rest[text.len()..]);
        }
        is_next
    }

    /// Reads the next token, which must be `text`.
    pub(super) fn expect(&mut self, text: &str) -> Result<(), SyntaxError> {
        if self.accept(text) {
            return Ok(());
        }
        Err(self.expected(&shown(text)))
    }

    /// Reads the next token, which must be a word. An error calls it `what`.
    pub(super) fn word(&mut self, what: &str) -> Result<Token<'a>, SyntaxError> {
        let token = self.peek();
        if !token.is_word() {
            return Err(self.expected(what));
        }
        self.accept(token.text);
        Ok(token)
    }

    /// Refuses any text that is left. An error names the `alternative` to the end.
    pub(super) fn finish(&self, alternative: &str) -> Result<(), SyntaxError> {
        if self.rest.is_empty() {
            return Ok(());
        }
        Err(self.expected(alternative))
    }

    /// The error that the next token is not `what`.
    pub(super) fn expected(&self, what: &str) -> SyntaxError {
        let token = self.peek();
        let message = match token.text {
            "" => format!("expected {what}, but the text ends"),
            _ if self.rest.starts_with("/*") => "this comment is never closed".into(),
            found => format!("expected {what}, but found {}", shown(found)),
        };
        token.error(message, self.help)
    }
}

/// Whether a name may have this character.
fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// `text` from its first character that is neither space nor comment. An unclosed comment stays.
fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let block = text.strip_prefix("/*");
        if let Some((_, rest)) = block.and_then(|inside| inside.split_once("*/")) {
            text = rest;
        } else if text.starts_with("//") {
            text = text.split_once('\n').map_or("", |(_, rest)| rest);
        } else {
            return text;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_is_split_into_words_and_signs() {
        let mut tokens = Tokens::new("a_1->é /* b */ !in // c\n(", "");
        for text in ["a_1", "->", "é", "!in", "("] {
            assert!(tokens.accept(text), "{text}");
        }
        assert!(tokens.finish("nothing").is_ok());
    }
}
