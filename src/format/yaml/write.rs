//! Writes the native format, so that any reader of YAML 1.1 or 1.2 gets the same names.

use std::borrow::Cow;
use std::fmt::Write;

use crate::error::{Error, Result};
use crate::format::parse::source::shown;
use crate::format::yaml::configuration_parser::DEEPEST_NESTING;
use crate::format::yaml::declarations::RESERVED;
use crate::format::yaml::write_groups::{Group, Groups};
use crate::lattice::Configuration;
use crate::model::Model;
use crate::model::alphabet::{Alphabet, DELTA, Direction, Label, OPTIONAL_DELTA};
use crate::model::automaton::Wildcards;
use crate::model::names::quote;

/// YAML limits a key on its value's line to 1024 characters.
const LONGEST_SIMPLE_KEY: usize = 1000;

pub(crate) fn write(model: &Model) -> Result<String> {
    let automaton = &*model.automaton;
    let alphabet = &automaton.alphabet;
    let groups = Groups::of(model);
    let keys: Vec<_> = alphabet
        .labels()
        .iter()
        .map(|label| match groups.0.get(label) {
            Some(group) => Ok(group.name.clone()),
            None => key(alphabet, *label),
        })
        .collect::<Result<_>>()?;
    let mut file = String::new();
    for (section, text) in [
        ("name", &model.metadata.name),
        ("description", &model.metadata.description),
    ] {
        text.iter()
            .for_each(|text| entry(&mut file, "", section, &scalar(text)));
    }
    for (section, direction) in [("inputs", Direction::Input), ("outputs", Direction::Output)] {
        let declared: Vec<_> = alphabet
            .of(direction)
            .iter()
            .filter(|&&label| model.declares(label))
            .collect();
        entry(
            &mut file,
            "",
            section,
            if declared.is_empty() { "[]" } else { "" },
        );
        for &label in declared {
            let _ = writeln!(file, "- {}", scalar(alphabet.name(label)));
        }
    }
    write_groups(&mut file, &groups);
    if model.turn_based {
        entry(&mut file, "", "turn_based", "true");
    }
    entry(
        &mut file,
        "",
        "initial",
        &configuration(model, automaton.initial)?,
    );
    entry(
        &mut file,
        "",
        "states",
        if model.state_count() == 0 { "{}" } else { "" },
    );
    for state in automaton.states() {
        let listed = groups.row(automaton, state).into_iter();
        let mut row: Vec<_> = listed
            .map(|entry| (keys[entry.label.index()].as_str(), entry.target))
            .collect();
        for (name, direction) in [
            ("other_input", Direction::Input),
            ("other_output", Direction::Output),
        ] {
            let target = automaton.wildcards(state).of(direction);
            if target != Wildcards::NONE.of(direction) {
                row.push((name, target));
            }
        }
        entry(
            &mut file,
            "  ",
            &model.names.get(state),
            if row.is_empty() { "{}" } else { "" },
        );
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
        let section = match pattern.direction {
            Direction::Input => "inputs",
            Direction::Output => "outputs",
        };
        let (main, also) = pattern
            .all
            .split_first()
            .map_or((".*", &[][..]), |(main, also)| (main, also));
        entry(file, "    ", section, &scalar(main));
        for (key, texts) in [("and", also), ("except", &pattern.except)] {
            if !texts.is_empty() {
                entry(file, "    ", key, "");
            }
            for text in texts {
                let _ = writeln!(file, "    - {}", scalar(text));
            }
        }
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
    let needs_escape = |character: char| {
        character.is_control()
            || matches!(
                character,
                '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}'
            )
    };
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
        Direction::BOTH
            .into_iter()
            .filter_map(|direction| alphabet.find(direction, name))
            .count()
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
