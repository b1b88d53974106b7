//! Patterns: sets of labels that are given by regular expressions on their names.

use std::collections::BTreeSet;

use crate::model::alphabet::{Direction, LabelName, Pattern};
use crate::model::name_regex::Regex;
use crate::model::spellings::Spellings;

/// A text that is no regular expression.
#[derive(Debug)]
pub(crate) struct Malformed {
    pub(crate) text: String,
    pub(crate) reason: String,
}

impl Pattern {
    /// Tells the labels that it holds. An expression matches a label if it matches one of its `spellings`.
    pub(crate) fn compile<'a>(
        &self,
        spellings: &'a Spellings,
    ) -> Result<impl Fn(&LabelName) -> bool + use<'a>, Malformed> {
        let compile = |texts: &[String]| -> Result<Vec<_>, _> {
            texts.iter().map(|text| whole_name(text)).collect()
        };
        let (direction, all, except) =
            (self.direction, compile(&self.all)?, compile(&self.except)?);
        Ok(move |label: &LabelName| {
            let matches =
                |regex: &Regex| spellings.of(&label.text).any(|name| regex.is_match(&name));
            label.direction == direction
                && !label.is_delta()
                && all.iter().all(matches)
                && !except.iter().any(matches)
        })
    }
}

/// `text` as a regular expression that must match a whole name.
pub(crate) fn whole_name(text: &str) -> Result<Regex, Malformed> {
    Regex::whole(text).map_err(|reason| Malformed {
        text: text.into(),
        reason,
    })
}

/// The regular expressions by which a model tells apart the names that it does not spell out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Distinctions {
    pub(crate) expressions: BTreeSet<(Direction, String)>,
    /// Whether it also tells them apart in a way that these do not hold.
    pub(crate) has_others: bool,
}

impl Distinctions {
    pub(crate) fn add(&mut self, pattern: &Pattern) {
        let texts = pattern.all.iter().chain(&pattern.except);
        self.expressions
            .extend(texts.map(|text| (pattern.direction, text.clone())));
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.expressions.extend(other.expressions.iter().cloned());
        self.has_others |= other.has_others;
    }
}
