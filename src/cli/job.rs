//! What every command runs in: its limits, the files that it reads, and its one answer.
//!
//! Invariant: one thread answers. That is the command's, or the watchdog's once a limit is passed;
//! the other waits for the end of the process.

use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::ThreadId;

use serde_json::{Value, json};

use crate::check::limits::{Limits, Resource};
use crate::cli::arguments::limiting::Limiting;
use crate::cli::terminal;
use crate::cli::terminal::{Exit, Page};
use crate::error::{Error, Result};
use crate::format::load::loader::{Loaded, Loader};
use crate::format::output::files_read::Inputs;
use crate::format::output::{Outputs, Written};
use crate::learn::result::is_unfinished;
use crate::model::Model;
use crate::report::phrases;

/// Answers with what is known, when a limit is passed. It must be quick.
type Fallback = Box<dyn FnOnce(&Job, Resource) -> Result<Exit> + Send>;

/// What a command prints.
pub(super) enum Answer {
    Text(Page),
    Json(Value),
    /// The contents of a file.
    Bytes(Vec<u8>),
}

impl Answer {
    /// For a command that has no result in part.
    pub(super) fn unknown(resource: Resource, as_json: bool) -> Self {
        let reason = phrases::ran_out(resource);
        if as_json {
            Self::Json(json!({"verdict": "unknown", "conclusive": false, "reason": reason}))
        } else {
            Self::Text(Page::of_verdict("unknown", format!(": {reason}")))
        }
    }
}

pub(super) struct Job {
    pub(super) limits: Limits,
    pub(super) inputs: Inputs,
    /// Set when a limit is reached or a signal comes, for work that winds down by itself.
    pub(super) stop: Arc<AtomicBool>,
    is_strict: bool,
    warnings: Mutex<Vec<String>>,
    fallback: Mutex<Option<Fallback>>,
    answering: OnceLock<ThreadId>,
}

impl Job {
    pub(super) fn new(flags: &Limiting) -> Self {
        Self {
            limits: Limits {
                memory_ceiling: flags.max_memory,
                ..Limits::new(flags.timeout, None)
            },
            inputs: Inputs::default(),
            stop: Arc::default(),
            is_strict: flags.strict,
            warnings: Mutex::default(),
            fallback: Mutex::default(),
            answering: OnceLock::new(),
        }
    }

    /// Shows a warning, and keeps it for the documents.
    pub(super) fn warn(&self, warning: String) {
        let Ok(mut warnings) = self.warnings.lock() else {
            return;
        };
        if !warnings.contains(&warning) {
            terminal::warn(&warning);
            warnings.push(warning);
        }
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        self.warnings
            .lock()
            .map(|warnings| warnings.clone())
            .unwrap_or_default()
    }

