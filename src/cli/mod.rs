//! The `aiabmc` program: arguments in, text out. Each command is one call of the library.

mod arguments;
mod dispatch;
mod progress_bar;
mod terminal;

use clap::Parser;

use crate::cli::arguments::{Arguments, Command};

/// Runs the command line of this process, and gives its exit status.
pub fn main() -> u8 {
    match Arguments::try_parse() {
        Ok(arguments) => {
            let command = arguments.command.unwrap_or(Command::Check(arguments.check));
            dispatch::run(command).unwrap_or_else(|error| terminal::fail(&error))
        }
        Err(usage) => {
            let _ = usage.print();
            if usage.use_stderr() { 2 } else { 0 }
        }
    }
}
