//! Appends to a device or a pipe, without waiting for its reader past a deadline.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{fs, io, thread};

/// Past the deadline, a reader has this long to take each piece.
const GRACE: Duration = Duration::from_millis(250);
const PIECE: usize = 1 << 16;

#[derive(Clone)]
pub(crate) enum Stream {
    StandardOutput,
    StandardError,
    Other(PathBuf),
}

impl Stream {
    /// Appends `contents`. It fails with [`ErrorKind::TimedOut`] if nothing is taken after `deadline`.
    pub(crate) fn append(&self, contents: &[u8], deadline: Option<Instant>) -> io::Result<()> {
        let Some(deadline) = deadline else {
            return self.write(contents, || {});
        };
        // Neither opening nor writing can be interrupted, so a thread that can be left behind does both.
        let (progress, reports) = mpsc::channel();
        let (stream, contents) = (self.clone(), contents.to_vec());
        let writer = thread::Builder::new()
            .spawn(move || stream.write(&contents, || progress.send(()).unwrap_or(())))?;
        loop {
            let time_left = deadline.saturating_duration_since(Instant::now());
            match reports.recv_timeout(time_left.max(GRACE)) {
                Ok(()) => {}
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {
                    let message = "time ran out while waiting for a reader";
                    return Err(io::Error::new(ErrorKind::TimedOut, message));
                }
            }
        }
        writer
            .join()
            .unwrap_or_else(|_| Err(ErrorKind::Other.into()))
    }

    /// Writes `contents`, and calls `on_progress` after each piece.
    fn write(&self, contents: &[u8], on_progress: impl Fn()) -> io::Result<()> {
        let mut writer: Box<dyn Write> = match self {
            Self::StandardOutput => Box::new(io::stdout()),
            Self::StandardError => Box::new(io::stderr()),
            Self::Other(path) => Box::new(fs::OpenOptions::new().append(true).open(path)?),
        };
        for piece in contents.chunks(PIECE) {
            writer.write_all(piece)?;
            on_progress();
        }
        writer.flush()
    }
}
