//! One start of a remote system: a child process or a TCP connection.

use std::ffi::OsString;
use std::io::{ErrorKind, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::process::ChildStdin;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::model::alphabet::MealyOutputs;
use crate::run::adapter::process::Process;
use crate::run::system::{Cause, Gone};
use crate::run::wire::Wire;

/// How soon an interruption or a death is noticed.
const POLL: Duration = Duration::from_millis(20);

/// Of what a system says after the end of its input.
const MOST_LAST_WORDS: usize = 100;

/// What a system did when its input was closed.
pub(super) struct Farewell {
    pub(super) last_words: Vec<String>,
    pub(super) has_ended: bool,
}

pub(crate) enum Address {
    Command(OsString, Vec<OsString>),
    Tcp(String),
}

/// How a system is reached.
pub(crate) struct Endpoint {
    pub(crate) address: Address,
    pub(crate) wire: Wire,
    /// How long it may take to listen.
    pub(crate) start: Duration,
    /// How it joins the outputs of one answer, and what it says for none.
    pub(crate) outputs: MealyOutputs,
    /// The line that puts it in its initial state.
    pub(crate) reset: Option<String>,
    /// Gives the reason, once the run must end.
    pub(crate) interruption: Box<dyn Fn() -> Option<&'static str>>,
}

impl Endpoint {
    pub(super) fn ensure_uninterrupted(&self) -> Result<(), Gone> {
        (self.interruption)().map_or(Ok(()), |reason| Err(Gone::by(Cause::Final, reason)))
    }

    pub(crate) fn is_tcp(&self) -> bool {
        matches!(self.address, Address::Tcp(_))
    }
}

enum Ends {
    /// Without the pipe once that is closed.
    Pipes(Option<ChildStdin>, Process),
    Socket(TcpStream),
}

pub(super) struct Transport {
    ends: Ends,
    lines: Receiver<Result<String, String>>,
    /// Whether an input could not be delivered. What the system said before still counts.
    is_deaf: bool,
}

impl Transport {
    /// The outer error is the user's: a command or an address that cannot be used.
    pub(super) fn open(endpoint: &Endpoint) -> Result<Result<Self, Gone>> {
        match &endpoint.address {
            Address::Command(program, arguments) => {
                let failed = |error| {
                    Error::Usage(format!(
                        "cannot start {}: {error}; the command runs without a shell",
                        program.display()
                    ))
                };
                let (process, input, output) =
                    Process::spawn(program, arguments).map_err(failed)?;
                let lines = endpoint.wire.listen(output).map_err(failed)?;
                Ok(Ok(Self {
                    ends: Ends::Pipes(Some(input), process),
                    lines,
                    is_deaf: false,
                }))
            }
            Address::Tcp(address) => match connect(endpoint, address)? {
                Ok(stream) => Self::over(stream, endpoint.wire)
                    .map(Ok)
                    .map_err(|error| Error::io(address.as_ref(), error)),
                Err(gone) => Ok(Err(gone)),
            },
        }
    }

    fn over(stream: TcpStream, wire: Wire) -> std::io::Result<Self> {
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(Duration::from_secs(1)))?;
        let lines = wire.listen(stream.try_clone()?)?;
        Ok(Self {
            ends: Ends::Socket(stream),
            lines,
            is_deaf: false,
        })
    }

    pub(super) fn send(&mut self, line: &str) {
        let writer: &mut dyn Write = match &mut self.ends {
            Ends::Pipes(Some(pipe), _) => pipe,
            Ends::Pipes(None, _) => return,
            Ends::Socket(socket) => socket,
        };
        self.is_deaf |= writer.write_all(line.as_bytes()).is_err();
    }

    pub(super) fn has_unread_input(&self) -> bool {
        match &self.ends {
            #[cfg(target_os = "linux")]
            Ends::Pipes(Some(pipe), _) => {
                rustix::io::ioctl_fionread(pipe).is_ok_and(|unread| unread > 0)
            }
            _ => false,
        }
    }

    /// The next line, or `None` if a system that is still there says nothing within `timeout`.
    pub(super) fn receive(
        &mut self,
        endpoint: &Endpoint,
        timeout: Duration,
    ) -> Result<Option<String>, Gone> {
        let start = Instant::now();
        let mut is_lost = self.is_deaf;
        loop {
            endpoint.ensure_uninterrupted()?;
            // After a death, one more slice brings the last lines.
            let slice = if is_lost {
                POLL
            } else {
                timeout.saturating_sub(start.elapsed()).min(POLL)
            };
            match self.lines.recv_timeout(slice) {
                Ok(line) => {
                    return line
                        .map(Some)
                        .map_err(|deed| Gone::new(format!("the system {deed}")));
                }
                Err(RecvTimeoutError::Disconnected) => return Err(self.gone("closed its output")),
                Err(RecvTimeoutError::Timeout) if is_lost => {
                    return Err(self.gone("no longer takes input"));
                }
                // A child of the system may keep the pipe open.
                Err(RecvTimeoutError::Timeout) => is_lost = self.has_died(),
            }
            if !is_lost && start.elapsed() >= timeout {
                return Ok(None);
            }
        }
    }

    /// Closes the system's input, and lets it end by itself for as long as `may_wait` says.
    pub(super) fn close(mut self, may_wait: impl Fn(Duration) -> bool) -> Farewell {
        match &mut self.ends {
            Ends::Pipes(pipe, _) => *pipe = None,
            Ends::Socket(stream) => drop(stream.shutdown(Shutdown::Write)),
        }
        let start = Instant::now();
        let mut last_words = Vec::new();
        let mut has_ended = false;
        while !has_ended && may_wait(start.elapsed()) {
            match self.lines.recv_timeout(POLL) {
                Ok(line) if last_words.len() < MOST_LAST_WORDS => last_words.extend(line),
                Ok(_) => {}
                Err(RecvTimeoutError::Timeout) => has_ended = self.has_died(),
                Err(RecvTimeoutError::Disconnected) => {
                    has_ended = matches!(self.ends, Ends::Socket(_)) || self.has_died();
                    std::thread::sleep(start.elapsed() / 8);
                }
            }
        }
        Farewell {
            last_words,
            has_ended,
        }
    }

    fn has_died(&mut self) -> bool {
        match &mut self.ends {
            Ends::Pipes(_, process) => process.status().is_some(),
            Ends::Socket(_) => false,
        }
    }

    fn gone(&mut self, otherwise: &str) -> Gone {
        Gone::by(
            Cause::Crash,
            match &mut self.ends {
                Ends::Pipes(_, process) => format!("the system {}", process.obituary(otherwise)),
                Ends::Socket(_) => {
                    "the system closed the connection, or no longer reads from it".into()
                }
            },
        )
    }
}

