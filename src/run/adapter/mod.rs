//! A system that speaks the line protocol, over pipes or TCP.

pub(crate) mod flush_check;
pub(crate) mod process;
pub(crate) mod suffixes;
pub(crate) mod transport;

use std::collections::VecDeque;
use std::time::Duration;

use crate::error::Result;
use crate::model::alphabet::{Direction, LabelName};
use crate::run::adapter::flush_check::{FLUSH, FlushCheck, held_back};
use crate::run::adapter::suffixes::{Spelling, Suffixes};
use crate::run::adapter::transport::{Endpoint, Transport};
use crate::run::system::{Cause, Gone, Message, System};
use crate::run::timeouts::Timeouts;
use crate::run::wire;

/// In messages.
const LONGEST_GREETING: usize = 10_000;
/// Of the lines that one start has been sent.
const MOST_REMEMBERED: usize = 10_000;
/// How long a system gets to end by itself once its input is closed, and how long if the run was interrupted.
const MOMENT: Duration = Duration::from_secs(1);
const SHORT_MOMENT: Duration = Duration::from_millis(200);
/// One that has not used this many moments in a row gets no more, but the last.
const MOST_UNUSED_MOMENTS: usize = 2;
/// After this many inputs without an answer, or this much silence, the user is told.
const INPUTS_BEFORE_A_WARNING: usize = 20;
const SILENCE_BEFORE_A_WARNING: Duration = Duration::from_secs(5);
const MOST_PROBES: usize = 2;

pub(crate) struct Adapter<'a> {
    endpoint: Endpoint,
    suffixes: Suffixes,
    warn: Box<dyn Fn(String) + 'a>,
    transport: Result<Transport, Gone>,
    /// Whether nothing has been done with the link.
    is_fresh: bool,
    /// The last inputs and resets that were sent over the link.
    sent: VecDeque<String>,
    /// What was exchanged since the last reset, if that is short enough and has no refusal.
    last_run: Option<Vec<LabelName>>,
    /// The outputs of the last line that are yet to be received.
    pending: VecDeque<Message>,
    /// How many lines the first link brought before anything was sent over it.
    greeting_length: usize,
    is_first_link: bool,
    /// Until the system has answered an input.
    unanswered: Option<FlushCheck>,
    /// If it turned out to hold its answers back.
    unflushed: Option<Gone>,
    unused_moments: usize,
}

impl<'a> Adapter<'a> {
    /// Starts the system, or connects to it.
    pub(crate) fn open(
        endpoint: Endpoint,
        suffixes: Suffixes,
        warn: Box<dyn Fn(String) + 'a>,
    ) -> Result<Self> {
        Ok(Self {
            transport: Transport::open(&endpoint)?,
            endpoint,
            suffixes,
            warn,
            is_fresh: true,
            sent: VecDeque::new(),
            last_run: Some(Vec::new()),
            pending: VecDeque::new(),
            greeting_length: 0,
            is_first_link: true,
            unanswered: Some(FlushCheck::default()),
            unflushed: None,
            unused_moments: 0,
        })
    }

    /// A server's state may outlive its connections, so where there is a line that resets it, the
    /// first run needs that too. This hears the connection's own greeting out, which comes before.
    pub(crate) fn skip_first_greeting(&mut self, timeouts: &mut Timeouts) {
        if self.endpoint.reset.is_none() || !self.endpoint.is_tcp() {
            return;
        }
        self.is_fresh = false;
        for _ in 0..LONGEST_GREETING {
            let wait = timeouts.wait();
            // A link that fails says so again at its next use.
            match self.receive(timeouts.length(wait)) {
                Ok(Some(Message::Delta)) | Err(_) => return,
                Ok(Some(message)) => timeouts.heard(&message),
                Ok(None) if timeouts.extension(wait, false, false).is_none() => return,
                Ok(None) => {}
            }
        }
    }

    /// Does `run`. If the system does not understand bare names, it does it again with Lattest's suffixes.
    pub(crate) fn with_detected_spelling<T>(
        &mut self,
        mut run: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let bare = run(self)?;
        self.probe_if_suspect();
        if !self.suffixes.is_in_doubt() || self.has_ended_for_good() {
            return Ok(bare);
        }
        let was_cut_short = self.suffixes.should_give_up();
        self.respell(Spelling::Suffixed, false);
        let suffixed = run(self)?;
        self.probe_if_suspect();
        if self.suffixes.is_settled() {
            (self.warn)("the system understood only names with Lattest's _i and _o; `--suffixes keep` saves the first try".into());
            return Ok(suffixed);
        }
        (self.warn)("the system gave no output that the rules name, with Lattest's _i and _o or without; `--suffixes keep` or `drop` says which to send".into());
        self.respell(Spelling::Bare, true);
        if was_cut_short { run(self) } else { Ok(bare) }
    }

