//! Writes a state diagram that Mermaid draws and this crate reads back.

use std::fmt::Write;

use foldhash::HashSet;
use serde_json::Value;

use crate::error::{Error, Result};
use crate::format::graph::transition_list::SETTING_MARK;
use crate::format::state_diagram::markup::escape_for_mermaid;
use crate::format::write::listing::{declarations, edge_label, titles, wildcards};
use crate::format::write::mealy_labels::{fits, separator_for};
use crate::format::write::open_alphabet::without_patterns;
use crate::lattice::{Configuration, Operator, Shape};
use crate::model::Model;
use crate::model::alphabet::Label;
use crate::model::named_mealy::NamedMealy;
use crate::model::open_alphabet::stand_ins::Silence;

/// Mermaid takes an identifier that starts with one of these for something else.
const KEYWORDS: [&str; 13] = [
    "state",
    "note",
    "class",
    "style",
    "scale",
    "hide",
    "default",
    "click",
    "href",
    "acc",
    "root",
    "title",
    "direction",
];

pub(crate) fn write(model: &Model) -> Result<String> {
    let prepared = without_patterns(model, Silence::Possible, "Mermaid")?;
    let model: &Model = &prepared.with_refusing_alternatives()?;
    let as_machine = NamedMealy::as_read(model).and_then(|machine| of_machine(model, &machine));
    let writer = as_machine.map_or_else(|| of_automaton(model), Ok)?;
    Ok(writer.finish(model))
}

/// The diagram with `input / outputs` on its arrows; none if a label would be read as another.
fn of_machine(model: &Model, machine: &NamedMealy) -> Option<Writer> {
    let alphabet = &machine.alphabet;
    let fit = |&label: &Label| fits(alphabet, label);
    if !model.own_labels.iter().all(fit) {
        return None;
    }
    let separator = separator_for(machine)?;
    let mut writer = Writer::new(&machine.names);
    writer.set("aia", "mealy");
    if !separator.is_empty() {
        writer.set("separator", separator);
    }
    let spell = |outputs: &[Label]| escape_for_mermaid(&machine.spell(outputs, separator));
    let answer = |outputs: &[Label]| match outputs {
        [] => "/".to_owned(),
        _ => format!("/ {}", spell(outputs)),
    };
    let greeting = (!machine.greeting.is_empty()).then(|| answer(&machine.greeting));
    writer.arrow(None, 0, greeting.as_deref());
    writer.used.extend(machine.greeting.iter());
    for state in machine.states() {
        for transition in machine.row(state) {
            let input = alphabet.name(transition.input);
            // With nothing behind the last slash, the label would be split at the first.
            let answer = match &*transition.answer {
                [] if input.contains('/') => "/ delta".into(),
                outputs => answer(outputs),
            };
            let label = format!("{} {answer}", escape_for_mermaid(input));
            writer.arrow(Some(state.index()), transition.target.index(), Some(&label));
            writer.used.insert(transition.input);
            writer.used.extend(transition.answer.iter());
        }
    }
    Some(writer)
}

/// The diagram with `?a` and `!x` on its arrows.
fn of_automaton(model: &Model) -> Result<Writer> {
    let automaton = &*model.automaton;
    let name = |state| model.names.get(state).into();
    let mut writer = Writer::new(&Vec::from_iter(automaton.states().map(name)));
    writer.set("aia", "plain");
    if model.turn_based {
        writer.set("turn_based", true);
    }
    writer.arrows(model, None, automaton.initial, None)?;
    for state in automaton.states() {
        let from = Some(state.index());
        for entry in automaton.written_row(state) {
            let label = escape_for_mermaid(&edge_label(model, entry.label, "Mermaid")?);
            writer.arrows(model, from, entry.target, Some(&label))?;
            writer.used.insert(entry.label);
        }
        for (key, target) in wildcards(model, state) {
            writer.arrows(model, from, target, Some(key))?;
        }
    }
    Ok(writer)
}

/// Whether Mermaid takes `name` for an identifier, and shows it as it is.
fn is_plain(name: &str) -> bool {
    let lower = name.to_ascii_lowercase();
    let is_in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    escape_for_mermaid(name) == name
        && name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name.bytes().all(is_in_word)
        && !KEYWORDS.iter().any(|keyword| lower.starts_with(keyword))
        && lower != "as"
}

