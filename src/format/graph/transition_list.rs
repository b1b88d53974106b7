//! States and labelled transitions, as a diagram or a table lists them.

use bit_set::BitSet;
use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use crate::error::Result;
use crate::format::graph::Setting;
use crate::format::graph::initial_state::unknown_initial;
use crate::format::graph::label::LabelText;
use crate::format::parse::source::{Source, shown};
use crate::model::names::{Names, composed};

/// Starts a comment that holds what DOT has in an attribute of the graph.
pub(crate) const SETTING_MARK: &str = "aiabmc:";
/// Where UML's arrows start and end.
pub(crate) const PSEUDOSTATE: &str = "[*]";
const SETTINGS: [&str; 8] = [
    "aia",
    "turn_based",
    "name",
    "description",
    "inputs",
    "outputs",
    "separator",
    "greeting",
];

/// A state, or one of the constants ⊤ and ⊥.
pub(crate) struct Vertex {
    pub(crate) name: String,
    /// As the attribute `aia` of a node in DOT.
    pub(crate) role: &'static str,
    pub(crate) offset: usize,
}

pub(crate) struct Transition {
    /// Places in [`TransitionList::states`].
    pub(crate) from: usize,
    pub(crate) to: usize,
    pub(crate) label: LabelText,
    pub(crate) offset: usize,
}

#[derive(Default)]
pub(crate) struct TransitionList {
    /// How a comment starts in its notation.
    pub(crate) comment: &'static str,
    /// What the file calls each of `states`.
    identifiers: Names,
    pub(crate) states: Vec<Vertex>,
    pub(crate) initials: Vec<usize>,
    pub(crate) transitions: Vec<Transition>,
    pub(crate) settings: Vec<Setting>,
    pub(crate) warnings: Vec<String>,
}

impl TransitionList {
    /// An empty diagram, in a notation whose comments start with `comment`.
    pub(crate) fn new(comment: &'static str) -> Self {
        Self {
            comment,
            ..Self::default()
        }
    }

    /// The place of a state, which is added if it is new.
    pub(crate) fn state(&mut self, identifier: &str, offset: usize) -> usize {
        let identifier = composed(identifier);
        let place = self.identifiers.intern(&identifier);
        if place == self.states.len() {
            self.states.push(Vertex {
                name: identifier.into(),
                role: "state",
                offset,
            });
        }
        place
    }

    pub(crate) fn add_transition(
        &mut self,
        from: usize,
        to: usize,
        label: LabelText,
        offset: usize,
    ) {
        self.transitions.push(Transition {
            from,
            to,
            label,
            offset,
        });
    }

    pub(crate) fn add_initial(&mut self, state: usize) {
        if !self.initials.contains(&state) {
            self.initials.push(state);
        }
    }

    /// The value of a setting, if it was given.
    pub(crate) fn setting(&self, name: &str) -> Option<&str> {
        let found = self.settings.iter().rfind(|setting| setting.name == name);
        found.map(|setting| setting.value.as_str())
    }

    /// Adds a setting that the file gives at `offset`.
    pub(crate) fn set(&mut self, name: &str, value: &str, offset: usize) {
        self.settings.push(Setting {
            name: name.into(),
            value: value.into(),
            offset,
        });
    }

    /// Takes the setting in the text of a comment, if it has one. A value may be a JSON string.
    pub(crate) fn read_comment(&mut self, source: &Source, text: &str, at: usize) -> Result<()> {
        let setting = text.trim().strip_prefix(SETTING_MARK);
        let Some((name, value)) = setting.and_then(|setting| setting.split_once('=')) else {
            return Ok(());
        };
        let (name, value) = (name.trim(), value.trim());
        if !SETTINGS.contains(&name) {
            let message = format!("unknown setting {}", shown(name));
            let help = format!("the settings are {}", SETTINGS.join(", "));
            return Err(source.error(at, message, help));
        }
        let value = serde_json::from_str(value).unwrap_or_else(|_| value.to_owned());
        if name == "aia" && value.eq_ignore_ascii_case("moore") {
            let help = "write each output on the transitions into its state, as `input / output`";
            return Err(source.error(at, "Moore machines are read only from DOT", help));
        }
        self.set(name, &value, at);
        Ok(())
    }

    /// Warns of a state that is never entered or never left, and is spelled almost like another.
    pub(crate) fn warn_of_near_names(&mut self, source: &Source) {
        let left: BitSet = self.transitions.iter().map(|edge| edge.from).collect();
        let entered: BitSet = self.transitions.iter().map(|edge| edge.to).collect();
        let is_loose = |state| !left.contains(state) || !entered.contains(state);
        let mut first_spelled = HashMap::default();
        for (state, identifier) in self.identifiers.iter().enumerate() {
            let folded = identifier.nfkc().collect::<String>().to_lowercase();
            let folded = folded.trim_end_matches('.').to_owned();
            let other = *first_spelled.entry(folded).or_insert(state);
            if other != state && (is_loose(state) || is_loose(other)) {
                let [one, other] = [self.identifiers.get(other), identifier].map(shown);
                let message = format!("{one} and {other} are read as two states");
                self.warnings
                    .push(source.warning(self.states[state].offset, &message));
                return;
            }
        }
    }

    /// Where the file marks no initial state, takes the one that `--initial` names.
    pub(crate) fn settle_start(&mut self, source: &Source, wanted: Option<&str>) -> Result<()> {
        if !self.initials.is_empty() {
            return Ok(());
        }
        let Some(first) = self.states.first() else {
            let help = "draw some, like `[*] --> Idle` and `Idle --> Busy : start / ok`";
            return Err(source.error(0, "the diagram has no states", help));
        };
        let Some(wanted) = wanted.map(composed) else {
            let name = self.identifiers.get(0);
            let help = format!("add `{PSEUDOSTATE} --> {name}`, or name it with --initial {name}");
            return Err(source.error(first.offset, "the diagram has no initial state", help));
        };
        let by_name = || self.states.iter().position(|state| state.name == wanted);
        let initial = self.identifiers.find(&wanted).or_else(by_name);
        let unknown = || unknown_initial(source, &wanted, &self.identifiers, "file");
        self.initials.push(initial.ok_or_else(unknown)?);
        Ok(())
    }
}
