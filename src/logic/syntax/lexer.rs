//! The text of a formula as tokens.

use std::ops::Range;

use crate::logic::syntax::operators::{Keyword, is_operator_chain};
use crate::logic::syntax::scope::{Declared, Parsed, Scope, SyntaxError};
use crate::model::alphabet::Direction;
use crate::model::names::{disguise, unquote};

/// Longer ones come before their prefixes.
const SYMBOLS: [&str; 21] = [
    "<->", "<=>", "->", "=>", "&&", "||", ">=", "<=", "==", "[]", "<>", "/\\", "\\/", "&", "|",
    "!", "(", ")", "/", ">", "<",
];
const QUOTE_IT: &str =
    "a name with spaces or punctuation goes in double quotes, as in \"any text!\"";

/// A label or a group, as it is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Name {
    pub(super) text: String,
    /// A mark outside any quotes.
    pub(super) mark: Option<Direction>,
    pub(super) is_quoted: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name(Name),
    Keyword(Keyword),
    Symbol(&'static str),
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) span: Range<usize>,
}

/// All tokens of `text`, the last of which is [`Kind::End`].
pub(super) fn tokens(text: &str, scope: &dyn Scope) -> Parsed<Vec<Token>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let start = text.len() - rest.len();
        let last = tokens.last().map(|last| &last.kind);
        let follows_slash = last == Some(&Kind::Symbol("/"));
        let (kind, after) = token(rest, follows_slash, scope).map_err(|error| error.at(start))?;
        let span = start..text.len() - after.len();
        tokens.push(Token { kind, span });
        rest = after.trim_start();
    }
    let end = text.trim_end().len();
    tokens.push(Token {
        kind: Kind::End,
        span: end..end,
    });
    Ok(tokens)
}

/// The first token of `text`, and the rest.
fn token<'a>(text: &'a str, follows_slash: bool, scope: &dyn Scope) -> Parsed<(Kind, &'a str)> {
    if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| text.starts_with(symbol)) {
        let rest = &text[symbol.len()..];
        if symbol == "!" {
            refuse_output_after_bang(rest, scope)?;
        }
        let kind = Keyword::of_any(symbol).map_or(Kind::Symbol(symbol), Kind::Keyword);
        return Ok((kind, rest));
    }
    if let Some((keyword, rest)) = one_character_operator(text, follows_slash, scope)? {
        return Ok((Kind::Keyword(keyword), rest));
    }
    let (mut name, rest) = name(text.strip_prefix('?').unwrap_or(text), scope)?;
    if text.starts_with('?') {
        name.mark = Some(Direction::Input);
        return Ok((Kind::Name(name), rest));
    }
    let may_be_operator = !name.is_quoted && !follows_slash && !starts_with_slash(rest);
    let keyword = if may_be_operator {
        keyword(&name.text, scope)?
    } else {
        None
    };
    // No atom is followed by another, so `G!(p)` and `G!a?` negate.
    let starts_operand = |first: char| first == '(' || first.is_alphanumeric();
    let negates = match keyword {
        Some(Keyword::Unary(_)) => rest.starts_with('!') && rest[1..].starts_with(starts_operand),
        Some(_) => rest.starts_with("!("),
        None => false,
    };
    let is_marked = |direction: &Direction| rest.starts_with(direction.mark()) && !negates;
    name.mark = Direction::BOTH.into_iter().find(is_marked);
    if name.mark.is_some() {
        return Ok((Kind::Name(name), &rest[1..]));
    }
    match keyword {
        Some(_) if scope.declared(&name.text)?.is_some() => Err(reserved(&name.text)),
        Some(keyword) => Ok((Kind::Keyword(keyword), rest)),
        None => Ok((Kind::Name(name), rest)),
    }
}

fn starts_with_slash(text: &str) -> bool {
    text.starts_with('/') && !text.starts_with("/\\")
}

/// The operator that `word` spells in this file.
fn keyword(word: &str, scope: &dyn Scope) -> Parsed<Option<Keyword>> {
    match Keyword::of_other_tools(word) {
        Some(keyword) if scope.declared(word)?.is_none() => Ok(Some(keyword)),
        _ => Ok(Keyword::of(word)),
    }
}

/// A sign such as `¬` at the start of `text`, or the first letter of `GF`.
fn one_character_operator<'a>(
    text: &'a str,
    follows_slash: bool,
    scope: &dyn Scope,
) -> Parsed<Option<(Keyword, &'a str)>> {
    let (word, after) = split_word(text);
    let is_name = follows_slash || after.starts_with(['?', '!', '/']);
    let is_operator = text.starts_with(is_sign) || is_operator_chain(word) && !is_name;
    if !is_operator || scope.declared(word)?.is_some() {
        return Ok(None);
    }
    let (first, rest) = text.split_at(text.chars().next().map_or(0, char::len_utf8));
    Ok(Keyword::of_any(first).map(|keyword| (keyword, rest)))
}

