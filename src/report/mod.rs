//! Verdicts as documents: plain text, one HTML page and JUnit XML.

pub(crate) mod html;
pub(crate) mod junit;
pub(crate) mod sequence;
pub(crate) mod text;

use crate::check::options::{Report, Verdict};
use crate::error::{Error, Result};
use crate::model::{Model, shared_alphabet};

/// Checks that `reports` can be those of `check_each` on these models.
fn ensure_one_each(implementation: &Model, specifications: &[Model], reports: &[Report]) -> Result<()> {
    let broken = reports.iter().flat_map(|report| match &report.verdict {
        Verdict::Violation(counterexample) => &counterexample.broken[..],
        _ => &[],
    });
    shared_alphabet(specifications.iter().chain([implementation]).chain(broken.map(|(_, model)| model)))?;
    if specifications.len() != reports.len() {
        return Err(Error::Usage("there must be one report for each specification".into()));
    }
    Ok(())
}