    /// The next run begins with a new start, and in this `spelling`.
    fn respell(&mut self, spelling: Spelling, is_final: bool) {
        self.suffixes.change_to(spelling, is_final);
        self.close();
    }

    fn has_ended_for_good(&self) -> bool {
        self.unflushed.is_some() || self.endpoint.ensure_uninterrupted().is_err()
    }

    /// Why nothing that the run has shown counts, if the system held its answers back.
    pub(crate) fn unflushed(&self) -> Option<&Gone> {
        self.unflushed.as_ref()
    }

    /// If the system has just crashed: the last lines that it was sent since its start.
    pub(crate) fn sent_before_crash(&self) -> Option<Vec<String>> {
        let gone = self.transport.as_ref().err()?;
        (gone.cause == Cause::Crash).then(|| self.sent.iter().cloned().collect())
    }

    pub(crate) fn last_run(&self) -> Option<&[LabelName]> {
        self.last_run.as_deref()
    }

    fn remember(&mut self, direction: Direction, name: &str) {
        self.last_run.take_if(|run| run.len() == MOST_REMEMBERED);
        if let Some(run) = &mut self.last_run {
            run.push(LabelName::new(direction, name));
        }
    }

    pub(crate) fn is_reset(&self, line: &str) -> bool {
        self.endpoint.reset.as_deref() == Some(line)
    }

    fn transport(&mut self) -> Result<&mut Transport, Gone> {
        self.transport.as_mut().map_err(|gone| gone.clone())
    }

    fn is_suspect(&self) -> bool {
        self.unanswered.as_ref().is_some_and(FlushCheck::is_suspect)
    }

    /// Closing its input makes an adapter flush.
    fn probe_if_suspect(&mut self) {
        if self.transport.is_ok() && self.is_suspect() {
            self.close();
        }
    }

    /// Whether to probe in place of the next reset line. A server may take just one connection, so it gets longer.
    fn is_due_for_probe(&self) -> bool {
        let fewest_inputs = if self.endpoint.is_tcp() {
            INPUTS_BEFORE_A_WARNING
        } else {
            1
        };
        self.unanswered.as_ref().is_some_and(|unanswered| {
            let has_waited = unanswered.inputs >= fewest_inputs
                || unanswered.silence >= SILENCE_BEFORE_A_WARNING;
            unanswered.is_suspect() && has_waited && unanswered.probes < MOST_PROBES
        })
    }

    /// An answer that comes while the input is still open was slow, and not held back.
    fn wait_for_a_first_answer(&mut self) {
        let is_early =
            |unanswered: &FlushCheck| unanswered.is_suspect() && unanswered.probes < MOST_PROBES;
        if self.unanswered.as_ref().is_some_and(is_early)
            && matches!(self.receive_line(MOMENT), Ok(Some(_)))
        {
            self.unanswered = None;
        }
    }

    /// Ends this start of the system. A process gets a moment to clean up, before any signal.
    fn close(&mut self) {
        self.is_first_link = false;
        self.wait_for_a_first_answer();
        let Ok(transport) = std::mem::replace(
            &mut self.transport,
            Err(Gone::new("the system was stopped")),
        ) else {
            return;
        };
        let is_worth_waiting = self.is_suspect() || !self.endpoint.is_tcp();
        let waits = is_worth_waiting && self.unused_moments < MOST_UNUSED_MOMENTS;
        let farewell = transport.close(|waited| {
            waits && waited < MOMENT && self.endpoint.ensure_uninterrupted().is_ok()
        });
        self.unused_moments = if farewell.has_ended {
            0
        } else {
            self.unused_moments + 1
        };
        if let Some(unanswered) = self
            .unanswered
            .as_mut()
            .filter(|unanswered| unanswered.is_suspect())
        {
            unanswered.probes += 1;
            self.unflushed = held_back(&farewell.last_words, |name| self.suffixes.is_named(name));
        }
    }

    /// A new start or connection. The old process ends before the new one starts.
    fn reopen(&mut self) -> Result<(), Gone> {
        self.close();
        self.ensure_usable()?;
        self.sent.clear();
        self.last_run = Some(Vec::new());
        self.transport = Transport::open(&self.endpoint)
            .unwrap_or_else(|error| Err(Gone::new(error.to_string())));
        self.transport()?;
        if self.endpoint.is_tcp() && self.endpoint.reset.is_some() {
            self.skip_greeting()?;
            self.send_reset()?;
        }
        Ok(())
    }

    fn ensure_usable(&self) -> Result<(), Gone> {
        self.endpoint.ensure_uninterrupted()?;
        if self.suffixes.should_give_up() {
            return Err(Gone::by(
                Cause::Final,
                "the system does not understand the inputs",
            ));
        }
        self.unflushed.clone().map_or(Ok(()), Err)
    }

