//! A command's result, with the warnings and the files that came with it.

use std::path::PathBuf;

use serde_json::Value;

use crate::error::Error;
use crate::format::output::Written;
use crate::report::command_result::{CommandResult, Status};
use crate::report::json_fields::paths;
use crate::report::phrases;
use crate::report::text::Text;

/// What a [`Job`](crate::Job) came to.
#[derive(Debug)]
#[non_exhaustive]
#[must_use]
pub struct Outcome<R: ?Sized> {
    /// What had to be assumed or left out; people should see these.
    pub warnings: Vec<String>,
    /// Why files that were asked for could not be written. The result stands all the same.
    pub write_error: Option<Error>,
    pub(super) written: Written,
    pub(super) is_strict: bool,
    /// The command's result.
    pub result: R,
}

impl<R: ?Sized> Outcome<R> {
    /// The files that were written. Devices and pipes are not listed.
    pub fn written(&self) -> impl Iterator<Item = &PathBuf> {
        self.written.named.iter().chain(&self.written.in_folders)
    }

    /// A line for each file that the user named, and for each folder.
    pub fn files_to_text(&self) -> Text {
        let mut text = Text::default();
        describe(&mut text, &self.written);
        text
    }
}

impl<R: CommandResult + ?Sized> Outcome<R> {
    /// What the program prints with `--json`: the result's JSON, and the files that were `written`.
    pub fn to_json(&self) -> Value {
        let mut fields = self.result.to_json();
        if self.written().next().is_some() {
            fields["written"] = paths(self.written()).into();
        }
        fields
    }

    /// What the program prints for people: the result, and the files that were written.
    pub fn to_text(&self) -> Text {
        let mut text = self.result.to_text();
        describe(&mut text, &self.written);
        text
    }

    /// The program's exit status.
    pub fn exit_code(&self) -> u8 {
        if let Some(error) = &self.write_error {
            return error.exit_code();
        }
        match self.result.status() {
            Status::Inconclusive if self.is_strict => 3,
            Status::Good | Status::Inconclusive => 0,
            Status::Finding => 1,
            Status::Unknown => 3,
        }
    }
}

impl Error {
    /// The program's exit status for this error: 2 for bad input, and 3 where there is no answer.
    pub fn exit_code(&self) -> u8 {
        match self {
            Self::Internal(_) | Self::GaveUp(_) => 3,
            Self::Io { source, .. } if source.kind() == std::io::ErrorKind::TimedOut => 3,
            _ => 2,
        }
    }
}

fn describe(text: &mut Text, written: &Written) {
    for path in &written.named {
        text.line(format!("wrote {}", path.display()));
    }
    for (deed, paths) in [
        ("wrote", &written.in_folders),
        ("removed", &written.removed),
    ] {
        for siblings in paths.chunk_by(|one, next| one.parent() == next.parent()) {
            let others = siblings[1..]
                .iter()
                .map(|path| path.file_name().unwrap_or_default().to_string_lossy());
            let mut line = format!("{deed} {}", siblings[0].display());
            if siblings.len() > 1 {
                line += &format!(", and beside it {}", phrases::list(others));
            }
            text.line(line);
        }
    }
}
