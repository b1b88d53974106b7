//! An adapter: a process or a TCP server that speaks the line protocol, as a [`System`].

pub(crate) mod flush_check;
pub(crate) mod history;
pub(crate) mod lattest_suffixes;
pub(crate) mod process;
pub(crate) mod transport;

use std::collections::VecDeque;
use std::time::Duration;

use crate::error::Result;
use crate::model::alphabet::Direction;
use crate::run::adapter::flush_check::{FLUSH, FlushCheck};
use crate::run::adapter::history::History;
use crate::run::adapter::lattest_suffixes::{Spelling, Suffixes};
use crate::run::adapter::transport::{Endpoint, Transport};
use crate::run::system::{Cause, Gone, Message, System};
use crate::run::timeouts::Timeouts;
use crate::run::wire;

/// The most messages of a greeting that are skipped.
const LONGEST_GREETING: usize = 10_000;
/// How long an adapter gets to end by itself once its input is closed, and how long after an interruption.
const GRACE: Duration = Duration::from_secs(1);
const SHORT_GRACE: Duration = Duration::from_millis(200);
/// An adapter that has outlasted its grace this often in a row gets none again until the very end.
const MOST_MISSED_EXITS: usize = 2;

pub(crate) struct Adapter<'a> {
    endpoint: Endpoint,
    transport: Result<Transport, Gone>,
    suffixes: Suffixes,
    warn: Box<dyn Fn(String) + 'a>,
    /// Whether the first transport is yet to be used, and so needs no reset.
    is_fresh: bool,
    is_first_transport: bool,
    history: History,
    /// The messages of the last line that are yet to be received.
    pending: VecDeque<Message>,
    /// How many lines the first transport brought before anything was sent over it.
    greeting_length: usize,
    flush_check: FlushCheck,
    /// Set once the adapter turns out to hold its answers back.
    unflushed: Option<Gone>,
    missed_exits: usize,
}

