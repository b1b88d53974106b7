//! The labels of SMBugFinder's patterns: sets of symbols, and their unions and differences.

use fancy_regex::Regex;

use crate::format::parse::source::shown;
use crate::model::alphabet::{Direction, LabelName};
use crate::model::formula::Letter;
use crate::model::name_regex::escape;
use crate::model::names::composed;
use crate::model::pattern::{Distinctions, whole_name};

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

/// Terms, combined from left to right.
pub(super) struct Symbols(Vec<(Combination, Term)>);

/// Whether `label` has a symbol that only a pattern would have.
pub(super) fn has_pattern_symbol(label: &str) -> bool {
    let is_symbol =
        |word: &str| word == "other" || matches!(word.get(..2), Some("I_" | "O_" | "F_"));
    label.split([' ', '{']).any(is_symbol)
}

pub(super) fn has_registers(label: &str) -> bool {
    label.contains(":=") || label.contains(" where ")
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

    fn is(&self, label: &LabelName) -> bool {
        self.name == label.text && self.direction != Some(label.direction.opposite())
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

    fn takes(&self, letter: &Letter) -> Result<Match, String> {
        let is_named = match (self, letter) {
            (Self::Other(only), _) if only.is_none_or(|only| only == letter.direction()) => {
                return Ok(Match::AsOther);
            }
            (Self::Other(_), _) | (_, Letter::Other(_)) => false,
            (Self::Symbols(symbols), Letter::Named(label)) => {
                symbols.iter().any(|symbol| symbol.is(label))
            }
            (Self::Filter { regex, .. }, Letter::Named(label)) => {
                let symbol = match label.direction {
                    Direction::Input => format!("I_{}", label.text),
                    Direction::Output => format!("O_{}", label.text),
                };
                let outcome = regex.is_match(&symbol);
                outcome.map_err(|error| format!("this filter cannot be matched: {error}"))?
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
                return Ok(Self(terms));
            };
            terms.push((combination, Term::parse(text[..end].trim())?));
            (combination, text) = (next, &text[end + " U ".len()..]);
        }
    }

    /// The labels that it names with their direction.
    pub(super) fn labels(&self) -> impl Iterator<Item = LabelName> {
        let symbols = self.0.iter().flat_map(|(_, term)| match term {
            Term::Symbols(symbols) => &symbols[..],
            _ => &[],
        });
        symbols.filter_map(|symbol| Some(LabelName::new(symbol.direction?, &symbol.name)))
    }

    /// Notes how it tells apart the labels that it does not name with their direction.
    pub(super) fn add_distinctions(&self, all: &mut Distinctions) {
        for (_, term) in &self.0 {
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

    pub(super) fn takes(&self, letter: &Letter) -> Result<Match, String> {
        let mut taking = Match::Not;
        for (combination, term) in &self.0 {
            taking = match (combination, taking, term.takes(letter)?) {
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
