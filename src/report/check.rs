//! The result of `aiabmc check`, as JSON and as text.

use serde_json::{Value, json};

use crate::check::algorithm::Algorithm;
use crate::check::limits::Resource;
use crate::check::verdict::{CheckedRule, Report, Verdict};
use crate::report::command_result::{CommandResult, Status, serialize_as_json};
use crate::report::counterexample::explain;
use crate::report::json_fields::{about, add_counterexample};
use crate::report::phrases::{self, NOT_CONCLUSIVE};
use crate::report::rule_list::list_results;
use crate::report::rule_result::RuleResult;
use crate::report::text::Text;

serialize_as_json!(Report);

impl CommandResult for Report {
    fn status(&self) -> Status {
        // The verdict counts even if its rules have milder ones of their own.
        let own = match self.verdict {
            Verdict::Violation(_) => Status::Finding,
            Verdict::Unknown { .. } => Status::Unknown,
            Verdict::Refines | Verdict::Bounded { .. } => Status::Good,
        };
        Status::worst(self.rules().map(CheckedRule::status)).min(own)
    }

    fn to_json(&self) -> Value {
        let mut fields = json!({
            "verdict": phrases::word(&self.verdict),
            "conclusive": self.status().is_conclusive(),
        });
        if self.results.is_empty() {
            add_details(&mut fields, self);
        } else {
            let alone = |(checked, result): (&CheckedRule, &Report)| {
                about(&checked.rule.metadata, result.to_json())
            };
            fields["results"] = self.rules().zip(&self.results).map(alone).collect();
        }
        fields
    }

    fn to_text(&self) -> Text {
        let mut text = Text::default();
        if self.status() == Status::Inconclusive {
            text.verdict(NOT_CONCLUSIVE, format!(": {}", doubts(self)));
        }
        if self.results.is_empty() {
            describe_conjunction(&mut text, self);
        } else {
            describe_each(&mut text, self);
        }
        text
    }
}

/// Adds the fields of a check of one conjunction.
fn add_details(fields: &mut Value, report: &Report) {
    fields["engine"] = json!(report.engine);
    fields["depth"] = report.depth.into();
    fields["trace"] = json!([]);
    fields["violated"] = json!([]);
    match &report.verdict {
        Verdict::Violation(found) => {
            add_counterexample(fields, found);
            fields["shortest"] = found.is_shortest.into();
        }
        Verdict::Unknown { exhausted, cleared } => {
            fields["depth"] = (*cleared).into();
            fields["reason"] = phrases::reason(*exhausted, &report.detail).into();
        }
        Verdict::Refines | Verdict::Bounded { .. } => {
            fields["vacuity"] = report.rules().filter_map(vacuity_to_json).collect();
            fields["doubts"] = report.rules().filter_map(doubt_to_json).collect();
        }
    }
    if report.lists_faults {
        let fault = |found| {
            let mut fields = json!({});
            add_counterexample(&mut fields, found);
            fields
        };
        fields["faults"] = report.faults.iter().map(fault).collect();
    }
    if let Some(states) = report.states {
        fields["states"] = states.into();
    }
    fields["method"] = report.algorithm.map(Algorithm::name).into();
}

/// Why a rule that holds is not conclusive.
fn doubt_to_json(checked: &CheckedRule) -> Option<Value> {
    let message = phrases::examination(&checked.examination).join("; ");
    (!checked.is_conclusive()).then(|| about(&checked.rule.metadata, json!({"message": message})))
}

fn vacuity_to_json(checked: &CheckedRule) -> Option<Value> {
    let found = checked.vacuity()?;
    let fields = json!({"vacuous": found.vacuous, "unreached": found.unreached});
    Some(about(&checked.rule.metadata, fields))
}

/// The names of the rules of `report` that are `wanted`.
fn names(report: &Report, wanted: impl Fn(&CheckedRule) -> bool) -> String {
    let rules = report.rules().filter(|checked| wanted(checked));
    phrases::list(rules.map(|checked| checked.rule.metadata.reference()))
}

