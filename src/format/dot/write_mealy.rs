//! Writes a Mealy machine as AALpy and LearnLib read it, one statement on a line.

use std::fmt::Write;

use crate::error::{Error, Result};
use crate::format::parse::source::shown;
use crate::format::write::mealy_labels::{fits, outputs_of, separator_for};
use crate::model::alphabet::{DELTA, Label};
use crate::model::metadata::Metadata;
use crate::model::named_mealy::NamedMealy;
use crate::model::names::quote;

pub(crate) fn write_mealy(machine: &NamedMealy, metadata: &Metadata) -> Result<String> {
    let (alphabet, states) = (&machine.alphabet, &machine.names);
    let name = |&label: &Label| alphabet.name(label);
    let unfit = |name: &str| {
        let name = shown(name);
        Error::Unrepresentable(format!(
            "a Mealy machine in DOT cannot hold the label {name}; YAML can"
        ))
    };
    let outputs = outputs_of(machine);
    let labels = || machine.inputs.iter().chain(&outputs);
    if let Some(label) = labels().find(|&&label| !fits(alphabet, label)) {
        return Err(unfit(name(label)));
    }
    let separator = separator_for(machine).ok_or_else(|| unfit("+"))?;
    let has_slash = labels().any(|label| name(label).contains('/'));
    let slash = if has_slash { " / " } else { "/" };

    let mut text = "digraph learned {\naia=mealy;\n".to_owned();
    let mut set = |name: &str, value: &str| {
        let _ = writeln!(text, "{name}={};", hidden_from_aalpy(&quote(value)));
    };
    if let Some(description) = &metadata.description {
        set("description", description);
    }
    let inputs: serde_json::Value = machine.inputs.iter().map(name).collect();
    set("inputs", &inputs.to_string());
    set("outputs", "[\"delta\"]");
    if !separator.is_empty() {
        set("separator", separator);
    }
    if !machine.greeting.is_empty() {
        set("greeting", &machine.spell(&machine.greeting, separator));
    }
    for state in states {
        let _ = writeln!(text, "{state} [label=\"{state}\"];");
    }
    for (state, from) in machine.states().zip(states) {
        for transition in machine.row(state) {
            let answer = match &*transition.answer {
                [] => DELTA.into(),
                outputs => machine.spell(outputs, separator),
            };
            let label = quote(&format!("{}{slash}{answer}", name(&transition.input)));
            let to = &states[transition.target.index()];
            let _ = writeln!(text, "{from} -> {to} [label={label}];");
        }
    }
    text += "__start0 [shape=none, label=\"\"];\n";
    Ok(text + &format!("__start0 -> {} [label=\"\"];\n}}\n", states[0]))
}

/// AALpy takes any line with `label` or `->` in it for a state or an edge. DOT lets a string be cut there.
fn hidden_from_aalpy(quoted: &str) -> String {
    quoted
        .replace("label", "la\" + \"bel")
        .replace("->", "-\" + \">")
}