    /// Waits for as many lines as the first greeting had.
    fn skip_greeting(&mut self) -> Result<(), Gone> {
        for _ in 0..self.greeting_length {
            if self.receive_line(self.endpoint.start)?.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn send_reset(&mut self) -> Result<(), Gone> {
        self.endpoint
            .reset
            .clone()
            .map_or(Ok(()), |line| self.send(&line))
    }

    fn receive_line(&mut self, timeouts: Duration) -> Result<Option<String>, Gone> {
        let transport = self.transport.as_mut().map_err(|gone| gone.clone())?;
        let line = transport
            .receive(&self.endpoint, timeouts)
            .inspect_err(|gone| {
                // After an interruption, the system is still owed its moment.
                if gone.cause != Cause::Final {
                    self.transport = Err(gone.clone());
                }
            })?;
        match (&line, self.sent.back()) {
            (Some(_), None) => self.greeting_length += usize::from(self.is_first_link),
            (Some(_), Some(last)) if !self.is_reset(last) => self.unanswered = None,
            (None, Some(last)) if !self.is_reset(last) => self.note_silence(timeouts),
            _ => {}
        }
        Ok(line)
    }

    fn note_silence(&mut self, length: Duration) {
        self.suffixes.note_silence(length);
        let Some(unanswered) = &mut self.unanswered else {
            return;
        };
        unanswered.silence += length;
        let is_long = unanswered.inputs >= INPUTS_BEFORE_A_WARNING
            || unanswered.silence >= SILENCE_BEFORE_A_WARNING;
        if is_long && self.suffixes.is_settled() {
            (self.warn)(format!(
                "the adapter has said nothing to any input so far, so {FLUSH}"
            ));
        }
    }
}

impl System for Adapter<'_> {
    fn reset(&mut self) -> Result<(), Gone> {
        self.ensure_usable()?;
        self.pending.clear();
        if std::mem::take(&mut self.is_fresh) {
            self.transport().map(drop)
        } else if self.transport.is_err() || self.endpoint.reset.is_none() {
            self.reopen()
        } else if self.is_due_for_probe() {
            self.start_anew()
        } else {
            self.send_reset()
        }
    }

    fn can_start_anew(&self) -> bool {
        self.endpoint.reset.is_some()
    }

    fn start_anew(&mut self) -> Result<(), Gone> {
        self.ensure_usable()?;
        self.is_fresh = false;
        self.pending.clear();
        // What an adapter keeps outside its process, such as a database, only its reset clears.
        if self.can_start_anew() && !self.endpoint.is_tcp() {
            // One that is gone by then is started all the same.
            let _ = self.send_reset().and_then(|()| self.skip_greeting());
        }
        self.reopen()
    }

    fn send(&mut self, input: &str) -> Result<(), Gone> {
        self.ensure_usable()?;
        let line = if self.is_reset(input) {
            self.last_run = Some(Vec::new());
            self.endpoint.wire.encode(input)
        } else {
            self.remember(Direction::Input, input);
            self.unanswered
                .iter_mut()
                .for_each(|unanswered| unanswered.inputs += 1);
            self.endpoint.wire.encode(&self.suffixes.spell(input))
        };
        self.transport()?.send(&line);
        if self.sent.len() == MOST_REMEMBERED {
            self.sent.pop_front();
        }
        self.sent.push_back(input.into());
        Ok(())
    }

    fn receive(&mut self, timeouts: Duration) -> Result<Option<Message>, Gone> {
        let start = self.now();
        while self.pending.is_empty() {
            self.ensure_usable()?;
            let waited = start.elapsed();
            let Some(line) = self.receive_line(timeouts.saturating_sub(waited))? else {
                return Ok(None);
            };
            self.pending = wire::messages(&line, &self.endpoint.outputs).into();
            // A flood of empty outputs is silence too.
            if self.pending.is_empty() && waited >= timeouts {
                return Ok(None);
            }
        }
        let message = self
            .pending
            .pop_front()
            .map(|message| self.suffixes.read(message));
        match &message {
            Some(Message::Output(name)) => self.remember(Direction::Output, name),
            Some(Message::Refusal(_)) => self.last_run = None,
            _ => {}
        }
        Ok(message)
    }

    /// A new connection need not find a server in its initial state.
    fn can_reset(&self) -> bool {
        self.endpoint.reset.is_some() || !self.endpoint.is_tcp()
    }

    fn has_unread_input(&self) -> bool {
        self.transport
            .as_ref()
            .is_ok_and(Transport::has_unread_input)
    }
}

impl Drop for Adapter<'_> {
    fn drop(&mut self) {
        let transport = std::mem::replace(&mut self.transport, Err(Gone::new("the run is over")));
        let is_interrupted = self.endpoint.ensure_uninterrupted().is_err();
        let moment = if is_interrupted { SHORT_MOMENT } else { MOMENT };
        if let (Ok(transport), false) = (transport, self.endpoint.is_tcp()) {
            transport.close(|waited| waited < moment);
        }
    }
}
