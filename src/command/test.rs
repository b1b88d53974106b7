//! `aiabmc test`.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

use crate::command::connection::SystemUnderTest;
use crate::command::context::Context;
use crate::command::job::{Job, Progress};
use crate::command::outcome::Outcome;
use crate::command::unmatched_patterns::warn_of_unmatched_patterns;
use crate::command::watchdog::watch;
use crate::command::witness_files::{Failures, expect_outputs, failure_folder};
use crate::error::{Error, Result};
use crate::format::load::loader::{Loaded, Loader};
use crate::format::output::{Outputs, Written};
use crate::model::composite::rules_of;
use crate::model::{Model, shared_alphabet};
use crate::report::rule_result::RuleResult;
use crate::report::test::results;
use crate::run::drive;
use crate::run::options::TestOptions;
use crate::run::result::{Saved, SuiteReport, TestReport, TestVerdict};

/// A failure is shrunk for at most this long.
const SHRINKING_TIME: Duration = Duration::from_secs(20);

impl Job {
    /// Tests `system` against the conjunction of the models, or runs one test on it.
    pub fn test<'a>(
        &self,
        system: impl Into<SystemUnderTest<'a>>,
        options: &TestOptions,
    ) -> Result<Outcome<TestReport>> {
        watch(self, |context| test(context, system.into(), options))
    }

    /// Runs each test in `folder` on a fresh start of `system`. The job's own models are not read.
    pub fn run_suite<'a>(
        &self,
        folder: impl AsRef<Path>,
        system: impl Into<SystemUnderTest<'a>>,
        options: &TestOptions,
    ) -> Result<Outcome<SuiteReport>> {
        watch(self, |context| {
            run_suite(context, folder.as_ref(), system.into(), options)
        })
    }
}

fn test(
    context: &Context,
    system: SystemUnderTest<'_>,
    options: &TestOptions,
) -> Result<Outcome<TestReport>> {
    let job = &context.job;
    let subject = system.introduce(context, "aiabmc test");
    let files = job.loader.unread();
    // A test that passes may lie in the folder for its own failure.
    let runs_a_witness = files
        .iter()
        .any(|file| Path::new(&file.source).ends_with("singular.yaml"));
    context.fall_back_on_unknown_rules(subject.clone(), files);
    let (loaded, rules) = load(context, job.loader.clone(), &system)?;
    expect_outputs(context, None, options.each || runs_a_witness)?;

    let options = &options_for(&system, options);
    let mut started = system.start(context, std::slice::from_ref(&loaded), options.timing)?;
    let show = |steps| {
        context.progress(Progress::Test {
            steps,
            total: options.steps,
        })
    };
    show(0);
    let report = started.run(|system, timeouts| drive(&rules, system, options, timeouts, &show));
    context.progress(Progress::Finished);
    let mut report = report?;
    if let Some(gone) = started.unflushed() {
        report.withdraw(&gone.reason);
    } else {
        warn_of_unmatched_patterns(context, &loaded.models, &report.details.alphabet)?;
        if !report.details.is_single_test {
            report.details.crash = started.shrink_crash();
        }
    }
    started.warn_of_waits(context);
    report
        .details
        .warnings
        .iter()
        .for_each(|warning| context.warn(warning));

    let mut outputs = Outputs::default();
    report.details.saved = add_failures(context, &report, options.each, &mut outputs)?;
    outputs.append(context.documents(&context.results(&subject, results(&report))));
    let mut written = context.write(outputs);
    if let Err(error) = &written {
        report.details.saved = Saved::default();
        if job.witness.is_none() && job.documents().next().is_none() && context.may_answer() {
            context.warn(format!("the failure was not saved: {error}"));
            written = Ok(Written::default());
        }
    }
    Ok(context.outcome(report, written))
}

fn run_suite(
    context: &Context,
    folder: &Path,
    system: SystemUnderTest<'_>,
    options: &TestOptions,
) -> Result<Outcome<SuiteReport>> {
    let loaders: Vec<_> = tests_in(folder)?
        .iter()
        .map(|test| context.job.loader.only(test))
        .collect();
    let subject = system.introduce(context, "aiabmc test");
    let files = loaders.iter().flat_map(Loader::unread).collect();
    context.fall_back_on_unknown_rules(subject.clone(), files);
    let loaded = loaders
        .into_iter()
        .map(|loader| load(context, loader, &system));
    let (loaded, suite): (Vec<_>, Vec<_>) = loaded.collect::<Result<_>>()?;
    context.expect_outputs(context.job.documents())?;

    let options = &TestOptions {
        once: true,
        ..options_for(&system, options)
    };
    let is_tcp = system.is_tcp();
    let mut started = system.start(context, &loaded, options.timing)?;
    let tests = started.run(|system, timeouts| {
        let mut reports = Vec::new();
        for test in &suite {
            context.progress(Progress::Suite {
                tests: reports.len(),
                total: suite.len(),
            });
            let report = drive(test, system, options, timeouts, &|_| {})?;
            // Without a listener, or once interrupted, the other tests could only wait for the same end.
            let is_unknown = matches!(report.verdict, TestVerdict::Unknown(_));
            let is_unreached = report.steps == 0 && is_tcp;
            let is_interrupted =
                context.stop.load(Ordering::Relaxed) || context.limits.interrupted().is_some();
            reports.push(report);
            if is_unknown && (is_unreached || is_interrupted) {
                break;
            }
        }
        Ok(reports)
    });
    context.progress(Progress::Finished);
    let mut tests = tests?;
    if let Some(gone) = started.unflushed() {
        tests
            .iter_mut()
            .for_each(|test| test.withdraw(&gone.reason));
    }
    started.warn_of_waits(context);
    for warning in tests.iter().flat_map(|test| &test.details.warnings) {
        context.warn(warning);
    }

    let unrun = suite[tests.len()..].iter().flatten();
    let unrun = unrun.map(|test| RuleResult::unknown(&test.metadata, "it was not run"));
    let rules = tests.iter().flat_map(results).chain(unrun).collect();
    let documents = context.documents(&context.results(&subject, rules));
    Ok(context.finish(SuiteReport { tests }, documents))
}

/// Reads the models of one run of the tester, and gives their rules too.
fn load(
    context: &Context,
    loader: Loader,
    system: &SystemUnderTest<'_>,
) -> Result<(Loaded, Vec<Model>)> {
    let loaded = context.load_specifications(loader.quiescence(true))?;
    let rules = rules_of(&loaded.models);
    system.ensure_sendable(shared_alphabet(&rules)?)?;
    context.warn_of_finite_parts(&rules, "testing");
    Ok((loaded, rules))
}

fn options_for(system: &SystemUnderTest<'_>, options: &TestOptions) -> TestOptions {
    TestOptions {
        drains: system.has_reset_line(),
        shrinking_time: Some(SHRINKING_TIME),
        ..options.clone()
    }
}

/// Adds each failure as a test. A test that fails is its own witness, so it is saved only on request.
fn add_failures(
    context: &Context,
    report: &TestReport,
    are_apart: bool,
    outputs: &mut Outputs,
) -> Result<Saved> {
    let is_wanted = context.job.witness.is_some() || !report.details.is_single_test;
    let Some(root) = failure_folder(context).filter(|_| is_wanted) else {
        return Ok(Saved::default());
    };
    let failures = Failures {
        rules: &report.rules,
        are_apart,
        crash: report.details.crash.as_ref(),
    };
    failures.add(context, &root, outputs)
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
