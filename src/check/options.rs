//! What a check is asked, and what it answers.

use std::time::Duration;

use crate::check::algorithm::{Algorithm, Engine};
use crate::check::budget::OnDepth;
use crate::check::certificate::Certificate;
use crate::check::limits::{Cancellation, Limits, Resource};
use crate::encode::sat::backend::Solver;
use crate::witness::Counterexample;

/// How to check. Start from [`Options::default`], which has no bound and no limits.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Looks only for counterexamples of at most this many labels.
    pub depth: Option<usize>,
    /// By default [`Engine::Auto`]; with a depth, [`Engine::Bmc`] goes first and the searches join it.
    pub engine: Option<Engine>,
    /// By default varisat.
    pub solver: Option<Solver>,
    /// Gives up after this long.
    pub timeout: Option<Duration>,
    /// Gives up when the process has grown by more than this many bytes since the call began.
    pub max_memory: Option<usize>,
    /// Gives up when this is cancelled.
    pub cancellation: Option<Cancellation>,
    /// Asks for [`Report::certificate`].
    pub certificate: bool,
    /// Never offers the implementation an input that it lacks. What remains is inclusion of traces.
    pub ignore_refusals: bool,
    pub(crate) progress: Option<OnDepth>,
    /// The limits of the larger work that this check is a part of. They replace those above.
    pub(crate) inherited: Option<Limits>,
}

impl Options {
    /// The default options, for a check that is a part of work with these `limits`.
    pub(crate) fn within(limits: &Limits) -> Self {
        Self {
            inherited: Some(limits.clone()),
            ..Self::default()
        }
    }

    /// The limits of work that starts now.
    pub(crate) fn limits(&self) -> Limits {
        self.inherited.clone().unwrap_or_else(|| Limits {
            cancellation: self.cancellation.clone(),
            ..Limits::new(self.timeout, self.max_memory)
        })
    }

    pub(crate) fn chosen_engine(&self) -> Engine {
        self.engine.unwrap_or(if self.depth.is_some() {
            Engine::Bmc
        } else {
            Engine::Auto
        })
    }
}

impl std::fmt::Debug for Options {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self {
            depth,
            engine,
            solver,
            timeout,
            max_memory,
            certificate,
            ignore_refusals,
            ..
        } = self;
        let mut fields = formatter.debug_struct("Options");
        fields
            .field("depth", depth)
            .field("engine", engine)
            .field("solver", solver)
            .field("timeout", timeout);
        fields
            .field("max_memory", max_memory)
            .field("certificate", certificate)
            .field("ignore_refusals", ignore_refusals)
            .finish_non_exhaustive()
    }
}

/// The answer of a check.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Verdict {
    /// Proved, for traces of every length.
    Refines,
    /// No counterexample has at most `depth` labels. Nothing is said about longer ones.
    #[non_exhaustive]
    Bounded {
        /// [`Options::depth`].
        depth: usize,
    },
    /// A shortest counterexample; or an endless one, where a promise is broken.
    Violation(Counterexample),
    /// The check gave up.
    #[non_exhaustive]
    Unknown {
        /// What ran out.
        exhausted: Resource,
        /// No counterexample has at most this many labels.
        cleared: usize,
    },
}

/// A verdict, with where it came from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Report {
    /// The answer.
    pub verdict: Verdict,
    /// The engine that gave it; [`Engine::Auto`] only if none did.
    pub engine: Engine,
    /// The evidence for [`Verdict::Refines`], if [`Options::certificate`] asked for it.
    pub certificate: Option<Certificate>,
    pub(crate) algorithm: Option<Algorithm>,
    /// If several counterexamples were asked for: the verdict's, and then the others.
    pub(crate) faults: Vec<Counterexample>,
}

impl Verdict {
    /// Whether no counterexample was found by a check that ran to its end.
    pub(crate) fn holds(&self) -> bool {
        matches!(self, Self::Refines | Self::Bounded { .. })
    }
}

impl Report {
    /// A copy that is cheap to make.
    pub(crate) fn without_certificate(&self) -> Self {
        Self {
            verdict: self.verdict.clone(),
            faults: self.faults.clone(),
            certificate: None,
            ..*self
        }
    }

    /// For a check that was given up before any engine answered.
    pub(crate) fn unknown(engine: Engine, exhausted: Resource, cleared: usize) -> Self {
        Self {
            verdict: Verdict::Unknown { exhausted, cleared },
            engine,
            certificate: None,
            algorithm: None,
            faults: Vec::new(),
        }
    }
}
