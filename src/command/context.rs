//! A job while it runs: its limits, the files that it reads, its warnings, and its one answer.
//!
//! Invariant: one thread writes files and answers. That is the command's, or the watchdog's once a
//! limit is overrun.

use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::ThreadId;

use crate::check::limits::{Limits, Resource};
use crate::check::parallel::lock;
use crate::command::job::{Job, Progress};
use crate::command::outcome::Outcome;
use crate::error::{Error, Result};
use crate::format::load::loader::{Loaded, Loader};
use crate::format::output::files_read::Inputs;
use crate::format::output::{Outputs, Written};
use crate::format::parse::expansion::Side;
use crate::learn::model_description::is_unfinished;
use crate::model::Model;
use crate::model::metadata::Metadata;
use crate::report::command_result::CommandResult;
use crate::report::gave_up::GaveUp;
use crate::report::rule_result::{Results, RuleResult};
use crate::report::{html, junit, phrases};

/// Answers with what is known, when a limit is overrun. It must be quick.
type Fallback = Box<dyn FnOnce(&Context, Resource) -> Box<Outcome<dyn CommandResult>> + Send>;

pub(super) struct Context {
    pub(super) job: Job,
    pub(super) limits: Limits,
    pub(super) inputs: Inputs,
    /// Set when a limit is reached or a signal comes, for work that winds down by itself.
    pub(super) stop: Arc<AtomicBool>,
    /// What the watchdog saw run out. Memory may be free again by the time that anyone asks.
    pub(super) exhausted: Arc<OnceLock<Resource>>,
    warnings: Mutex<Vec<String>>,
    fallback: Mutex<Option<Fallback>>,
    answering: OnceLock<ThreadId>,
}

impl Context {
    /// The limits of `job` count from now.
    pub(super) fn new(job: &Job) -> Self {
        let mut limits = Limits::new(job.timeout, job.max_memory);
        limits.cancellation.clone_from(&job.cancellation);
        if job.owns_process {
            limits.memory_ceiling = job.max_memory;
        }
        Self {
            job: job.clone(),
            limits,
            inputs: Inputs::default(),
            stop: Arc::default(),
            exhausted: Arc::default(),
            warnings: Mutex::default(),
            fallback: Mutex::default(),
            answering: OnceLock::new(),
        }
    }

    /// Ends work that has no result in part, once a limit is reached. It is cheap.
    pub(super) fn ensure_within_limits(&self) -> Result<()> {
        let exhausted = match &self.job.cancellation {
            Some(cancellation) if cancellation.is_cancelled() => Some(Resource::Cancelled),
            // The watchdog gives the answer that such a job has asked for.
            _ if self.job.on_overrun.is_some() => None,
            _ => self.limits.interrupted().or(self.exhausted.get().copied()),
        };
        match exhausted {
            Some(resource) => Err(Error::GaveUp(phrases::ran_out(resource).into())),
            None => Ok(()),
        }
    }

    /// Passes a warning on, once, and keeps it for the documents.
    pub(super) fn warn(&self, warning: impl Into<String>) {
        let warning = warning.into();
        if lock(&self.warnings).contains(&warning) {
            return;
        }
        if let Some(callback) = &self.job.on_warning {
            callback(&warning);
        }
        lock(&self.warnings).push(warning);
    }

    pub(super) fn warnings(&self) -> Vec<String> {
        lock(&self.warnings).clone()
    }

    pub(super) fn progress(&self, progress: Progress) {
        if let Some(callback) = &self.job.on_progress {
            callback(progress);
        }
    }

    /// As [`Self::load`], for models that are all specifications.
    pub(super) fn load_specifications(&self, loader: Loader) -> Result<Loaded> {
        self.load(loader.all_on(Side::Specification))
    }

    /// As [`Self::read`], and warns of each model that was not learned to the end.
    pub(super) fn load(&self, loader: Loader) -> Result<Loaded> {
        let loaded = self.read(loader)?;
        for model in loaded.models.iter().filter(|model| is_unfinished(model)) {
            self.warn(format!(
                "{} is an unfinished learned model: it has guesses in it, so what it does need not be what the system does; `aiabmc learn --from` takes it up again",
                model.source()
            ));
        }
        Ok(loaded)
    }

    /// Reads models, and warns of what their readers had to assume.
    pub(super) fn read(&self, loader: Loader) -> Result<Loaded> {
        let loaded = loader.recording(&self.inputs).load()?;
        for warning in &loaded.warnings {
            self.warn(warning);
        }
        Ok(loaded)
    }

