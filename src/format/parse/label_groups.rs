//! Groups of labels, with patterns and parameters in them.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;

use crate::format::parse::source::shown;
use crate::logic::syntax::scope::SyntaxError;
use crate::model::alphabet::{Alphabet, Direction, LabelName, Pattern};
use crate::model::names::composed;
use crate::model::pattern::{Distinctions, Malformed};

/// The values of a rule's parameters, in one of its instances.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parameters {
    pub(crate) values: Vec<(String, String)>,
    /// The parameters of all rules of the file. Other text in braces is just text.
    pub(crate) known: Rc<BTreeSet<String>>,
}

impl Parameters {
    /// `text` with the values in their places.
    pub(crate) fn fill(&self, text: &str) -> Result<String, SyntaxError> {
        self.fill_with(text, str::to_owned)
    }

    pub(crate) fn fill_pattern(&self, pattern: &Pattern) -> Result<Pattern, SyntaxError> {
        let fill = |texts: &[String]| -> Result<_, SyntaxError> {
            texts
                .iter()
                .map(|text| self.fill_with(text, regex_lite::escape))
                .collect()
        };
        Ok(Pattern {
            direction: pattern.direction,
            all: fill(&pattern.all)?,
            except: fill(&pattern.except)?,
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
                    return Err(SyntaxError::new(
                        format!("`{{{name}}}` in {} has no value in this rule", shown(text)),
                        help,
                    ));
                }
                None if self.is_expression(piece) => {
                    let message = format!(
                        "{} has more in its braces than a parameter's name",
                        shown(text)
                    );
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
        let is_in_word = |character: char| character.is_alphanumeric() || character == '_';
        let words = inside.split(|character| !is_in_word(character));
        let first_name = words
            .map(|word| word.trim_start_matches(|digit: char| digit.is_ascii_digit()))
            .find(|word| !word.is_empty());
        !inside.starts_with('"')
            && self
                .values
                .iter()
                .any(|(own, _)| Some(&**own) == first_name)
    }

    /// `c=A, n=1`; none for a rule without parameters.
    pub(crate) fn instance(&self) -> Option<String> {
        let pairs: Vec<_> = self
            .values
            .iter()
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        (!pairs.is_empty()).then(|| pairs.join(", "))
    }
}

pub(crate) fn is_parameter_name(name: &str) -> bool {
    name.starts_with(char::is_alphabetic)
        && name
            .chars()
            .all(|character| character.is_alphanumeric() || character == '_')
}

/// A member of a group, in which parameters are yet to be replaced.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Member {
    Label(LabelName),
    Pattern(Pattern),
}

impl Member {
    pub(crate) fn direction(&self) -> Direction {
        match self {
            Self::Label(label) => label.direction,
            Self::Pattern(pattern) => pattern.direction,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Group(pub(crate) Rc<[Member]>);

impl Group {
    pub(crate) fn has_output_pattern(&self) -> bool {
        self.0
            .iter()
            .any(|member| matches!(member, Member::Pattern(pattern) if pattern.direction == Direction::Output))
    }

    /// Its labels, each once.
    pub(crate) fn labels(
        &self,
        parameters: &Parameters,
        matcher: &Matcher,
    ) -> Result<Vec<LabelName>, SyntaxError> {
        let mut labels = Vec::new();
        for member in self.0.iter() {
            match member {
                Member::Label(label) => labels.push(LabelName::new(
                    label.direction,
                    &parameters.fill(&label.text)?,
                )),
                Member::Pattern(pattern) => {
                    labels.extend(matcher.matching(&parameters.fill_pattern(pattern)?)?)
                }
            }
        }
        labels.sort_unstable();
        labels.dedup();
        Ok(labels)
    }
}

/// Holds patterns against the alphabet of the run. That is known only once every file was read, so
/// a file that asks for it is read twice.
#[derive(Default)]
pub(crate) struct Matcher {
    alphabet: Option<Arc<Alphabet>>,
    was_asked: Cell<bool>,
    /// The patterns that matched nothing.
    idle: RefCell<BTreeSet<String>>,
    /// Of all patterns that were held against the alphabet.
    pub(crate) distinctions: RefCell<Distinctions>,
}

impl Matcher {
    pub(crate) fn over(alphabet: &Arc<Alphabet>) -> Self {
        Self {
            alphabet: Some(alphabet.clone()),
            ..Self::default()
        }
    }

    /// Whether the alphabet was asked for since the last call.
    pub(crate) fn take_was_asked(&self) -> bool {
        self.was_asked.take()
    }

    pub(crate) fn was_asked(&self) -> bool {
        self.was_asked.get()
    }

    /// Notes that a file was used whose reading did, or did not, ask for the alphabet.
    pub(crate) fn note_asked(&self, was_asked: bool) {
        self.was_asked.set(self.was_asked() || was_asked);
    }

    pub(crate) fn take_idle(&self) -> BTreeSet<String> {
        self.idle.take()
    }

    /// The labels of the run but `delta`, as far as they are known.
    pub(crate) fn labels(&self) -> impl Iterator<Item = LabelName> {
        self.was_asked.set(true);
        let names = self.alphabet.iter().flat_map(|alphabet| {
            alphabet
                .labels()
                .iter()
                .map(|&label| alphabet.label_name(label))
        });
        names.filter(|label| !label.is_delta())
    }

    fn matching(&self, pattern: &Pattern) -> Result<Vec<LabelName>, SyntaxError> {
        let holds = pattern.compile().map_err(|Malformed { text, reason }| {
            let message = format!("{} is no regular expression: {reason}", shown(&text));
            SyntaxError::new(message, "write it like `'[45]..'`")
        })?;
        self.distinctions.borrow_mut().add(pattern);
        let labels: Vec<_> = self.labels().filter(holds).collect();
        if labels.is_empty() {
            self.idle.borrow_mut().extend(pattern.all.first().cloned());
        }
        Ok(labels)
    }
}
