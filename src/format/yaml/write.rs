//! Writes the native format. This is the only file that uses `serde_yaml`.

use serde_yaml::{Mapping, Value};

use crate::error::{Error, Result};
use crate::format::expression::DEEPEST_NESTING;
use crate::format::source::shown;
use crate::format::yaml::keys::RESERVED;
use crate::lattice::Configuration;
use crate::model::Model;
use crate::model::alphabet::{Alphabet, DELTA, Direction, Label};
use crate::model::automaton::Wildcards;

pub(in crate::format) fn write(model: &Model) -> Result<String> {
    let automaton = &*model.automaton;
    let alphabet = &automaton.alphabet;
    let keys: Vec<_> = alphabet.labels().iter().map(|&label| key(alphabet, label)).collect::<Result<_>>()?;
    let spell = |formula: Configuration| {
        if automaton.lattice.depth(formula) > DEEPEST_NESTING {
            return Err(Error::Unrepresentable(format!(
                "a configuration is nested deeper than the limit of {DEEPEST_NESTING}"
            )));
        }
        Ok(Value::from(model.names.spell(&automaton.lattice, formula, usize::MAX)))
    };
    let mut file = Mapping::new();
    for (section, text) in [("name", &model.heading.name), ("description", &model.heading.description)] {
        file.extend(text.as_deref().map(|text| (section.into(), text.into())));
    }
    for (section, direction) in [("inputs", Direction::Input), ("outputs", Direction::Output)] {
        let declared = alphabet.of(direction).iter().filter(|&&label| model.declares(label));
        file.insert(section.into(), declared.map(|&label| alphabet.name(label)).collect());
    }
    if model.turn_based {
        file.insert("turn_based".into(), true.into());
    }
    file.insert("initial".into(), spell(automaton.initial)?);
    let mut states = Mapping::new();
    for state in automaton.states() {
        let mut row = Mapping::new();
        for entry in automaton.written_row(state) {
            row.insert(keys[entry.label.index()].clone(), spell(entry.target)?);
        }
        for (name, direction) in [("other_input", Direction::Input), ("other_output", Direction::Output)] {
            let target = automaton.wildcards(state).of(direction);
            if target != Wildcards::NONE.of(direction) {
                row.insert(name.into(), spell(target)?);
            }
        }
        states.insert(model.names.get(state).into(), row.into());
    }
    file.insert("states".into(), states.into());
    let mut text = serde_yaml::to_string(&file)
        .map_err(|error| Error::Unrepresentable(format!("YAML cannot hold this model: {error}")))?;
    // serde_yaml leaves a state named `<<` unquoted, which makes it a merge key.
    let states = text.find("\nstates:\n").unwrap_or(text.len());
    if let Some(line) = ["\n  <<:\n", "\n  <<: {}\n"].iter().find_map(|line| text[states..].find(line)) {
        text.replace_range(states + line + 3..states + line + 5, "'<<'");
    }
    Ok(text)
}

/// The first spelling of `label` that a reader cannot take for another.
fn key(alphabet: &Alphabet, label: Label) -> Result<Value> {
    let (direction, name) = (label.direction(), alphabet.name(label));
    if Some(label) == alphabet.delta() {
        return Ok(DELTA.into());
    }
    let declarations =
        |name: &str| Direction::BOTH.into_iter().filter_map(|direction| alphabet.find(direction, name)).count();
    let marked = [format!("{name}{}", direction.mark()), alphabet.spell(label)];
    let clear =
        marked.into_iter().find(|key| declarations(key) == 0 && Direction::split_mark(key) == Some((direction, name)));
    let key =
        clear.or_else(|| (declarations(name) == 1 && !RESERVED.contains(&name) && name != "<<").then(|| name.into()));
    key.map(Value::from).ok_or_else(|| {
        Error::Unrepresentable(format!(
            "YAML cannot tell the label {} from those spelled like it with a mark",
            shown(name)
        ))
    })
}
