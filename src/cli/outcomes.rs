//! The result of `aiabmc test`, as text, as JSON and for documents.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::cli::arguments::testing::Test;
use crate::cli::fields::{about, add_counterexample};
use crate::cli::job::{Answer, shown_path};
use crate::cli::summary::list_results;
use crate::cli::terminal::{Exit, Page};
use crate::report::counterexample::explain;
use crate::report::phrases::{self, NOT_CONCLUSIVE};
use crate::report::rule_result::{RuleResult, Status};
use crate::run::options::{Details, TestReport, TestVerdict, TestedRule};
use crate::witness::Counterexample;
use crate::witness::explanation::Explanation;

pub(super) fn exit(verdict: &TestVerdict) -> Exit {
    match verdict {
        TestVerdict::Pass => Exit::Good,
        TestVerdict::Inconclusive(_) => Exit::Inconclusive,
        TestVerdict::Unknown(_) => Exit::NoAnswer,
        TestVerdict::Fail(_) => Exit::Finding,
    }
}

/// The verdict, as the JSON has it.
pub(super) fn word(exit: Exit) -> &'static str {
    match exit {
        Exit::Good | Exit::Inconclusive => "pass",
        Exit::Finding => "fail",
        _ => "unknown",
    }
}

/// The verdict for people.
pub(super) fn shown_word(exit: Exit) -> &'static str {
    if exit == Exit::Inconclusive {
        NOT_CONCLUSIVE
    } else {
        word(exit)
    }
}

/// The distinct counterexamples among `rules`.
pub(super) fn faults(rules: &[TestedRule]) -> Vec<&Counterexample> {
    let mut faults = Vec::new();
    for (place, rule) in rules.iter().enumerate() {
        if let TestVerdict::Fail(found) = &rule.verdict
            && found.broken[0].0 == place
        {
            faults.push(found);
        }
    }
    faults
}

/// How the rule at `place` fared; `passed` is the message if it did well.
pub(super) fn result(place: usize, tested: &TestedRule, passed: &str) -> RuleResult {
    let (status, message) = match &tested.verdict {
        TestVerdict::Pass => (Status::Holds, passed.into()),
        TestVerdict::Inconclusive(reason) => (Status::Inconclusive, reason.clone()),
        TestVerdict::Unknown(reason) => (Status::Unknown, reason.clone()),
        TestVerdict::Fail(found) => (
            Status::Broken,
            format!(
                "a run of {} breaks it",
                phrases::count(found.events.len(), "label")
            ),
        ),
    };
    let mut result = RuleResult::new(
        &tested.rule.metadata,
        status,
        word(exit(&tested.verdict)),
        message,
    );
    if let TestVerdict::Fail(found) = &tested.verdict {
        let own = found.broken.iter().filter(|(broken, _)| *broken == place);
        result
            .explanations
            .extend(own.map(|(_, rule)| Explanation::new(None, rule, &found.events, None)));
        result.notes.clone_from(&tested.remarks);
    }
    result
}

pub(super) fn results(report: &TestReport) -> Vec<RuleResult> {
    let passed = no_fault(report);
    report
        .rules
        .iter()
        .enumerate()
        .map(|(place, tested)| result(place, tested, &passed))
        .collect()
}

/// The JSON of one rule's verdict.
pub(super) fn rule_to_json(tested: &TestedRule) -> Value {
    let exit = exit(&tested.verdict);
    let mut fields =
        json!({"verdict": word(exit), "conclusive": exit.is_conclusive(), "trace": []});
    match &tested.verdict {
        TestVerdict::Pass => {}
        TestVerdict::Inconclusive(reason) | TestVerdict::Unknown(reason) => {
            fields["reason"] = reason.as_str().into()
        }
        TestVerdict::Fail(found) => {
            add_counterexample(&mut fields, found);
            fields["notes"] = tested.remarks.clone().into();
        }
    }
    about(&tested.rule.metadata, fields)
}

/// Explains each broken rule.
pub(super) fn explain_all(page: &mut Page, results: &[RuleResult]) {
    for result in results
        .iter()
        .filter(|result| result.status == Status::Broken)
    {
        page.line("");
        page.lines(result.explanations.iter().flat_map(explain));
        page.lines(result.notes.iter().map(|note| format!("  {note}")));
    }
    if results.iter().any(|result| result.status == Status::Broken) {
        page.line("");
    }
}

fn no_fault(report: &TestReport) -> String {
    let steps = phrases::count(report.steps, "step");
    match report.details {
        Details {
            is_single_test: true,
            ..
        } => {
            "the system followed the test to its end, and does not have the fault that it looks for"
                .into()
        }
        Details {
            ended_early: true, ..
        } => format!("no fault in {steps}, after which the rules have nothing more to say"),
        Details {
            starts: starts @ 2..,
            ..
        } => format!("no fault in {steps}, over {starts} starts of the system"),
        _ => format!("no fault in {steps}"),
    }
}

