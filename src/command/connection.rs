//! How `test` and `learn` reach a running system: as a process, over TCP, or as an object.

use std::ffi::OsString;
use std::sync::atomic::Ordering;

use crate::check::limits::Resource;
use crate::command::context::Context;
use crate::error::{Error, Result};
use crate::format::load::loader::Loaded;
use crate::model::alphabet::Alphabet;
use crate::model::metadata::Metadata;
use crate::report::phrases;
use crate::run::adapter::lattest_suffixes::{Spelling, Suffixes};
use crate::run::adapter::transport::{Address, Endpoint};
use crate::run::adapter::{Adapter, process};
use crate::run::crash::{Crash, shrink_crash};
use crate::run::interruptible::Interruptible;
use crate::run::system::{Gone, System};
use crate::run::timeouts::{Timeouts, Timing};
use crate::run::wire::Wire;

/// The way to a system that speaks the line protocol.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Connection {
    address: Address,
    /// How names are written on a line.
    pub wire: Wire,
    /// The line that puts the system in its initial state, in place of a new start or connection.
    pub reset: Option<String>,
    /// Whether names have Lattest's suffixes on the wire. By default, as the system's answers show.
    pub suffixes: Option<Spelling>,
}

impl Connection {
    /// Starts `program`, without a shell, and talks to it over its standard input and output.
    pub fn command<T: Into<OsString>>(
        program: impl Into<OsString>,
        arguments: impl IntoIterator<Item = T>,
    ) -> Self {
        let arguments = arguments.into_iter().map(Into::into).collect();
        Self::to(Address::Command(program.into(), arguments))
    }

    /// Connects to `HOST:PORT`.
    pub fn tcp(address: impl Into<String>) -> Self {
        Self::to(Address::Tcp(address.into()))
    }

    fn to(address: Address) -> Self {
        Self {
            address,
            wire: Wire::default(),
            reset: None,
            suffixes: None,
        }
    }
}

/// What is tested or learned. A `&Connection` and a `&mut` of any [`System`] turn into one.
#[non_exhaustive]
pub enum SystemUnderTest<'a> {
    /// A process, or a server.
    Connection(&'a Connection),
    /// An object of the caller's.
    Object(&'a mut dyn System),
}

impl<'a> From<&'a Connection> for SystemUnderTest<'a> {
    fn from(connection: &'a Connection) -> Self {
        Self::Connection(connection)
    }
}

impl<'a, S: System> From<&'a mut S> for SystemUnderTest<'a> {
    fn from(system: &'a mut S) -> Self {
        Self::Object(system)
    }
}

