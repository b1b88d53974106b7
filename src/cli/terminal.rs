//! Everything that is printed, but for the progress bar.

use std::io::{ErrorKind, Write};
use std::time::Instant;

use console::Style;

use crate::command::outcome::Outcome;
use crate::error::{Error, Result};
use crate::format::output::stream::Stream;
use crate::report::command_result::CommandResult;
use crate::report::text::{Text, visible};

/// Standard output.
#[derive(Clone, Copy, Default)]
pub(super) struct Printer {
    pub(super) as_json: bool,
    /// Its reader is waited for until then.
    pub(super) deadline: Option<Instant>,
}

impl Printer {
    /// A reader that has gone, like `head`, is no error.
    pub(super) fn bytes(self, bytes: &[u8]) -> Result<()> {
        match Stream::StandardOutput.append(bytes, self.deadline) {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => {
                Err(Error::io("standard output".as_ref(), error))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn text(self, text: &Text) -> Result<()> {
        let shown = if console::colors_enabled() {
            text.coloured()
        } else {
            text.to_string()
        };
        self.bytes(shown.as_bytes())
    }

    /// Prints `outcome`, and gives the exit status.
    pub(super) fn outcome(self, outcome: &Outcome<dyn CommandResult>) -> Result<u8> {
        if self.as_json {
            self.bytes(format!("{}\n", outcome.to_json()).as_bytes())?;
        } else {
            self.text(&outcome.to_text())?;
        }
        Ok(outcome
            .write_error
            .as_ref()
            .map_or(outcome.exit_code(), fail))
    }
}

pub(super) fn warn(message: &str) {
    let word = Style::new().for_stderr().yellow().apply_to("warning");
    let _ = writeln!(std::io::stderr(), "{word}: {}", visible(message));
}

/// Shows `error`, and gives the exit status.
pub(super) fn fail(error: &Error) -> u8 {
    let word = Style::new().for_stderr().red().bold().apply_to("error");
    let lines: Vec<_> = error.to_string().lines().map(visible).collect();
    let _ = writeln!(std::io::stderr(), "{word}: {}", lines.join("\n"));
    error.exit_code()
}
