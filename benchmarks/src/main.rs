//! Times aiabmc beside its peers. `docs/benchmarks.md` describes the method.

mod buffers;
mod case;
mod counters;
mod families;
mod learning;
mod nfa_bench;
mod process;
mod results;
mod spin;
mod tools;
mod translate;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use aiabmc::{Engine, Model, Options, Verdict};
use anyhow::{Context, Result, ensure};
use clap::{Args, Parser, ValueEnum};

use case::{Answer, Case};
use results::{Measurement, Outcome, Results};
use tools::{Own, Tool};

const TRANSLATION_LIMIT: Duration = Duration::from_secs(60);
/// A run that takes longer than this is not repeated.
const LONGEST_REPEATED: f64 = 1.0;

#[derive(Parser)]
enum Arguments {
    /// Time every tool on every problem, and write results.md, results.tsv and cactus.svg
    Run(Run),
    /// Count what learning costs, beside AALpy
    Learn(learning::Learn),
    /// Time models with processes beside Spin, and write spin.md and spin.tsv
    Spin(spin::Spin),
    /// Only write problems, such as options-100, tangle-60-s3 or channels-12-faulty
    Generate {
        #[arg(required = true)]
        problems: Vec<String>,
        #[arg(short, long)]
        output: PathBuf,
    },
    /// Translate a checkout of VeriFIT/nfa-bench, and write its cases.tsv
    NfaBench {
        checkout: PathBuf,
        #[arg(short, long)]
        output: PathBuf,
    },
    /// Determinize, then search the product
    #[command(hide = true)]
    Baseline { words: Vec<String> },
    /// Write a problem for the peers
    #[command(hide = true)]
    Translate { folder: PathBuf, words: Vec<String> },
}

#[derive(Args)]
struct Run {
    /// Problems to generate, such as options-100, tangle-60-s3 or channels-12-faulty
    problems: Vec<String>,
    /// A table of problems with the columns name, verdict, length, flags, impl and specs
    #[arg(long)]
    cases: Option<PathBuf>,
    /// Take only the rows whose names start with one of these
    #[arg(long, value_delimiter = ',')]
    only: Vec<String>,
    /// [default: all that are on PATH]
    #[arg(long, value_delimiter = ',')]
    tools: Vec<Tool>,
    /// The limit for one run, in seconds
    #[arg(long, default_value_t = 10)]
    timeout: u64,
    /// How many runs the median is taken of
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// The binary to time [default: the release build, which is brought up to date]
    #[arg(long)]
    aiabmc: Option<PathBuf>,
    #[arg(short, long, default_value = "target/benchmarks")]
    output: PathBuf,
}

fn main() -> Result<()> {
    match Arguments::parse() {
        Arguments::Run(arguments) => run(&arguments),
        Arguments::Generate { problems, output } => problems
            .iter()
            .try_for_each(|name| families::generate(name, &output).map(drop)),
        Arguments::Learn(arguments) => learning::run(&arguments),
        Arguments::Spin(arguments) => spin::run(&arguments, &binary(arguments.aiabmc.clone())?),
        Arguments::NfaBench { checkout, output } => nfa_bench::write(&checkout, &output),
        Arguments::Baseline { words } => baseline(&load(&words)?),
        Arguments::Translate { folder, words } => translate::translate(&load(&words)?, &folder),
    }
}

/// Loads what [`Tool::command`] passes: flags with their values, then files.
fn load(words: &[String]) -> Result<Vec<Model>> {
    let flags = words
        .iter()
        .rposition(|word| word.starts_with("--"))
        .map_or(0, |last| {
            last + 1 + usize::from(words[last] != "--quiescence")
        });
    let (flags, files) = words
        .split_at_checked(flags)
        .filter(|(_, files)| files.len() >= 2)
        .context("expected IMPL SPEC...")?;
    Case {
        name: String::new(),
        expected: None,
        flags: flags.to_vec(),
        files: files.iter().map(PathBuf::from).collect(),
    }
    .load()
}

/// Against a deterministic specification, the forward search is the plain product.
fn baseline(models: &[Model]) -> Result<()> {
    let mut options = Options::default();
    options.engine = Some(Engine::Explicit);
    match aiabmc::check(
        &models[0],
        &[Model::conjunction(&models[1..])?.determinize(100_000_000)?],
        &options,
    )?
    .verdict
    {
        Verdict::Refines => println!("refines"),
        Verdict::Violation(found) => {
            println!(
                "violation: a shortest counterexample has {} labels",
                found.trace().len()
            )
        }
        _ => println!("unknown"),
    }
    Ok(())
}

