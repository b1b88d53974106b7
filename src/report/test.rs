//! The result of `aiabmc test`, as JSON, as text and for documents.

use serde_json::{Value, json};

use crate::report::command_result::{CommandResult, Status, serialize_as_json};
use crate::report::counterexample::explain;
use crate::report::crash;
use crate::report::json_fields::{about, add_counterexample, paths};
use crate::report::phrases::{self, NOT_CONCLUSIVE};
use crate::report::rule_list::list_results;
use crate::report::rule_result::RuleResult;
use crate::report::text::Text;
use crate::run::result::{Details, SuiteReport, TestReport, TestVerdict, TestedRule};
use crate::witness::Counterexample;
use crate::witness::explanation::Explanation;

serialize_as_json!(TestReport);

impl CommandResult for TestReport {
    fn status(&self) -> Status {
        self.verdict.status()
    }

    fn to_json(&self) -> Value {
        let (details, status) = (&self.details, self.status());
        let mut fields = json!({
            "verdict": word(status),
            "conclusive": status.is_conclusive(),
            "message": summary(self),
            "left_path": details.left_path,
            "steps": self.steps,
            "starts": details.starts,
            "seed": details.seed,
            "trace": [],
            "violated": [],
            "coverage": {"required_inputs": details.required_inputs, "forbidden_outputs": details.forbidden_outputs},
            "crossings": details.crossings,
            "outside_alphabet": details.foreign,
            "saved": paths(&details.saved.faults).first(),
        });
        if let TestVerdict::Fail(found) = &self.verdict {
            add_counterexample(&mut fields, found);
            fields["notes"] = self.rules[found.broken[0].0].remarks.clone().into();
        }
        if details.lists_rules {
            fields["results"] = self.rules.iter().map(rule_to_json).collect();
        }
        crash::add_to_json(&mut fields, details.crash.as_ref(), &details.saved);
        fields
    }

    fn to_text(&self) -> Text {
        let details = &self.details;
        let mut text = Text::default();
        text.verdict_with_quote(shown_word(self.status()), &format!(": {}", summary(self)));
        if !details.is_single_test {
            let coverage = phrases::coverage(details.required_inputs, details.forbidden_outputs);
            text.line(coverage + "; this is no measure of the system");
        }
        describe_rules(&mut text, self);
        for path in &details.saved.faults {
            text.line(format!("saved as a test: {}", path.display()));
        }
        crash::add_to_text(&mut text, details.crash.as_ref(), &details.saved);
        text
    }
}

serialize_as_json!(SuiteReport);

impl CommandResult for SuiteReport {
    fn status(&self) -> Status {
        Status::worst(self.tests.iter().map(TestReport::status))
    }

    fn to_json(&self) -> Value {
        let result = |test: &TestReport| about(&test.rules[0].rule.metadata, test.to_json());
        let results: Value = self.tests.iter().map(result).collect();
        let status = self.status();
        json!({"verdict": word(status), "conclusive": status.is_conclusive(), "results": results})
    }

    fn to_text(&self) -> Text {
        let count = |wanted| {
            self.tests
                .iter()
                .filter(|test| test.status() == wanted)
                .count()
        };
        let [passed, left, failed, unknown] = [
            Status::Good,
            Status::Inconclusive,
            Status::Finding,
            Status::Unknown,
        ]
        .map(count);
        let tests = phrases::count(self.tests.len(), "test");
        let mut text = Text::default();
        if self.status() == Status::Inconclusive {
            text.verdict(
                NOT_CONCLUSIVE,
                format!(": {left} of {tests} did not reach what they look for"),
            );
        }
        for test in &self.tests {
            let message = format!(" {}: {}", test.rules[0].rule.source(), summary(test));
            text.verdict_with_quote(shown_word(test.status()), &message);
            describe_rules(&mut text, test);
        }
        let tally = format!(
            "{passed} passed, {left} left their path, {failed} failed, {unknown} without a verdict"
        );
        text.verdict(shown_word(self.status()), format!(": {tests} run: {tally}"));
        text
    }
}

impl TestVerdict {
    /// Whether it is good news.
    pub fn status(&self) -> Status {
        match self {
            Self::Pass => Status::Good,
            Self::Inconclusive(_) => Status::Inconclusive,
            Self::Unknown(_) => Status::Unknown,
            Self::Fail(_) => Status::Finding,
        }
    }
}

/// The verdict, as the JSON has it.
pub(super) fn word(status: Status) -> &'static str {
    match status {
        Status::Good | Status::Inconclusive => "pass",
        Status::Finding => "fail",
        Status::Unknown => "unknown",
    }
}

/// The verdict for people.
pub(super) fn shown_word(status: Status) -> &'static str {
    if status == Status::Inconclusive {
        NOT_CONCLUSIVE
    } else {
        word(status)
    }
}

/// The distinct counterexamples among `rules`.
pub(crate) fn faults(rules: &[TestedRule]) -> Vec<&Counterexample> {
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
    let message = match &tested.verdict {
        TestVerdict::Pass => passed.into(),
        TestVerdict::Inconclusive(reason) | TestVerdict::Unknown(reason) => reason.clone(),
        TestVerdict::Fail(found) => format!(
            "a run of {} breaks it",
            phrases::count(found.events.len(), "label")
        ),
    };
    let status = tested.verdict.status();
    let mut result = RuleResult::new(&tested.rule.metadata, status, word(status), message);
    if let TestVerdict::Fail(found) = &tested.verdict {
        let own = found.broken.iter().filter(|(broken, _)| *broken == place);
        result
            .explanations
            .extend(own.map(|(_, rule)| Explanation::new(None, rule, &found.events, None)));
        result.notes.clone_from(&tested.remarks);
    }
    result
}

/// The rules of `report`, as documents show them.
pub(crate) fn results(report: &TestReport) -> Vec<RuleResult> {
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
    let status = tested.verdict.status();
    let mut fields =
        json!({"verdict": word(status), "conclusive": status.is_conclusive(), "trace": []});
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
pub(super) fn explain_all(text: &mut Text, results: &[RuleResult]) {
    for result in results
        .iter()
        .filter(|result| result.status == Status::Finding)
    {
        text.line("");
        text.lines(result.explanations.iter().flat_map(explain));
        text.lines(result.notes.iter().map(|note| format!("  {note}")));
    }
    if results
        .iter()
        .any(|result| result.status == Status::Finding)
    {
        text.line("");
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

/// Explains the broken rules of `report`, and adds its notes.
fn describe_rules(text: &mut Text, report: &TestReport) {
    let details = &report.details;
    let results = results(report);
    explain_all(text, &results);
    if details.lists_rules {
        list_results(text, &results);
    }
    if !details.foreign.is_empty() {
        text.line(format!(
            "note: the system said names outside the alphabet: {}",
            phrases::list(&details.foreign)
        ));
    }
    if details.crossings > 0 {
        let outputs = phrases::count(details.crossings, "output");
        text.line(format!("note: {outputs} passed only by perhaps having crossed an input; `delta` from the system, or --turn-based, rules that out"));
    }
}