/// Why a check that found no fault is not conclusive.
fn doubts(report: &Report) -> String {
    let has_mistake = |checked: &CheckedRule| !checked.examination.mistakes.is_empty();
    let mistaken = names(report, |checked| {
        !checked.is_conclusive() && has_mistake(checked)
    });
    let untested = names(report, |checked| {
        !checked.is_conclusive() && !has_mistake(checked)
    });
    let mut reasons = Vec::new();
    if !mistaken.is_empty() {
        reasons.push(format!("{mistaken} may not say what was meant"));
    }
    if !untested.is_empty() {
        reasons.push(format!("nothing was seen to put {untested} to the test"));
    }
    reasons.join("; ")
}

fn describe_conjunction(text: &mut Text, report: &Report) {
    let Report {
        verdict,
        implementation,
        ..
    } = report;
    let all = names(report, |_| true);
    let claim = match (verdict, report.rules.len()) {
        (Verdict::Refines, 1) => format!("{implementation} obeys {all}, "),
        (Verdict::Refines, count) => format!("{implementation} obeys all {count} rules, "),
        (Verdict::Violation(_), _) => format!("{implementation} breaks {all}; "),
        (
            Verdict::Unknown {
                exhausted: Resource::Expressiveness,
                ..
            },
            _,
        ) => {
            format!(
                "{}: ",
                names(report, |checked| checked.rule.has_registers())
            )
        }
        _ => String::new(),
    };
    text.verdict(
        phrases::word(verdict),
        format!(": {claim}{}", phrases::meaning(verdict, &report.detail)),
    );
    for checked in report.rules() {
        for note in phrases::examination(&checked.examination) {
            text.line(format!(
                "note: {}: {note}",
                checked.rule.metadata.reference()
            ));
        }
    }
    explain_faults(text, report);
}

fn describe_each(text: &mut Text, report: &Report) {
    let results: Vec<_> = report.rules().map(RuleResult::from).collect();
    // The list of a catalogue comes last, where it stays on the screen.
    let lists_last = results.iter().any(|result| result.metadata.is_in_catalogue);
    if !lists_last {
        list_results(text, &results);
    }
    for result in &report.results {
        explain_faults(text, result);
    }
    if lists_last {
        if report.status() == Status::Finding {
            text.line("");
        }
        list_results(text, &results);
    }
    let rules = phrases::count(results.len(), "rule");
    let summary = format!(
        ": {} against {rules}: {}",
        report.implementation,
        tally(&results)
    );
    text.line("");
    text.verdict(phrases::word(&report.verdict), summary);
}

/// How many rules have each verdict.
fn tally(results: &[RuleResult]) -> String {
    let meanings = [
        ("violation", "broken"),
        ("unknown", "undecided"),
        ("bounded", "checked only up to the depth"),
        (NOT_CONCLUSIVE, "not really checked"),
        ("refines", "proved"),
    ];
    phrases::list(meanings.into_iter().filter_map(|(word, meaning)| {
        let alike = results.iter().filter(|result| result.shown_word() == word);
        let number = alike.count();
        (number > 0).then(|| format!("{number} {meaning}"))
    }))
}

/// Explains the first counterexample for each rule that it breaks, and gives a line for each other one.
fn explain_faults(text: &mut Text, report: &Report) {
    for checked in &report.rules {
        match (&checked.verdict, checked.explanations.first()) {
            (_, Some(first)) => {
                text.line("");
                text.lines(explain(first));
            }
            (Verdict::Violation(found), None) => {
                let trace = checked.rule.alphabet().spell_trace(&found.events);
                text.line(format!("  trace: {trace}"));
            }
            _ => {}
        }
    }
    for (number, fault) in (1..).zip(&report.faults).skip(1) {
        let rules = phrases::list(fault.broken.iter().map(|(_, rule)| rule.name()));
        let trace = fault.broken[0].1.alphabet().spell_trace(&fault.events);
        text.line(format!("  fault {number} ({rules}): {trace}"));
    }
}
