//! Whether a reported `trace` and `run` are what they claim to be.

use std::collections::BTreeSet;

use serde_json::{Map, Value as Json, json};

use crate::data_reference::decide::behaviour::{Behaviour, internal_targets};
use crate::data_reference::decide::reachable;
use crate::data_reference::decide::rule::Rule;
use crate::data_reference::meaning::machine::{Action, Step};
use crate::data_reference::meaning::store::Owner;
use crate::data_reference::meaning::{Expansion, Fault};
use crate::data_reference::syntax::Value;

pub struct Replay<'a> {
    pub expansion: &'a Expansion,
    pub behaviour: &'a Behaviour,
}

impl Replay<'_> {
    /// Checks that the implementation has `trace`, and that some rule lacks it or meets an error on it.
    pub fn check_trace(&self, trace: &[&str]) -> Result<(), String> {
        let mut states = BTreeSet::from_iter(self.expansion.machine.initial.iter().copied());
        let mut actions = Vec::new();
        for (position, label) in trace.iter().enumerate() {
            let action = self
                .action(label)
                .ok_or(format!("{label} is not in the alphabet"))?;
            if matches!(action, Action::Refusal(_)) && position + 1 < trace.len() {
                return Err("the trace goes on after a refusal".into());
            }
            let closure = reachable(states, |state| internal_targets(&self.behaviour[state]));
            states = self.after(&closure, |_, step| step.action == action);
            if states.is_empty() {
                return Err(format!(
                    "the implementation lacks label {} of the trace",
                    position + 1
                ));
            }
            actions.push(action);
        }

        let alphabet = &self.expansion.alphabet;
        let mut rules = self
            .expansion
            .rules
            .iter()
            .map(|table| Rule::new(table, alphabet));
        if rules.all(|rule| has(&rule, &actions).is_ok_and(|has| has)) {
            return Err("the trace breaks no rule".into());
        }
        Ok(())
    }

    /// Checks that `run` has real steps, with their processes and changes, and that it shows `trace`.
    pub fn check_run(&self, run: &[Json], trace: &[&str]) -> Result<(), String> {
        let mut states = BTreeSet::from_iter(self.expansion.machine.initial.iter().copied());
        for (position, entry) in run.iter().enumerate() {
            states = self.after(&states, |source, step| {
                let real = self.describe(source, step);
                ["label", "processes", "changes"]
                    .iter()
                    .all(|field| real[field] == entry[field])
            });
            if states.is_empty() {
                return Err(format!(
                    "step {} of the run is no real step: {entry}",
                    position + 1
                ));
            }
        }
        let labels = run.iter().filter_map(|entry| entry["label"].as_str());
        let visible: Vec<_> = labels
            .filter(|label| self.action(label).is_some())
            .collect();
        if visible != trace {
            return Err("the run does not show the trace".into());
        }
        Ok(())
    }

    /// Where those moves of `states` lead that are `wanted`, and meet no error.
    fn after(
        &self,
        states: &BTreeSet<usize>,
        wanted: impl Fn(usize, &Step) -> bool,
    ) -> BTreeSet<usize> {
        let mut targets = BTreeSet::new();
        for &source in states {
            let steps = self.behaviour[source]
                .iter()
                .filter(|step| wanted(source, step));
            targets.extend(steps.filter_map(|step| step.target.ok()));
        }
        targets
    }

    /// The action that a trace spells as `label`.
    fn action(&self, label: &str) -> Option<Action> {
        let places = 0..self.expansion.alphabet.len();
        let mut actions = places.flat_map(|place| [Action::Visible(place), Action::Refusal(place)]);
        actions.find(|action| self.spell(action) == label)
    }

    /// The label of `action` in a trace or a run.
    fn spell(&self, action: &Action) -> String {
        let alphabet = &self.expansion.alphabet;
        match action {
            Action::Visible(place) => alphabet[*place].to_string(),
            Action::Refusal(place) => alphabet[*place].to_string().replace('?', "~"),
            Action::Internal(label) => label.clone(),
        }
    }

    /// The entry of a run for `step` from `source`.
    pub fn describe(&self, source: usize, step: &Step) -> Json {
        let states = &self.expansion.machine.states;
        let before = &states[source].values;
        let after = &states[step.target.unwrap_or(source)].values;
        let mut changes = Map::new();
        for (variable, value) in after
            .iter()
            .filter(|&(variable, value)| before[variable] != *value)
        {
            let name = match variable {
                (Owner::Model, name) => name.to_string(),
                (process, name) => format!("{process}.{name}"),
            };
            changes.insert(name, to_json(value));
        }
        let processes = step.owners.iter().filter(|&&owner| owner != Owner::Model);
        let processes: Vec<_> = processes.map(Owner::to_string).collect();
        json!({"label": self.spell(&step.action), "processes": processes, "changes": changes})
    }
}

/// Whether `actions` are an input-failure trace of `rule`.
fn has(rule: &Rule, actions: &[Action]) -> Result<bool, Fault> {
    let mut now = rule.initial()?;
    for action in actions {
        match *action {
            Action::Visible(place) => now = rule.after(&now, place)?,
            Action::Refusal(place) => return Ok(rule.after_refusal(&now, place)?.is_top()),
            Action::Internal(_) => {}
        }
    }
    Ok(!now.is_bottom())
}

/// How `changes` shows `value`.
fn to_json(value: &Value) -> Json {
    match value {
        Value::Bool(truth) => json!(truth),
        Value::Integer(number) => json!(*number as i64),
        Value::Colour(name) => json!(name),
        Value::List(values) => values.iter().map(to_json).collect(),
    }
}
