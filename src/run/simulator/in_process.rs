//! A model as a system in this process, whose time is simulated.

use std::collections::VecDeque;
use std::time::Duration;

use crate::error::Result;
use crate::model::Model;
use crate::run::simulator::{Pause, Simulator};
use crate::run::system::{Gone, Message, System};

/// Plays a model as `aiabmc simulate` does, without a process or any waiting.
#[derive(Clone)]
pub struct Simulation {
    simulator: Simulator,
    inputs: VecDeque<String>,
    pause: Pause,
}

impl Simulation {
    /// `seed` decides the model's choices.
    pub fn new(model: &Model, seed: u64) -> Result<Self> {
        let mut simulator = Simulator::new(model)?;
        simulator.seed(seed);
        Ok(Self {
            simulator,
            inputs: VecDeque::new(),
            pause: Pause::None,
        })
    }
}

impl std::fmt::Debug for Simulation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Simulation").finish_non_exhaustive()
    }
}

impl System for Simulation {
    fn reset(&mut self) -> Result<(), Gone> {
        self.simulator.start();
        self.inputs.clear();
        self.pause = Pause::None;
        Ok(())
    }

    fn send(&mut self, input: &str) -> Result<(), Gone> {
        self.inputs.push_back(input.into());
        Ok(())
    }

    fn receive(&mut self, timeout: Duration) -> Result<Option<Message>, Gone> {
        let input = if matches!(self.pause, Pause::Open(_) | Pause::UntilInput) {
            self.inputs.pop_front()
        } else {
            None
        };
        match (input, self.pause) {
            (None, Pause::UntilInput) => return Ok(None),
            (None, Pause::Open(length)) if length > timeout => {
                self.pause = Pause::Open(length - timeout);
                return Ok(None);
            }
            (None, _) => {}
            (Some(input), _) => {
                if let Some(refusal) = self.simulator.hear(&input)? {
                    self.pause = Pause::None;
                    return Ok(Some(refusal));
                }
            }
        }
        let (message, pause) = self.simulator.speak()?;
        self.pause = pause;
        Ok(Some(message))
    }
}
