//! The simulator behind the line protocol, on standard input and output or on a TCP connection.

use std::collections::VecDeque;
use std::io::{self, BufWriter, Read, Write};
use std::sync::mpsc::{RecvTimeoutError, TryRecvError};

use crate::model::Model;
use crate::run::simulator::{Pause, Simulator};
use crate::run::system::Message;
use crate::run::wire::{self, Wire};

pub(crate) struct Server {
    simulator: Simulator,
    pub(crate) wire: Wire,
    pub(crate) says_delta: bool,
    /// The line that puts the model in its initial state.
    pub(crate) reset: Option<String>,
}

impl Server {
    pub(crate) fn new(model: &Model) -> crate::error::Result<Self> {
        Ok(Self {
            simulator: Simulator::new(model)?,
            wire: Wire::Text,
            says_delta: true,
            reset: None,
        })
    }

    /// Plays from the initial state until `input` ends.
    pub(crate) fn play(
        &self,
        seed: u64,
        input: impl Read + Send + 'static,
        output: impl Write,
    ) -> io::Result<()> {
        let mut simulator = self.simulator.clone();
        simulator.seed(seed);
        simulator.start();
        let lines = self.wire.listen(input)?;
        let mut output = BufWriter::new(output);
        let mut queued = VecDeque::new();
        loop {
            let (message, pause) = simulator.next_output().map_err(io::Error::other)?;
            self.say(&message, &mut output)?;
            if pause != Pause::None {
                output.flush()?;
            }
            let line = match pause {
                Pause::None => continue,
                // It takes no input, but notices when they end.
                Pause::Busy(length) => {
                    match lines.try_recv() {
                        Err(TryRecvError::Disconnected) => return Ok(()),
                        line => queued.extend(line),
                    }
                    std::thread::sleep(length);
                    continue;
                }
                _ if !queued.is_empty() => queued.pop_front().ok_or(RecvTimeoutError::Timeout),
                Pause::Ready(length) => lines.recv_timeout(length),
                Pause::UntilInput => lines.recv().map_err(RecvTimeoutError::from),
            };
            match line {
                Ok(Ok(name)) if self.reset.as_ref() == Some(&name) => simulator.start(),
                Ok(Ok(name)) => {
                    if let Some(refusal) = simulator.take_input(&name).map_err(io::Error::other)? {
                        self.say(&refusal, &mut output)?;
                    }
                }
                Ok(Err(violation)) => {
                    let reason = format!("the tester {violation}");
                    return Err(io::Error::new(io::ErrorKind::InvalidData, reason));
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
    }

    fn say(&self, message: &Message, output: &mut impl Write) -> io::Result<()> {
        if *message == Message::Delta && !self.says_delta {
            return Ok(());
        }
        output.write_all(self.wire.encode(&wire::name(message)).as_bytes())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Loader;

    #[test]
    fn it_answers_refuses_and_resets() {
        let model = "initial: new\nstates: {new: {ping?: asked}, asked: {pong!: used}, used: {}}";
        let loaded = Loader::new().quiescence(true).text("once", model).load();
        let mut server = Server::new(&loaded.unwrap().models[0]).unwrap();
        server.reset = Some("again".into());
        let (input, mut output) = (&b"ping\nping\nagain\nping\n"[..], Vec::new());
        server.play(0, input, &mut output).unwrap();
        let said = String::from_utf8(output).unwrap().replace('\n', " ");
        assert_eq!(said, "delta pong delta ~ping delta delta pong delta ");
    }
}
