//! The simulator as a [`System`] in this process. It never waits, since its time is simulated too.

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
        let is_ready = matches!(self.pause, Pause::Ready(_) | Pause::UntilInput);
        let input = is_ready.then(|| self.inputs.pop_front()).flatten();
        match (input, self.pause) {
            (None, Pause::UntilInput) => return Ok(None),
            (None, Pause::Ready(length)) if length > timeout => {
                self.pause = Pause::Ready(length - timeout);
                return Ok(None);
            }
            (None, _) => {}
            (Some(input), _) => {
                if let Some(refusal) = self.simulator.take_input(&input)? {
                    self.pause = Pause::None;
                    return Ok(Some(refusal));
                }
            }
        }
        let (message, pause) = self.simulator.next_output()?;
        self.pause = pause;
        Ok(Some(message))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Loader;

    #[test]
    fn a_timer_in_the_model_runs_on_the_timeouts_of_its_caller() {
        let model = "initial: set\nstates: {set: {delta!: due}, due: {ring!: off}, off: {}}";
        let loaded = Loader::new().quiescence(true).text("alarm", model).load();
        let mut alarm = Simulation::new(&loaded.unwrap().models[0], 0).unwrap();
        alarm.reset().unwrap();
        let mut listen = || alarm.receive(Duration::from_millis(30)).unwrap();
        assert_eq!(listen(), Some(Message::Delta));
        assert_eq!(listen(), None);
        assert_eq!(listen(), Some(Message::Output("ring".into())));
    }
}
