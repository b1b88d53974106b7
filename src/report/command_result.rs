//! What the result of every command can do.

use serde_json::Value;

use crate::report::text::Text;

/// How a result or one of its rules stands, most urgent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    /// A violation, a failed test, a difference, a clash or a rejected certificate.
    Finding,
    /// There is no answer: a limit was reached, or the system went away.
    Unknown,
    /// No fault was found, but none was really looked for.
    Inconclusive,
    /// All is well.
    Good,
}

impl Status {
    /// Whether the run found a fault, or really looked for one.
    pub fn is_conclusive(self) -> bool {
        matches!(self, Self::Good | Self::Finding)
    }

    /// The most urgent of `statuses`.
    pub(crate) fn worst(statuses: impl IntoIterator<Item = Self>) -> Self {
        statuses.into_iter().min().unwrap_or(Self::Good)
    }

    /// For a run that found no fault.
    pub(crate) fn good_if(is_conclusive: bool) -> Self {
        if is_conclusive {
            Self::Good
        } else {
            Self::Inconclusive
        }
    }
}

/// The result of a command. Each also implements `serde::Serialize`, which gives [`Self::to_json`].
pub trait CommandResult: Sealed {
    /// Whether it is good news.
    fn status(&self) -> Status;

    /// What the command prints with `--json`.
    fn to_json(&self) -> Value;

    /// What the command prints for people. The wording may change.
    fn to_text(&self) -> Text;
}

/// It is not exported, so that [`CommandResult`] can gain methods.
pub trait Sealed {}

/// Makes [`CommandResult::to_json`] the one way in which a result is serialized.
macro_rules! serialize_as_json {
    ($result:ty) => {
        impl $crate::report::command_result::Sealed for $result {}

        impl serde::Serialize for $result {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                self.to_json().serialize(serializer)
            }
        }
    };
}

pub(crate) use serialize_as_json;
