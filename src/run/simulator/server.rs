//! Plays a model on a stream, in the line protocol.

use std::collections::VecDeque;
use std::io::{self, BufWriter, Read, Write};
use std::sync::mpsc::{RecvTimeoutError, TryRecvError};

use crate::model::Model;
use crate::run::simulator::{Pause, Simulator};
use crate::run::system::Message;
use crate::run::wire;
use crate::run::wire::Wire;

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
        let mut held = VecDeque::new();
        loop {
            let (message, pause) = simulator.speak().map_err(io::Error::other)?;
            self.say(&message, &mut output)?;
            if pause != Pause::None {
                output.flush()?;
            }
            let line = match pause {
                Pause::None => continue,
                // It takes no input, but notices when they end.
                Pause::Deaf(length) => {
                    match lines.try_recv() {
                        Err(TryRecvError::Disconnected) => return Ok(()),
                        line => held.extend(line),
                    }
                    std::thread::sleep(length);
                    continue;
                }
                Pause::Open(length) => held
                    .pop_front()
                    .map_or_else(|| lines.recv_timeout(length), Ok),
                Pause::UntilInput => held.pop_front().map_or_else(|| Ok(lines.recv()?), Ok),
            };
            match line {
                Ok(Ok(name)) if self.reset.as_ref() == Some(&name) => simulator.start(),
                Ok(Ok(name)) => simulator
                    .hear(&name)
                    .map_err(|gone| io::Error::other(gone.to_string()))?
                    .map_or(Ok(()), |refusal| self.say(&refusal, &mut output))?,
                Ok(Err(deed)) => {
                    return Err(io::Error::new(
                        io::ErrorKind::InvalidData,
                        format!("the tester {deed}"),
                    ));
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
