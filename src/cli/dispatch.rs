//! From the flags of each command to its call of the library.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::CommandFactory;

use crate::check::options::Options;
use crate::cli::arguments::limits::LimitFlags;
use crate::cli::arguments::name_list::split_list;
use crate::cli::arguments::systems::{Generate, Learn, Simulate, Test};
use crate::cli::arguments::{
    After, Arguments, Certify, Check, Command, Convert, Diff, Export, Lint,
};
use crate::cli::terminal::Printer;
use crate::cli::{progress_bar, terminal};
use crate::command::check::CheckOptions;
use crate::command::convert::ConvertOptions;
use crate::command::export::ExportOptions;
use crate::command::generate::GenerateOptions;
use crate::command::job::Job;
use crate::command::outcome::Outcome;
use crate::command::simulate::SimulateOptions;
use crate::error::Result;
use crate::format::load::loader::Loader;
use crate::learn::options::LearnOptions;
use crate::report::command_result::CommandResult;
use crate::run::options::TestOptions;

/// Runs `command`, and gives its exit status.
pub(super) fn run(command: Command) -> Result<u8> {
    match command {
        Command::Check(flags) => check(flags),
        Command::Diff(flags) => diff(flags),
        Command::Certify(flags) => certify(flags),
        Command::Export(flags) => export(flags),
        Command::After(flags) => after(flags),
        Command::Convert(flags) => convert(flags),
        Command::Lint(flags) => lint(flags),
        Command::Gen(flags) => generate(flags),
        Command::Test(flags) => test(flags),
        Command::Learn(flags) => learn(flags),
        Command::Simulate(flags) => simulate(flags),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "aiabmc", &mut script);
            Printer::default().bytes(&script).map(|()| 0)
        }
        Command::Schema => {
            let schema = include_bytes!("../../docs/model.schema.json");
            Printer::default().bytes(schema).map(|()| 0)
        }
    }
}

fn check(flags: Check) -> Result<u8> {
    let loader = flags.reading.loader(flags.problem.files());
    let (mut job, printer) = prepare(loader, &flags.limits, flags.json);
    job.junit = flags.junit;
    job.report = flags.report;
    job.witness = flags.witness;
    job.certificate = flags.certificate;
    let options = CheckOptions {
        search: Options {
            depth: flags.depth,
            any_length: flags.any_length,
            engine: flags.engine.map(Into::into),
            solver: flags.solver.map(Into::into),
            ignore_refusals: flags.problem.ignore_refusals,
            ..Options::default()
        },
        each: flags.each,
        faults: flags.faults.map(|count| count as usize),
        vacuity: flags.vacuity,
    };
    print(printer, job.check(&options)?)
}

fn diff(flags: Diff) -> Result<u8> {
    let loader = flags.reading.loader([&flags.first, &flags.second]);
    let (mut job, printer) = prepare(loader, &flags.limits, flags.json);
    job.report = flags.report;
    print(printer, job.diff()?)
}

fn certify(flags: Certify) -> Result<u8> {
    let loader = flags.reading.loader(flags.problem.files());
    let (job, printer) = prepare(loader, &flags.limits, flags.json);
    print(
        printer,
        job.certify(flags.certificate, flags.problem.ignore_refusals)?,
    )
}

fn export(flags: Export) -> Result<u8> {
    let loader = flags.reading.loader(flags.problem.files());
    let (mut job, printer) = prepare(loader, &flags.limits, false);
    job.output = unless_dash(flags.output);
    let options = ExportOptions {
        depth: flags.depth,
        ignore_refusals: flags.problem.ignore_refusals,
    };
    print_contents(printer, &job, &job.export(&options)?)
}

fn after(flags: After) -> Result<u8> {
    let loader = flags.reading.loader(&flags.specifications);
    let (job, printer) = prepare(loader, &flags.limits, flags.json);
    print(printer, job.after(&flags.trace)?)
}

fn convert(flags: Convert) -> Result<u8> {
    let loader = flags.reading.loader(&flags.models);
    let (mut job, printer) = prepare(loader, &flags.limits, false);
    job.output = unless_dash(flags.output);
    let options = ConvertOptions {
        form: flags.form.into(),
        format: None,
        any: flags.any,
        max_states: flags.max_states,
    };
    print_contents(printer, &job, &job.convert(&options)?)
}

