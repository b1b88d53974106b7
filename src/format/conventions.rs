//! What the flags of a run say about how its files are read.

use crate::format::mealy::MealyOutputs;

#[derive(Clone, Debug, Default)]
pub(super) struct Conventions {
    pub(super) outputs: MealyOutputs,
    /// The initial state of DOT files that mark none.
    pub(super) initial: Option<String>,
    /// Whether a Moore machine first gives the output of its initial state.
    pub(super) initial_output: bool,
    /// The unmarked labels that are inputs, and the labels that are internal steps.
    pub(super) inputs: Option<String>,
    pub(super) hide: Option<String>,
}

impl Conventions {
    /// Whether the user expects labels without a direction.
    pub(super) fn gives_directions(&self) -> bool {
        self.inputs.is_some() || self.hide.is_some()
    }
}
