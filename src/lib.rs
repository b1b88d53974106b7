//! Does this implementation obey all of these partial specifications?
//!
//! Specifications are alternating interface automata, and "obey" is input-failure refinement. A
//! [`Loader`] reads the models of a run, from files or from code; [`check`] proves refinement or
//! gives a shortest [`Counterexample`].
//!
//! ```
//! use aiabmc::{Loader, ModelBuilder, Options, Verdict, check};
//!
//! let machine = ModelBuilder::new("machine", "idle")
//!     .transition("idle", "coin?", "paid")
//!     .transition("paid", "tea!", "idle")
//!     .transition("paid", "water!", "idle");
//! let rule = ModelBuilder::new("a coin buys tea", "waiting")
//!     .transition("waiting", "coin?", "owing")
//!     .transition("owing", "tea!", "waiting");
//! let models = Loader::new().model(machine).model(rule).load()?.models;
//!
//! let report = check(&models[0], &models[1..], &Options::default())?;
//! let Verdict::Violation(counterexample) = report.verdict else { panic!("water is no tea") };
//! assert_eq!(counterexample.trace(), ["?coin", "!water"]);
//!
//! // The counterexample becomes a test that the rule passes.
//! let test = counterexample.singular()?;
//! assert!(matches!(check(&models[1], &[test], &Options::default())?.verdict, Verdict::Refines));
//! # Ok::<(), aiabmc::Error>(())
//! ```
//!
//! [`test()`] holds anything that implements [`System`] against the same rules, so an object of your own
//! can be tested in `cargo test`:
//!
//! ```
//! use aiabmc::{Gone, Loader, Message, System, TestOptions, TestVerdict, test};
//!
//! #[derive(Default)]
//! struct Door { is_locked: bool, answer: Option<&'static str> }
//!
//! impl System for Door {
//!     fn reset(&mut self) -> Result<(), Gone> { *self = Door::default(); Ok(()) }
//!     fn send(&mut self, input: &str) -> Result<(), Gone> {
//!         self.answer = (input == "push" && !self.is_locked).then_some("open");
//!         self.is_locked = input == "lock"; // The bug: a push unlocks it.
//!         Ok(())
//!     }
//!     fn receive(&mut self, _: std::time::Duration) -> Result<Option<Message>, Gone> {
//!         Ok(Some(self.answer.take().map_or(Message::Delta, |name| Message::Output(name.into()))))
//!     }
//! }
//! let rule = "inputs: [lock, unlock, push]\nformula: always (open! -> not (not unlock since lock))";
//! let rules = Loader::new().text("door", rule).load()?.models;
//! let report = test(&rules, &mut Door::default(), &TestOptions::default())?;
//! assert!(matches!(report.verdict, TestVerdict::Fail(_)));
//! # Ok::<(), aiabmc::Error>(())
//! ```
//!
//! [`learn()`] takes the same rules and system, builds a model of it, and finds faults that lie deeper.
//!
//! These functions work on models in hand. A [`Job`] runs whole commands as the `aiabmc` program does:
//! with limits, progress, files, systems behind a process or TCP, and the same JSON.

#![warn(missing_docs)]
#![forbid(unsafe_code)]

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;

mod analyse;
mod check;
mod cli;
mod command;
mod data;
mod encode;
mod error;
mod format;
mod lattice;
mod learn;
mod logic;
mod model;
mod report;
mod run;
mod text_columns;
mod witness;

pub use analyse::lint::{Clash, Lint, Note, Party, lint};
pub use analyse::vacuity::vacuity;
pub use check::algorithm::Engine;
pub use check::certificate::{Certificate, Rejection};
pub use check::limits::{Cancellation, Resource};
pub use check::options::Options;
pub use check::vacuity_result::Vacuity;
pub use check::verdict::{CheckedRule, Report, Verdict};
pub use check::{check, check_each};
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use command::check::CheckOptions;
pub use command::connection::{Connection, SystemUnderTest};
pub use command::convert::{ConvertOptions, Form};
pub use command::export::ExportOptions;
pub use command::generate::GenerateOptions;
pub use command::job::{Job, Progress};
pub use command::outcome::Outcome;
pub use command::simulate::SimulateOptions;
pub use encode::aiger::export_aiger;
pub use encode::dimacs::export_dimacs;
pub use encode::sat::backend::Solver;
pub use error::{Error, FileError, Result};
pub use format::Format;
pub use format::load::loader::{Loaded, Loader};
pub use format::load::model_builder::ModelBuilder;
pub use learn::learn;
pub use learn::options::LearnOptions;
pub use learn::result::Learned;
pub use model::Model;
pub use model::public_view::{ConfigurationView, ModelView, Operands, StateView, TransitionView};
pub use report::after::After;
pub use report::certify::Certification;
pub use report::check_documents::{html_report, junit_report};
pub use report::command_result::{CommandResult, Status};
pub use report::diff::Diff;
pub use report::generate::Generated;
pub use report::text::Text;
pub use run::adapter::lattest_suffixes::Spelling;
pub use run::options::TestOptions;
pub use run::result::{SuiteReport, TestReport, TestVerdict, TestedRule};
pub use run::simulator::in_process::Simulation;
pub use run::system::{Gone, Message, System};
pub use run::test;
pub use run::timeouts::Timing;
pub use run::wire::Wire;
pub use witness::Counterexample;
pub use witness::after::Situation;
pub use witness::suite::generate_suite;
