//! An error that a model with data makes as it runs, such as a value outside its type.

use std::sync::Arc;

use crate::error::{Error, FileError};
use crate::lattice::State;

/// A run is shown without its middle if it has more steps than this.
const LONGEST_SHOWN: usize = 200;

/// Where a key stands.
#[derive(Debug, Default)]
pub(crate) struct Origin {
    pub(crate) file: Arc<str>,
    /// Both count from 1.
    pub(crate) line: usize,
    pub(crate) column: usize,
    /// The key and its target.
    pub(crate) text: String,
}

impl Origin {
    /// An error at this place.
    pub(crate) fn error(&self, message: impl Into<String>, help: &str) -> Error {
        Error::File(Box::new(FileError {
            file: self.file.to_string(),
            line: self.line,
            column: self.column,
            message: message.into(),
            help: help.into(),
            excerpt: (self.text.replace(char::is_control, " "), 0),
        }))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ModelError {
    pub(crate) origin: Arc<Origin>,
    pub(crate) message: String,
}

impl ModelError {
    /// The error for the user, with a line for each step of the `run` up to the one that fails.
    pub(crate) fn after(&self, run: &[String]) -> Error {
        let number = |(index, step): (usize, &String)| format!("    {:>3}  {step}", index + 1);
        let mut lines: Vec<_> = run.iter().enumerate().map(number).collect();
        if lines.len() > LONGEST_SHOWN {
            let middle = LONGEST_SHOWN / 2..lines.len() - LONGEST_SHOWN / 2;
            let gap = format!("      …  ({} steps not shown)", middle.len());
            lines.splice(middle, [gap]);
        }
        if lines.is_empty() {
            lines.push("         (none: it fails at the start)".into());
        }
        let advice = "nothing wraps or blocks in silence: add a guard, or widen the type";
        let help = format!(
            "{advice}\n  the run that leads there:\n{}",
            lines.join("\n")
        );
        self.origin.error(&self.message, &help)
    }
}

/// A state of an expansion that stands for an error: the step that fails leads to it.
#[derive(Clone, Debug)]
pub(crate) struct ErrorState {
    pub(crate) state: State,
    pub(crate) error: ModelError,
    /// For the first error of a model: a shortest run of that model alone that ends in it.
    pub(crate) run: Vec<String>,
}
