//! Everything that is printed. A control character in a user's text is shown, never obeyed.

use std::borrow::Cow;
use std::io::{ErrorKind, IsTerminal, Write};
use std::time::{Duration, Instant};

use console::Style;
use indicatif::{ProgressBar, ProgressStyle};

use crate::error::{Error, Result};
use crate::format::output::stream::Stream;

/// The exit status, from best to worst news about the models.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exit {
    Good,
    /// No fault was found, but none was really looked for.
    Inconclusive,
    NoAnswer,
    Finding,
    BadInput,
}

impl Exit {
    /// Whether the run found a fault, or really looked for one.
    pub(super) fn is_conclusive(self) -> bool {
        matches!(self, Self::Good | Self::Finding)
    }

    pub(super) fn code(self) -> u8 {
        match self {
            Self::Good | Self::Inconclusive => 0,
            Self::Finding => 1,
            Self::BadInput => 2,
            Self::NoAnswer => 3,
        }
    }
}

/// The exit status of a command; an error is reported.
pub(super) fn conclude(outcome: Result<Exit>) -> Exit {
    outcome.unwrap_or_else(|error| {
        report_error(&error);
        match error {
            Error::Internal(_) => Exit::NoAnswer,
            Error::Io { source, .. } if source.kind() == ErrorKind::TimedOut => Exit::NoAnswer,
            _ => Exit::BadInput,
        }
    })
}

fn visible(text: &str) -> Cow<'_, str> {
    if !text.contains(char::is_control) {
        return text.into();
    }
    text.chars()
        .map(|character| {
            if character.is_control() {
                character.escape_default().collect()
            } else {
                String::from(character)
            }
        })
        .collect()
}

/// Text for standard output.
#[derive(Default)]
pub(super) struct Page(String);

impl Page {
    /// A page that starts with a verdict.
    pub(super) fn of_verdict(word: &str, rest: impl AsRef<str>) -> Self {
        let mut page = Self::default();
        page.verdict(word, rest);
        page
    }

    pub(super) fn line(&mut self, text: impl AsRef<str>) {
        self.0.extend([&visible(text.as_ref()), "\n"]);
    }

    pub(super) fn lines(&mut self, lines: impl IntoIterator<Item = String>) {
        lines.into_iter().for_each(|line| self.line(line));
    }

    /// A line that starts with a verdict, in that verdict's colour.
    pub(super) fn verdict(&mut self, word: &str, rest: impl AsRef<str>) {
        let style = match word {
            "refines" | "valid" | "pass" | "consistent" | "equivalent" => Style::new().green(),
            "violation" | "rejected" | "fail" | "clash" | "different" => Style::new().red(),
            _ => Style::new().yellow(),
        };
        self.0.push_str(&style.bold().apply_to(word).to_string());
        self.line(rest);
    }

    pub(super) fn into_bytes(self) -> Vec<u8> {
        self.0.into_bytes()
    }
}

pub(super) fn print(bytes: &[u8]) -> Result<()> {
    print_by(None, bytes)
}

/// Waits for the reader until `deadline`. One that has gone, like `head`, is no error.
pub(super) fn print_by(deadline: Option<Instant>, bytes: &[u8]) -> Result<()> {
    match Stream::StandardOutput.append(bytes, deadline) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Error::io("standard output".as_ref(), error))
        }
        _ => Ok(()),
    }
}

pub(super) fn warn(message: impl AsRef<str>) {
    let _ = writeln!(
        std::io::stderr(),
        "{}: {}",
        Style::new().for_stderr().yellow().apply_to("warning"),
        visible(message.as_ref())
    );
}

pub(super) fn report_error(error: &Error) {
    let lines: Vec<_> = error
        .to_string()
        .lines()
        .map(|line| visible(line).into_owned())
        .collect();
    let _ = writeln!(
        std::io::stderr(),
        "{}: {}",
        Style::new().for_stderr().red().bold().apply_to("error"),
        lines.join("\n")
    );
}

/// A bar up to `length`, or a spinner, on standard error if that is a terminal. It goes when dropped.
pub(super) fn progress(length: Option<usize>, what: &str) -> Option<ProgressBar> {
    std::io::stderr().is_terminal().then(|| {
        let template = if length.is_some() {
            "{bar:30} {msg} {pos}/{len}, {elapsed}"
        } else {
            "{spinner} {msg} {pos}, {elapsed}"
        };
        let bar = length.map_or_else(ProgressBar::no_length, |length| {
            ProgressBar::new(length as u64)
        });
        bar.set_style(
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar()),
        );
        bar.set_message(what.to_owned());
        bar.enable_steady_tick(Duration::from_millis(120));
        bar
    })
}
