//! Warns of the patterns that matched nothing in a run of `test` or `learn`. A rule about them cannot have failed.

use std::sync::Arc;

use crate::command::context::Context;
use crate::error::Result;
use crate::format::parse::source::shown;
use crate::model::Model;
use crate::model::alphabet::{Alphabet, DELTA, Direction};

/// A name is near a pattern if no more than one in this many characters differ.
const NEARNESS: usize = 3;

/// `alphabet` extends that of `specifications` by what the system said.
pub(super) fn warn_of_unmatched_patterns(
    context: &Context,
    specifications: &[Model],
    alphabet: &Arc<Alphabet>,
) -> Result<()> {
    let outputs = alphabet.of(Direction::Output).iter();
    let outputs: Vec<_> = outputs
        .map(|&label| alphabet.name(label))
        .filter(|&name| name != DELTA)
        .collect();
    for model in specifications.iter().filter(|model| model.has_patterns()) {
        for pattern in &model.over(alphabet)?.metadata.idle_patterns {
            let near = near_output(pattern, &outputs)
                .map(|name| format!("; its nearest output is {}", shown(name)));
            context.warn(format!(
                "{}: the pattern {} matched nothing that the system said or was given{}",
                model.source(),
                shown(pattern),
                near.unwrap_or_default()
            ));
        }
    }
    Ok(())
}

/// A character of a pattern, or none for one that stands for several.
struct Symbol(Option<char>);

impl PartialEq<char> for Symbol {
    fn eq(&self, character: &char) -> bool {
        self.0.is_none_or(|own| own.eq_ignore_ascii_case(character))
    }
}

/// `pattern` without its operators: what a short name that matches it looks like.
fn symbols(pattern: &str) -> Vec<Symbol> {
    let mut symbols = Vec::new();
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        match character {
            '.' => symbols.push(Symbol(None)),
            '\\' => symbols.push(Symbol(
                characters.next().filter(|next| !next.is_alphabetic()),
            )),
            '[' => symbols.extend(characters.find(|&next| next == ']').map(|_| Symbol(None))),
            '{' => drop(characters.find(|&next| next == '}')),
            '*' | '+' | '?' | '(' | ')' | '^' | '$' => {}
            _ => symbols.push(Symbol(Some(character))),
        }
    }
    symbols
}

/// The one of `outputs` that a few typos in `pattern` would have matched.
fn near_output<'a>(pattern: &str, outputs: &[&'a str]) -> Option<&'a str> {
    let symbols = symbols(pattern);
    let literals = symbols.iter().filter(|symbol| symbol.0.is_some()).count();
    let is_open_ended = pattern.ends_with(['*', '+', '}']);
    let longest = if is_open_ended {
        symbols.len()
    } else {
        2 * symbols.len()
    };
    let distance = |name: &str| {
        let characters: Vec<_> = name.chars().take(longest).collect();
        strsim::generic_levenshtein(
            &symbols.iter().collect::<Vec<_>>(),
            &characters.iter().collect::<Vec<_>>(),
        )
    };
    let nearest = outputs.iter().copied().min_by_key(|name| distance(name));
    nearest.filter(|name| distance(name) * NEARNESS <= literals)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_typo_away_is_near() {
        let outputs = ["250", "ERR_500", "Denied: no such user"];
        assert_eq!(near_output("ERROR_5..", &outputs), Some("ERR_500"));
        assert_eq!(
            near_output(r"denied\W.*", &outputs),
            Some("Denied: no such user")
        );
        assert_eq!(near_output("5[0-9].", &outputs), None);
        assert_eq!(near_output("panic.*", &outputs), None);
    }
}
