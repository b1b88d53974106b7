//! The labels of SMBugFinder's patterns: sets of symbols, and their unions and differences.

use std::collections::BTreeSet;

use fancy_regex::Regex;

use crate::format::parse::source::shown;
use crate::format::smbugfinder::pattern_language::PatternLanguage;
use crate::logic::syntax::scope::SyntaxError;
use crate::model::alphabet::{Direction, LabelName};
use crate::model::formula::Letter;
use crate::model::name_regex::escape;
use crate::model::names::composed;
use crate::model::pattern::{Distinctions, whole_name};
use crate::model::spellings::Spellings;

/// How an edge takes a symbol. The better way wins.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Match {
    Not,
    /// Only if no other edge of its state names it.
    AsOther,
    ByName,
}

/// `I_x`, `O_x`, or `x` for both.
struct Symbol {
    direction: Option<Direction>,
    name: String,
}

enum Term {
    Symbols(Vec<Symbol>),
    Filter { regex: Box<Regex>, text: String },
    Other(Option<Direction>),
}

#[derive(Clone, Copy)]
enum Combination {
    Union,
    Difference,
}

/// A parametric message, as a pattern names it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct MessageUse {
    pub(super) direction: Option<Direction>,
    pub(super) message: String,
}

/// The part of a label that says which symbols its edge takes.
pub(super) struct Symbols {
    /// Combined from left to right.
    terms: Vec<(Combination, Term)>,
    /// The parametric messages whose labels are in the terms.
    pub(super) messages: Vec<MessageUse>,
}

/// Whether `label` has a symbol that only a pattern would have.
pub(super) fn has_pattern_symbol(label: &str) -> bool {
    let is_symbol =
        |word: &str| word == "other" || matches!(word.get(..2), Some("I_" | "O_" | "F_"));
    label.split([' ', '{']).any(is_symbol)
}

impl Symbol {
    fn parse(text: &str) -> Self {
        let (direction, name) = match text.split_at_checked(2) {
            Some(("I_", name)) => (Some(Direction::Input), name),
            Some(("O_", name)) => (Some(Direction::Output), name),
            _ => (None, text),
        };
        Self {
            direction,
            name: composed(name).into(),
        }
    }

    /// Refuses what looks like a misspelt update or guard, which would pass for a label that never comes.
    fn check_name(&self) -> Result<(), SyntaxError> {
        if !self.name.contains(['[', '\\']) && !self.name.contains(char::is_whitespace) {
            return Ok(());
        }
        let message = format!(
            "{} is no name, and has no update or guard",
            shown(&self.name)
        );
        let help = "write `I_MESSAGE[x:=field] where x != y`, `I_VALUE_MESSAGE` for one value, or a filter for a name with such characters";
        Err(SyntaxError::new(message, help))
    }

    fn is(&self, label: &LabelName, spellings: &Spellings) -> bool {
        spellings.of(&label.text).any(|name| name == self.name)
            && self.direction != Some(label.direction.opposite())
    }
}

impl Term {
    fn parse(text: &str) -> Result<Self, String> {
        if let Some(filter) = text.strip_prefix("F_") {
            let regex = Regex::new(&format!("^(?:{filter})$"));
            let regex = regex
                .map_err(|error| format!("{} is no regular expression: {error}", shown(filter)))?;
            return Ok(Self::Filter {
                regex: Box::new(regex),
                text: filter.into(),
            });
        }
        let members: Vec<_> = match (text, text.strip_prefix('{')) {
            ("other", _) => return Ok(Self::Other(None)),
            ("other_input", _) => return Ok(Self::Other(Some(Direction::Input))),
            ("other_output", _) => return Ok(Self::Other(Some(Direction::Output))),
            (_, Some(set)) => {
                let inside = set.strip_suffix('}').ok_or("this set is never closed")?;
                inside.split(", ").map(str::trim).collect()
            }
            (_, None) => vec![text],
        };
        if members.iter().any(|&text| matches!(text, "" | "I_" | "O_")) {
            return Err("a symbol needs a name".into());
        }
        let symbols = members.into_iter().map(Symbol::parse);
        Ok(Self::Symbols(symbols.collect()))
    }

    fn takes(&self, letter: &Letter, spellings: &Spellings) -> Result<Match, String> {
        let is_named = match (self, letter) {
            (Self::Other(only), _) if only.is_none_or(|only| only == letter.direction()) => {
                return Ok(Match::AsOther);
            }
            (Self::Other(_), _) | (_, Letter::Other(_)) => false,
            (Self::Symbols(symbols), Letter::Named(label)) => {
                symbols.iter().any(|symbol| symbol.is(label, spellings))
            }
            (Self::Filter { regex, .. }, Letter::Named(label)) => {
                let prefix = match label.direction {
                    Direction::Input => "I_",
                    Direction::Output => "O_",
                };
                let mut matches = false;
                for name in spellings.of(&label.text) {
                    let outcome = regex.is_match(&format!("{prefix}{name}"));
                    matches |= outcome
                        .map_err(|error| format!("this filter cannot be matched: {error}"))?;
                }
                matches
            }
        };
        Ok(if is_named { Match::ByName } else { Match::Not })
    }
}

