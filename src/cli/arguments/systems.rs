//! The arguments of the commands for running systems.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};

use crate::cli::arguments::limits::LimitFlags;
use crate::cli::arguments::reading::ReadingFlags;
use crate::command::connection::Connection;
use crate::run::adapter::lattest_suffixes::Spelling;
use crate::run::timeouts::Timing;
use crate::run::wire::Wire;

#[derive(Args)]
pub(in crate::cli) struct Generate {
    /// The specifications; they are conjoined
    #[arg(value_name = "SPEC", required = true)]
    pub(in crate::cli) specifications: Vec<PathBuf>,
    /// The folder for test-001.yaml and so on; it loses the tests of an earlier suite
    #[arg(short, long, value_name = "DIR")]
    pub(in crate::cli) output: PathBuf,
    /// The same seed gives the same suite
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(in crate::cli) seed: u64,
    /// Follow only traces of this model of the system, so that the system stays on the tests' paths
    #[arg(long, value_name = "MODEL")]
    pub(in crate::cli) guide: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    pub(in crate::cli) json: bool,
    #[command(flatten)]
    pub(in crate::cli) reading: ReadingFlags,
    #[command(flatten)]
    pub(in crate::cli) limits: LimitFlags,
}

#[derive(Clone, Copy, ValueEnum)]
pub(in crate::cli) enum WireName {
    /// A name on each line
    Text,
    /// A JSON value on each line
    Json,
    /// The same, but a name that is a number or another JSON value is sent as that value
    JsonValues,
}

impl From<WireName> for Wire {
    fn from(name: WireName) -> Self {
        match name {
            WireName::Text => Self::Text,
            WireName::Json => Self::Json,
            WireName::JsonValues => Self::JsonValues,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(in crate::cli) enum SpellingName {
    /// Send `ping` as `ping_i`, and read `pong_o` as `pong`
    Keep,
    /// Send and read bare names
    Drop,
}

impl From<SpellingName> for Spelling {
    fn from(choice: SpellingName) -> Self {
        match choice {
            SpellingName::Keep => Self::Suffixed,
            SpellingName::Drop => Self::Bare,
        }
    }
}

#[derive(Args)]
pub(in crate::cli) struct Test {
    /// The specifications, or one test such as singular.yaml
    #[arg(
        value_name = "SPEC",
        required_unless_present = "suite",
        conflicts_with = "suite"
    )]
    pub(in crate::cli) specifications: Vec<PathBuf>,
    /// Run each test in this folder on a fresh start of the system
    #[arg(long, value_name = "DIR")]
    pub(in crate::cli) suite: Option<PathBuf>,
    /// How many labels to exchange; a single test runs to its end
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(1..))]
    pub(in crate::cli) steps: u32,
    /// Seeds the choice of inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(in crate::cli) seed: u64,
    /// The system speaks only in answer to an input, so after a silence no output can cross one
    #[arg(long)]
    pub(in crate::cli) turn_based: bool,
    /// Print the result as JSON
    #[arg(long)]
    pub(in crate::cli) json: bool,
    /// Go on after a fault, with the rules that still stand
    #[arg(long)]
    pub(in crate::cli) each: bool,
    /// Write one HTML page with every rule, its verdict and pictures
    #[arg(long, value_name = "FILE.html")]
    pub(in crate::cli) report: Option<PathBuf>,
    /// Write JUnit XML with a test case for each rule or test
    #[arg(long, value_name = "FILE")]
    pub(in crate::cli) junit: Option<PathBuf>,
    /// Where a failure is saved as a test [default: a new folder aiabmc-failure]
    #[arg(long, value_name = "DIR", conflicts_with = "suite")]
    pub(in crate::cli) witness: Option<PathBuf>,
    #[command(flatten)]
    pub(in crate::cli) system: SystemFlags,
    #[command(flatten)]
    pub(in crate::cli) reading: ReadingFlags,
    #[command(flatten)]
    pub(in crate::cli) limits: LimitFlags,
}

