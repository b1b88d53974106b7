//! What the `patternLanguage` of a list declares: parametric messages, and functions on their values.

use std::collections::BTreeMap;

/// The value of a field. A label holds one value, so a set has exactly one member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Value<'a> {
    pub(super) text: &'a str,
    pub(super) is_set: bool,
}

/// A message that stands for one label for each value of its field.
pub(super) struct Message<'a> {
    pub(super) field: &'a str,
    /// The names of its labels, as `VALUE_MESSAGE`.
    pub(super) labels: Vec<String>,
}

/// What one label of a parametric message carries.
#[derive(Clone, Copy)]
pub(super) struct Argument<'a> {
    pub(super) field: &'a str,
    pub(super) value: Value<'a>,
}

/// The results of a function, by argument.
pub(super) type Table<'a> = BTreeMap<&'a str, &'a str>;

/// A language file, once it is read.
#[derive(Default)]
pub(super) struct PatternLanguage<'a> {
    /// The name of the file.
    pub(super) file: &'a str,
    /// The values of each field.
    pub(super) domains: BTreeMap<&'a str, Vec<&'a str>>,
    pub(super) messages: BTreeMap<&'a str, Message<'a>>,
    /// By the name of the label.
    pub(super) arguments: BTreeMap<String, Argument<'a>>,
    pub(super) functions: BTreeMap<&'a str, Table<'a>>,
}
