//! The options of a run that say how its files are read.

use crate::model::alphabet::MealyOutputs;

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
}

impl ReadOptions {
    /// Whether the user expects labels without a direction.
    pub(crate) fn gives_directions(&self) -> bool {
        self.inputs.is_some() || self.hide.is_some()
    }
}
