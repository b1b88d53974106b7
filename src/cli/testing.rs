//! `aiabmc test`.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

use crate::cli::arguments::testing::Test;
use crate::cli::documents::{Documents, add_faults, fresh_folder};
use crate::cli::job::{Job, shown_path};
use crate::cli::loading::warn_of_finite_parts;
use crate::cli::patterns::warn_of_idle_patterns;
use crate::cli::terminal::Exit;
use crate::cli::{connection, crashes, outcomes, terminal};
use crate::error::{Error, Result};
use crate::format::output::{Outputs, Written};
use crate::model::Model;
use crate::model::composition::rules_of;
use crate::model::metadata::Metadata;
use crate::report::rule_result::RuleResult;
use crate::run::adapter::Adapter;
use crate::run::crash::shrink_crash;
use crate::run::drive;
use crate::run::options::{TestOptions, TestReport, TestVerdict};
use crate::run::timeouts::Timeouts;

/// A failure is shortened for at most this long.
const SHRINKING_TIME: Duration = Duration::from_secs(20);

pub(super) fn test(arguments: &'static Test, job: &Job) -> Result<Exit> {
    let files = match &arguments.suite {
        Some(folder) => tests_in(folder)?
            .into_iter()
            .map(|test| vec![test])
            .collect(),
        None => vec![arguments.specifications.clone()],
    };
    let documents = Documents {
        junit: arguments.junit.as_ref(),
        report: arguments.report.as_ref(),
    };
    let all_metadata = files
        .iter()
        .flatten()
        .map(|path| Metadata::of_source(shown_path(path)));
    let subject = connection::subject(&arguments.system, "aiabmc test");
    documents.fall_back_on_unknown(job, subject.clone(), all_metadata.collect(), arguments.json);
    arguments
        .system
        .command
        .iter()
        .for_each(|word| job.inputs.add(word.as_ref()));
    let (mut specifications, mut groups) = (Vec::new(), Vec::new());
    for files in &files {
        let loaded = job.read(arguments.reading.loader(files).quiescence(true))?;
        job.warn_of_unfinished(&loaded.models);
        let rules = rules_of(&loaded.models);
        specifications.push(loaded);
        connection::ensure_sendable(&arguments.system, rules[0].alphabet())?;
        warn_of_finite_parts(job, &rules, "testing");
        groups.push(rules);
    }
    // A test that passes may lie in the folder for its own failure.
    let is_shared = arguments.each
        || arguments
            .specifications
            .iter()
            .any(|path| path.ends_with("singular.yaml"));
    connection::expect_outputs(
        job,
        documents.paths(),
        arguments.witness.as_deref(),
        is_shared,
    )?;

    let mut timeouts = Timeouts::new(connection::timing(&arguments.system));
    let mut system = connection::open(&arguments.system, job, &specifications, &mut timeouts)?;
    let mut reports = system
        .with_detected_spelling(|system| run_all(arguments, job, &groups, system, &mut timeouts))?;
    let mut crash = None;
    if let Some(gone) = system.unflushed() {
        reports
            .iter_mut()
            .for_each(|report| report.withdraw(&gone.reason));
    } else if let ([report], None) = (&reports[..], &arguments.suite) {
        warn_of_idle_patterns(job, &specifications[0].models, &report.details.alphabet)?;
        if !report.details.is_single_test {
            crash = shrink_crash(&mut system, &mut timeouts);
        }
    }
    connection::warn_of_waits(job, &timeouts);
    for warning in reports.iter().flat_map(|report| &report.details.warnings) {
        job.warn(warning.clone());
    }
    let mut outputs = Outputs::default();
    let mut saved = save_failures(arguments, job, &reports, &mut outputs)?;
    let add_test = |crash| {
        crashes::add_test(
            crash,
            arguments.witness.as_deref(),
            !saved.is_empty(),
            &mut outputs,
        )
    };
    let mut crash_test = crash.as_ref().map(add_test).transpose()?.flatten();
    let mut results: Vec<_> = reports.iter().flat_map(outcomes::results).collect();
    let unrun = groups[reports.len()..].iter().flatten();
    results.extend(unrun.map(|test| RuleResult::unknown(&test.metadata, "it was not run")));
    documents.add(job, &subject, results, &mut outputs);
    // What was found is printed even if it cannot be saved.
    let mut written = job.write(outputs);
    if let Err(error) = &written {
        saved.clear();
        crash_test = None;
        if arguments.witness.is_none() && !documents.are_wanted() {
            job.warn(format!("the failure was not saved: {error}"));
            written = Ok(Written::default());
        }
    }
    let (exit, mut answer) = outcomes::answer(arguments, &reports, &saved);
    if let Some(crash) = &crash {
        crashes::report(crash, crash_test.as_deref(), &mut answer);
    }
    job.print(exit, answer, written)
}

