//! The options of a run that say how its files are read.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::data::typed_labels::TypedLabels;
use crate::data::types::Texts;
use crate::model::alphabet::{LabelName, MealyOutputs};
use crate::model::spellings::Written;

#[derive(Clone, Debug, Default)]
pub(crate) struct ReadOptions {
    pub(crate) outputs: MealyOutputs,
    /// The initial state of DOT files that mark none.
    pub(crate) initial: Option<String>,
    /// Whether a Moore machine first gives the output of its initial state.
    pub(crate) initial_output: bool,
    /// The unmarked labels that are inputs, and the labels that are internal steps.
    pub(crate) inputs: Option<String>,
    pub(crate) hide: Option<String>,
    /// The values that replace those of constants, as they were typed.
    pub(crate) constants: BTreeMap<String, String>,
    pub(crate) texts: Arc<Texts>,
    pub(crate) extent: Extent,
    /// The labels with values of the run, on a second reading: for a file that spells them
    /// otherwise, or whose integers have no bounds.
    pub(crate) label_types: Option<TypedLabels>,
    /// How the files spelled those labels, on any reading.
    pub(crate) spellings: Written,
}

impl ReadOptions {
    /// Whether the user expects labels without a direction.
    pub(crate) fn gives_directions(&self) -> bool {
        self.inputs.is_some() || self.hide.is_some()
    }
}

/// Which models with data get their plain states.
#[derive(Clone, Debug, Default)]
pub(crate) enum Extent {
    /// All. An error that one can reach by itself is an error.
    #[default]
    Whole,
    /// All, with a state for each error.
    WholeWithErrors,
    /// Only those that the search cannot follow as they are.
    ForSearch,
    /// Those, and the implementation.
    Implementation,
    /// Those, and the states of the other rules along this trace.
    Along(Vec<LabelName>),
}
