//! JUnit XML, as build servers read it.

use std::fmt::Write;

use crate::format::picture::svg::escape;
use crate::report::command_result::Status;
use crate::report::counterexample::explain;
use crate::report::rule_result::{Results, RuleResult};

/// A test suite with a case for each rule.
pub(crate) fn document(results: &Results) -> String {
    let count = |status| {
        results
            .rules
            .iter()
            .filter(|rule| rule.status == status)
            .count()
    };
    let [failures, errors, skipped] =
        [Status::Finding, Status::Unknown, Status::Inconclusive].map(count);
    let counts = format!(
        "tests=\"{}\" failures=\"{failures}\" errors=\"{errors}\"",
        results.rules.len()
    );
    let suite = escape(&results.subject.source);
    let mut xml = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"aiabmc\" {counts}>\n"
    );
    let _ = writeln!(
        xml,
        "  <testsuite name=\"{suite}\" {counts} skipped=\"{skipped}\">"
    );
    for rule in &results.rules {
        let [name, file] = [rule.metadata.title(), &rule.metadata.source].map(escape);
        // Jenkins takes what stands before the last dot of a class for its package.
        let class = file.trim_start_matches("./").replace('.', "_");
        let _ = writeln!(
            xml,
            "    <testcase name=\"{name}\" classname=\"{class}\" file=\"{file}\">"
        );
        let _ = writeln!(xml, "      {}\n    </testcase>", case_body(rule));
    }
    if !results.warnings.is_empty() {
        let lines: Vec<_> = results
            .warnings
            .iter()
            .map(|warning| format!("warning: {warning}"))
            .collect();
        let _ = writeln!(
            xml,
            "    <system-err>{}</system-err>",
            escape(&lines.join("\n"))
        );
    }
    xml + "  </testsuite>\n</testsuites>\n"
}

fn case_body(rule: &RuleResult) -> String {
    let message = escape(&format!("{}: {}", rule.shown_word(), rule.message));
    let explanations = rule.explanations.iter().flat_map(explain);
    let details: Vec<_> = explanations.chain(rule.notes.iter().cloned()).collect();
    let details = escape(&details.join("\n"));
    match rule.status {
        Status::Finding => format!("<failure message=\"{message}\">{details}</failure>"),
        Status::Unknown => format!("<error message=\"{message}\">{details}</error>"),
        Status::Inconclusive => format!("<skipped message=\"{message}\">{details}</skipped>"),
        Status::Good if details.is_empty() => format!("<system-out>{message}</system-out>"),
        Status::Good => format!("<system-out>{message}\n{details}</system-out>"),
    }
}
