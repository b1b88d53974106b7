//! Everything that can go wrong, as values. The library never prints.

use std::fmt;

/// The result of a fallible operation of this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file does not say what it must.
    #[error("{0}")]
    File(Box<FileError>),
    /// A file could not be read or written.
    #[error("{path}: {source}")]
    #[non_exhaustive]
    Io {
        /// The file, as it was named.
        path: String,
        /// What the operating system said.
        source: std::io::Error,
    },
    /// The request makes no sense as given.
    #[error("{0}")]
    Usage(String),
    /// The chosen format cannot hold this model or one of its names.
    #[error("{0}")]
    Unrepresentable(String),
    /// A construction outgrew its limit.
    #[error("{0}")]
    TooLarge(String),
    /// A limit was passed by work that has no result in part.
    #[error("{0}")]
    GaveUp(String),
    /// An answer failed the check that precedes it, so it is withheld.
    #[error("internal error, please report it with these models: {0}")]
    Internal(String),
}

impl Error {
    pub(crate) fn io(path: &std::path::Path, source: std::io::Error) -> Self {
        Self::Io {
            path: path.display().to_string(),
            source,
        }
    }
}

/// A fault at a place in a file.
#[derive(Debug)]
#[non_exhaustive]
pub struct FileError {
    /// The file, as it was named.
    pub file: String,
    /// The line, counted from 1.
    pub line: usize,
    /// The column in characters, counted from 1.
    pub column: usize,
    /// What is wrong.
    pub message: String,
    /// A way out.
    pub help: String,
    /// The text around the fault, and how many of its characters precede the fault.
    pub(crate) excerpt: (String, usize),
}

impl fmt::Display for FileError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (file, (excerpt, before)) = (&self.file, &self.excerpt);
        let place = format!("{file}:{}:{}", self.line, self.column);
        writeln!(formatter, "{place}: {}", self.message)?;
        if !excerpt.trim().is_empty() {
            writeln!(formatter, "  | {excerpt}\n  | {}^", " ".repeat(*before))?;
        }
        write!(formatter, "  help: {}", self.help)
    }
}
