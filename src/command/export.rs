//! `aiabmc export`.

use crate::command::context::Context;
use crate::command::job::Job;
use crate::command::outcome::Outcome;
use crate::command::sides::Sides;
use crate::command::watchdog::watch;
use crate::encode::aiger::export_aiger;
use crate::encode::dimacs::export_dimacs;
use crate::error::{Error, Result};
use crate::format::parse::source::extension;

/// What [`Job::export`] is asked. Start from [`ExportOptions::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ExportOptions {
    /// Asks for DIMACS, about counterexamples of at most this many labels, in place of AIGER.
    pub depth: Option<usize>,
    /// As [`Options::ignore_refusals`](crate::Options::ignore_refusals).
    pub ignore_refusals: bool,
}

impl Job {
    /// Encodes, for another solver, whether the first model refines the others. The result is the
    /// contents of a file, which is written to [`Job::output`] if there is one.
    pub fn export(&self, options: &ExportOptions) -> Result<Outcome<Vec<u8>>> {
        watch(self, |context| run(context, options))
    }
}

fn run(context: &Context, options: &ExportOptions) -> Result<Outcome<Vec<u8>>> {
    let extension = context
        .job
        .output
        .as_deref()
        .map(extension)
        .unwrap_or_default();
    match (extension.as_str(), options.depth) {
        ("aig" | "", None) | ("cnf" | "dimacs" | "", Some(_)) => {}
        _ => {
            return Err(Error::Usage(
                "export writes FILE.aig without --depth, or FILE.cnf with it".into(),
            ));
        }
    }
    let sides = Sides::load(context, options.ignore_refusals)?;
    sides.warn_of_unknown_labels(context);
    context.warn_of_finite_parts(&sides.rules, "the exported problem");
    let contents = match options.depth {
        Some(depth) => export_dimacs(&sides.implementation, &sides.rules, depth)?.into(),
        None => export_aiger(&sides.implementation, &sides.rules)?,
    };
    context.release(sides);
    context.finish_with_output(contents)
}
