//! `aiabmc test` and `aiabmc simulate`.

use std::io::ErrorKind;
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::Duration;

use crate::cli::arguments::testing::{Simulate, Test};
use crate::cli::documents::{Documents, add_witness};
use crate::cli::job::Job;
use crate::cli::loading::warn_of_finite_parts;
use crate::cli::outcomes::{self, Run};
use crate::cli::terminal::{self, Exit};
use crate::error::{Error, Result};
use crate::format::output::{Outputs, Written};
use crate::model::heading::Heading;
use crate::model::members::rules_of;
use crate::run::setup::{Address, Setup};
use crate::run::simulate::Simulation;
use crate::run::{self, Conclusion};

const FAILURE_FOLDER: &str = "aiabmc-failure";

pub(super) fn test(arguments: &'static Test, job: &Job) -> Result<Exit> {
    let groups = match &arguments.suite {
        Some(folder) => tests_in(folder)?
            .into_iter()
            .map(|test| vec![test])
            .collect(),
        None => vec![arguments.specifications.clone()],
    };
    job.fall_back_on_unknown(arguments.json);
    arguments
        .command
        .iter()
        .for_each(|word| job.inputs.add(word.as_ref()));
    let load = |files| {
        job.load(arguments.reading.loader(files).quiescence(true))
            .map(rules_of)
    };
    let groups = groups.iter().map(load).collect::<Result<Vec<_>>>()?;
    groups
        .iter()
        .for_each(|rules| warn_of_finite_parts(job, rules, "testing"));
    job.expect_outputs(&arguments.junit)?;
    let setup = setup(arguments, job);
    let is_suite = arguments.suite.is_some();
    let bar = terminal::progress(
        Some(if is_suite { groups.len() } else { setup.steps }),
        if is_suite { "test" } else { "step" },
    );
    let mut runs = Vec::new();
    for specifications in groups {
        let progress = |steps| {
            bar.iter()
                .for_each(|bar| bar.set_position(if is_suite { runs.len() } else { steps } as u64))
        };
        let outcome = run::test(&specifications, &setup, &progress)?;
        // Without a listener, or once interrupted, the other tests could only wait for the same end.
        let is_hopeless = matches!(outcome.conclusion, Conclusion::NoAnswer(_))
            && outcome.steps == 0
            && arguments.connect.is_some();
        runs.push(Run {
            specifications,
            outcome,
            saved: None,
        });
        if is_hopeless || setup.interrupted.load(Ordering::Relaxed) {
            break;
        }
    }
    drop(bar);

    let mut outputs = Outputs::default();
    if let [Run { outcome, saved, .. }] = &mut runs[..]
        && let Conclusion::Fail { counterexample, .. } = &outcome.conclusion
        && let Some(folder) = arguments
            .witness
            .clone()
            .or_else(|| (!is_suite && !outcome.is_single_test).then(fresh_folder)?)
    {
        add_witness(job, &folder, None, counterexample, &mut outputs)?;
        *saved = Some(folder.join("singular.yaml"));
    }
    let documents = Documents {
        junit: arguments.junit.as_ref(),
        report: None,
    };
    documents.add(
        job,
        &Heading::of_source("aiabmc test"),
        outcomes::results(&runs),
        &mut outputs,
    );
    // What was found is printed even if it cannot be saved.
    let mut written = job.write(outputs);
    if let Err(error) = &written {
        runs.iter_mut().for_each(|run| run.saved = None);
        if arguments.witness.is_none() && !documents.are_wanted() {
            job.warn(format!("the failure was not saved: {error}"));
            written = Ok(Written::default());
        }
    }
    let (exit, answer) = outcomes::answer(&runs, is_suite, arguments.json, arguments.seed);
    job.print(exit, answer, written)
}

fn setup(arguments: &Test, job: &Job) -> Setup {
    let interrupted = job.stop.clone();
    // The run winds down by itself, so that it takes the system's processes with it.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGHUP, interrupted.clone());
    for &signal in signal_hook::consts::TERM_SIGNALS {
        let _ = signal_hook::flag::register(signal, interrupted.clone());
    }
    let address = match arguments.command.split_first() {
        Some((program, rest)) => Address::Command(program.clone(), rest.to_vec()),
        None => Address::Tcp(arguments.connect.clone().unwrap_or_default()),
    };
    let [quiet, start] = [arguments.quiet_ms, arguments.start_ms]
        .map(|milliseconds| Duration::from_millis(milliseconds.into()));
    let (wire, steps) = (arguments.wire.into(), arguments.steps as usize);
    Setup {
        address,
        wire,
        quiet,
        start,
        starts_silent: false.into(),
        turn_based: arguments.turn_based,
        steps,
        once: arguments.suite.is_some(),
        seed: arguments.seed,
        interrupted,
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

/// An earlier failure is never overwritten.
fn fresh_folder() -> Option<PathBuf> {
    let numbered = (2..).map(|number: u64| format!("{FAILURE_FOLDER}-{number}"));
    [FAILURE_FOLDER.into()]
        .into_iter()
        .chain(numbered)
        .map(PathBuf::from)
        .find(|folder| !folder.exists())
}

pub(super) fn simulate(arguments: &Simulate, job: &Job) -> Result<Exit> {
    let model = job.load(
        arguments
            .reading
            .loader([&arguments.model])
            .quiescence(true),
    )?[0]
        .clone();
    if model.automaton.initial.is_bottom() {
        return Err(Error::Usage(format!(
            "{} starts in `bottom`, so there is nothing to play",
            model.source()
        )));
    }
    let simulation = Simulation {
        model,
        wire: arguments.wire.into(),
        says_delta: !arguments.no_delta,
    };
    let Some(address) = &arguments.listen else {
        return match simulation.play(arguments.seed, std::io::stdin(), std::io::stdout().lock()) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::io("standard input and output".as_ref(), error))
            }
            _ => Ok(Exit::Good),
        };
    };
    let failed = |error| Error::io(address.as_ref(), error);
    let listener = TcpListener::bind(address).map_err(failed)?;
    terminal::print(
        format!("listening on {}\n", listener.local_addr().map_err(failed)?).as_bytes(),
    )?;
    std::thread::scope(|scope| {
        for (stream, count) in listener.incoming().flatten().zip(0..) {
            let simulation = &simulation;
            // A connection that breaks ends only itself.
            let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
                stream.set_nodelay(true)?;
                let played = simulation.play(
                    arguments.seed.wrapping_add(count),
                    stream.try_clone()?,
                    &stream,
                );
                stream.shutdown(std::net::Shutdown::Both).and(played)
            });
        }
    });
    Ok(Exit::Good)
}
