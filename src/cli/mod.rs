//! The `aiabmc` command: the only code that prints or decides an exit status.

mod arguments;
mod check;
mod generate;
mod inspect;
mod load;
mod outcomes;
mod terminal;
mod testing;
mod translate;
mod verdicts;

use clap::{CommandFactory, Parser};

use crate::cli::arguments::{Arguments, Command};
use crate::cli::terminal::Exit;
use crate::error::{Error, Result};

/// Runs the command line of this process, and gives its exit status.
pub fn main() -> u8 {
    let outcome = match Arguments::try_parse() {
        Ok(arguments) => dispatch(arguments.command.unwrap_or(Command::Check(arguments.check))),
        Err(usage) => {
            let _ = usage.print();
            Ok(if usage.use_stderr() { Exit::BadInput } else { Exit::Good })
        }
    };
    let exit = outcome.unwrap_or_else(|error| {
        terminal::report_error(&error);
        if matches!(error, Error::Internal(_)) { Exit::NoAnswer } else { Exit::BadInput }
    });
    exit.code()
}

fn dispatch(command: Command) -> Result<Exit> {
    match command {
        Command::Check(arguments) => check::run(&arguments),
        Command::Certify(arguments) => inspect::certify(&arguments),
        Command::After(arguments) => inspect::after(&arguments),
        Command::Lint(arguments) => inspect::lint(&arguments),
        Command::Export(arguments) => translate::export(&arguments),
        Command::Convert(arguments) => translate::convert(&arguments),
        Command::Gen(arguments) => generate::run(&arguments),
        Command::Test(arguments) => testing::test(&arguments),
        Command::Simulate(arguments) => testing::simulate(&arguments),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "aiabmc", &mut script);
            terminal::print(&script).map(|()| Exit::Good)
        }
        Command::Schema => terminal::print(include_bytes!("../../docs/model.schema.json")).map(|()| Exit::Good),
    }
}
