//! Signs that a rule does not say what its writer meant.

use std::sync::Arc;

use crate::model::alphabet::{LabelName, Pattern};

/// A likely mistake in a rule, with its remedy. A rule that has one may still be broken, but that it
/// holds is not conclusive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mistake(pub(crate) String);

/// The names of one rule, to be held against those of an implementation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Spelling {
    /// The labels that the rule spells out, and that its file does not declare.
    pub(crate) undeclared: Vec<LabelName>,
    /// Those that it spells out, and that its file declares.
    pub(crate) declared: Vec<LabelName>,
    pub(crate) patterns: Vec<Pattern>,
    pub(crate) declarations: Arc<Declarations>,
}

/// The names that a file declares or imports.
#[derive(Debug, Default)]
pub(crate) struct Declarations {
    /// Under `inputs` and `outputs`; they may have parameters in them.
    pub(crate) labels: Vec<LabelName>,
    pub(crate) groups: Vec<String>,
}

/// What a model with data has that its plain labels do not show. Rules are held against it.
#[derive(Debug, Default)]
pub(crate) struct Design {
    /// The names of its inputs and outputs, without values.
    pub(crate) labels: Vec<LabelName>,
    pub(crate) internal_labels: Vec<String>,
    /// Without their indices.
    pub(crate) processes: Vec<String>,
    /// They put every proof about it in doubt.
    pub(crate) mistakes: Vec<Mistake>,
}