/// Runs the tester once on each group of rules.
fn run_all(
    arguments: &Test,
    job: &Job,
    groups: &[Vec<Model>],
    system: &mut Adapter<'_>,
    timeouts: &mut Timeouts,
) -> Result<Vec<TestReport>> {
    let is_suite = arguments.suite.is_some();
    let options = TestOptions {
        steps: arguments.steps as usize,
        seed: arguments.seed,
        timing: connection::timing(&arguments.system),
        turn_based: arguments.turn_based,
        each: arguments.each,
        once: is_suite,
        drains: arguments.system.reset.is_some(),
        shrinking_time: Some(SHRINKING_TIME),
    };
    let bar = if is_suite {
        terminal::progress(Some(groups.len()), "test")
    } else {
        terminal::progress(Some(options.steps), "step")
    };
    let mut reports = Vec::new();
    for rules in groups {
        let progress = |steps| {
            bar.iter().for_each(|bar| {
                bar.set_position(if is_suite { reports.len() } else { steps } as u64)
            })
        };
        let report = drive(rules, system, &options, timeouts, &progress)?;
        // Without a listener, or once interrupted, the other tests could only wait for the same end.
        let is_unknown = matches!(report.verdict, TestVerdict::Unknown(_));
        let is_unreached = report.steps == 0 && arguments.system.connect.is_some();
        reports.push(report);
        if is_unknown && (is_unreached || job.stop.load(Ordering::Relaxed)) {
            break;
        }
    }
    Ok(reports)
}

/// Adds each failure as a test, and gives their paths. A test that fails is its own witness.
fn save_failures(
    arguments: &Test,
    job: &Job,
    reports: &[TestReport],
    outputs: &mut Outputs,
) -> Result<Vec<PathBuf>> {
    let ([report], None) = (reports, &arguments.suite) else {
        return Ok(Vec::new());
    };
    let default = || fresh_folder().filter(|_| !report.details.is_single_test);
    match arguments.witness.clone().or_else(default) {
        Some(root) => add_faults(
            job,
            &root,
            &outcomes::faults(&report.rules),
            arguments.each,
            outputs,
        ),
        None => Ok(Vec::new()),
    }
}

/// The YAML files of `folder`, and the tests in the folders that --witness made there.
fn tests_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut tests = Vec::new();
    for entry in std::fs::read_dir(folder).map_err(|error| Error::io(folder, error))? {
        let path = entry.map_err(|error| Error::io(folder, error))?.path();
        let is_yaml = path.extension().is_some_and(|extension| {
            extension.eq_ignore_ascii_case("yaml") || extension.eq_ignore_ascii_case("yml")
        });
        let is_tester = path.ends_with("tester.yaml") && folder.join("singular.yaml").is_file();
        tests.extend(if path.is_dir() {
            Some(path.join("singular.yaml")).filter(|test| test.is_file())
        } else {
            (is_yaml && !is_tester).then_some(path)
        });
    }
    if tests.is_empty() {
        return Err(Error::Usage(format!(
            "{} holds no .yaml test; `aiabmc gen` writes a suite",
            folder.display()
        )));
    }
    tests.sort();
    Ok(tests)
}
