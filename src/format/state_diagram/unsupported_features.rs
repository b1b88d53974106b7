//! What state diagrams can say and a flat machine cannot, by name.

use crate::error::Error;
use crate::format::parse::source::Source;

/// What UML can say and a flat machine cannot.
#[derive(Clone, Copy)]
pub(crate) enum Unsupported {
    Nesting,
    Regions,
    Fork,
    Join,
    Choice,
    History,
    ConnectionPoint,
    Guard,
    StateAction,
}

impl Unsupported {
    /// The error for a file that has this at `offset`.
    pub(crate) fn at(self, source: &Source, offset: usize) -> Error {
        const FLATTEN: &str =
            "draw the inner states at the top, each with the transitions of the states around it";
        const PRODUCT: &str =
            "draw a state for each combination, or give each part as a rule in its own file";
        const STATES: &str =
            "make a state for each case, or an input for each, like `pin_ok` and `pin_bad`";
        let (what, help) = match self {
            Self::Nesting => ("nested (composite) states", FLATTEN),
            Self::ConnectionPoint => ("entry and exit points", FLATTEN),
            Self::Regions => ("concurrent regions", PRODUCT),
            Self::Fork => ("forks", PRODUCT),
            Self::Join => ("joins", PRODUCT),
            Self::History => (
                "history states",
                "make a state for each one that is remembered",
            ),
            Self::Choice => (
                "choice pseudostates",
                "draw a transition for each branch; several on one input are a choice",
            ),
            Self::Guard => ("guards", STATES),
            Self::StateAction => (
                "entry, exit and do actions",
                "write the action on the transitions, as `input / output`",
            ),
        };
        source.error(offset, format!("{what} are not supported"), help)
    }
}
