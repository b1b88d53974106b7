//! The fields that the JSON of several commands has.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::model::metadata::Metadata;
use crate::model::run::RunStep;
use crate::witness::Counterexample;
use crate::witness::replay::broken_leaf;

/// A list of paths. Bytes that are no UTF-8 are replaced.
pub(crate) fn paths<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Vec<Value> {
    paths
        .into_iter()
        .map(|path| path.to_string_lossy().into())
        .collect()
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

/// Says in `result` what `found` is, and which files, rules and instances it breaks.
pub(super) fn add_counterexample(result: &mut Value, found: &Counterexample) {
    result["trace"] = found.trace().into();
    if let Some(start) = found.loop_start() {
        result["loop"] = start.into();
    }
    if let Some(run) = &found.run {
        result["run"] = run.steps.iter().map(step_to_json).collect();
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

fn step_to_json(step: &RunStep) -> Value {
    let changes = step
        .changes
        .iter()
        .map(|(name, value)| (name.clone(), value.to_json()));
    json!({"label": step.label, "processes": step.processes, "changes": Value::from_iter(changes)})
}
