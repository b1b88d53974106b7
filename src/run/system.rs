//! One start of the system under test: a child process or a TCP connection.

use std::io::{ErrorKind, Write};
use std::net::{Shutdown, TcpStream, ToSocketAddrs};
use std::process::ChildStdin;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::run::process::Process;
use crate::run::setup::{Address, Setup};

/// How soon an interruption or a death is noticed.
const POLL: Duration = Duration::from_millis(20);

/// Why the system cannot be tested any further, as a sentence.
pub(super) struct Gone(pub(super) String);

enum Link {
    Process(Process),
    Connection(TcpStream),
}

enum Writer {
    Pipe(ChildStdin),
    Socket(TcpStream),
}

pub(super) struct System<'a> {
    setup: &'a Setup,
    // Dropped in this order, so that a process sees the end of its input first.
    writer: Writer,
    link: Link,
    messages: Receiver<Result<String, String>>,
    /// Whether an input could not be delivered. What the system said before still counts.
    deaf: bool,
}

impl<'a> System<'a> {
    pub(super) fn start(setup: &'a Setup) -> Result<Result<Self, Gone>> {
        let (writer, link, messages) = match &setup.address {
            Address::Command(program, arguments) => {
                let failed = |error| {
                    Error::Usage(format!(
                        "cannot start {}: {error}; the command runs without a shell",
                        program.display()
                    ))
                };
                let (process, input, output) =
                    Process::spawn(program, arguments).map_err(failed)?;
                (
                    Writer::Pipe(input),
                    Link::Process(process),
                    setup.wire.listen(output).map_err(failed)?,
                )
            }
            Address::Tcp(address) => {
                let stream = match connect(setup, address)? {
                    Ok(stream) => stream,
                    Err(gone) => return Ok(Err(gone)),
                };
                let failed = |error| Error::io(address.as_ref(), error);
                stream
                    .set_nodelay(true)
                    .and_then(|()| stream.set_write_timeout(Some(Duration::from_secs(1))))
                    .map_err(failed)?;
                let messages = stream
                    .try_clone()
                    .and_then(|stream| setup.wire.listen(stream))
                    .map_err(failed)?;
                (
                    Writer::Socket(stream.try_clone().map_err(failed)?),
                    Link::Connection(stream),
                    messages,
                )
            }
        };
        Ok(Ok(Self {
            setup,
            writer,
            link,
            messages,
            deaf: false,
        }))
    }

    pub(super) fn send(&mut self, name: &str) {
        let writer: &mut dyn Write = match &mut self.writer {
            Writer::Pipe(pipe) => pipe,
            Writer::Socket(socket) => socket,
        };
        self.deaf |= writer
            .write_all(self.setup.wire.encode(name).as_bytes())
            .is_err();
    }

    /// Whether the system has read all that was sent, where that can be known.
    pub(super) fn has_read_all(&self) -> Option<bool> {
        match &self.writer {
            #[cfg(target_os = "linux")]
            Writer::Pipe(pipe) => rustix::io::ioctl_fionread(pipe)
                .ok()
                .map(|unread| unread == 0),
            _ => None,
        }
    }

    /// The next message, or `None` if a system that is still there says nothing within `patience`.
    pub(super) fn receive(&mut self, patience: Duration) -> Result<Option<String>, Gone> {
        let start = Instant::now();
        let mut has_died = false;
        loop {
            if self.setup.interrupted.load(Ordering::Relaxed) {
                return Err(Gone("the run was interrupted".into()));
            }
            let slice = if has_died || self.deaf {
                POLL
            } else {
                patience.saturating_sub(start.elapsed()).min(POLL)
            };
            let otherwise = match self.messages.recv_timeout(slice) {
                Ok(message) => {
                    return message
                        .map(Some)
                        .map_err(|deed| Gone(format!("the system {deed}")));
                }
                Err(RecvTimeoutError::Disconnected) => "closed its output",
                Err(_) if has_died || self.deaf => "no longer takes input",
                // This only takes what has already come.
                Err(_) if patience.is_zero() => return Ok(None),
                Err(_) => {
                    // A child of the system may keep the pipe open. One more slice brings the last lines.
                    has_died = if let Link::Process(process) = &mut self.link {
                        process.status().is_some()
                    } else {
                        false
                    };
                    if has_died || start.elapsed() < patience {
                        continue;
                    }
                    return Ok(None);
                }
            };
            return Err(Gone(match &mut self.link {
                Link::Process(process) => format!("the system {}", process.obituary(otherwise)),
                Link::Connection(_) => {
                    "the system closed the connection, or no longer reads from it".into()
                }
            }));
        }
    }
}

impl Drop for Link {
    fn drop(&mut self) {
        if let Self::Connection(stream) = self {
            let _ = stream.shutdown(Shutdown::Both);
        }
    }
}

/// Waits for a listener that is late.
fn connect(setup: &Setup, address: &str) -> Result<Result<TcpStream, Gone>> {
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
                setup.start.clamp(POLL, Duration::from_secs(2)),
            ) {
                // On loopback, a port that nobody listens on can be connected to itself.
                Ok(stream) if stream.local_addr().is_ok_and(|own| own == *target) => {}
                Ok(stream) => return Ok(Ok(stream)),
                Err(failure) => error = failure,
            }
        }
        if start.elapsed() >= setup.start || setup.interrupted.load(Ordering::Relaxed) {
            return Ok(Err(Gone(format!(
                "nothing listened on {address} within {} ms: {error}",
                start.elapsed().as_millis()
            ))));
        }
        std::thread::sleep(POLL);
    }
}
