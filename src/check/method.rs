//! The names of the techniques, for results.

/// What settled a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    None,
    Table,
    Forward,
    Backward,
    Sat,
}

impl Method {
    pub(crate) fn name(self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Table => Some("distance table"),
            Self::Forward => Some("forward search"),
            Self::Backward => Some("backward search"),
            Self::Sat => Some("SAT"),
        }
    }
}