impl<'a> Adapter<'a> {
    /// Starts the adapter, or connects to it.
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
            is_first_transport: true,
            history: History::new(),
            pending: VecDeque::new(),
            greeting_length: 0,
            flush_check: FlushCheck::default(),
            unflushed: None,
            missed_exits: 0,
        })
    }

    /// A server's state may outlive its connections, so where it has a reset line, the first run
    /// needs that too. This skips the connection's own greeting, which comes before.
    pub(crate) fn skip_first_greeting(&mut self, timeouts: &mut Timeouts) {
        if self.endpoint.reset.is_none() || !self.endpoint.is_tcp() {
            return;
        }
        self.is_fresh = false;
        for _ in 0..LONGEST_GREETING {
            let kind = timeouts.next_kind();
            // A transport that fails says so again at its next use.
            match self.receive(timeouts.length(kind)) {
                Ok(Some(Message::Delta)) | Err(_) => return,
                Ok(Some(message)) => timeouts.heard(&message),
                Ok(None) if timeouts.extension(kind, false, false).is_none() => return,
                Ok(None) => {}
            }
        }
    }

    /// Does `run`. If the adapter does not understand bare names, it does it again with Lattest's suffixes.
    pub(crate) fn with_detected_spelling<T>(
        &mut self,
        mut run: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let bare = run(self)?;
        self.probe_if_suspect();
        let is_over = self.unflushed.is_some() || self.endpoint.is_interrupted();
        if is_over || !self.suffixes.is_in_doubt() {
            return Ok(bare);
        }
        let was_cut_short = self.suffixes.should_give_up();
        self.suffixes.try_out(Spelling::Suffixed);
        self.close();
        let suffixed = run(self)?;
        self.probe_if_suspect();
        if self.suffixes.is_settled() {
            (self.warn)("the system understood only names with Lattest's _i and _o; `--suffixes keep` saves the first try".into());
            return Ok(suffixed);
        }
        (self.warn)("the system gave no output that the rules name, with Lattest's _i and _o or without; `--suffixes keep` or `drop` says which to send".into());
        self.suffixes.settle_on(Spelling::Bare);
        self.close();
        if was_cut_short { run(self) } else { Ok(bare) }
    }

    /// Why nothing that the run has shown counts, if the adapter held its answers back.
    pub(crate) fn unflushed(&self) -> Option<&Gone> {
        self.unflushed.as_ref()
    }

    /// What led to the crash, if the adapter has just crashed.
    pub(super) fn history_of_crash(&self) -> Option<&History> {
        let gone = self.transport.as_ref().err()?;
        (gone.cause == Cause::Crash).then_some(&self.history)
    }

    pub(super) fn is_reset(&self, line: &str) -> bool {
        self.endpoint.reset.as_deref() == Some(line)
    }

    fn transport(&mut self) -> Result<&mut Transport, Gone> {
        self.transport.as_mut().map_err(|gone| gone.clone())
    }

    fn probe_if_suspect(&mut self) {
        if self.transport.is_ok() && self.flush_check.is_suspect() {
            self.close();
        }
    }

    /// Whether to probe in place of the next reset line. A server may take just one connection, so it gets longer.
    fn is_due_for_probe(&self) -> bool {
        self.flush_check.may_probe() && (!self.endpoint.is_tcp() || self.flush_check.is_overdue())
    }

    /// Ends this start of the adapter. A process gets time to clean up, before any signal.
    fn close(&mut self) {
        self.is_first_transport = false;
        // An answer that comes while the input is still open was slow, and not held back.
        if self.flush_check.may_probe() && matches!(self.receive_line(GRACE), Ok(Some(_))) {
            self.flush_check.has_answered = true;
        }
        let stopped = Err(Gone::new("the system was stopped"));
        let Ok(transport) = std::mem::replace(&mut self.transport, stopped) else {
            return;
        };
        let is_probe = self.flush_check.is_suspect();
        let waits = (is_probe || !self.endpoint.is_tcp()) && self.missed_exits < MOST_MISSED_EXITS;
        let may_wait = |waited| waits && waited < GRACE && !self.endpoint.is_interrupted();
        let closed = transport.close(may_wait);
        self.missed_exits = if closed.has_ended {
            0
        } else {
            self.missed_exits + 1
        };
        if is_probe {
            let is_named = |name: &str| self.suffixes.is_named(name);
            self.unflushed = self.flush_check.record_probe(&closed.last_lines, is_named);
        }
    }

    /// A new process or connection. The old process ends before the new one starts.
    fn reopen(&mut self) -> Result<(), Gone> {
        self.close();
        self.ensure_usable()?;
        self.history = History::new();
        let opened = Transport::open(&self.endpoint);
        self.transport = opened.unwrap_or_else(|error| Err(Gone::new(error.to_string())));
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
            let reason = "the system does not understand the inputs";
            return Err(Gone::by(Cause::Final, reason));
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
        let line = self.endpoint.reset.clone();
        line.map_or(Ok(()), |line| self.send(&line))
    }

    /// The next line, or `None` after `timeout`. Either is evidence for the flush check.
    fn receive_line(&mut self, timeout: Duration) -> Result<Option<String>, Gone> {
        let transport = self.transport.as_mut().map_err(|gone| gone.clone())?;
        let received = transport.receive(&self.endpoint, timeout);
        let line = received.inspect_err(|gone| {
            // After an interruption, the adapter is still owed its grace.
            if gone.cause != Cause::Final {
                self.transport = Err(gone.clone());
            }
        })?;
        match (&line, self.history.sent.back()) {
            (Some(_), None) => self.greeting_length += usize::from(self.is_first_transport),
            (Some(_), Some(last)) if !self.is_reset(last) => self.flush_check.has_answered = true,
            (None, Some(last)) if !self.is_reset(last) => self.record_silence(timeout),
            _ => {}
        }
        Ok(line)
    }

    fn record_silence(&mut self, length: Duration) {
        self.suffixes.record_silence(length);
        self.flush_check.silence += length;
        if self.flush_check.is_overdue() && self.suffixes.is_settled() {
            let warning = format!("the adapter has said nothing to any input so far, so {FLUSH}");
            (self.warn)(warning);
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

    /// A new connection need not find a server in its initial state.
    fn can_reset(&self) -> bool {
        self.endpoint.reset.is_some() || !self.endpoint.is_tcp()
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
        let name = if self.is_reset(input) {
            self.history.trace = Some(Vec::new());
            input.into()
        } else {
            self.history.add_label(Direction::Input, input);
            self.flush_check.inputs += 1;
            self.suffixes.spell(input)
        };
        let line = self.endpoint.wire.encode(&name);
        self.transport()?.send(&line);
        self.history.add_line(input);
        Ok(())
    }

    fn receive(&mut self, timeout: Duration) -> Result<Option<Message>, Gone> {
        let start = self.now();
        while self.pending.is_empty() {
            self.ensure_usable()?;
            let waited = start.elapsed();
            let Some(line) = self.receive_line(timeout.saturating_sub(waited))? else {
                return Ok(None);
            };
            self.pending = wire::messages(&line, &self.endpoint.outputs).into();
            // A flood of empty outputs is silence too.
            if self.pending.is_empty() && waited >= timeout {
                return Ok(None);
            }
        }
        let message = self.pending.pop_front();
        let message = message.map(|message| self.suffixes.read(message));
        match &message {
            Some(Message::Output(name)) => self.history.add_label(Direction::Output, name),
            Some(Message::Refusal(_)) => self.history.trace = None,
            _ => {}
        }
        Ok(message)
    }

    fn has_unread_input(&self) -> bool {
        let transport = self.transport.as_ref();
        transport.is_ok_and(Transport::has_unread_input)
    }
}

impl Drop for Adapter<'_> {
    fn drop(&mut self) {
        let transport = std::mem::replace(&mut self.transport, Err(Gone::new("the run is over")));
        let is_interrupted = self.endpoint.is_interrupted();
        let grace = if is_interrupted { SHORT_GRACE } else { GRACE };
        if let (Ok(transport), false) = (transport, self.endpoint.is_tcp()) {
            transport.close(|waited| waited < grace);
        }
    }
}