fn run(arguments: &Run) -> Result<()> {
    let runner = std::env::current_exe()?;
    let aiabmc = binary(arguments.aiabmc.clone())?;
    let own = Own { aiabmc, runner };
    let mut cases = arguments
        .cases
        .as_deref()
        .map_or(Ok(Vec::new()), case::read_table)?;
    cases.retain(|case| case.is_among(&arguments.only));
    for name in &arguments.problems {
        cases.push(families::generate(
            name,
            &arguments.output.join("problems"),
        )?);
    }
    let wanted = if arguments.tools.is_empty() {
        Tool::value_variants()
    } else {
        &arguments.tools
    };
    let (tools, missing): (Vec<Tool>, Vec<Tool>) =
        wanted.iter().partition(|tool| tool.program(&own).is_some());
    missing
        .iter()
        .for_each(|tool| eprintln!("{} is not on PATH, and is left out", tool.name()));
    ensure!(
        !cases.is_empty() && !tools.is_empty(),
        "nothing to run: name problems or give --cases"
    );

    let mut results = Results {
        tools,
        rows: Vec::new(),
        limit: arguments.timeout as f64,
    };
    for case in cases {
        let row = measure_case(arguments, &own, &results.tools, &case)?;
        eprintln!(
            "{}: {} ms",
            case.name,
            row.iter()
                .map(Measurement::cell)
                .collect::<Vec<_>>()
                .join(" ")
        );
        results.rows.push((case, row));
    }
    for (name, contents) in [
        ("results.md", results.markdown()),
        ("results.tsv", results.tab_separated()),
        ("cactus.svg", results.cactus()),
    ] {
        std::fs::write(arguments.output.join(name), contents)?;
    }
    print!("{}", results.markdown());
    let disagreements = results.disagreements();
    ensure!(
        disagreements.is_empty(),
        "the answers differ:\n{}",
        disagreements.join("\n")
    );
    Ok(())
}

/// The aiabmc to time: the one that is `named`, or else the release build.
fn binary(named: Option<PathBuf>) -> Result<PathBuf> {
    let path = named.map_or_else(release_build, Ok)?;
    path.canonicalize().context("the aiabmc binary")
}

fn release_build() -> Result<PathBuf> {
    let manifest = Path::new(env!("CARGO_MANIFEST_DIR")).join("../Cargo.toml");
    let mut cargo = Command::new(env!("CARGO"));
    cargo
        .args([
            "build",
            "--release",
            "--bin",
            "aiabmc",
            "--message-format=json-render-diagnostics",
            "--manifest-path",
        ])
        .arg(manifest);
    let output = String::from_utf8(
        cargo
            .stderr(std::process::Stdio::inherit())
            .output()?
            .stdout,
    )?;
    let executable = |line| {
        Some(
            serde_json::from_str::<serde_json::Value>(line).ok()?["executable"]
                .as_str()?
                .into(),
        )
    };
    output
        .lines()
        .find_map(executable)
        .context("cargo built no binary")
}

fn measure_case(
    arguments: &Run,
    own: &Own,
    tools: &[Tool],
    case: &Case,
) -> Result<Vec<Measurement>> {
    let folder = arguments.output.join("scratch");
    std::fs::create_dir_all(&folder)?;
    let log = folder.join("output");
    for stale in [translate::CIRCUIT, translate::LEFT, translate::RIGHT] {
        let _ = std::fs::remove_file(folder.join(stale));
    }
    if tools.iter().any(|tool| tool.needs_translation()) {
        // In a process of its own: a child's peak memory starts from its parent's.
        let mut command = Command::new(&own.runner);
        command
            .arg("translate")
            .arg(&folder)
            .arg("--")
            .args(&case.flags)
            .args(&case.files);
        process::run(command, TRANSLATION_LIMIT, &log)?;
    }
    // The tools take turns, so that a burst of noise does not fall on all runs of one.
    let mut all_runs: Vec<Vec<Measurement>> = vec![Vec::new(); tools.len()];
    let mut known = case.expected;
    for _ in 0..arguments.runs {
        for (&tool, runs) in tools.iter().zip(&mut all_runs) {
            let is_due = runs.last().is_none_or(|last| {
                last.seconds < LONGEST_REPEATED
                    && matches!(last.outcome, Outcome::Answered(_) | Outcome::Bounded)
            }) && (tool.can_prove() || known != Some(Answer::Refines));
            let Some(command) = tool.command(own, case, &folder).filter(|_| is_due) else {
                continue;
            };
            let finished = process::run(command, Duration::from_secs(arguments.timeout), &log)?;
            let outcome = finished.output.map_or(Outcome::OutOfTime, |output| {
                let otherwise = if output.contains("bounded: ") {
                    Outcome::Bounded
                } else {
                    Outcome::Failed
                };
                tool.answer(&output).map_or(otherwise, Outcome::Answered)
            });
            let run = Measurement {
                outcome,
                seconds: finished.seconds,
                megabytes: finished.megabytes,
            };
            let is_steady = run.answer().is_none()
                || runs
                    .first()
                    .and_then(Measurement::answer)
                    .is_none_or(|first| Some(first) == run.answer());
            ensure!(
                is_steady,
                "{}: {} changed its answer",
                case.name,
                tool.name()
            );
            known = known.or(run.answer());
            runs.push(run);
        }
    }
    Ok(all_runs.into_iter().map(median).collect())
}

/// The median run, with the largest peak of memory.
fn median(mut runs: Vec<Measurement>) -> Measurement {
    runs.sort_by(|one, other| one.seconds.total_cmp(&other.seconds));
    let megabytes = runs.iter().map(|run| run.megabytes).fold(0.0, f64::max);
    runs.get(runs.len() / 2)
        .map_or(Measurement::NOT_RUN, |&median| Measurement {
            megabytes,
            ..median
        })
}