impl Drop for Transport {
    fn drop(&mut self) {
        if let Ends::Socket(stream) = &self.ends {
            let _ = stream.shutdown(Shutdown::Both);
        }
    }
}

/// Waits for a listener that is late.
fn connect(endpoint: &Endpoint, address: &str) -> Result<Result<TcpStream, Gone>> {
    let unusable = |error| {
        Error::Usage(format!(
            "cannot use the address `{address}`: {error}; write it as HOST:PORT"
        ))
    };
    let targets: Vec<_> = address.to_socket_addrs().map_err(unusable)?.collect();
    let start = Instant::now();
    loop {
        let mut error = ErrorKind::NotFound.into();
        for target in &targets {
            match TcpStream::connect_timeout(
                target,
                endpoint.start.clamp(POLL, Duration::from_secs(2)),
            ) {
                // On loopback, a port that nobody listens on can be connected to itself.
                Ok(stream) if stream.local_addr().is_ok_and(|own| own == *target) => {}
                Ok(stream) => return Ok(Ok(stream)),
                Err(failure) => error = failure,
            }
        }
        if start.elapsed() >= endpoint.start || endpoint.ensure_uninterrupted().is_err() {
            return Ok(Err(Gone::new(format!(
                "nothing listened on {address} within {} ms: {error}",
                start.elapsed().as_millis()
            ))));
        }
        std::thread::sleep(POLL);
    }
}
