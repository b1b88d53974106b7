//! What a check is asked.

use std::time::Duration;

use crate::check::algorithm::Engine;
use crate::check::limits::{Cancellation, Limits};
use crate::check::work_budget::OnDepth;
use crate::encode::sat::backend::Solver;

/// How to check. Start from [`Options::default`], which has no bound and no limits.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Looks only for counterexamples of at most this many labels. For an implementation with
    /// variables or processes, [`Job::check`](crate::Job::check) counts internal steps too.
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
    /// Asks for [`Report::certificate`](crate::Report::certificate).
    pub certificate: bool,
    /// Never offers the implementation an input that it lacks. What remains is inclusion of traces.
    pub ignore_refusals: bool,
    /// Takes the first counterexample that is found, so a search of models with data need not go in order of length.
    pub any_length: bool,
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
            any_length,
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
            .field("any_length", any_length)
            .finish_non_exhaustive()
    }
}