/// The first line says what happened; any further ones quote the system.
fn summary(report: &TestReport) -> String {
    let steps = phrases::count(report.steps, "step");
    let fault_count = faults(&report.rules).len();
    match &report.verdict {
        TestVerdict::Pass => no_fault(report),
        TestVerdict::Inconclusive(reason) if report.details.left_path => reason.clone(),
        TestVerdict::Inconclusive(reason) => format!("no fault in {steps}, but {reason}"),
        TestVerdict::Unknown(reason) => format!("no verdict after {steps}: {reason}"),
        TestVerdict::Fail(_) if report.details.is_single_test => {
            "the system has the fault that this test looks for".into()
        }
        TestVerdict::Fail(_) if fault_count > 1 => format!("{fault_count} faults in {steps}"),
        TestVerdict::Fail(found) if found.events.len() < report.details.first_length => format!(
            "a fault in {steps}, shortened to {}",
            phrases::count(found.events.len(), "label")
        ),
        TestVerdict::Fail(_) => format!("a fault after {steps}"),
    }
}

fn to_json(arguments: &Test, report: &TestReport, saved: &[PathBuf]) -> Value {
    let (details, exit) = (&report.details, exit(&report.verdict));
    let mut result = json!({
        "verdict": word(exit),
        "conclusive": exit.is_conclusive(),
        "message": summary(report),
        "left_path": details.left_path,
        "steps": report.steps,
        "starts": details.starts,
        "seed": arguments.seed,
        "trace": [],
        "violated": [],
        "coverage": {"required_inputs": details.required_inputs, "forbidden_outputs": details.forbidden_outputs},
        "crossings": details.excused,
        "outside_alphabet": details.foreign,
        "saved": saved.first().map(|path| shown_path(path)),
    });
    if let TestVerdict::Fail(found) = &report.verdict {
        add_counterexample(&mut result, found);
        result["notes"] = report.rules[found.broken[0].0].remarks.clone().into();
    }
    if arguments.each && arguments.suite.is_none() {
        result["results"] = report.rules.iter().map(rule_to_json).collect();
    }
    result
}

fn describe(page: &mut Page, arguments: &Test, report: &TestReport) {
    let details = &report.details;
    let summary = summary(report);
    let mut lines = summary.lines();
    let file = if arguments.suite.is_some() {
        format!(" {}", report.rules[0].rule.source())
    } else {
        String::new()
    };
    page.verdict(
        shown_word(exit(&report.verdict)),
        format!("{file}: {}", lines.next().unwrap_or("")),
    );
    page.lines(lines.map(|line| format!("  | {line}")));
    if arguments.suite.is_none() && !details.is_single_test {
        page.line(
            phrases::coverage(details.required_inputs, details.forbidden_outputs)
                + "; this is no measure of the system",
        );
    }
    let results = results(report);
    explain_all(page, &results);
    if arguments.each && arguments.suite.is_none() {
        list_results(page, &results);
    }
    if !details.foreign.is_empty() {
        page.line(format!(
            "note: the system said names outside the alphabet: {}",
            phrases::list(&details.foreign)
        ));
    }
    if details.excused > 0 {
        let outputs = phrases::count(details.excused, "output");
        page.line(format!("note: {outputs} passed only by perhaps having crossed an input; `delta` from the system, or --turn-based, rules that out"));
    }
}

/// `saved` are the tests that were made of the failures.
pub(super) fn answer(
    arguments: &Test,
    reports: &[TestReport],
    saved: &[PathBuf],
) -> (Exit, Answer) {
    let exits: Vec<_> = reports.iter().map(|report| exit(&report.verdict)).collect();
    let worst = exits.iter().copied().max().unwrap_or(Exit::Good);
    let mut page = Page::default();
    match (arguments.json, arguments.suite.is_some()) {
        (true, false) => return (worst, Answer::Json(to_json(arguments, &reports[0], saved))),
        (true, true) => {
            let results: Value = reports
                .iter()
                .map(|report| {
                    about(
                        &report.rules[0].rule.metadata,
                        to_json(arguments, report, &[]),
                    )
                })
                .collect();
            return (
                worst,
                Answer::Json(
                    json!({"verdict": word(worst), "conclusive": worst.is_conclusive(), "results": results}),
                ),
            );
        }
        (false, false) => {
            describe(&mut page, arguments, &reports[0]);
            page.lines(
                saved
                    .iter()
                    .map(|path| format!("saved as a test: {}", path.display())),
            );
        }
        (false, true) => {
            let count = |wanted| exits.iter().filter(|&&exit| exit == wanted).count();
            let [passed, left, failed, unknown] = [
                Exit::Good,
                Exit::Inconclusive,
                Exit::Finding,
                Exit::NoAnswer,
            ]
            .map(count);
            let tests = phrases::count(reports.len(), "test");
            if worst == Exit::Inconclusive {
                page.verdict(
                    NOT_CONCLUSIVE,
                    format!(": {left} of {tests} did not reach what they look for"),
                );
            }
            reports
                .iter()
                .for_each(|report| describe(&mut page, arguments, report));
            page.verdict(shown_word(worst), format!(": {tests} run: {passed} passed, {left} left their path, {failed} failed, {unknown} without a verdict"));
        }
    }
    (worst, Answer::Text(page))
}
