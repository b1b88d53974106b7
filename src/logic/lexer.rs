//! The text of a formula as tokens.

use std::ops::Range;

use crate::logic::operators::Keyword;
use crate::logic::scope::{Complaint, Scope};
use crate::model::alphabet::Direction;
use crate::model::names::unquote;

/// Longer ones come before their prefixes.
const SYMBOLS: [&str; 15] = [
    "<->", "->", "&&", "||", ">=", "<=", "==", "&", "|", "!", "(", ")", "/", ">", "<",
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
pub(super) fn tokens(text: &str, scope: &dyn Scope) -> Result<Vec<Token>, Complaint> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let start = text.len() - rest.len();
        let follows_slash = tokens
            .last()
            .is_some_and(|last| last.kind == Kind::Symbol("/"));
        let (kind, after) =
            token(rest, follows_slash, scope).map_err(|complaint| complaint.at(start))?;
        tokens.push(Token {
            kind,
            span: start..text.len() - after.len(),
        });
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
fn token<'a>(
    text: &'a str,
    follows_slash: bool,
    scope: &dyn Scope,
) -> Result<(Kind, &'a str), Complaint> {
    if let Some(symbol) = SYMBOLS.into_iter().find(|symbol| text.starts_with(symbol)) {
        let rest = &text[symbol.len()..];
        if symbol == "!" {
            refuse_name_after_bang(rest, scope)?;
        }
        return Ok((
            Keyword::of(symbol).map_or(Kind::Symbol(symbol), Kind::Keyword),
            rest,
        ));
    }
    let (mut name, rest) = name(text.strip_prefix('?').unwrap_or(text))?;
    if text.starts_with('?') {
        name.mark = Some(Direction::Input);
        return Ok((Kind::Name(name), rest));
    }
    let keyword = Keyword::of(&name.text)
        .filter(|_| !name.is_quoted && !follows_slash && !rest.starts_with('/'));
    // No atom is followed by a bracket, so `G!(p)` negates.
    let negates = keyword.is_some() && rest.starts_with("!(");
    if let Some(direction) = Direction::BOTH
        .into_iter()
        .find(|direction| rest.starts_with(direction.mark()) && !negates)
    {
        name.mark = Some(direction);
        return Ok((Kind::Name(name), &rest[1..]));
    }
    match keyword {
        Some(_) if scope.declared(&name.text)?.is_some() => Err(reserved(&name.text)),
        Some(keyword) => Ok((Kind::Keyword(keyword), rest)),
        None => Ok((Kind::Name(name), rest)),
    }
}

/// For a declared name that the language has a meaning for.
pub(super) fn reserved(word: &str) -> Complaint {
    let message = format!("`{word}` is both a declared name and a word of the rule language");
    Complaint::new(
        message,
        format!("write \"{word}\" in quotes for the name, or another spelling for the operator"),
    )
}

fn name(text: &str) -> Result<(Name, &str), Complaint> {
    if text.starts_with('"') {
        let (quoted, rest) =
            unquote(text).ok_or_else(|| Complaint::new("this quote is never closed", QUOTE_IT))?;
        return Ok((
            Name {
                text: quoted,
                mark: None,
                is_quoted: true,
            },
            rest,
        ));
    }
    let (word, rest) = split_word(text);
    if word.is_empty() {
        let found = text
            .chars()
            .next()
            .map_or("the end".into(), |character| format!("`{character}`"));
        return Err(Complaint::new(
            format!("expected a name or an operator, but found {found}"),
            QUOTE_IT,
        ));
    }
    Ok((
        Name {
            text: word.into(),
            mark: None,
            is_quoted: false,
        },
        rest,
    ))
}

fn split_word(text: &str) -> (&str, &str) {
    let ends_word = |&(offset, character): &(usize, char)| {
        character.is_whitespace()
            || "()&|!?/<>=\",[]~".contains(character)
            || text[offset..].starts_with("->")
    };
    text.split_at(
        text.char_indices()
            .find(ends_word)
            .map_or(text.len(), |(offset, _)| offset),
    )
}

/// `!x` is an output in a trace and a negation to a logician, so it is neither here.
fn refuse_name_after_bang(rest: &str, scope: &dyn Scope) -> Result<(), Complaint> {
    let Ok((name, after)) = name(rest) else {
        return Ok(());
    };
    let is_operator =
        Keyword::of(&name.text).is_some() && !name.is_quoted && !after.starts_with(['?', '!', '/']);
    if is_operator && scope.declared(&name.text)?.is_none() {
        return Ok(());
    }
    let written = &rest[..rest.len() - after.len()];
    let help = format!("write `{written}!` for the output, or `not {written}` for the negation");
    Err(Complaint::new(
        format!("`!{written}` could be an output or a negation"),
        help,
    ))
}