impl<'a> SystemUnderTest<'a> {
    fn connection(&self) -> Option<&'a Connection> {
        match self {
            Self::Connection(connection) => Some(connection),
            Self::Object(_) => None,
        }
    }

    pub(super) fn is_tcp(&self) -> bool {
        self.connection()
            .is_some_and(|connection| matches!(connection.address, Address::Tcp(_)))
    }

    pub(super) fn has_reset_line(&self) -> bool {
        self.connection()
            .is_some_and(|connection| connection.reset.is_some())
    }

    /// What documents call the system that `command` is run on. Its files become inputs of the job.
    pub(super) fn introduce(&self, context: &Context, command: &str) -> Metadata {
        let name = match self.connection().map(|connection| &connection.address) {
            None => "the system".into(),
            Some(Address::Tcp(address)) => address.clone(),
            Some(Address::Command(program, arguments)) => {
                let words = [std::slice::from_ref(program), arguments].concat();
                words
                    .iter()
                    .for_each(|word| context.inputs.add(word.as_ref()));
                words.join(" ".as_ref()).to_string_lossy().into_owned()
            }
        };
        Metadata {
            name: Some(name),
            ..Metadata::of_source(command)
        }
    }

    /// Refuses a label that a line cannot carry.
    pub(super) fn ensure_sendable(&self, alphabet: &Alphabet) -> Result<()> {
        let Some(Connection { wire, .. }) = self.connection() else {
            return Ok(());
        };
        let mut labels = alphabet.labels().iter();
        let lost =
            labels.find_map(|&label| wire.cannot_carry(label.direction(), alphabet.name(label)));
        lost.map_or(Ok(()), |reason| Err(Error::Unrepresentable(reason)))
    }

    /// Starts the system, or connects to it.
    pub(super) fn start<'b>(
        self,
        context: &'b Context,
        specifications: &[Loaded],
        timing: Timing,
    ) -> Result<Started<'b>>
    where
        'a: 'b,
    {
        let (stop, exhausted) = (context.stop.clone(), context.exhausted.clone());
        let cancellation = context.limits.cancellation.clone().unwrap_or_default();
        let interruption = Box::new(move || {
            if cancellation.is_cancelled() {
                return Some(phrases::ran_out(Resource::Cancelled));
            }
            let must_stop = stop.load(Ordering::Acquire);
            must_stop.then(|| {
                exhausted
                    .get()
                    .copied()
                    .map_or("the run was interrupted", phrases::ran_out)
            })
        });
        if context.job.owns_process {
            stop_on_signals(context);
            process::adopt_orphans();
        }
        let mut timeouts = Timeouts::new(timing);
        let system = match self {
            Self::Object(system) => Running::Object(Interruptible {
                system,
                interruption,
            }),
            Self::Connection(connection) => {
                let outputs = specifications.first().map(|loaded| loaded.outputs.clone());
                let endpoint = Endpoint {
                    outputs: outputs.unwrap_or_default(),
                    address: connection.address.clone(),
                    wire: connection.wire,
                    start: timing.start,
                    reset: connection.reset.clone(),
                    interruption,
                };
                let rules = specifications.iter().flat_map(|loaded| &loaded.models);
                let suffixes = Suffixes::new(connection.suffixes, rules, &endpoint);
                let mut adapter = Adapter::open(
                    endpoint,
                    suffixes,
                    Box::new(|warning| context.warn(warning)),
                )?;
                adapter.skip_first_greeting(&mut timeouts);
                Running::Adapter(Box::new(adapter))
            }
        };
        Ok(Started { system, timeouts })
    }
}

/// From now on a signal lets the run wind down by itself, so that it takes the system's processes with it.
fn stop_on_signals(context: &Context) {
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGHUP, context.stop.clone());
    for &signal in signal_hook::consts::TERM_SIGNALS {
        let _ = signal_hook::flag::register(signal, context.stop.clone());
    }
}

enum Running<'a> {
    Adapter(Box<Adapter<'a>>),
    Object(Interruptible<'a>),
}

/// A system that has been started, and what has been seen of its timing.
pub(super) struct Started<'a> {
    system: Running<'a>,
    timeouts: Timeouts,
}

impl Started<'_> {
    /// Does `work` on the system; again if that turns out to need names in another spelling.
    pub(super) fn run<T>(
        &mut self,
        mut work: impl FnMut(&mut dyn System, &mut Timeouts) -> Result<T>,
    ) -> Result<T> {
        let timeouts = &mut self.timeouts;
        match &mut self.system {
            Running::Adapter(adapter) => {
                adapter.with_detected_spelling(|system| work(system, timeouts))
            }
            Running::Object(system) => work(system, timeouts),
        }
    }

    /// Why nothing that the run has shown counts, if the system held its answers back.
    pub(super) fn unflushed(&self) -> Option<&Gone> {
        match &self.system {
            Running::Adapter(adapter) => adapter.unflushed(),
            Running::Object(_) => None,
        }
    }

    /// If a process or a server has just crashed: the fewest inputs that were found to do that.
    pub(super) fn shrink_crash(&mut self) -> Option<Crash> {
        match &mut self.system {
            Running::Adapter(adapter) => shrink_crash(adapter, &mut self.timeouts),
            Running::Object(_) => None,
        }
    }

    /// Warns where time-outs had to stand in for what the system did not say.
    pub(super) fn warn_of_waits(&self, context: &Context) {
        let timeouts = &self.timeouts;
        if timeouts.start_timed_out() {
            context.warn("the system did not say when it was ready, so its start was waited out; `delta` after its greeting, or a lower --start-ms, saves that time");
        }
        if timeouts.has_omitted_delta() {
            context.warn("the system says `delta`, but not always within --answer-ms; where it did not, a time-out stood in for silence");
        }
        if timeouts.late_messages > 0 {
            context.warn(format!("{} came only after a longer wait; raise --quiet-ms or --answer-ms, or let the system say `delta`", phrases::count(timeouts.late_messages, "answer")));
        }
    }
}
