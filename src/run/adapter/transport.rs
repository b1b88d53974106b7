//! Carries lines to and from one start of an adapter: over the pipes of a child process, or over TCP.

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

/// The most lines that are kept of what an adapter says after the end of its input.
const MOST_LAST_LINES: usize = 100;

/// What an adapter did when its input was closed.
pub(super) struct Closed {
    pub(super) last_lines: Vec<String>,
    pub(super) has_ended: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Address {
    Command(OsString, Vec<OsString>),
    Tcp(String),
}

/// Where an adapter is, and how it is spoken to.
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

    pub(super) fn is_interrupted(&self) -> bool {
        (self.interruption)().is_some()
    }

    pub(crate) fn is_tcp(&self) -> bool {
        matches!(self.address, Address::Tcp(_))
    }
}

enum Channel {
    /// Without the pipe once that is closed.
    Pipes(Option<ChildStdin>, Process),
    Socket(TcpStream),
}

pub(super) struct Transport {
    channel: Channel,
    lines: Receiver<Result<String, String>>,
    /// Whether an input could not be delivered. What the system said before still counts.
    write_failed: bool,
}

impl Transport {
    /// The outer error is the user's: a command or an address that cannot be used.
    pub(super) fn open(endpoint: &Endpoint) -> Result<Result<Self, Gone>> {
        let (channel, lines) = match &endpoint.address {
            Address::Command(program, arguments) => {
                let failed = |error| {
                    let program = program.display();
                    Error::Usage(format!(
                        "cannot start {program}: {error}; the command runs without a shell"
                    ))
                };
                let (process, input, output) =
                    Process::spawn(program, arguments).map_err(failed)?;
                let lines = endpoint.wire.listen(output).map_err(failed)?;
                (Channel::Pipes(Some(input), process), lines)
            }
            Address::Tcp(address) => {
                let stream = match connect(endpoint, address)? {
                    Ok(stream) => stream,
                    Err(gone) => return Ok(Err(gone)),
                };
                let lines = configure(&stream).and_then(|reader| endpoint.wire.listen(reader));
                let lines = lines.map_err(|error| Error::io(address.as_ref(), error))?;
                (Channel::Socket(stream), lines)
            }
        };
        Ok(Ok(Self {
            channel,
            lines,
            write_failed: false,
        }))
    }

    pub(super) fn send(&mut self, line: &str) {
        let writer: &mut dyn Write = match &mut self.channel {
            Channel::Pipes(Some(pipe), _) => pipe,
            Channel::Pipes(None, _) => return,
            Channel::Socket(socket) => socket,
        };
        self.write_failed |= writer.write_all(line.as_bytes()).is_err();
    }

    pub(super) fn has_unread_input(&self) -> bool {
        match &self.channel {
            #[cfg(target_os = "linux")]
            Channel::Pipes(Some(pipe), _) => {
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
        let mut is_lost = self.write_failed;
        loop {
            endpoint.ensure_uninterrupted()?;
            // After a death, one more slice brings the last lines.
            let left = timeout.saturating_sub(start.elapsed());
            let slice = if is_lost { POLL } else { left.min(POLL) };
            match self.lines.recv_timeout(slice) {
                Ok(Ok(line)) => return Ok(Some(line)),
                Ok(Err(violation)) => return Err(Gone::new(format!("the system {violation}"))),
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
    pub(super) fn close(mut self, may_wait: impl Fn(Duration) -> bool) -> Closed {
        match &mut self.channel {
            Channel::Pipes(pipe, _) => *pipe = None,
            Channel::Socket(stream) => drop(stream.shutdown(Shutdown::Write)),
        }
        let start = Instant::now();
        let mut last_lines = Vec::new();
        let mut has_ended = false;
        while !has_ended && may_wait(start.elapsed()) {
            match self.lines.recv_timeout(POLL) {
                Ok(line) if last_lines.len() < MOST_LAST_LINES => last_lines.extend(line),
                Ok(_) => {}
                Err(RecvTimeoutError::Timeout) => has_ended = self.has_died(),
                Err(RecvTimeoutError::Disconnected) => {
                    has_ended = matches!(self.channel, Channel::Socket(_)) || self.has_died();
                    std::thread::sleep(start.elapsed() / 8);
                }
            }
        }
        Closed {
            last_lines,
            has_ended,
        }
    }

    fn has_died(&mut self) -> bool {
        match &mut self.channel {
            Channel::Pipes(_, process) => process.status().is_some(),
            Channel::Socket(_) => false,
        }
    }

    /// The crash, as the process ended, or `otherwise` if it still runs.
    fn gone(&mut self, otherwise: &str) -> Gone {
        let how = match &mut self.channel {
            Channel::Pipes(_, process) => process.describe_exit(otherwise),
            Channel::Socket(_) => "closed the connection, or no longer reads from it".into(),
        };
        Gone::by(Cause::Crash, format!("the system {how}"))
    }
}

impl Drop for Transport {
    fn drop(&mut self) {
        if let Channel::Socket(stream) = &self.channel {
            let _ = stream.shutdown(Shutdown::Both);
        }
    }
}

/// Sets `stream` up for short lines, and gives a second handle to read from.
fn configure(stream: &TcpStream) -> std::io::Result<TcpStream> {
    stream.set_nodelay(true)?;
    stream.set_write_timeout(Some(Duration::from_secs(1)))?;
    stream.try_clone()
}

/// Connects to `address`, and waits for a listener that is late.
fn connect(endpoint: &Endpoint, address: &str) -> Result<Result<TcpStream, Gone>> {
    let unusable = |error| {
        Error::Usage(format!(
            "cannot use the address `{address}`: {error}; write it as HOST:PORT"
        ))
    };
    let targets: Vec<_> = address.to_socket_addrs().map_err(unusable)?.collect();
    let timeout = endpoint.start.clamp(POLL, Duration::from_secs(2));
    let start = Instant::now();
    loop {
        let mut error = ErrorKind::NotFound.into();
        for target in &targets {
            match TcpStream::connect_timeout(target, timeout) {
                // On loopback, a port that nobody listens on can be connected to itself.
                Ok(stream) if stream.local_addr().is_ok_and(|own| own == *target) => {}
                Ok(stream) => return Ok(Ok(stream)),
                Err(failure) => error = failure,
            }
        }
        if start.elapsed() >= endpoint.start || endpoint.is_interrupted() {
            let waited = start.elapsed().as_millis();
            let reason = format!("nothing listened on {address} within {waited} ms: {error}");
            return Ok(Err(Gone::new(reason)));
        }
        std::thread::sleep(POLL);
    }
}