    /// Says of which `rules` only the automaton is covered by `what` the command does.
    pub(super) fn warn_of_finite_parts(&self, rules: &[Model], what: &str) {
        let named = |test: fn(&Model) -> bool| {
            phrases::list(
                rules
                    .iter()
                    .flat_map(Model::rules)
                    .filter(|rule| test(rule))
                    .map(|rule| rule.metadata.reference()),
            )
        };
        let (promising, with_registers) = (named(Model::has_promise), named(Model::has_registers));
        if !promising.is_empty() {
            self.warn(format!("{what} covers only the finite part of {promising}: `until` is read as `unless`, and `eventually` never falls due"));
        }
        if !with_registers.is_empty() {
            self.warn(format!(
                "{what} leaves out {with_registers}: registers need a list with a `patternLanguage`"
            ));
        }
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

    /// JUnit and the report about `results`, as far as the job asks for them.
    pub(super) fn documents(&self, results: &Results) -> Outputs {
        let mut outputs = Outputs::default();
        if let Some(path) = &self.job.junit {
            outputs.add(path, junit::document(results));
        }
        if let Some(path) = &self.job.report {
            outputs.add(path, html::page(results));
        }
        outputs
    }

    /// What the documents show of `rules`, with the warnings so far.
    pub(super) fn results(&self, subject: &Metadata, rules: Vec<RuleResult>) -> Results {
        Results {
            subject: subject.clone(),
            warnings: self.warnings(),
            rules,
            learned: None,
        }
    }

    /// Says what to answer and to write from now on, should a limit be overrun.
    pub(super) fn fall_back_on<R: CommandResult + 'static>(
        &self,
        answer: impl FnOnce(&Self, Resource) -> (R, Outputs) + Send + 'static,
    ) {
        *lock(&self.fallback) = Some(Box::new(|context, resource| {
            let (result, outputs) = answer(context, resource);
            Box::new(context.finish(result, outputs))
        }));
    }

    /// The fallback of a command that has no result in part.
    pub(super) fn fall_back_on_unknown(&self) {
        self.fall_back_on(|_, resource| {
            (GaveUp::new(phrases::ran_out(resource)), Outputs::default())
        });
    }

    /// The same, where the documents are to say so of each of `rules`.
    pub(super) fn fall_back_on_unknown_rules(&self, subject: Metadata, rules: Vec<Metadata>) {
        self.fall_back_on(move |context, resource| {
            let reason = phrases::ran_out(resource);
            let rules = rules.iter().map(|rule| RuleResult::unknown(rule, reason));
            let results = context.results(&subject, rules.collect());
            (GaveUp::new(reason), context.documents(&results))
        });
    }

    /// Answers in place of the command, if that has said how.
    pub(super) fn fall_back(&self, resource: Resource) -> Option<Box<Outcome<dyn CommandResult>>> {
        let fallback = lock(&self.fallback).take()?;
        Some(fallback(self, resource))
    }

    /// Whether this thread is the one that answers; the first to ask is.
    pub(super) fn may_answer(&self) -> bool {
        let own = std::thread::current().id();
        *self.answering.get_or_init(|| own) == own
    }

    /// Writes all of `outputs`, or none.
    pub(super) fn write(&self, outputs: Outputs) -> Result<Written> {
        if !self.may_answer() {
            return Err(Error::GaveUp("a limit was overrun".into()));
        }
        outputs.commit(&self.inputs, self.limits.deadline)
    }

    /// Writes `outputs`, and gives `result` even if that fails.
    pub(super) fn finish<R>(&self, result: R, outputs: Outputs) -> Outcome<R> {
        self.outcome(result, self.write(outputs))
    }

    /// For a command whose result is the `contents` of one file, which the job may ask to have written.
    pub(super) fn finish_with_output(&self, contents: Vec<u8>) -> Result<Outcome<Vec<u8>>> {
        let mut outputs = Outputs::default();
        if let Some(path) = &self.job.output {
            outputs.add(path, contents.clone());
        }
        let written = self.write(outputs)?;
        Ok(self.outcome(contents, Ok(written)))
    }

    /// `result`, with what came of writing its files.
    pub(super) fn outcome<R>(&self, result: R, written: Result<Written>) -> Outcome<R> {
        let (written, write_error) = match written {
            Ok(written) => (written, None),
            Err(error) => (Written::default(), Some(error)),
        };
        Outcome {
            warnings: self.warnings(),
            write_error,
            written,
            is_strict: self.job.strict,
            result,
        }
    }

    /// Drops `value`, unless the process is about to end: freeing large models would only delay that.
    pub(super) fn release<T>(&self, value: T) {
        if self.job.owns_process {
            std::mem::forget(value);
        }
    }
}
