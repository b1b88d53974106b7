//! What a formula needs of the file that it stands in.

use std::collections::BTreeSet;

use crate::model::alphabet::{Direction, LabelName};

/// A fault in a text, for the caller to place in its file.
#[derive(Debug)]
pub(crate) struct SyntaxError {
    /// In bytes from the start of the text.
    pub(crate) offset: usize,
    pub(crate) message: String,
    pub(crate) help: String,
    /// The name under `let` whose text it is in, if any.
    pub(crate) within: Option<String>,
}

pub(super) type Parsed<T> = Result<T, SyntaxError>;

impl SyntaxError {
    pub(crate) fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            offset: 0,
            message: message.into(),
            help: help.into(),
            within: None,
        }
    }

    pub(crate) fn at(self, offset: usize) -> Self {
        Self { offset, ..self }
    }
}

/// What a name without a mark stands for.
pub(crate) enum Declared {
    Label(LabelName),
    /// It is both an input and an output.
    Both,
    /// It stands under `let`.
    Formula,
    Group {
        labels: Vec<LabelName>,
        /// Those of its labels and patterns. A pattern may match labels that are yet to come.
        directions: BTreeSet<Direction>,
    },
}

/// The declarations and parameters around a formula.
pub(crate) trait Scope {
    /// `text` with the values of the rule's parameters in their places.
    fn fill(&self, text: &str) -> Result<String, SyntaxError>;

    /// The meaning of `name`, which is as it is written.
    fn declared(&self, name: &str) -> Result<Option<Declared>, SyntaxError>;

    /// Hears of each label that the formula spells out.
    fn note_spelled(&self, _: &LabelName) {}

    /// Whether the label `name` carries values, so that brackets behind it hold its arguments.
    fn has_arguments(&self, _name: &str) -> bool {
        false
    }

    /// The plain labels that `label` stands for, which may have arguments.
    fn with_values(&self, label: LabelName) -> Result<Vec<LabelName>, SyntaxError> {
        Ok(vec![label])
    }

    /// The text that `let` gives this `name`.
    fn formula(&self, _name: &str) -> Option<&str> {
        None
    }

    /// Whether the file has a way to declare names.
    fn can_declare(&self) -> bool {
        true
    }

    /// The declared name that is most like `name`.
    fn nearest(&self, name: &str) -> Option<String>;
}
