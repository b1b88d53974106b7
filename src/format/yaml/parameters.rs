//! The parameters of a rule: its `for`, and their values in the names of one instance.

use std::collections::BTreeSet;
use std::rc::Rc;

use foldhash::HashSet;

use crate::data::typing::definitions::Constant;
use crate::error::Result;
use crate::format::parse::source::shown;
use crate::format::yaml::sections::Sections;
use crate::format::yaml::tree::{Node, Tree};
use crate::logic::syntax::scope::SyntaxError;
use crate::model::alphabet::Pattern;
use crate::model::name_regex::escape;
use crate::model::names::{composed, is_in_word};

pub(super) const MOST_INSTANCES: usize = 10_000;
const EXAMPLE: &str = "c: [A, B]";

/// The values of a rule's parameters, in one of its instances.
#[derive(Clone, Debug, Default)]
pub(super) struct Parameters {
    pub(super) values: Vec<(String, String)>,
    /// The same, as expressions see them in a file with data.
    pub(super) constants: Vec<(String, Constant)>,
    /// The parameters of all rules of the file. Other text in braces is just text.
    pub(super) known: Rc<BTreeSet<String>>,
}

impl Parameters {
    /// `text` with the values in their places.
    pub(super) fn fill(&self, text: &str) -> Result<String, SyntaxError> {
        self.fill_with(text, str::to_owned)
    }

    pub(super) fn fill_pattern(&self, pattern: &Pattern) -> Result<Pattern, SyntaxError> {
        let fill = |text: &String| self.fill_with(text, escape);
        Ok(Pattern {
            direction: pattern.direction,
            all: pattern.all.iter().map(fill).collect::<Result<_, _>>()?,
            except: pattern.except.iter().map(fill).collect::<Result<_, _>>()?,
        })
    }

    fn fill_with(&self, text: &str, spell: fn(&str) -> String) -> Result<String, SyntaxError> {
        let mut pieces = text.split('{');
        let mut filled = pieces.next().unwrap_or("").to_owned();
        for piece in pieces {
            let (name, rest) = piece.split_once('}').unwrap_or(("", piece));
            match self.values.iter().find(|(own, _)| own == name) {
                Some((_, value)) => filled += &(spell(value) + rest),
                None if self.known.contains(name)
                    || !self.values.is_empty() && is_parameter_name(name) =>
                {
                    let help = format!("give this rule `for: {{{name}: [A, B]}}`");
                    let message =
                        format!("`{{{name}}}` in {} has no value in this rule", shown(text));
                    return Err(SyntaxError::new(message, help));
                }
                None if self.is_expression(piece) => {
                    let message = shown(text) + " has more in its braces than a parameter's name";
                    let help = "nothing is computed there; write a rule for each value, or one name in each pair of braces";
                    return Err(SyntaxError::new(message, help));
                }
                None => filled.extend(["{", piece]),
            }
        }
        Ok(composed(&filled).into())
    }

    /// Whether `text`, which follows a `{`, computes with a parameter, as in `v+1}`.
    fn is_expression(&self, text: &str) -> bool {
        let inside = text.split_once('}').map_or(text, |(inside, _)| inside);

        let words = inside.split(|character| !is_in_word(character));
        let first_name = words
            .map(|word| word.trim_start_matches(|digit: char| digit.is_ascii_digit()))
            .find(|word| !word.is_empty());
        let mut parameters = self.values.iter().map(|(own, _)| own.as_str());
        !inside.starts_with('"') && parameters.any(|own| Some(own) == first_name)
    }

    /// `c=A, n=1`; none for a rule without parameters.
    pub(super) fn instance(&self) -> Option<String> {
        let pair = |(name, value): &(String, String)| format!("{name}={value}");
        let pairs: Vec<_> = self.values.iter().map(pair).collect();
        (!pairs.is_empty()).then(|| pairs.join(", "))
    }
}

fn is_parameter_name(name: &str) -> bool {
    name.starts_with(char::is_alphabetic) && name.chars().all(is_in_word)
}

/// The names of the parameters of `rule`.
pub(super) fn parameter_names(rule: &Sections<'_>) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for &[key, _] in rule.pairs("for", EXAMPLE)? {
        let name = rule.tree.text(key, "a parameter's name")?.to_owned();
        if !is_parameter_name(&name) || names.contains(&name) {
            let message = format!("{} is repeated, or no name for a parameter", shown(&name));
            let help = "use letters, digits and `_`, and start with a letter";
            return Err(rule.tree.error(key, message, help));
        }
        names.push(name);
    }
    Ok(names)
}

/// Every choice of values. A rule without `for` has one, which is empty.
pub(super) fn choices(rule: &Sections<'_>, none: &Parameters) -> Result<Vec<Parameters>> {
    let (tree, names) = (rule.tree, parameter_names(rule)?);
    let mut choices = vec![none.clone()];
    for (name, &[_, node]) in names.iter().zip(rule.pairs("for", EXAMPLE)?) {
        let values = values(tree, node)?;
        if values.is_empty() {
            let message = "this parameter has no values, so the rule would say nothing";
            let help = "write a list like `[A, B]`, or a range like `1..8`";
            return Err(tree.error(node, message, help));
        }
        if choices.len() * values.len() > MOST_INSTANCES {
            let limit = format!("this rule has more instances than the limit of {MOST_INSTANCES}");
            return Err(tree.error(node, limit, "take fewer values, or a pattern in a group"));
        }
        for shorter in std::mem::take(&mut choices) {
            for value in &values {
                let mut choice = shorter.clone();
                choice.values.push((name.clone(), value.clone()));
                choices.push(choice);
            }
        }
    }
    Ok(choices)
}

/// A list of values and ranges, or one of those. A huge range is cut off past the limit.
pub(super) fn values(tree: &Tree<'_>, node: Node) -> Result<Vec<String>> {
    let is_one = tree.non_null(node).is_some();
    let items = if is_one {
        &[node][..]
    } else {
        tree.items(node, "the values of a parameter")?
    };
    let mut values = Vec::new();
    for &item in items {
        let text = tree.text(item, "a value")?;
        let room = (MOST_INSTANCES + 1).saturating_sub(values.len());
        match range(text) {
            Some(range) => values.extend(range.take(room).map(|number| number.to_string())),
            None if is_one && text.contains("..") => {
                let message = "this is no range of whole numbers";
                return Err(tree.error(item, message, "write it like `1..8`"));
            }
            None => values.push(text.into()),
        }
    }
    let mut seen = HashSet::default();
    if let Some(value) = values.iter().find(|&value| !seen.insert(value)) {
        let message = format!("the value {} is repeated", shown(value));
        return Err(tree.error(node, message, "keep one of the two"));
    }
    Ok(values)
}

fn range(text: &str) -> Option<std::ops::RangeInclusive<i64>> {
    let (first, last) = text.split_once("..")?;
    Some(first.trim().parse().ok()?..=last.trim().parse().ok()?)
}
