//! `aiabmc learn`: runs the learner, and writes the files that were asked for.

use std::path::Path;

use crate::command::connection::SystemUnderTest;
use crate::command::context::Context;
use crate::command::job::{Job, Progress};
use crate::command::outcome::Outcome;
use crate::command::unmatched_patterns::warn_of_unmatched_patterns;
use crate::command::watchdog::watch;
use crate::command::witness_files::{Failures, expect_outputs, failure_folder};
use crate::error::{Error, Result};
use crate::format::Format;
use crate::format::output::{Outputs, Written};
use crate::learn::LearnSetup;
use crate::learn::options::LearnOptions;
use crate::learn::result::{self, Learned};
use crate::model::composite::rules_of;
use crate::report::learn::{evidence, results};
use crate::report::rule_result::{LearnedModel, Results};

impl Job {
    /// Learns a model of `system`, and finds where that breaks the job's models, if it has any.
    pub fn learn<'a>(
        &self,
        system: impl Into<SystemUnderTest<'a>>,
        options: &LearnOptions,
    ) -> Result<Outcome<Learned>> {
        watch(self, |context| run(context, system.into(), options))
    }
}

fn run(
    context: &Context,
    system: SystemUnderTest<'_>,
    options: &LearnOptions,
) -> Result<Outcome<Learned>> {
    let job = &context.job;
    let subject = system.introduce(context, "aiabmc learn");
    context.fall_back_on_unknown_rules(subject.clone(), job.loader.unread());
    let format = job.output.as_deref().map(format_of).transpose()?;
    let loaded = context.load_specifications(job.loader.clone().quiescence(true))?;
    let rules = rules_of(&loaded.models);
    context.warn_of_finite_parts(&rules, "learning");
    let options = options_for(context, &system, options)?;
    expect_outputs(context, job.output.as_ref(), rules.len() > 1)?;
    let setup = LearnSetup::new(&rules, &options)?;
    system.ensure_sendable(setup.alphabet())?;

    let mut started = system.start(context, std::slice::from_ref(&loaded), options.timing)?;
    let show = |progress: result::Progress| {
        context.progress(Progress::Learn {
            spent: progress.spent,
            budget: options.budget,
            states: progress.states,
            broken_rules: progress.findings,
        });
    };
    let learned = started.run(|system, timeouts| setup.run(system, timeouts, &show));
    context.progress(Progress::Finished);
    let mut learned = learned?;
    match started.unflushed() {
        Some(gone) => learned.withdraw(&gone.reason),
        None => warn_of_unmatched_patterns(context, &loaded.models, learned.model.alphabet())?,
    }
    learned.crash = started.shrink_crash();
    started.warn_of_waits(context);
    learned
        .warnings
        .iter()
        .for_each(|warning| context.warn(warning));

    let mut outputs = Outputs::default();
    if let Some((path, format)) = job.output.as_ref().zip(format) {
        add_model(context, path, format, &learned, &mut outputs)?;
    }
    let model = LearnedModel {
        model: learned.model.clone(),
        evidence: evidence(&learned),
    };
    let results = Results {
        learned: Some(model),
        ..context.results(&subject, results(&learned))
    };
    outputs.append(context.documents(&results));
    let mut written = context.write(outputs);
    // The findings are saved apart, so that a folder which cannot be written does not cost the model.
    match save_failures(context, &mut learned) {
        Ok(more) => written = written.map(|first| first.and(more)),
        Err(error) if job.witness.is_some() || !context.may_answer() => {
            written = written.and(Err(error))
        }
        Err(error) => context.warn(format!("the findings were not saved as tests: {error}")),
    }
    Ok(context.outcome(learned, written))
}

fn format_of(path: &Path) -> Result<Format> {
    match Format::of_path(path) {
        Some(format @ (Format::Dot | Format::Yaml)) => Ok(format),
        _ => Err(Error::Usage(format!(
            "{}: end the model's name in .dot or .yaml",
            path.display()
        ))),
    }
}

/// `options`, with what follows from the job and from how `system` is reached.
fn options_for(
    context: &Context,
    system: &SystemUnderTest<'_>,
    options: &LearnOptions,
) -> Result<LearnOptions> {
    let mut options = LearnOptions {
        drains: system.has_reset_line(),
        // Some servers take only one connection.
        defers_new_starts: system.is_tcp(),
        ..options.clone()
    };
    if let Some(path) = &context.job.earlier_model {
        let loader = context.job.loader.only(path).quiescence(true);
        options.from = context.read(loader)?.models.pop();
    }
    Ok(options)
}

/// A model with names that DOT cannot hold is still written, as YAML.
fn add_model(
    context: &Context,
    path: &Path,
    format: Format,
    learned: &Learned,
    outputs: &mut Outputs,
) -> Result<()> {
    if learned.inputs == 0 && learned.obstacle.is_some() && path.is_file() {
        context.warn(format!(
            "{} is kept as it was, since the system took no input",
            path.display()
        ));
        return Ok(());
    }
    let mut path = path.to_owned();
    if format == Format::Dot {
        match learned.to_dot() {
            Ok(text) => {
                outputs.add(&path, text);
                return Ok(());
            }
            Err(reason) => context.warn(format!("{reason}, so the model is written as that")),
        }
        while path.exists() || Format::of_path(&path) != Some(Format::Yaml) {
            path.as_mut_os_string().push(".yaml");
        }
    }
    outputs.add(&path, learned.model.write(Format::Yaml)?);
    Ok(())
}

/// Writes each finding and the crash as a test, and notes their paths in `learned`.
fn save_failures(context: &Context, learned: &mut Learned) -> Result<Written> {
    let Some(root) = failure_folder(context) else {
        return Ok(Written::default());
    };
    let failures = Failures {
        rules: &learned.rules,
        are_apart: learned.rules.len() > 1,
        crash: learned.crash.as_ref(),
    };
    let mut outputs = Outputs::default();
    let saved = failures.add(context, &root, &mut outputs)?;
    let written = context.write(outputs)?;
    learned.saved = saved;
    Ok(written)
}
