//! Writes the native format, so that any reader of YAML 1.1 or 1.2 gets the same names.

use std::borrow::Cow;
use std::fmt::Write;

use crate::error::{Error, Result};
use crate::format::parse::source::shown;
use crate::format::write::listing::{declaration_key, declarations, titles, wildcards};
use crate::format::write::open_alphabet::for_any_alphabet;
use crate::format::yaml::configuration_parser::DEEPEST_NESTING;
use crate::format::yaml::sections::RESERVED;
use crate::format::yaml::write_stand_ins::{Group, Groups};
use crate::lattice::Configuration;
use crate::model::Model;
use crate::model::alphabet::{Alphabet, DELTA, Direction, Label, OPTIONAL_DELTA};
use crate::model::names::quote;
use crate::model::open_alphabet::stand_ins::Silence;

/// YAML limits a key on its value's line to 1024 characters.
const LONGEST_SIMPLE_KEY: usize = 1000;

pub(crate) fn write(model: &Model) -> Result<String> {
    let prepared = for_any_alphabet(model, Silence::Possible)?;
    let model: &Model = &prepared.with_refusing_alternatives()?;
    let automaton = &*model.automaton;
    let alphabet = &automaton.alphabet;
    let groups = Groups::of(model);
    let key_of = |label: &Label| match groups.0.get(label) {
        Some(group) => Ok(group.name.clone()),
        None => key(alphabet, *label),
    };
    let keys = alphabet.labels().iter().map(key_of);
    let keys = keys.collect::<Result<Vec<_>>>()?;
    let mut file = String::new();
    for (section, text) in titles(model) {
        entry(&mut file, "", section, &scalar(text));
    }
    for (section, labels) in declarations(model) {
        let names = labels.iter().map(|&label| alphabet.name(label));
        list(&mut file, "", section, names.collect());
    }
    let has_several_values = |&label: &Label| alphabet.name(label).contains(',');
    if alphabet.spellings.has_values && alphabet.labels().iter().any(has_several_values) {
        entry(&mut file, "", "labels_have_values", "true");
    }
    write_groups(&mut file, &groups);
    if model.turn_based {
        entry(&mut file, "", "turn_based", "true");
    }
    let initial = configuration(model, automaton.initial)?;
    entry(&mut file, "", "initial", &initial);
    let opening = |is_empty| if is_empty { "{}" } else { "" };
    entry(&mut file, "", "states", opening(model.state_count() == 0));
    for state in automaton.states() {
        let listed = groups.row(automaton, state).into_iter();
        let listed = listed.map(|entry| (keys[entry.label.index()].as_str(), entry.target));
        let mut row: Vec<_> = listed.collect();
        for (key, target) in wildcards(model, state) {
            row.push((key, target));
        }
        let name = model.names.get(state);
        entry(&mut file, "  ", &name, opening(row.is_empty()));
        for (key, target) in row {
            entry(&mut file, "    ", key, &configuration(model, target)?);
        }
    }
    Ok(file)
}

fn write_groups(file: &mut String, groups: &Groups<'_>) {
    if !groups.0.is_empty() {
        entry(file, "", "groups", "");
    }
    for Group { name, pattern, .. } in groups.0.values() {
        entry(file, "  ", name, "");
        let mut all = pattern.all.iter().map(String::as_str);
        let main = scalar(all.next().unwrap_or(".*"));
        entry(file, "    ", declaration_key(pattern.direction), &main);
        let except = Vec::from_iter(pattern.except.iter().map(String::as_str));
        for (key, texts) in [("and", all.collect()), ("except", except)] {
            if !texts.is_empty() {
                list(file, "    ", key, texts);
            }
        }
    }
}

/// Adds an entry of a mapping whose value is a list.
fn list(file: &mut String, indent: &str, key: &str, items: Vec<&str>) {
    entry(file, indent, key, if items.is_empty() { "[]" } else { "" });
    for item in items {
        let _ = writeln!(file, "{indent}- {}", scalar(item));
    }
}

/// Adds a line of a mapping. An empty `value` follows on the next lines.
fn entry(file: &mut String, indent: &str, key: &str, value: &str) {
    let key = scalar(key);
    let space = if value.is_empty() { "" } else { " " };
    let _ = if key.len() > LONGEST_SIMPLE_KEY {
        writeln!(file, "{indent}? {key}\n{indent}:{space}{value}")
    } else {
        writeln!(file, "{indent}{key}:{space}{value}")
    };
}

fn configuration(model: &Model, formula: Configuration) -> Result<String> {
    let lattice = &model.automaton.lattice;
    if lattice.depth(formula) > DEEPEST_NESTING {
        let message =
            format!("a configuration is nested deeper than the limit of {DEEPEST_NESTING}");
        return Err(Error::Unrepresentable(message));
    }
    Ok(scalar(&model.names.spell(lattice, formula, usize::MAX)).into())
}

/// `text` as a scalar, in quotes unless it can only be read as that text.
fn scalar(text: &str) -> Cow<'_, str> {
    let words = ["on", "off", "yes", "no", "y", "n", "true", "false", "null"];
    let is_ordinary = |character: char| {
        character.is_ascii_alphanumeric() || "_ ?!+./()&|,=<>~-".contains(character)
    };
    let is_plain = text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && !text.ends_with(' ')
        && text.chars().all(is_ordinary)
        && !words.iter().any(|word| word.eq_ignore_ascii_case(text));
    if is_plain {
        return text.into();
    }
    // YAML 1.1 takes the first two for line ends, and the others may not stand in a file.
    let special = "\u{2028}\u{2029}\u{feff}\u{fffe}\u{ffff}";
    let needs_escape = |character: char| character.is_control() || special.contains(character);
    if !text.contains(needs_escape) {
        return format!("'{}'", text.replace('\'', "''")).into();
    }
    let mut escaped = String::new();
    for character in quote(text).chars() {
        if needs_escape(character) {
            let _ = write!(escaped, "\\u{:04x}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    escaped.into()
}

/// The first spelling of `label` that a reader cannot take for another.
fn key(alphabet: &Alphabet, label: Label) -> Result<String> {
    let (direction, name) = (label.direction(), alphabet.name(label));
    if alphabet.is_optional_delta(label) {
        return Ok(OPTIONAL_DELTA.into());
    }
    if Some(label) == alphabet.delta() {
        return Ok(DELTA.into());
    }
    let declarations = |name: &str| {
        let is_declared = |&direction: &Direction| alphabet.find(direction, name).is_some();
        Direction::BOTH.into_iter().filter(is_declared).count()
    };
    let marked = [format!("{name}{}", direction.mark()), alphabet.spell(label)];
    let clear = marked.into_iter().find(|key| {
        declarations(key) == 0 && Direction::split_mark(key) == Some((direction, name))
    });
    let key = clear.or_else(|| {
        (declarations(name) == 1 && !RESERVED.contains(&name) && name != "<<").then(|| name.into())
    });
    key.ok_or_else(|| {
        Error::Unrepresentable(format!(
            "YAML cannot tell the label {} from those spelled like it with a mark",
            shown(name)
        ))
    })
}
