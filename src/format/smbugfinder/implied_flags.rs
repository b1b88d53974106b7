//! SMBugFinder's patterns are written for outputs that are split at `+`, with `TIMEOUT` for none.

use crate::model::alphabet::{Direction, MealyOutputs};
use crate::model::parsed::ParsedModel;

const SEPARATOR: &str = "+";
const EMPTY_OUTPUT: &str = "TIMEOUT";

/// The conventions of a run with patterns.
pub(crate) struct Defaults {
    /// Those of the flags, with a default for each that is missing.
    pub(crate) outputs: MealyOutputs,
    /// Says which defaults are used; none if no flag is missing.
    pub(crate) notice: Option<String>,
    /// Whether a machine of the run reads otherwise with them.
    pub(crate) change_a_machine: bool,
}

impl Defaults {
    /// Completes `given` for a run of these `parsed_models`. A default is not used if it would take away an
    /// output that a rule names, since that rule could no longer be broken.
    pub(crate) fn of(given: &MealyOutputs, parsed_models: &[&ParsedModel]) -> Self {
        let (machines, rules): (Vec<&ParsedModel>, Vec<&ParsedModel>) = parsed_models
            .iter()
            .partition(|parsed| parsed.has_machine());
        let is_joined = |name: &str| name.contains(SEPARATOR);
        let is_empty = |name: &str| name == EMPTY_OUTPUT;
        let mut outputs = given.clone();
        let mut flags = Vec::new();
        // A system need not show the outputs of its machines.
        let has_system = machines.iter().any(|own| own.metadata.has_machine);
        let mut change_a_machine = false;
        if given.separator.is_none() && !has_output(&rules, is_joined) {
            outputs.separator = Some(SEPARATOR.into());
            flags.push(format!("--split-outputs {SEPARATOR}"));
            change_a_machine |= has_system || has_output(&machines, is_joined);
        }
        if given.empty.is_empty() && !has_output(&rules, is_empty) {
            outputs.empty.push(EMPTY_OUTPUT.into());
            flags.push(format!("--empty-output {EMPTY_OUTPUT}"));
            change_a_machine |= has_system || has_output(&machines, is_empty);
        }
        let notice = "with SMBugFinder's patterns, answers are read by its defaults, as if by";
        let notice = (!flags.is_empty()).then(|| format!("{notice} {}", flags.join(" ")));
        Self {
            outputs,
            notice,
            change_a_machine,
        }
    }
}

/// Whether one of `parsed_models` names an output that `is_wanted`.
fn has_output(parsed_models: &[&ParsedModel], is_wanted: impl Fn(&str) -> bool) -> bool {
    let mut labels = parsed_models.iter().flat_map(|parsed| parsed.labels());
    labels.any(|label| label.direction == Some(Direction::Output) && is_wanted(&label.name))
}
