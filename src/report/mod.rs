//! Verdicts as documents: plain text, one HTML page and JUnit XML.

mod html;
pub(crate) mod junit;
pub(crate) mod sequence;
pub(crate) mod text;

pub use html::html_report;
pub use junit::junit_report;

use crate::error::{Error, Result};
use crate::model::{Model, shared_alphabet};
use crate::{Report, Verdict};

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