#[derive(Default)]
struct Writer {
    /// By state, then those of the constants.
    identifiers: Vec<String>,
    taken: HashSet<String>,
    /// The places of ⊥ and ⊤ among `identifiers`, once they are drawn.
    constants: [Option<usize>; 2],
    /// The labels that are on some arrow.
    used: HashSet<Label>,
    declarations: String,
    arrows: String,
    settings: String,
}

impl Writer {
    /// A diagram with states of these `names`.
    fn new(names: &[String]) -> Self {
        let mut writer = Self {
            taken: names.iter().cloned().collect(),
            ..Self::default()
        };
        for name in names {
            if is_plain(name) {
                writer.identifiers.push(name.clone());
            } else {
                writer.declare(&escape_for_mermaid(name));
            }
        }
        writer
    }

    /// Adds a state that is shown as `title`, and gives its place.
    fn declare(&mut self, title: &str) -> usize {
        let place = self.identifiers.len();
        let mut identifier = format!("s{place}");
        while self.taken.contains(&identifier) {
            identifier.insert(0, 's');
        }
        let title = if title.is_empty() { &identifier } else { title };
        let _ = writeln!(self.declarations, "    state \"{title}\" as {identifier}");
        self.identifiers.push(identifier);
        place
    }

    /// Adds a comment with what Mermaid has no words for.
    fn set(&mut self, name: &str, value: impl Into<Value>) {
        let json = value.into().to_string();
        let text = match name {
            "aia" => json.trim_matches('"'),
            _ => &json,
        };
        // Mermaid obeys a `%%{…}%%` even in a comment, and a page may hold the diagram as HTML.
        let text = text.replace('%', "\\u0025").replace('<', "\\u003c");
        let _ = writeln!(self.settings, "    %% {SETTING_MARK} {name}={text}");
    }

    /// Adds an arrow between two places, or from the start. `label` is escaped.
    fn arrow(&mut self, from: Option<usize>, to: usize, label: Option<&str>) {
        let from = from.map_or("[*]", |from| &self.identifiers[from]);
        let label = label.map_or(String::new(), |label| format!(" : {label}"));
        let to = &self.identifiers[to];
        let _ = writeln!(self.arrows, "    {from} --> {to}{label}");
    }

    /// Adds an arrow to each alternative of `target`.
    fn arrows(
        &mut self,
        model: &Model,
        from: Option<usize>,
        target: Configuration,
        label: Option<&str>,
    ) -> Result<()> {
        let lattice = &model.automaton.lattice;
        let to = match lattice.shape(target) {
            Shape::State(state) => state.index(),
            Shape::Constant(value) => self.constant(value),
            Shape::Gate(Operator::Or, alternatives) => {
                let mut alternatives = alternatives.iter();
                return alternatives
                    .try_for_each(|&alternative| self.arrows(model, from, alternative, label));
            }
            Shape::Gate(Operator::And, _) => {
                return Err(Error::Unrepresentable(
                    "Mermaid cannot hold a conjunction of states; `--as det` or `--as ia` gives a model without one".into(),
                ));
            }
        };
        self.arrow(from, to, label);
        Ok(())
    }

    /// The place of ⊤ or ⊥.
    fn constant(&mut self, value: bool) -> usize {
        let known = self.constants[usize::from(value)];
        let place = known.unwrap_or_else(|| self.declare(if value { "⊤" } else { "⊥" }));
        self.constants[usize::from(value)] = Some(place);
        place
    }

    /// The text, with the metadata of `model` and those of its labels that no arrow has.
    fn finish(mut self, model: &Model) -> String {
        for (setting, text) in titles(model) {
            self.set(setting, text);
        }
        for (setting, labels) in declarations(model) {
            let unused = labels.iter().filter(|label| !self.used.contains(label));
            let names: Vec<_> = unused.map(|&label| model.alphabet().name(label)).collect();
            if !names.is_empty() {
                self.set(setting, names);
            }
        }
        "stateDiagram-v2\n".to_owned() + &self.settings + &self.declarations + &self.arrows
    }
}
