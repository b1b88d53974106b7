//! The ways to write one label with values: `set(1,5)` is also `set(1, 5)`.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

/// For the name of a label with values, the other ways in which files write it.
pub(crate) type Written = BTreeMap<String, BTreeSet<String>>;

/// How the labels of one run may be spelled.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spellings {
    /// Whether some labels carry values. If none does, each has only its name.
    pub(crate) has_values: bool,
    pub(crate) written: Written,
}

impl Spellings {
    pub(crate) const NONE: Self = Self {
        has_values: false,
        written: Written::new(),
    };

    /// `name`, and its other spellings. A pattern may have been written for any of these.
    pub(crate) fn of<'a>(&'a self, name: &'a str) -> impl Iterator<Item = Cow<'a, str>> {
        let written = self.written.get(name).into_iter().flatten();
        let known = [name].into_iter().chain(written.map(String::as_str));
        let spaced = self
            .has_values
            .then(|| with_separator(name, ", "))
            .flatten();
        known.map(Cow::Borrowed).chain(spaced.map(Cow::Owned))
    }
}

/// `set(1, 5)` as `set(1,5)`. None if it has no spaces around its values.
pub(crate) fn without_spaces(label: &str) -> Option<String> {
    with_separator(label, ",")
}

/// `label` with only `separator` between its values, if that changes it.
fn with_separator(label: &str, separator: &str) -> Option<String> {
    let (name, values) = label.strip_suffix(')')?.split_once('(')?;
    let (mut is_quoted, mut is_escaped) = (false, false);
    let ends_a_value = |character| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = character == '\\' && !is_escaped;
        character == ',' && !is_quoted
    };
    let values: Vec<_> = values.split(ends_a_value).map(str::trim).collect();
    Some(format!("{name}({})", values.join(separator))).filter(|spelled| spelled != label)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_spaces_around_values_are_left_out() {
        let compact = without_spaces(r#"put( "a\", b", 2)"#);
        assert_eq!(compact.unwrap(), r#"put("a\", b",2)"#);
        assert_eq!(without_spaces(r#"put("a, b")"#), None);
    }
}