    /// Reads models. They live until the process ends, since freeing them would only delay that.
    pub(super) fn load(&self, loader: Loader) -> Result<&'static [Model]> {
        let models = self.read(loader)?.models;
        self.warn_of_unfinished(&models);
        Ok(models.leak())
    }

    /// Warns of each of `models` that was not learned to the end.
    pub(super) fn warn_of_unfinished(&self, models: &[Model]) {
        for model in models.iter().filter(|model| is_unfinished(model)) {
            self.warn(format!(
                "{} is an unfinished learned model: it has guesses in it, so what it does need not be what the system does; `aiabmc learn --from` takes it up again",
                model.source()
            ));
        }
    }

    /// Reads models, and shows what their readers had to assume.
    pub(super) fn read(&self, loader: Loader) -> Result<Loaded> {
        let loaded = loader.recording(&self.inputs).load()?;
        for warning in &loaded.warnings {
            self.warn(warning.clone());
        }
        Ok(loaded)
    }

    /// Refuses now the `paths` that could not be written at the end.
    pub(super) fn expect_outputs<'a>(
        &self,
        paths: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<()> {
        let mut outputs = Outputs::default();
        paths.into_iter().for_each(|path| outputs.add(path, ""));
        outputs.try_out(&self.inputs)
    }

    /// Says what to answer from now on, should a limit be passed.
    pub(super) fn fall_back_on(
        &self,
        answer: impl FnOnce(&Job, Resource) -> Result<Exit> + Send + 'static,
    ) {
        if let Ok(mut fallback) = self.fallback.lock() {
            *fallback = Some(Box::new(answer));
        }
    }

    /// The fallback of a command that has no result in part.
    pub(super) fn fall_back_on_unknown(&self, as_json: bool) {
        self.fall_back_on(move |job, resource| {
            job.answer(
                Exit::NoAnswer,
                Answer::unknown(resource, as_json),
                Outputs::default(),
            )
        });
    }

    /// Answers in place of the command.
    pub(super) fn fall_back(&self, resource: Resource) -> Result<Exit> {
        let fallback = self
            .fallback
            .lock()
            .ok()
            .and_then(|mut fallback| fallback.take());
        let Some(fallback) = fallback else {
            terminal::report_error(&Error::TooLarge(format!(
                "{}; nothing was written",
                phrases::ran_out(resource)
            )));
            return Ok(Exit::NoAnswer);
        };
        fallback(self, resource)
    }

    /// Whether this thread is the one that answers; the first to ask is.
    pub(super) fn may_answer(&self) -> bool {
        let own = std::thread::current().id();
        *self.answering.get_or_init(|| own) == own
    }

    /// Returns only in the thread that answers.
    pub(super) fn take_the_floor(&self) {
        while !self.may_answer() {
            std::thread::park();
        }
    }

    /// Writes the files and prints the answer, the latter even if a file cannot be written.
    pub(super) fn answer(&self, exit: Exit, answer: Answer, outputs: Outputs) -> Result<Exit> {
        let written = self.write(outputs);
        self.print(exit, answer, written)
    }

    pub(super) fn write(&self, outputs: Outputs) -> Result<Written> {
        self.take_the_floor();
        outputs.commit(&self.inputs, self.limits.deadline)
    }

    /// Prints the answer, and then what was `written`.
    pub(super) fn print(
        &self,
        exit: Exit,
        answer: Answer,
        written: Result<Written>,
    ) -> Result<Exit> {
        let nothing = Written::default();
        let files = written.as_ref().unwrap_or(&nothing);
        let bytes = match answer {
            Answer::Bytes(bytes) => bytes,
            Answer::Text(mut page) => {
                page.lines(describe(files));
                page.into_bytes()
            }
            Answer::Json(mut result) => {
                let paths: Vec<_> = files
                    .named
                    .iter()
                    .chain(&files.in_folders)
                    .map(|path| shown_path(path))
                    .collect();
                if !paths.is_empty() {
                    result["written"] = paths.into();
                }
                format!("{result}\n").into_bytes()
            }
        };
        terminal::print_by(self.limits.deadline, &bytes)?;
        written?;
        Ok(if exit == Exit::Inconclusive && self.is_strict {
            Exit::NoAnswer
        } else {
            exit
        })
    }
}

pub(super) fn shown_path(path: &Path) -> String {
    path.display().to_string()
}

/// A line for each file that the user named, and for each folder.
fn describe(written: &Written) -> Vec<String> {
    let mut lines: Vec<_> = written
        .named
        .iter()
        .map(|path| format!("wrote {}", path.display()))
        .collect();
    for (deed, paths) in [
        ("wrote", &written.in_folders),
        ("removed", &written.removed),
    ] {
        for siblings in paths.chunk_by(|one, next| one.parent() == next.parent()) {
            let others = siblings[1..]
                .iter()
                .map(|path| path.file_name().unwrap_or_default().to_string_lossy());
            let mut line = format!("{deed} {}", siblings[0].display());
            if siblings.len() > 1 {
                line += &format!(", and beside it {}", phrases::list(others));
            }
            lines.push(line);
        }
    }
    lines
}