/// Regular expressions on bare names that together tell apart all that `filter` does. None unless
/// each of its alternatives starts with `I_` or `O_`, and looks ahead only there.
fn plain_expressions(filter: &str) -> Option<Vec<(Direction, String)>> {
    let mut expressions = Vec::new();
    let mut alternative = String::new();
    for piece in filter.split('|') {
        alternative += piece;
        // A `|` within brackets leaves a piece that is no expression.
        if alternative.ends_with('\\') || Regex::new(&alternative).is_err() {
            alternative.push('|');
            continue;
        }
        let Symbol { direction, name } = Symbol::parse(&std::mem::take(&mut alternative));
        let mut rest = name.as_str();
        if let Some(ahead) = rest.strip_prefix("(?!").or(rest.strip_prefix("(?=")) {
            let (sought, after) = ahead.split_once(')')?;
            expressions.push((direction?, format!("(?:{sought}).*")));
            rest = after;
        }
        expressions.push((direction?, rest.to_owned()));
    }
    let are_plain = expressions.iter().all(|(_, text)| whole_name(text).is_ok());
    (are_plain && alternative.is_empty()).then_some(expressions)
}

impl Symbols {
    pub(super) fn parse(mut text: &str) -> Result<Self, String> {
        let mut terms = Vec::new();
        let mut combination = Combination::Union;
        loop {
            let union = text.find(" U ").map(|at| (at, Combination::Union));
            let difference = text.find(" - ").map(|at| (at, Combination::Difference));
            let found = union.into_iter().chain(difference);
            let Some((end, next)) = found.min_by_key(|&(end, _)| end) else {
                terms.push((combination, Term::parse(text.trim())?));
                let messages = Vec::new();
                return Ok(Self { terms, messages });
            };
            terms.push((combination, Term::parse(text[..end].trim())?));
            (combination, text) = (next, &text[end + " U ".len()..]);
        }
    }

    /// The same, with each parametric message of `language` replaced by its labels.
    pub(super) fn expanded(mut self, language: &PatternLanguage<'_>) -> Result<Self, SyntaxError> {
        if language.messages.is_empty() {
            return Ok(self);
        }
        for (_, term) in &mut self.terms {
            let Term::Symbols(symbols) = term else {
                continue;
            };
            for symbol in std::mem::take(symbols) {
                symbol.check_name()?;
                let Some(declared) = language.messages.get(symbol.name.as_str()) else {
                    symbols.push(symbol);
                    continue;
                };
                let Symbol {
                    direction,
                    name: message,
                } = symbol;
                let names = declared.labels.iter().cloned();
                symbols.extend(names.map(|name| Symbol { direction, name }));
                self.messages.push(MessageUse { direction, message });
            }
        }
        Ok(self)
    }

    /// The names of all labels that it takes; none if a filter or `other` leaves them open.
    pub(super) fn taken_names(&self) -> Result<Option<Vec<&str>>, String> {
        let mut candidates = BTreeSet::new();
        for (combination, term) in &self.terms {
            match (combination, term) {
                (Combination::Difference, _) => {}
                (Combination::Union, Term::Symbols(symbols)) => {
                    candidates.extend(symbols.iter().map(|symbol| symbol.name.as_str()));
                }
                (Combination::Union, _) => return Ok(None),
            }
        }
        let mut names = Vec::new();
        for name in candidates {
            for direction in Direction::BOTH {
                let letter = Letter::Named(LabelName::new(direction, name));
                if self.takes(&letter, &Spellings::NONE)? != Match::Not {
                    names.push(name);
                    break;
                }
            }
        }
        Ok(Some(names))
    }

    /// The labels that it names with their direction.
    pub(super) fn labels(&self) -> impl Iterator<Item = LabelName> {
        let symbols = self.terms.iter().flat_map(|(_, term)| match term {
            Term::Symbols(symbols) => &symbols[..],
            _ => &[],
        });
        symbols.filter_map(|symbol| Some(LabelName::new(symbol.direction?, &symbol.name)))
    }

    /// Notes how it tells apart the labels that it does not name with their direction.
    pub(super) fn add_distinctions(&self, all: &mut Distinctions) {
        for (_, term) in &self.terms {
            match term {
                Term::Symbols(symbols) => {
                    for symbol in symbols.iter().filter(|symbol| symbol.direction.is_none()) {
                        let name = |direction| (direction, escape(&symbol.name));
                        all.expressions.extend(Direction::BOTH.map(name));
                    }
                }
                Term::Filter { text, .. } => match plain_expressions(text) {
                    Some(expressions) => all.expressions.extend(expressions),
                    None => all.has_others = true,
                },
                Term::Other(_) => {}
            }
        }
    }

    pub(super) fn takes(&self, letter: &Letter, spellings: &Spellings) -> Result<Match, String> {
        let mut taking = Match::Not;
        for (combination, term) in &self.terms {
            taking = match (combination, taking, term.takes(letter, spellings)?) {
                (Combination::Union, Match::Not, own) => own,
                (Combination::Union, ..) | (Combination::Difference, _, Match::Not) => taking,
                (Combination::Difference, ..) => Match::Not,
            };
        }
        Ok(taking)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_filter_is_taken_apart_where_that_is_safe() {
        let texts = |filter| {
            Some(Vec::from_iter(
                plain_expressions(filter)?.into_iter().map(|(_, text)| text),
            ))
        };
        assert_eq!(texts("I_Alert.*|O_(a|b)").unwrap(), ["Alert.*", "(a|b)"]);
        assert_eq!(
            texts("O_(?!EMPTY).*CERT").unwrap(),
            ["(?:EMPTY).*", ".*CERT"]
        );
        assert_eq!(texts(".*CERT"), None);
        assert_eq!(texts("O_A(?!B).*"), None);
    }
}
