//! Writes a Mealy machine as AALpy and LearnLib read it, one statement on a line.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::error::{Error, Result};
use crate::format::parse::source::shown;
use crate::model::alphabet::{DELTA, Direction, Label};
use crate::model::mealy::{MealyTransition, NamedMealy};
use crate::model::metadata::Metadata;
use crate::model::names::quote;

/// The first of these that no output holds joins the outputs of one answer.
const SEPARATORS: [&str; 6] = ["+", ",", ";", "|", "~", "^"];

pub(crate) fn write_mealy(machine: &NamedMealy, metadata: &Metadata) -> Result<String> {
    let alphabet = &machine.alphabet;
    let outputs = outputs_of(machine);
    let unfit = |name: &str| {
        Error::Unrepresentable(format!(
            "a Mealy machine in DOT cannot hold the label {}; YAML can",
            shown(name)
        ))
    };
    if let Some(&label) = machine
        .inputs
        .iter()
        .chain(&outputs)
        .find(|&&label| !fits(label.direction(), alphabet.name(label)))
    {
        return Err(unfit(alphabet.name(label)));
    }
    let separator = separator_for(machine).ok_or_else(|| unfit("+"))?;
    let has_slash = machine
        .inputs
        .iter()
        .chain(&outputs)
        .any(|&label| alphabet.name(label).contains('/'));
    let slash = if has_slash { " / " } else { "/" };

    let mut text = "digraph learned {\naia=mealy;\n".to_owned();
    let mut set =
        |name: &str, value: &str| writeln!(text, "{name}={};", hidden_from_aalpy(&quote(value)));
    let inputs: serde_json::Value = machine
        .inputs
        .iter()
        .map(|&input| alphabet.name(input))
        .collect();
    let _ = metadata
        .description
        .as_ref()
        .map(|description| set("description", description));
    let _ = set("inputs", &inputs.to_string());
    let _ = set("outputs", "[\"delta\"]");
    if !separator.is_empty() {
        let _ = set("separator", separator);
    }
    if !machine.greeting.is_empty() {
        let _ = set("greeting", &machine.spell(&machine.greeting, separator));
    }
    for name in &machine.names {
        let _ = writeln!(text, "{name} [label=\"{name}\"];");
    }
    for (state, name) in machine.states().zip(&machine.names) {
        for MealyTransition {
            input,
            answer,
            target,
        } in machine.row(state)
        {
            let reply = if answer.is_empty() {
                DELTA.into()
            } else {
                machine.spell(answer, separator)
            };
            let label = quote(&format!("{}{slash}{reply}", alphabet.name(*input)));
            let _ = writeln!(
                text,
                "{name} -> {} [label={label}];",
                machine.names[target.index()]
            );
        }
    }
    Ok(text
        + &format!(
            "__start0 [shape=none, label=\"\"];\n__start0 -> {} [label=\"\"];\n}}\n",
            machine.names[0]
        ))
}

/// The greeting and every answer.
fn replies(machine: &NamedMealy) -> impl Iterator<Item = &[Label]> {
    let answers = machine
        .transitions()
        .iter()
        .map(|transition| &*transition.answer);
    answers.chain([&*machine.greeting])
}

fn outputs_of(machine: &NamedMealy) -> BTreeSet<Label> {
    replies(machine).flatten().copied().collect()
}

/// What can join the outputs of one answer. It is empty if no answer has several.
pub(crate) fn separator_for(machine: &NamedMealy) -> Option<&'static str> {
    if replies(machine).all(|reply| reply.len() <= 1) {
        return Some("");
    }
    let outputs = outputs_of(machine);
    let is_taken = |separator| {
        outputs
            .iter()
            .any(|&output| machine.alphabet.name(output).contains(separator))
    };
    SEPARATORS
        .into_iter()
        .find(|&separator| !is_taken(separator))
}

/// Whether a reader would take `name` for just that.
pub(crate) fn fits(direction: Direction, name: &str) -> bool {
    let is_marked =
        direction == Direction::Input && (Direction::split_mark(name).is_some() || name == "Other");
    let has_spaced_slash = format!(" {name} ").contains(" / ");
    !name.is_empty()
        && name.trim() == name
        && !name.contains(char::is_control)
        && !has_spaced_slash
        && !is_marked
}

/// AALpy takes any line with `label` or `->` in it for a state or an edge. DOT lets a string be cut there.
fn hidden_from_aalpy(quoted: &str) -> String {
    quoted
        .replace("label", "la\" + \"bel")
        .replace("->", "-\" + \">")
}
