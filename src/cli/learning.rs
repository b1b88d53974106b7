//! `aiabmc learn`: runs the learner, and writes the files that were asked for.

use std::path::{Path, PathBuf};

use crate::cli::arguments::list::split_list;
use crate::cli::arguments::testing::Learn;
use crate::cli::documents::{Documents, add_faults, fresh_folder};
use crate::cli::job::{Job, shown_path};
use crate::cli::loading::warn_of_finite_parts;
use crate::cli::patterns::warn_of_idle_patterns;
use crate::cli::terminal::Exit;
use crate::cli::translate::extension;
use crate::cli::{connection, crashes, lessons, outcomes, terminal};
use crate::error::{Error, Result};
use crate::format::Format;
use crate::format::output::{Outputs, Written};
use crate::learn::LearnSetup;
use crate::learn::options::{LearnOptions, Learned, Progress};
use crate::model::composition::rules_of;
use crate::model::metadata::Metadata;
use crate::report::phrases;
use crate::report::rule_result::{LearnedModel, Results};
use crate::run::adapter::Adapter;
use crate::run::crash::{Crash, shrink_crash};
use crate::run::timeouts::Timeouts;

pub(super) fn run(arguments: &'static Learn, job: &Job) -> Result<Exit> {
    let documents = Documents {
        junit: arguments.junit.as_ref(),
        report: arguments.report.as_ref(),
    };
    let subject = connection::subject(&arguments.system, "aiabmc learn");
    let all_metadata = arguments
        .specifications
        .iter()
        .map(|path| Metadata::of_source(shown_path(path)));
    documents.fall_back_on_unknown(job, subject.clone(), all_metadata.collect(), arguments.json);
    let format = arguments.output.as_deref().map(format_of).transpose()?;
    for word in &arguments.system.command {
        job.inputs.add(word.as_ref());
    }
    let loader = arguments.reading.loader(&arguments.specifications);
    let specifications = [job.read(loader.quiescence(true))?];
    job.warn_of_unfinished(&specifications[0].models);
    let rules = rules_of(&specifications[0].models);
    warn_of_finite_parts(job, &rules, "learning");
    let options = options(arguments, job)?;
    let named = documents.paths().chain(&arguments.output);
    connection::expect_outputs(job, named, arguments.witness.as_deref(), rules.len() > 1)?;

    let setup = LearnSetup::new(&rules, &options)?;
    connection::ensure_sendable(&arguments.system, setup.alphabet())?;
    let mut timeouts = Timeouts::new(options.timing);
    let mut system = connection::open(&arguments.system, job, &specifications, &mut timeouts)?;
    let mut learned =
        system.with_detected_spelling(|system| learn(&setup, &options, system, &mut timeouts))?;
    match system.unflushed() {
        Some(gone) => learned.withdraw(&gone.reason),
        None => warn_of_idle_patterns(job, &specifications[0].models, learned.model.alphabet())?,
    }
    let crash = shrink_crash(&mut system, &mut timeouts);
    connection::warn_of_waits(job, &timeouts);
    for warning in &learned.warnings {
        job.warn(warning.clone());
    }

    let mut outputs = Outputs::default();
    if let Some((path, format)) = arguments.output.as_ref().zip(format) {
        if learned.inputs == 0 && learned.obstacle.is_some() && path.is_file() {
            job.warn(format!(
                "{} is kept as it was, since the system took no input",
                path.display()
            ));
        } else {
            add_model(job, path, format, &learned, &mut outputs)?;
        }
    }
    let results = Results {
        subject,
        warnings: job.warnings(),
        rules: lessons::results(&learned),
        learned: Some(LearnedModel {
            model: learned.model.clone(),
            standing: lessons::standing(&learned),
        }),
    };
    documents.add_results(&results, &mut outputs);
    let mut written = job.write(outputs);
    // The findings are saved apart, so that a folder which cannot be written does not cost the model.
    let mut saved = Saved::default();
    match save_findings(arguments, job, &learned, crash.as_ref()) {
        Ok((tests, more)) => {
            saved = tests;
            written = written.map(|first| first.and(more));
        }
        Err(error) if arguments.witness.is_some() => written = written.and(Err(error)),
        Err(error) => job.warn(format!("the findings were not saved as tests: {error}")),
    }
    let mut answer = lessons::answer(arguments, &learned, &saved.findings);
    if let Some(crash) = &crash {
        crashes::report(crash, saved.crash.as_deref(), &mut answer);
    }
    job.print(lessons::exit(&learned), answer, written)
}