fn lint(flags: Lint) -> Result<u8> {
    let loader = flags.reading.loader(&flags.specifications);
    let (job, printer) = prepare(loader, &flags.limits, flags.json);
    print(printer, job.lint()?)
}

fn generate(flags: Generate) -> Result<u8> {
    let loader = flags.reading.loader(&flags.specifications);
    let (mut job, printer) = prepare(loader, &flags.limits, flags.json);
    job.output = Some(flags.output);
    let options = GenerateOptions {
        seed: flags.seed,
        guide: flags.guide,
    };
    print(printer, job.generate(&options)?)
}

fn test(flags: Test) -> Result<u8> {
    let loader = flags.reading.loader(&flags.specifications);
    let (mut job, printer) = prepare(loader, &flags.limits, flags.json);
    job.junit = flags.junit;
    job.report = flags.report;
    job.witness = flags.witness;
    let options = TestOptions {
        steps: flags.steps as usize,
        seed: flags.seed,
        timing: flags.system.timing(),
        turn_based: flags.turn_based,
        each: flags.each,
        ..TestOptions::default()
    };
    let system = &flags.system.connection();
    match flags.suite {
        Some(folder) => print(printer, job.run_suite(folder, system, &options)?),
        None => print(printer, job.test(system, &options)?),
    }
}

fn learn(flags: Learn) -> Result<u8> {
    let loader = flags.reading.loader(&flags.specifications);
    let (mut job, printer) = prepare(loader, &flags.limits, flags.json);
    job.junit = flags.junit;
    job.report = flags.report;
    job.witness = flags.witness;
    job.output = flags.output;
    job.earlier_model = flags.from;
    let options = LearnOptions {
        alphabet: flags
            .alphabet
            .iter()
            .flat_map(|list| split_list(list))
            .collect(),
        budget: flags.budget as usize,
        extra_states: flags.extra_states.map(|count| count as usize),
        wants_model: job.output.is_some() || flags.extra_states.is_some(),
        seed: flags.seed,
        timing: flags.system.timing(),
        ..LearnOptions::default()
    };
    print(printer, job.learn(&flags.system.connection(), &options)?)
}

fn simulate(flags: Simulate) -> Result<u8> {
    let (job, printer) = prepare(flags.reading.loader([&flags.model]), &flags.limits, false);
    let options = SimulateOptions {
        seed: flags.seed,
        wire: flags.wire.into(),
        reset: flags.reset,
        no_delta: flags.no_delta,
    };
    let announce = |address| printer.bytes(format!("listening on {address}\n").as_bytes());
    match flags.listen {
        Some(address) => job.serve(&options, &address, announce)?,
        None => job.simulate(&options, std::io::stdin(), std::io::stdout().lock())?,
    }
    Ok(0)
}

/// A job that has this process and its terminal to itself, and the printer for its outcome.
fn prepare(loader: Loader, limits: &LimitFlags, as_json: bool) -> (Job, Printer) {
    let deadline = limits
        .timeout
        .and_then(|timeout| Instant::now().checked_add(timeout));
    let printer = Printer { as_json, deadline };
    let mut job = Job::new(loader);
    job.timeout = limits.timeout;
    job.max_memory = limits.max_memory;
    job.strict = limits.strict;
    job.owns_process = true;
    job.on_warning(terminal::warn);
    job.on_overrun(move |outcome| {
        let printed = outcome.and_then(|outcome| printer.outcome(outcome));
        let code = printed.unwrap_or_else(|error| terminal::fail(&error));
        std::process::exit(code.into());
    });
    if std::io::stderr().is_terminal() {
        job.on_progress(progress_bar::drawing());
    }
    (job, printer)
}

fn print(printer: Printer, outcome: Outcome<impl CommandResult + 'static>) -> Result<u8> {
    let code = printer.outcome(&outcome);
    // The process is about to end, and freeing large models would only delay that.
    std::mem::forget(outcome);
    code
}

/// Prints the contents of a file, unless `job` has written them.
fn print_contents(printer: Printer, job: &Job, outcome: &Outcome<Vec<u8>>) -> Result<u8> {
    match job.output {
        Some(_) => printer.text(&outcome.files_to_text())?,
        None => printer.bytes(&outcome.result)?,
    }
    Ok(0)
}

/// `-` stands for standard output.
fn unless_dash(path: PathBuf) -> Option<PathBuf> {
    (path != Path::new("-")).then_some(path)
}