#[derive(Args)]
pub(in crate::cli) struct Learn {
    /// The rules that watch every run: model files, catalogues, folders or a patterns.xml
    #[arg(value_name = "SPEC")]
    pub(in crate::cli) specifications: Vec<PathBuf>,
    /// Give exactly these inputs; a comma in brackets, or written \, is part of a name [default: those that the SPECs or --from name]
    #[arg(long, value_name = "A,B,…")]
    pub(in crate::cli) alphabet: Vec<String>,
    /// Spend at most this many inputs and resets together
    #[arg(long, value_name = "N", default_value_t = 20_000, value_parser = clap::value_parser!(u32).range(1..))]
    pub(in crate::cli) budget: u32,
    /// Stop once the model has passed a suite that is complete for K more states than it has
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u32).range(..=1000))]
    pub(in crate::cli) extra_states: Option<u32>,
    /// Start from this earlier model; nothing in it is believed untried
    #[arg(long, value_name = "MODEL")]
    pub(in crate::cli) from: Option<PathBuf>,
    /// Write the model: FILE.dot as a Mealy machine, or FILE.yaml
    #[arg(short, long, value_name = "FILE")]
    pub(in crate::cli) output: Option<PathBuf>,
    /// Seeds the choice of tests
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(in crate::cli) seed: u64,
    /// Print the result as JSON
    #[arg(long)]
    pub(in crate::cli) json: bool,
    /// Write one HTML page with every rule, its verdict, and the model
    #[arg(long, value_name = "FILE.html")]
    pub(in crate::cli) report: Option<PathBuf>,
    /// Write JUnit XML with a test case for each rule
    #[arg(long, value_name = "FILE")]
    pub(in crate::cli) junit: Option<PathBuf>,
    /// Where the findings are saved as tests [default: a new folder aiabmc-failure]
    #[arg(long, value_name = "DIR")]
    pub(in crate::cli) witness: Option<PathBuf>,
    // Learning always works as these two flags of `test` ask.
    #[arg(long, hide = true)]
    each: bool,
    #[arg(long, hide = true)]
    turn_based: bool,
    #[command(flatten)]
    pub(in crate::cli) system: SystemFlags,
    #[command(flatten)]
    pub(in crate::cli) reading: ReadingFlags,
    #[command(flatten)]
    pub(in crate::cli) limits: LimitFlags,
}

#[derive(Args)]
pub(in crate::cli) struct Simulate {
    /// The model to play
    pub(in crate::cli) model: PathBuf,
    /// Seeds the model's choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(in crate::cli) seed: u64,
    /// How names are written on a line
    #[arg(long, default_value = "text")]
    pub(in crate::cli) wire: WireName,
    /// The line NAME puts the model in its initial state
    #[arg(long, value_name = "NAME")]
    pub(in crate::cli) reset: Option<String>,
    /// Be silent instead of saying `delta`
    #[arg(long)]
    pub(in crate::cli) no_delta: bool,
    /// Serve TCP connections, each from the initial state, and print the address
    #[arg(long, value_name = "HOST:PORT")]
    pub(in crate::cli) listen: Option<String>,
    #[command(flatten)]
    pub(in crate::cli) reading: ReadingFlags,
    #[command(flatten)]
    pub(in crate::cli) limits: LimitFlags,
}

// How a running system is reached, and how long it may take. As a doc comment, this would become
// the first line of the help of each command that has these flags.
#[derive(Args)]
#[command(next_help_heading = "The system")]
pub(in crate::cli) struct SystemFlags {
    /// Silence for this many milliseconds counts as `delta`
    #[arg(long, value_name = "N", default_value_t = 100, value_parser = clap::value_parser!(u32).range(1..))]
    quiet_ms: u32,
    /// How many milliseconds the system may take to listen, or to say its first word
    #[arg(long, value_name = "N", default_value_t = 5000)]
    start_ms: u32,
    /// How many milliseconds to wait for a system that is known to say `delta`
    #[arg(long, value_name = "N", default_value_t = 5000, value_parser = clap::value_parser!(u32).range(1..))]
    answer_ms: u32,
    /// The line NAME puts the system in its initial state, in place of a new start or connection
    #[arg(long, value_name = "NAME")]
    reset: Option<String>,
    /// How names are written on a line
    #[arg(long, default_value = "text")]
    wire: WireName,
    /// Whether names have Lattest's _i and _o on the wire [default: as the system's answers show]
    #[arg(long)]
    suffixes: Option<SpellingName>,
    /// Talk to the system over TCP
    #[arg(
        long,
        value_name = "HOST:PORT",
        required_unless_present = "command",
        conflicts_with = "command"
    )]
    connect: Option<String>,
    /// Start the system with this command, without a shell
    #[arg(last = true, value_name = "COMMAND")]
    command: Vec<OsString>,
}

impl SystemFlags {
    pub(in crate::cli) fn timing(&self) -> Timing {
        let [quiet, answer, start] = [self.quiet_ms, self.answer_ms, self.start_ms]
            .map(|length| Duration::from_millis(length.into()));
        Timing {
            quiet,
            answer,
            start,
        }
    }

    pub(in crate::cli) fn connection(&self) -> Connection {
        let mut connection = match self.command.split_first() {
            Some((program, arguments)) => Connection::command(program, arguments),
            None => Connection::tcp(self.connect.clone().unwrap_or_default()),
        };
        connection.wire = self.wire.into();
        connection.reset.clone_from(&self.reset);
        connection.suffixes = self.suffixes.map(Into::into);
        connection
    }
}
