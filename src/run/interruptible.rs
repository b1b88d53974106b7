//! A system of the caller's that is gone once the run must end.

use std::time::{Duration, Instant};

use crate::run::system::{Cause, Gone, Message, System};

pub(crate) struct Interruptible<'a> {
    pub(crate) system: &'a mut dyn System,
    /// Gives the reason, once the run must end.
    pub(crate) interruption: Box<dyn Fn() -> Option<&'static str>>,
}

impl Interruptible<'_> {
    fn unless_interrupted(&mut self) -> Result<&mut dyn System, Gone> {
        match (self.interruption)() {
            Some(reason) => Err(Gone::by(Cause::Final, reason)),
            None => Ok(self.system),
        }
    }
}

impl System for Interruptible<'_> {
    fn reset(&mut self) -> Result<(), Gone> {
        self.unless_interrupted()?.reset()
    }

    fn send(&mut self, input: &str) -> Result<(), Gone> {
        self.unless_interrupted()?.send(input)
    }

    fn receive(&mut self, timeout: Duration) -> Result<Option<Message>, Gone> {
        self.unless_interrupted()?.receive(timeout)
    }

    fn start_anew(&mut self) -> Result<(), Gone> {
        self.unless_interrupted()?.start_anew()
    }

    fn can_reset(&self) -> bool {
        self.system.can_reset()
    }

    fn can_start_anew(&self) -> bool {
        self.system.can_start_anew()
    }

    fn has_unread_input(&self) -> bool {
        self.system.has_unread_input()
    }

    fn now(&self) -> Instant {
        self.system.now()
    }
}