fn format_of(path: &Path) -> Result<Format> {
    match extension(path).as_str() {
        "dot" | "gv" => Ok(Format::Dot),
        "yaml" | "yml" => Ok(Format::Yaml),
        _ => Err(Error::Usage(format!(
            "{}: end the model's name in .dot or .yaml",
            path.display()
        ))),
    }
}

fn options(arguments: &Learn, job: &Job) -> Result<LearnOptions> {
    let load = |path| job.read(arguments.reading.loader([path]).quiescence(true));
    let earlier = arguments.from.as_ref().map(load).transpose()?;
    Ok(LearnOptions {
        alphabet: arguments
            .alphabet
            .iter()
            .flat_map(|list| split_list(list))
            .collect(),
        budget: arguments.budget as usize,
        extra_states: arguments.extra_states.map(|count| count as usize),
        from: earlier.and_then(|loaded| loaded.models.into_iter().next()),
        wants_model: arguments.output.is_some() || arguments.extra_states.is_some(),
        seed: arguments.seed,
        timing: connection::timing(&arguments.system),
        drains: arguments.system.reset.is_some(),
        // Some servers take only one connection.
        defers_new_starts: arguments.system.connect.is_some(),
    })
}

/// Learns the system, with a progress bar.
fn learn(
    setup: &LearnSetup<'_>,
    options: &LearnOptions,
    system: &mut Adapter<'_>,
    timeouts: &mut Timeouts,
) -> Result<Learned> {
    let bar = terminal::progress(Some(options.budget), "spent");
    let show = |progress: Progress| {
        let Some(bar) = &bar else { return };
        let states = phrases::count(progress.states, "state");
        let findings = phrases::count(progress.findings, "broken rule");
        bar.set_message(format!("{states}, {findings}, spent"));
        bar.set_position(progress.spent as u64);
    };
    setup.run(system, timeouts, &show)
}

/// A model with names that DOT cannot hold is still written, as YAML.
fn add_model(
    job: &Job,
    path: &Path,
    format: Format,
    learned: &Learned,
    outputs: &mut Outputs,
) -> Result<()> {
    let mut path = path.to_owned();
    if format == Format::Dot {
        match learned.to_dot() {
            Ok(text) => {
                outputs.add(&path, text);
                return Ok(());
            }
            Err(reason) => job.warn(format!("{reason}, so the model is written as that")),
        }
        while path.exists() || extension(&path) != "yaml" {
            path.as_mut_os_string().push(".yaml");
        }
    }
    outputs.add(&path, learned.model.write(Format::Yaml)?);
    Ok(())
}

/// The paths of the tests that were written.
#[derive(Default)]
struct Saved {
    findings: Vec<PathBuf>,
    crash: Option<PathBuf>,
}

/// Writes each finding and the crash as a test, and gives the paths of those.
fn save_findings(
    arguments: &Learn,
    job: &Job,
    learned: &Learned,
    crash: Option<&Crash>,
) -> Result<(Saved, Written)> {
    let mut outputs = Outputs::default();
    let root = arguments
        .witness
        .clone()
        .or_else(fresh_folder)
        .unwrap_or_default();
    let faults = outcomes::faults(&learned.rules);
    let findings = add_faults(job, &root, &faults, learned.rules.len() > 1, &mut outputs)?;
    let add_test =
        |crash| crashes::add_test(crash, Some(&root), !findings.is_empty(), &mut outputs);
    let crash = crash.map(add_test).transpose()?.flatten();
    Ok((Saved { findings, crash }, job.write(outputs)?))
}
