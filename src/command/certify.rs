//! `aiabmc certify`.

use std::path::Path;

use crate::analyse::vacuity::Examiner;
use crate::check::certificate::Certificate;
use crate::command::context::Context;
use crate::command::job::Job;
use crate::command::outcome::Outcome;
use crate::command::sides::Sides;
use crate::command::watchdog::watch;
use crate::error::{Error, Result};
use crate::format::output::Outputs;
use crate::model::Model;
use crate::report::certify::Certification;
use crate::report::phrases;

impl Job {
    /// Checks that the file `certificate` proves that the first model refines the others.
    /// `ignore_refusals` must be as it was for the check that wrote it.
    pub fn certify(
        &self,
        certificate: impl AsRef<Path>,
        ignore_refusals: bool,
    ) -> Result<Outcome<Certification>> {
        watch(self, |context| {
            run(context, certificate.as_ref(), ignore_refusals)
        })
    }
}

fn run(context: &Context, path: &Path, ignore_refusals: bool) -> Result<Outcome<Certification>> {
    context.fall_back_on_unknown();
    let file = path.display().to_string();
    let contents = std::fs::read(path).map_err(|error| Error::io(path, error))?;
    let certificate = Certificate::from_json(&file, contents)?;
    let sides = Sides::load(context, ignore_refusals)?;
    let finite: Vec<_> = sides.rules.iter().map(Model::finite_part).collect();
    let must_stop = || context.ensure_within_limits().is_err();
    let rejection = certificate
        .verify_until(&sides.implementation, &finite, &must_stop)?
        .err();
    // A limit that was reached stays so, and its rejection is no finding.
    context.ensure_within_limits()?;
    let doubt = match rejection {
        Some(_) => None,
        None => first_doubt(context, &sides)?,
    };
    let names = phrases::list(sides.rules.iter().map(certified_part));
    let claim = format!("{} refines {names}", sides.implementation.source());
    context.release(sides);
    let result = Certification {
        rejection,
        doubt,
        file,
        claim,
    };
    Ok(context.finish(result, Outputs::default()))
}

/// What a certificate covers of `rule`, in words.
fn certified_part(rule: &Model) -> String {
    let name = rule.metadata.reference();
    if rule.has_exact_automaton() {
        name
    } else {
        format!("the finite part of {name}")
    }
}

/// Why a valid certificate for `sides` is not conclusive, if so.
fn first_doubt(context: &Context, sides: &Sides) -> Result<Option<String>> {
    let Sides {
        implementation,
        rules,
        ..
    } = sides;
    let examiner = Examiner::new(implementation, &context.limits);
    let can_be_stuck =
        rules.iter().any(Model::has_formula) && implementation.silent_where_stuck()?.is_some();
    let doubt = |rule: &Model| {
        let name = rule.metadata.reference();
        if can_be_stuck && rule.has_formula() {
            return Some(format!(
                "the implementation can come to allow no output and no silence, and a certificate does not cover {name} there"
            ));
        }
        if !rule.has_exact_automaton() {
            return Some(format!(
                "a certificate covers only the finite part of {name}"
            ));
        }
        let found = examiner.examine(rule, None);
        let reasons = phrases::examination(&found).join("; ");
        found.doubt.map(|_| format!("{name}: {reasons}"))
    };
    Ok(rules.iter().find_map(doubt))
}
