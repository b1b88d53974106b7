//! Writes a state diagram that Mermaid draws and this crate reads back.

use std::fmt::Write;

use ahash::AHashSet;
use serde_json::Value;

use crate::error::{Error, Result};
use crate::format::dot::write_mealy::{fits, separator_for};
use crate::format::graph::label::Text;
use crate::format::graph::transition_list::SETTING_MARK;
use crate::format::parse::source::shown;
use crate::format::state_diagram::markup::escape_for_mermaid;
use crate::lattice::{Configuration, Operator, Shape};
use crate::model::Model;
use crate::model::alphabet::{Direction, Label, OPTIONAL_DELTA};
use crate::model::automaton::Wildcards;
use crate::model::mealy::NamedMealy;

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
    let as_machine = NamedMealy::as_read(model).and_then(|machine| of_machine(model, &machine));
    let writer = as_machine.map_or_else(|| of_automaton(model), Ok)?;
    Ok(writer.finish(model))
}

/// The diagram with `input / outputs` on its arrows; none if a label would be read as another.
fn of_machine(model: &Model, machine: &NamedMealy) -> Option<Writer> {
    let alphabet = &machine.alphabet;
    let fit = |&label: &Label| fits(label.direction(), alphabet.name(label));
    if !model.own_labels.iter().all(fit) {
        return None;
    }
    let separator = separator_for(machine)?;
    let mut writer = Writer::new(&machine.names);
    writer.set("aia", "mealy");
    if !separator.is_empty() {
        writer.set("separator", separator);
    }
    let answer = |outputs: &[Label]| match outputs {
        [] => "/".to_owned(),
        _ => format!(
            "/ {}",
            escape_for_mermaid(&machine.spell(outputs, separator))
        ),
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
            writer
                .used
                .extend(transition.answer.iter().chain([&transition.input]));
        }
    }
    Some(writer)
}

/// The diagram with `?a` and `!x` on its arrows.
fn of_automaton(model: &Model) -> Result<Writer> {
    let automaton = &*model.automaton;
    let names: Vec<_> = automaton
        .states()
        .map(|state| model.names.get(state).into())
        .collect();
    let mut writer = Writer::new(&names);
    writer.set("aia", "plain");
    if model.turn_based {
        writer.set("turn_based", true);
    }
    writer.arrows(model, None, automaton.initial, None)?;
    for state in automaton.states() {
        let from = Some(state.index());
        for entry in automaton.written_row(state) {
            let label = marked(model, entry.label)?;
            writer.arrows(model, from, entry.target, Some(&label))?;
            writer.used.insert(entry.label);
        }
        for (direction, name) in Direction::BOTH
            .into_iter()
            .zip(["other_input", "other_output"])
        {
            let target = automaton.wildcards(state).of(direction);
            if target != Wildcards::NONE.of(direction) {
                writer.arrows(model, from, target, Some(name))?;
            }
        }
    }
    Ok(writer)
}

/// `label` with its mark, escaped.
fn marked(model: &Model, label: Label) -> Result<String> {
    if model.alphabet().is_optional_delta(label) {
        return Ok(OPTIONAL_DELTA.into());
    }
    let (name, spelling) = (model.alphabet().name(label), model.alphabet().spell(label));
    let reads_back = Text::plain(&spelling).marked() == Some((label.direction(), name));
    if !reads_back || name.contains(char::is_control) {
        return Err(Error::Unrepresentable(format!(
            "Mermaid cannot hold the label {}: it would be read as another; YAML can",
            shown(name)
        )));
    }
    Ok(escape_for_mermaid(&spelling))
}

/// Whether Mermaid takes `name` for an identifier, and shows it as it is.
fn is_plain(name: &str) -> bool {
    let lower = name.to_ascii_lowercase();
    escape_for_mermaid(name) == name
        && name.starts_with(|first: char| first.is_ascii_alphanumeric())
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && !KEYWORDS.iter().any(|keyword| lower.starts_with(keyword))
        && lower != "as"
}

#[derive(Default)]
struct Writer {
    /// By state, then those of the constants.
    identifiers: Vec<String>,
    taken: AHashSet<String>,
    /// The places of ⊥ and ⊤ among `identifiers`, once they are drawn.
    constants: [Option<usize>; 2],
    /// The labels that are on some arrow.
    used: AHashSet<Label>,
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
        let is_word = name == "aia";
        let text = if is_word {
            json.trim_matches('"')
        } else {
            &json
        };
        // Mermaid obeys a `%%{…}%%` even in a comment, and a page may hold the diagram as HTML.
        let text = text.replace('%', "\\u0025").replace('<', "\\u003c");
        let _ = writeln!(self.settings, "    %% {SETTING_MARK} {name}={text}");
    }

    /// Adds an arrow between two places, or from the start. `label` is escaped.
    fn arrow(&mut self, from: Option<usize>, to: usize, label: Option<&str>) {
        let from = from.map_or("[*]", |from| &self.identifiers[from]);
        let label = label.map_or(String::new(), |label| format!(" : {label}"));
        let _ = writeln!(
            self.arrows,
            "    {from} --> {}{label}",
            self.identifiers[to]
        );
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
        let alphabet = model.alphabet();
        for (setting, text) in [
            ("name", &model.metadata.name),
            ("description", &model.metadata.description),
        ] {
            text.iter()
                .for_each(|text| self.set(setting, text.as_str()));
        }
        for (direction, setting) in Direction::BOTH.into_iter().zip(["inputs", "outputs"]) {
            let labels = alphabet.of(direction).iter();
            let unused =
                labels.filter(|&&label| model.declares(label) && !self.used.contains(&label));
            let names: Vec<_> = unused.map(|&label| alphabet.name(label)).collect();
            if !names.is_empty() {
                self.set(setting, names);
            }
        }
        [
            "stateDiagram-v2\n",
            &self.settings,
            &self.declarations,
            &self.arrows,
        ]
        .concat()
    }
}
