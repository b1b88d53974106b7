//! Engines and their algorithms. A user chooses an engine, and one of its algorithms settles the problem.

/// A way to decide refinement. Verdicts and lengths do not depend on it, except that one engine
/// may prove `refines` where another stops at the depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// Bounded model checking with a SAT solver.
    Bmc,
    /// The forward and the backward antichain search.
    Explicit,
    /// All of them: on one thread while the problem is easy, then in parallel.
    Auto,
}

/// What settled a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Algorithm {
    /// Both engines have the distance table; this one worked it out.
    Table(Engine),
    Forward,
    Backward,
    Sat,
    /// The search for models with data.
    OnTheFly,
}

impl Algorithm {
    /// The engine that is credited with its answer.
    pub(crate) fn engine(self) -> Engine {
        match self {
            Self::Sat | Self::Table(Engine::Bmc) => Engine::Bmc,
            Self::Forward | Self::Backward | Self::OnTheFly | Self::Table(_) => Engine::Explicit,
        }
    }

    /// Its name in the JSON, where it stands under `method`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Table(_) => "distance table",
            Self::Forward => "forward search",
            Self::Backward => "backward search",
            Self::Sat => "SAT",
            Self::OnTheFly => "search on the fly",
        }
    }
}
