//! What every command is given: its models, its limits, the files to write, and callbacks.

use std::fmt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crate::check::limits::Cancellation;
use crate::command::outcome::Outcome;
use crate::error::Result;
use crate::format::load::loader::Loader;
use crate::report::command_result::CommandResult;

type OnWarning = dyn Fn(&str) + Send + Sync;
pub(super) type OnProgress = dyn Fn(Progress) + Send + Sync;
type OnOverrun = dyn Fn(Result<&Outcome<dyn CommandResult>>) + Send + Sync;

/// Runs a command as the `aiabmc` program does: it reads the models, keeps to the limits, writes
/// the files that are asked for, and gives an [`Outcome`]. Each command is a method.
///
/// ```
/// use aiabmc::{CheckOptions, CommandResult, Job, Loader, Status};
///
/// let models = Loader::new()
///     .file("examples/vending/wrong-output.yaml")
///     .file("examples/vending/spec.yaml");
/// let mut job = Job::new(models);
/// job.timeout = Some(std::time::Duration::from_secs(60));
///
/// let outcome = job.check(&CheckOptions::default())?;
/// assert_eq!(outcome.result.status(), Status::Finding);
/// assert_eq!(outcome.to_json()["verdict"], "violation");
/// assert_eq!(outcome.exit_code(), 1);
/// # Ok::<(), aiabmc::Error>(())
/// ```
///
/// A file that a command does not write, such as a certificate for `diff`, is left alone.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Job {
    /// The models, in the order in which the command takes them.
    pub loader: Loader,
    /// Gives up after this long.
    pub timeout: Option<Duration>,
    /// Gives up when the process has grown by more than this many bytes since the command began.
    pub max_memory: Option<usize>,
    /// Gives up when this is cancelled. Reading and converting models is not cut short by it.
    pub cancellation: Option<Cancellation>,
    /// Lets [`Outcome::exit_code`] be 3 for a run that found no fault but is not conclusive.
    pub strict: bool,
    /// For `check`, `test` and `learn`: a file for JUnit XML.
    pub junit: Option<PathBuf>,
    /// For `check`, `diff`, `test` and `learn`: a file for one HTML page.
    pub report: Option<PathBuf>,
    /// For `check`, `test` and `learn`: a folder in which faults are saved as tests.
    pub witness: Option<PathBuf>,
    /// For `check`: a file for the proof behind `refines`.
    pub certificate: Option<PathBuf>,
    /// For `convert`, `export` and `learn` the file to write, and for `generate` the folder.
    pub output: Option<PathBuf>,
    /// For `learn`: the file of an earlier model to start from.
    pub earlier_model: Option<PathBuf>,
    /// Says that the process exists for this job alone, as the `aiabmc` program does. The memory
    /// limit then counts the whole process. `test` and `learn` wind down on a signal, end the daemons
    /// that a system leaves behind, and without [`Self::witness`] save faults in a new folder
    /// `aiabmc-failure`.
    pub owns_process: bool,
    pub(super) on_warning: Option<Arc<OnWarning>>,
    pub(super) on_progress: Option<Arc<OnProgress>>,
    pub(super) on_overrun: Option<Arc<OnOverrun>>,
}

/// How far a command has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's comment names its fields")]
pub enum Progress {
    /// No counterexample has at most `cleared` labels, of the `depth` that was asked for. Where each
    /// rule is checked alone, this follows the rule that has come furthest.
    #[non_exhaustive]
    Check {
        cleared: usize,
        depth: Option<usize>,
        /// How many the search for models with data has stored.
        states: Option<usize>,
    },
    /// So many `steps` of the `total` are done.
    #[non_exhaustive]
    Test { steps: usize, total: usize },
    /// So many `tests` of the `total` are done.
    #[non_exhaustive]
    Suite { tests: usize, total: usize },
    /// So much of the `budget` is `spent`, for a model of so many `states` and so many `broken_rules`.
    #[non_exhaustive]
    Learn {
        spent: usize,
        budget: usize,
        states: usize,
        broken_rules: usize,
    },
    /// The work that was being counted is over.
    Finished,
}

impl Job {
    /// A job on these models, without limits, that writes no file.
    pub fn new(loader: Loader) -> Self {
        Self {
            loader,
            ..Self::default()
        }
    }

    /// Calls `callback` on each warning as it arises. They are in [`Outcome::warnings`] in any case.
    pub fn on_warning(&mut self, callback: impl Fn(&str) + Send + Sync + 'static) {
        self.on_warning = Some(Arc::new(callback));
    }

    /// Calls `callback` as the work goes on: often, and from any thread.
    pub fn on_progress(&mut self, callback: impl Fn(Progress) + Send + Sync + 'static) {
        self.on_progress = Some(Arc::new(callback));
    }

    /// Searches stop at a limit by themselves, but some work cannot, such as reading a huge file. If
    /// that runs on past a limit, another thread calls `callback` with what is known by then. A program
    /// can print that and exit. Otherwise the command ends, in its own time, with
    /// [`Error::GaveUp`](crate::Error::GaveUp).
    pub fn on_overrun(
        &mut self,
        callback: impl Fn(Result<&Outcome<dyn CommandResult>>) + Send + Sync + 'static,
    ) {
        self.on_overrun = Some(Arc::new(callback));
    }

    /// The files for JUnit and the report, as far as they are asked for.
    pub(super) fn documents(&self) -> impl Iterator<Item = &PathBuf> {
        self.junit.iter().chain(&self.report)
    }
}

impl fmt::Debug for Job {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = formatter.debug_struct("Job");
        fields.field("loader", &self.loader).finish_non_exhaustive()
    }
}
