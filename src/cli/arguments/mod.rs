//! The command line.

pub(super) mod limits;
pub(super) mod name_list;
pub(super) mod reading;
pub(super) mod systems;

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand, ValueEnum};

use crate::check::algorithm::Engine;
use crate::cli::arguments::limits::LimitFlags;
use crate::cli::arguments::reading::ReadingFlags;
use crate::cli::arguments::systems::{Generate, Learn, Simulate, Test};
use crate::command::convert::Form;
use crate::encode::sat::backend::Solver;

const EXAMPLES: &str = "\
Examples:
  aiabmc machine.yaml vending.yaml               prove refinement, or find a shortest counterexample
  aiabmc --depth 20 machine.yaml vending.yaml    look at traces of up to 20 labels only
  aiabmc --each --split-outputs + --empty-output NO_RESP --report ssh.html server.dot rules/*.yaml
  aiabmc test vending.yaml -- ./machine          test a running system
  aiabmc learn rules.yaml -o m.dot -- ./adapter  learn one, and find the rules that it breaks

Exit status:
  0  refines, or bounded; for other commands: all is well
  1  violation; a failed test, a contradiction, a rejected certificate
  2  bad usage or a bad file
  3  no answer: time or memory ran out, or the system under test went away";

/// Does this implementation obey all of these partial specifications?
///
/// Models are alternating interface automata in YAML, .aut, DOT, Mermaid, PlantUML or CSV; `-` reads one from standard input.
#[derive(Parser)]
#[command(name = "aiabmc", version, after_help = EXAMPLES)]
#[command(
    args_conflicts_with_subcommands = true,
    subcommand_negates_reqs = true,
    arg_required_else_help = true
)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Option<Command>,
    #[command(flatten)]
    pub(super) check: Check,
}

#[derive(Subcommand)]
// Only the flags of the command that is run are built.
#[command(defer = true)]
pub(super) enum Command {
    /// Check that IMPL refines the conjunction of the SPECs (the default)
    #[command(after_help = EXAMPLES)]
    Check(Check),
    /// List where two models differ
    #[command(after_help = "Example:\n  aiabmc diff old.dot new.dot --report diff.html")]
    Diff(Diff),
    /// Check a certificate against the models
    #[command(after_help = "Example:\n  aiabmc certify proof.json machine.yaml vending.yaml")]
    Certify(Certify),
    /// Write the problem for another solver: binary AIGER, or DIMACS for a bound
    #[command(
        after_help = "Examples:\n  aiabmc export machine.yaml vending.yaml -o problem.aig\n  aiabmc export machine.yaml vending.yaml --depth 20 -o problem.cnf"
    )]
    Export(Export),
    /// Show the configuration after each label of a trace, and what may happen then
    #[command(after_help = "Example:\n  aiabmc after --trace '?on ?b !t' vending.yaml")]
    After(After),
    /// Combine, determinize, translate or draw models
    #[command(
        after_help = "Examples:\n  aiabmc convert --as det vending.yaml -o vending.svg\n  aiabmc convert --any tea.yaml coffee.yaml -o either.yaml"
    )]
    Convert(Convert),
    /// Find rules that contradict each other or do nothing
    #[command(after_help = "Example:\n  aiabmc lint --quiescence rules/*.yaml")]
    Lint(Lint),
    /// Write a suite of tests that covers the SPECs
    #[command(after_help = "Example:\n  aiabmc gen vending.yaml -o suite")]
    Gen(Generate),
    /// Test a running system against the SPECs, or run a suite on it
    #[command(
        after_help = "Examples:\n  aiabmc test vending.yaml -- aiabmc simulate machine.yaml\n  aiabmc test --suite suite --connect 127.0.0.1:7000"
    )]
    Test(Test),
    /// Learn a model of a running system, and find where it breaks the SPECs
    #[command(
        after_help = "Examples:\n  aiabmc learn rules.yaml -o server.dot --report server.html -- ./adapter\n  aiabmc learn --alphabet USER,PASS,QUIT --reset RESET -o server.dot --connect 127.0.0.1:7000"
    )]
    Learn(Learn),
    /// Play a model as a running system
    #[command(after_help = "Example:\n  aiabmc simulate machine.yaml --listen 127.0.0.1:7000")]
    Simulate(Simulate),
    /// Print the completion script for a shell
    #[command(
        after_help = "Example:\n  aiabmc completions bash > ~/.local/share/bash-completion/completions/aiabmc"
    )]
    Completions { shell: clap_complete::Shell },
    /// Print the JSON Schema of model files, for editors
    Schema,
}

#[derive(Args)]
pub(super) struct Problem {
    /// The implementation
    #[arg(value_name = "IMPL", required = true)]
    pub(super) implementation: Option<PathBuf>,
    /// The rules: model files, catalogues, folders or a patterns.xml; they are conjoined
    #[arg(value_name = "SPEC", required = true)]
    pub(super) specifications: Vec<PathBuf>,
    /// Never offer IMPL an input that it lacks; what remains is inclusion of traces
    #[arg(long)]
    pub(super) ignore_refusals: bool,
}

impl Problem {
    pub(super) fn files(&self) -> impl Iterator<Item = &PathBuf> + Clone {
        self.implementation.iter().chain(&self.specifications)
    }
}

#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    pub(super) problem: Problem,
    /// Look only for counterexamples of at most N labels
    #[arg(long, value_name = "N")]
    pub(super) depth: Option<usize>,
    /// Stop at the first counterexample that is found, which need not be a shortest one
    #[arg(long)]
    pub(super) any_length: bool,
    /// How to search [default: with --depth, bmc first and then the searches too; else auto]
    #[arg(long)]
    pub(super) engine: Option<EngineName>,
    /// The SAT solver [default: varisat]
    #[arg(long)]
    pub(super) solver: Option<SolverName>,
    /// Give a verdict for every rule, not one for their conjunction
    #[arg(long)]
    pub(super) each: bool,

    /// Give up to N counterexamples for a rule, each ending in another transition of IMPL
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    pub(super) faults: Option<u32>,
    /// Print the result as JSON
    #[arg(long)]
    pub(super) json: bool,
    /// Write JUnit XML with a test case for each rule
    #[arg(long, value_name = "FILE")]
    pub(super) junit: Option<PathBuf>,
    /// Write one HTML page with every rule, its verdict and pictures
    #[arg(long, value_name = "FILE.html")]
    pub(super) report: Option<PathBuf>,
    /// Write a counterexample as a test: singular.yaml, tester.yaml and pictures
    #[arg(long, value_name = "DIR")]
    pub(super) witness: Option<PathBuf>,
    /// Write the evidence for `refines`, which `aiabmc certify` checks
    #[arg(long, value_name = "FILE")]
    pub(super) certificate: Option<PathBuf>,
    /// Look for unreached states of rules that hold, however large they are
    #[arg(long)]
    pub(super) vacuity: bool,
    #[command(flatten)]
    pub(super) reading: ReadingFlags,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum EngineName {
    /// Bounded model checking with a SAT solver
    Bmc,
    /// Forward and backward antichain search
    Explicit,
    /// All of them, in a race if the problem is hard
    Auto,
}

impl From<EngineName> for Engine {
    fn from(name: EngineName) -> Self {
        match name {
            EngineName::Bmc => Self::Bmc,
            EngineName::Explicit => Self::Explicit,
            EngineName::Auto => Self::Auto,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum SolverName {
    Varisat,
    Cadical,
}

impl From<SolverName> for Solver {
    fn from(name: SolverName) -> Self {
        match name {
            SolverName::Varisat => Self::Varisat,
            SolverName::Cadical => Self::Cadical,
        }
    }
}

#[derive(Args)]
pub(super) struct Diff {
    /// A model
    #[arg(value_name = "A")]
    pub(super) first: PathBuf,
    /// The model to hold it against
    #[arg(value_name = "B")]
    pub(super) second: PathBuf,
    /// Print the result as JSON
    #[arg(long)]
    pub(super) json: bool,
    /// Write one HTML page with the differences, marked in both models
    #[arg(long, value_name = "FILE.html")]
    pub(super) report: Option<PathBuf>,
    #[command(flatten)]
    pub(super) reading: ReadingFlags,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

#[derive(Args)]
pub(super) struct Certify {
    /// A file that --certificate wrote
    pub(super) certificate: PathBuf,
    #[command(flatten)]
    pub(super) problem: Problem,
    /// Print the result as JSON
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) reading: ReadingFlags,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

#[derive(Args)]
pub(super) struct Export {
    #[command(flatten)]
    pub(super) problem: Problem,
    /// The bound for DIMACS: counterexamples of at most N labels
    #[arg(long, value_name = "N")]
    pub(super) depth: Option<usize>,
    /// FILE.aig, or FILE.cnf with --depth
    #[arg(short, long, value_name = "FILE")]
    pub(super) output: PathBuf,
    #[command(flatten)]
    pub(super) reading: ReadingFlags,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

#[derive(Args)]
pub(super) struct After {
    /// The rules: model files, catalogues, folders or a patterns.xml; they are conjoined
    #[arg(value_name = "SPEC", required = true)]
    pub(super) specifications: Vec<PathBuf>,
    /// Labels as `check` prints them: ?input, !output, ~refused
    #[arg(long, default_value = "", hide_default_value = true)]
    pub(super) trace: String,
    /// Print the result as JSON
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) reading: ReadingFlags,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

#[derive(Args)]
pub(super) struct Convert {
    /// The models; they are conjoined
    #[arg(value_name = "MODEL", required = true)]
    pub(super) models: Vec<PathBuf>,
    /// What to make of them
    #[arg(long = "as", value_name = "FORM", default_value = "aia")]
    pub(super) form: FormName,
    /// Take the disjunction of the models instead
    #[arg(long)]
    pub(super) any: bool,
    /// Stop if the result would have more states [default: 1000000, or the models' own number if that is more]
    #[arg(long, value_name = "N")]
    pub(super) max_states: Option<usize>,
    /// FILE.yaml, .aut, .dot, .mmd (Mermaid) or .svg; `-` prints YAML
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    pub(super) output: PathBuf,
    #[command(flatten)]
    pub(super) reading: ReadingFlags,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum FormName {
    /// The determinization
    Det,
    /// An interface automaton: no conjunction, and a chaotic state for top
    Ia,
    /// The alternating automaton as it is
    Aia,
    /// The tester, with inputs and outputs swapped and the states pass and fail
    Tester,
}

impl From<FormName> for Form {
    fn from(name: FormName) -> Self {
        match name {
            FormName::Det => Self::Deterministic,
            FormName::Ia => Self::InterfaceAutomaton,
            FormName::Aia => Self::Alternating,
            FormName::Tester => Self::Tester,
        }
    }
}

#[derive(Args)]
pub(super) struct Lint {
    /// The rules: model files, catalogues, folders or a patterns.xml; they are conjoined
    #[arg(value_name = "SPEC", required = true)]
    pub(super) specifications: Vec<PathBuf>,

    /// Print the result as JSON
    #[arg(long)]
    pub(super) json: bool,
    #[command(flatten)]
    pub(super) reading: ReadingFlags,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
}
