//! The description of a learned model, by which later commands know whether it is finished.

use crate::model::Model;

/// How the description of an unfinished model begins. Files of every version are known by it.
const UNFINISHED: &str = "An unfinished model, with guesses in it, learned";

pub(crate) fn description(is_finished: bool, inputs: usize, resets: usize) -> String {
    let beginning = if is_finished { "Learned" } else { UNFINISHED };
    format!("{beginning} by aiabmc from {inputs} inputs and {resets} resets.")
}

/// Whether `model`, or a file that it imports, says that it is an unfinished learned model.
pub(crate) fn is_unfinished(model: &Model) -> bool {
    let mut descriptions = model
        .all_metadata()
        .filter_map(|metadata| metadata.description.as_ref());
    descriptions.any(|description| description.starts_with(UNFINISHED))
}
