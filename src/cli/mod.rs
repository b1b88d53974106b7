//! The `aiabmc` command: the only code that prints or decides an exit status.

mod after;
mod arguments;
mod check;
mod connection;
mod crashes;
mod diff;
mod documents;
mod fields;
mod generate;
mod inspect;
mod job;
mod learning;
mod lessons;
mod loading;
mod outcomes;
mod patterns;
mod simulate;
mod summary;
mod terminal;
mod testing;
mod translate;
mod verdicts;
mod watchdog;

use clap::{CommandFactory, Parser};

use crate::cli::arguments::{Arguments, Command};
use crate::cli::terminal::Exit;
use crate::cli::watchdog::watch;
use crate::error::Result;

/// Runs the command line of this process, and gives its exit status.
pub fn main() -> u8 {
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => {
            let command = arguments.command.unwrap_or(Command::Check(arguments.check));
            // The watchdog's thread reads the arguments too, for as long as the process lives.
            dispatch(Box::leak(Box::new(command)))
        }
        Err(usage) => {
            let _ = usage.print();
            Ok(if usage.use_stderr() {
                Exit::BadInput
            } else {
                Exit::Good
            })
        }
    };
    terminal::conclude(outcome).code()
}

fn dispatch(command: &'static Command) -> Result<Exit> {
    match command {
        Command::Check(arguments) => watch(&arguments.limits, |job| check::run(arguments, job)),
        Command::Certify(arguments) => {
            watch(&arguments.limits, |job| inspect::certify(arguments, job))
        }
        Command::Diff(arguments) => watch(&arguments.limits, |job| diff::run(arguments, job)),
        Command::After(arguments) => watch(&arguments.limits, |job| after::run(arguments, job)),
        Command::Lint(arguments) => watch(&arguments.limits, |job| inspect::lint(arguments, job)),
        Command::Export(arguments) => {
            watch(&arguments.limits, |job| translate::export(arguments, job))
        }
        Command::Convert(arguments) => {
            watch(&arguments.limits, |job| translate::convert(arguments, job))
        }
        Command::Gen(arguments) => watch(&arguments.limits, |job| generate::run(arguments, job)),
        Command::Test(arguments) => watch(&arguments.limits, |job| testing::test(arguments, job)),
        Command::Learn(arguments) => watch(&arguments.limits, |job| learning::run(arguments, job)),
        Command::Simulate(arguments) => {
            watch(&arguments.limits, |job| simulate::run(arguments, job))
        }

        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "aiabmc", &mut script);
            terminal::print(&script).map(|()| Exit::Good)
        }
        Command::Schema => {
            terminal::print(include_bytes!("../../docs/model.schema.json")).map(|()| Exit::Good)
        }
    }
}