/// Whether `character` is an operator as print has them.
fn is_sign(character: char) -> bool {
    !character.is_ascii() && Keyword::of_other_tools(character.encode_utf8(&mut [0; 4])).is_some()
}

/// For a declared name that the language has a meaning for.
pub(super) fn reserved(word: &str) -> SyntaxError {
    let message = format!("`{word}` is both a declared name and a word of the rule language");
    let help =
        format!("write \"{word}\" in quotes for the name, or another spelling for the operator");
    SyntaxError::new(message, help)
}

/// The name at the start of `text`, and the rest.
fn name<'a>(text: &'a str, scope: &dyn Scope) -> Parsed<(Name, &'a str)> {
    let unmarked = |text, is_quoted| Name {
        text,
        mark: None,
        is_quoted,
    };
    if text.starts_with('"') {
        let unclosed = || SyntaxError::new("this quote is never closed", QUOTE_IT);
        let (quoted, rest) = unquote(text).ok_or_else(unclosed)?;
        return Ok((unmarked(quoted, true), rest));
    }
    let (mut word, mut rest) = split_word(text);
    if !word.is_ascii() && scope.declared(word)?.is_none() {
        (word, rest) = text.split_at(word.find(is_sign).unwrap_or(word.len()));
        if let Some(what) = word.chars().find_map(disguise) {
            let help = "type it again; a name that really has it goes in double quotes";
            return Err(SyntaxError::new(format!("`{word}` holds {what}"), help));
        }
    }
    if word.is_empty() {
        let first = text.chars().next();
        let found = first.map_or("the end".into(), |character| format!("`{character}`"));
        let message = format!("expected a name or an operator, but found {found}");
        return Err(SyntaxError::new(message, QUOTE_IT));
    }
    if rest.starts_with('(') && scope.has_arguments(word) {
        let unclosed =
            || SyntaxError::new("this `(` is never closed", "write it like `set(k, _)?`");
        (word, rest) = text.split_at(word.len() + bracketed_length(rest).ok_or_else(unclosed)?);
    }
    let after_brackets = rest
        .starts_with('(')
        .then(|| bracketed_length(rest))
        .flatten();
    if after_brackets.is_some_and(|length| rest[length..].starts_with(['?', '!'])) {
        let message = format!("`{word}` has arguments, but is not declared with types");
        let help = format!(
            "import the file that declares it, or declare it like `{word}: [0..3]`; for a plain label, write `\"{word}(1)\"!`"
        );
        return Err(SyntaxError::new(message, help));
    }
    Ok((unmarked(word.into(), false), rest))
}

/// The length of the brackets that `text` starts with. Those within quotes do not count.
fn bracketed_length(text: &str) -> Option<usize> {
    let (mut rest, mut depth) = (text, 0);
    loop {
        rest = &rest[rest.find(['(', ')', '"', '\''])?..];
        let (first, after) = rest.split_at(1);
        rest = match first {
            "\"" => unquote(rest)?.1,
            "'" => after.split_once('\'')?.1,
            _ => after,
        };
        depth += i32::from(first == "(") - i32::from(first == ")");
        if depth == 0 {
            return Some(text.len() - rest.len());
        }
    }
}

/// The word at the start of `text`, which may be empty, and the rest.
fn split_word(text: &str) -> (&str, &str) {
    let ends_word = |&(offset, character): &(usize, char)| {
        character.is_whitespace()
            || "()&|!?/<>=\",[]~".contains(character)
            || text[offset..].starts_with("->")
            || text[offset..].starts_with("\\/")
    };
    let end = text.char_indices().find(ends_word);
    text.split_at(end.map_or(text.len(), |(offset, _)| offset))
}

/// `!x` is an output in a trace and a negation to a logician, so it is neither here. Before a mark, a
/// slash or an input it can only negate.
fn refuse_output_after_bang(rest: &str, scope: &dyn Scope) -> Parsed<()> {
    let Ok((name, after)) = name(rest, scope) else {
        return Ok(());
    };
    let is_marked = name.is_quoted && name.text.ends_with(['?', '!']);
    let is_operator = Keyword::of_any(&name.text).is_some()
        || is_operator_chain(&name.text)
        || matches!(name.text.as_str(), "input" | "output");
    let negates = match scope.declared(&name.text)? {
        _ if after.starts_with(['?', '!']) || starts_with_slash(after) => true,
        Some(Declared::Label(label)) => label.direction == Direction::Input,
        Some(Declared::Formula) => true,
        Some(_) => false,
        None => is_marked || is_operator && !name.is_quoted,
    };
    if negates {
        return Ok(());
    }
    let written = &rest[..rest.len() - after.len()];
    let help = format!("write `{written}!` for the output, or `not {written}` for the negation");
    let message = format!("`!{written}` could be an output or a negation");
    Err(SyntaxError::new(message, help))
}
