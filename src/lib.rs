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

#![warn(missing_docs)]
#![forbid(unsafe_code)]

mod analyse;
mod check;
mod cli;
mod encode;
mod error;
mod format;
mod lattice;
mod logic;
mod model;
mod report;
mod run;
mod witness;

pub use analyse::lint::{Clash, Lint, Note, Party, lint};
pub use analyse::vacuity::{Vacuity, vacuity};
pub use check::certificate::{Certificate, Rejection};
pub use check::options::{Engine, Options, Report, Resource, Verdict};
pub use check::{check, check_each};
#[doc(hidden)]
pub use cli::main as run_command_line;
pub use encode::aiger::export_aiger;
pub use encode::dimacs::export_dimacs;
pub use encode::solver::Solver;
pub use error::{Error, FileError, Result};
pub use format::Format;
pub use format::builder::ModelBuilder;
pub use format::loader::{Loaded, Loader};
pub use model::Model;
pub use report::documents::{html_report, junit_report};
pub use witness::Counterexample;
pub use witness::after::Situation;
