//! The documents of a check, for users of the library.

use crate::analyse::vacuity::Examiner;
use crate::check::limits::Limits;
use crate::check::verdict::{CheckedRule, Report, Verdict};
use crate::error::{Error, Result};
use crate::model::{Model, shared_alphabet};
use crate::report::rule_result::{Results, RuleResult};
use crate::report::{html, junit};

/// A page that needs no other file and no network, from the `reports` of [`check_each`](crate::check::check_each).
pub fn html_report(
    implementation: &Model,
    specifications: &[Model],
    reports: &[Report],
) -> Result<String> {
    Ok(html::page(&results(
        implementation,
        specifications,
        reports,
    )?))
}

/// A test case for each rule, from the `reports` of [`check_each`](crate::check::check_each). A violation is a
/// failure, `unknown` an error, and a rule that holds vacuously is skipped. The output of a passed case
/// says whether it is only `bounded`.
pub fn junit_report(
    implementation: &Model,
    specifications: &[Model],
    reports: &[Report],
) -> Result<String> {
    Ok(junit::document(&results(
        implementation,
        specifications,
        reports,
    )?))
}

fn results(
    implementation: &Model,
    specifications: &[Model],
    reports: &[Report],
) -> Result<Results> {
    ensure_one_each(implementation, specifications, reports)?;
    let examiner = Examiner::new(implementation, &Limits::default());
    let mut rules = Vec::new();
    for (rule, report) in specifications.iter().zip(reports) {
        let mut report = report.clone();
        report.rules = vec![CheckedRule::unexamined(rule, &report.verdict)];
        report.explain(implementation);
        examiner.examine_all(&mut report);
        rules.push(RuleResult::from(&report.rules[0]));
    }
    Ok(Results {
        subject: implementation.metadata.clone(),
        warnings: Vec::new(),
        rules,
        learned: None,
    })
}

/// Checks that `reports` can be those of `check_each` on these models.
fn ensure_one_each(
    implementation: &Model,
    specifications: &[Model],
    reports: &[Report],
) -> Result<()> {
    let broken = reports.iter().flat_map(|report| match &report.verdict {
        Verdict::Violation(counterexample) => &counterexample.broken[..],
        _ => &[],
    });
    let broken = broken.map(|(_, model)| model);
    shared_alphabet(specifications.iter().chain([implementation]).chain(broken))?;
    if specifications.len() != reports.len() {
        return Err(Error::Usage(
            "there must be one report for each specification".into(),
        ));
    }
    Ok(())
}
