//! Tells a system that is slow to start from one that is silent.
//!
//! Until its first word, a silence is only assumed. The tester goes on, since waiting out every
//! quiet system would be slow, but no verdict rests on such a silence before the time to start is
//! up. What the system says at last may belong in the place of any of them.

use std::time::{Duration, Instant};

use crate::model::alphabet::DELTA;
use crate::run::monitor::Monitor;
use crate::run::setup::Setup;
use crate::run::system::{Gone, System};

pub(super) struct Start<'s> {
    setup: &'s Setup,
    launched: Instant,
    first_word: Option<Instant>,
    /// Silences are counted by the inputs before them: those below this number were assumed.
    assumed: usize,
    /// How many of them the system has since confirmed by saying `delta`.
    confirmed: usize,
    lost_steps: usize,
}

impl<'s> Start<'s> {
    pub(super) fn new(setup: &'s Setup) -> Self {
        Self {
            setup,
            launched: Instant::now(),
            first_word: None,
            assumed: 0,
            confirmed: 0,
            lost_steps: 0,
        }
    }

    fn time_left(&self) -> Duration {
        self.setup.start.saturating_sub(self.launched.elapsed())
    }

    pub(super) fn is_awaited(&self) -> bool {
        self.first_word.is_none() && !self.time_left().is_zero()
    }

    /// The steps spent before a late first word. They are made up for, so that the answers are heard.
    pub(super) fn lost_steps(&self) -> usize {
        self.lost_steps
    }

    pub(super) fn could_read_since(&self, sent: Instant) -> Instant {
        self.first_word
            .map_or(sent, |first_word| first_word.max(sent))
    }

    /// Waits for a first word while an input lies unread, or to the end if a silence `decides` the test.
    pub(super) fn wait(
        &self,
        system: &mut System<'_>,
        decides: bool,
    ) -> Result<Option<String>, Gone> {
        // One more quiet period follows the one in which it reads.
        let mut is_unread = system.has_read_all() == Some(false);
        while is_unread && self.is_awaited() {
            is_unread = system.has_read_all() == Some(false);
            if let Some(message) = system.receive(self.setup.quiet)? {
                return Ok(Some(message));
            }
        }
        let message = if decides {
            system.receive(self.time_left())?
        } else {
            None
        };
        if message.is_none() && self.time_left().is_zero() {
            self.setup.starts_silent.set(true);
        }
        Ok(message)
    }

    /// Notes a time-out after this many `inputs`, before it is judged.
    pub(super) fn assume_silence(&mut self, inputs: usize, is_sure: bool, monitor: &mut Monitor) {
        let is_awaited = self.is_awaited();
        self.assumed = if is_awaited { inputs + 1 } else { 0 };
        if is_awaited && !is_sure {
            monitor.doubt_silence()
        } else {
            monitor.trust_silences(usize::MAX)
        }
    }

    /// Notes a message. Gives whether it is only a late `delta` for a silence that was assumed.
    pub(super) fn only_confirms(&mut self, message: &str, monitor: &mut Monitor) -> bool {
        if self.first_word.is_none() {
            self.first_word = Some(Instant::now());
            self.lost_steps = 2 * self.assumed.saturating_sub(1);
        }
        if self.confirmed >= self.assumed {
            return false;
        }
        if message != DELTA {
            self.assumed = 0;
            monitor.allow_late_start();
            return false;
        }
        self.confirmed += 1;
        monitor.trust_silences(self.confirmed);
        if self.confirmed == self.assumed {
            monitor.rule_out_crossing();
        }
        true
    }
}
