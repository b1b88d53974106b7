//! A file's text, however it was saved, and errors that point into it.

use std::io::Read;
use std::path::{Path, PathBuf};

use crate::error::{Error, FileError, Result};
use crate::format::parse::encoding::{Encoding, decode};
use crate::format::parse::unsupported_formats;
use crate::model::metadata::Metadata;
use crate::model::names::disguise;

const LONGEST_LINE: usize = 64 << 20;
/// Keeps every count of states, transitions and operands within 31 bits.
const LARGEST_FILE: usize = 2000 << 20;
const CHUNK: u64 = 4 << 20;

/// Decoded text without a byte-order mark, whose lines end in `\n` or `\r\n`.
#[derive(Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
    /// Nothing in a file marks Windows-1252, so users are told when it was assumed.
    pub(crate) guessed_encoding: bool,
}

impl Source {
    /// Reads `path`; `-` is standard input.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let failed = |error| Error::io(path, error);
        let (mut reader, size): (Box<dyn Read>, u64) = if path == Path::new("-") {
            (Box::new(std::io::stdin()), 0)
        } else {
            let file = std::fs::File::open(path).map_err(failed)?;
            let size = file.metadata().map_err(failed)?.len();
            (Box::new(file), size)
        };
        let name = path.display().to_string();
        let limit = LARGEST_FILE >> 20;
        let too_large = || Error::TooLarge(format!("{name}: a file may have at most {limit} MiB"));
        if size > LARGEST_FILE as u64 {
            return Err(too_large());
        }
        let mut bytes = Vec::new();
        let reserved = bytes.try_reserve_exact(size as usize + 1);
        reserved.map_err(|error| failed(error.into()))?;
        let mut line_start = 0;
        loop {
            let start = bytes.len();
            let mut chunk = reader.by_ref().take(CHUNK);
            if chunk.read_to_end(&mut bytes).map_err(failed)? == 0 {
                return Self::decode(name, bytes);
            }
            let line_end = memchr::memchr2(b'\n', b'\r', &bytes[start..])
                .map_or(bytes.len(), |end| start + end);
            if line_end - line_start > LONGEST_LINE {
                let (line, limit) = (line_after(&bytes[..line_start]), LONGEST_LINE >> 20);
                let message = format!("this line is longer than the limit of {limit} MiB");
                let unread = Self::of_text(name, String::new());
                return Err(unread.error_at(line, 0, message, "break it into several lines"));
            }
            if bytes.len() > LARGEST_FILE {
                return Err(too_large());
            }
            line_start = memchr::memrchr2(b'\n', b'\r', &bytes[start..])
                .map_or(line_start, |end| start + end + 1);
        }
    }

    /// Decodes the contents of the file `name`, and refuses what is no text.
    pub(crate) fn decode(name: String, bytes: Vec<u8>) -> Result<Self> {
        if let Some(format) = unsupported_formats::of_bytes(&bytes) {
            let unread = Self::of_text(name, String::new());
            return Err(unread.error(0, format.message(), format.advice));
        }
        let (text, encoding) = decode(bytes);
        let source = Self {
            guessed_encoding: encoding == Encoding::Windows1252,
            ..Self::of_text(name, text)
        };
        let help = "save the file as UTF-8";
        if let Some(offset) = memchr::memchr(0, source.text.as_bytes()) {
            let message = "this is no text file: it holds a NUL character";
            return Err(source.error(offset, message, help));
        }
        if encoding == Encoding::Damaged {
            let offset = source.text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
            let message = "these bytes do not fit the encoding of the rest of the file";
            return Err(source.error(offset, message, help));
        }
        Ok(source)
    }

    fn of_text(name: String, mut text: String) -> Self {
        text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
        let bytes = text.as_bytes();
        if memchr::memchr_iter(b'\r', bytes).any(|offset| bytes.get(offset + 1) != Some(&b'\n')) {
            text = text
                .replace("\r\r\n", "\n")
                .replace("\r\n", "\n")
                .replace('\r', "\n");
        }
        Self {
            name,
            text,
            guessed_encoding: false,
        }
    }

    /// The extension of its name, in lower case.
    pub(crate) fn extension(&self) -> String {
        extension(Path::new(&self.name))
    }

    /// Where `part`, a slice of the text, starts.
    pub(crate) fn offset_of(&self, part: &str) -> usize {
        let start = self.text.as_ptr().addr();
        part.as_ptr().addr().saturating_sub(start)
    }

    /// The metadata of a model that is this whole file.
    pub(crate) fn metadata(&self) -> Metadata {
        Metadata {
            identity: identity(Path::new(&self.name)),
            ..Metadata::of_source(&self.name)
        }
    }

    /// An error at `part`, a slice of the text.
    pub(crate) fn error_on(
        &self,
        part: &str,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Error {
        self.error(self.offset_of(part), message, help)
    }

    /// A warning about the line of a byte offset.
    pub(crate) fn warning(&self, offset: usize, message: &str) -> String {
        let before = &self.text.as_bytes()[..offset.min(self.text.len())];
        format!("{}:{}: {message}", self.name, line_after(before))
    }

    /// An error at a byte offset.
    pub(crate) fn error(
        &self,
        offset: usize,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Error {
        let boundary =
            (0..=offset.min(self.text.len())).rfind(|&offset| self.text.is_char_boundary(offset));
        let before = &self.text[..boundary.unwrap_or(0)];
        let column = before.rsplit('\n').next().unwrap_or("").chars().count();
        self.error_at(line_after(before.as_bytes()), column, message, help)
    }

    /// An error on a `line` counted from 1, after `column` characters.
    pub(crate) fn error_at(
        &self,
        line: usize,
        column: usize,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Error {
        let skipped = column.saturating_sub(60);
        let visible = self.line(line).chars().skip(skipped).take(100);
        let excerpt = String::from_iter(visible).replace(char::is_control, " ");
        let mut message = message.into();
        if let Some(what) = self.line(line).chars().find_map(disguise)
            && !message.contains(&what)
        {
            message += &format!("; this line holds {what}");
        }
        Error::File(Box::new(FileError {
            file: self.name.clone(),
            line,
            column: column + 1,
            message,
            help: help.into(),
            excerpt: (excerpt, column - skipped),
        }))
    }

    pub(crate) fn line(&self, line: usize) -> &str {
        self.text.lines().nth(line.saturating_sub(1)).unwrap_or("")
    }
}

/// The number of the line on which the text behind `before` starts.
fn line_after(before: &[u8]) -> usize {
    1 + memchr::memchr_iter(b'\n', before).count()
}

/// A user's text in backquotes, cut short enough for a message.
pub(crate) fn shown(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("`{}…`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// The extension of `path`, in lower case; empty if it has none.
pub(crate) fn extension(path: &Path) -> String {
    let extension = path.extension().unwrap_or_default();
    extension.to_string_lossy().to_ascii_lowercase()
}

/// The same for every path to one file.
pub(crate) fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}
