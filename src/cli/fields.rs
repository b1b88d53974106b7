//! The JSON of verdicts.

use serde_json::{Value, json};

use crate::analyse::finding::Finding;
use crate::check::algorithm::Engine;
use crate::check::options::{Report, Verdict};
use crate::cli::arguments::Check;
use crate::cli::job::Answer;
use crate::cli::terminal::Page;
use crate::model::metadata::Metadata;
use crate::report::phrases;
use crate::witness::Counterexample;
use crate::witness::replay::broken_leaf;

fn engine_name(engine: Engine) -> &'static str {
    match engine {
        Engine::Bmc => "bmc",
        Engine::Explicit => "explicit",
        Engine::Auto => "auto",
    }
}

/// The answer of a run whose `rules` were never read.
pub(super) fn unread(
    arguments: &Check,
    rules: &[Metadata],
    engine: Engine,
    reason: &str,
) -> Answer {
    let result = json!({
        "verdict": "unknown", "conclusive": false, "engine": engine_name(engine),
        "depth": null, "trace": [], "violated": [], "reason": reason,
    });
    if !arguments.json {
        return Answer::Text(Page::of_verdict("unknown", format!(": {reason}")));
    }
    if !arguments.each {
        return Answer::Json(result);
    }
    let results: Value = rules
        .iter()
        .map(|rule| about(rule, result.clone()))
        .collect();
    Answer::Json(json!({"verdict": "unknown", "conclusive": false, "results": results}))
}

/// `result`, with the fields in front that say which rule it is about.
pub(super) fn about(rule: &Metadata, mut result: Value) -> Value {
    if let Value::Object(fields) = &mut result {
        fields.shift_insert(0, "spec".into(), rule.source.as_str().into());
        fields.shift_insert(1, "rule".into(), rule.title().into());
        if let Some(severity) = &rule.severity {
            fields.insert("severity".into(), severity.as_str().into());
        }
        if rule.is_general {
            fields.insert("general".into(), true.into());
        }
    }
    result
}

pub(super) fn to_json(arguments: &Check, report: &Report, findings: &[Finding]) -> Value {
    let mut result = json!({
        "verdict": phrases::word(&report.verdict),
        "conclusive": findings.iter().all(Finding::is_conclusive),
        "engine": engine_name(report.engine),
        "depth": arguments.depth,
        "trace": [],
        "violated": [],
    });
    match &report.verdict {
        Verdict::Violation(found) => {
            add_counterexample(&mut result, found);
        }
        Verdict::Unknown { exhausted, cleared } => {
            result["depth"] = (*cleared).into();
            result["reason"] = phrases::ran_out(*exhausted).into();
        }
        _ => {
            result["vacuity"] = findings.iter().filter_map(vacuity_to_json).collect();
            result["doubts"] = findings.iter().filter_map(doubt_to_json).collect();
        }
    }
    if arguments.faults.is_some() {
        let fault = |found| {
            let mut fields = json!({});
            add_counterexample(&mut fields, found);
            fields
        };
        result["faults"] = report.faults.iter().map(fault).collect();
    }
    result["method"] = report.algorithm.map(|a| a.name()).into();
    result
}

/// Why a rule that holds is not conclusive.
fn doubt_to_json(finding: &Finding) -> Option<Value> {
    let message = phrases::examination(&finding.examination).join("; ");
    (!finding.is_conclusive()).then(|| about(&finding.rule.metadata, json!({"message": message})))
}

fn vacuity_to_json(finding: &Finding) -> Option<Value> {
    let found = finding.examination.vacuity.as_ref()?;
    Some(about(
        &finding.rule.metadata,
        json!({"vacuous": found.vacuous, "unreached": found.unreached}),
    ))
}

/// Says in `result` what `found` is, and which files, rules and instances it breaks.
pub(super) fn add_counterexample(result: &mut Value, found: &Counterexample) {
    result["trace"] = found.trace().into();
    if let Some(start) = found.loop_start() {
        result["loop"] = start.into();
    }
    let mut files = Vec::new();
    let mut broken = Vec::new();
    for (_, rule) in &found.broken {
        if !rule.metadata.is_in_catalogue || !files.contains(&rule.source()) {
            files.push(rule.source());
        }
        let leaf = rule
            .composition
            .as_ref()
            .and_then(|_| broken_leaf(rule, &found.events, found.loop_start()));
        let instance = leaf.and_then(|leaf| leaf.metadata.instance.as_ref());
        broken.push(about(&rule.metadata, json!({"instance": instance})));
    }
    result["violated"] = files.into();
    result["broken"] = broken.into();
}
