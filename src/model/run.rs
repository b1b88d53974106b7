//! A run of a model with data: every step, the internal ones too.

use crate::model::alphabet::DELTA;
use crate::model::observed_value::ObservedValue;

#[derive(Clone, Debug, Default)]
pub(crate) struct Run {
    /// All processes of the model, in order.
    pub(crate) processes: Vec<String>,
    pub(crate) steps: Vec<RunStep>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct RunStep {
    /// `?a`, `!x` or `~a` if the rules see it; else `tau`, or an internal label without a mark.
    pub(crate) label: String,
    /// Whether the rules see it.
    pub(crate) is_visible: bool,
    /// Those that took it. In a handshake, the giver comes first.
    pub(crate) processes: Vec<String>,
    /// The state that each of them, or the model's one automaton, is in afterwards.
    pub(crate) locations: Vec<String>,
    /// The variables that changed, with their new values.
    pub(crate) changes: Vec<(String, ObservedValue)>,
}

impl RunStep {
    /// A step that changes nothing.
    pub(crate) fn on(label: String) -> Self {
        Self {
            is_visible: label.starts_with(['?', '!', '~']),
            label,
            ..Self::default()
        }
    }

    pub(crate) fn is_silence(&self) -> bool {
        self.label.strip_prefix('!') == Some(DELTA)
    }

    pub(crate) fn is_refusal(&self) -> bool {
        self.is_visible && self.label.starts_with('~')
    }

    /// Its label, with a word on a silence or a refusal.
    pub(crate) fn label_in_words(&self) -> String {
        match &self.label {
            label if self.is_silence() => format!("{label} (silence)"),
            label if self.is_refusal() => format!("{label} (refused)"),
            label => label.clone(),
        }
    }

    /// `sender.waiting -> link.full`: who took it, and the states that they are in afterwards.
    pub(crate) fn who_and_where(&self) -> String {
        let qualified = |(index, location): (usize, &String)| match self.processes.get(index) {
            Some(process) => format!("{process}.{location}"),
            None => location.clone(),
        };
        Vec::from_iter(self.locations.iter().enumerate().map(qualified)).join(" -> ")
    }

    /// `x = 1, q = [1,2]`
    pub(crate) fn what_changed(&self) -> String {
        let spell = |(name, value): &(String, ObservedValue)| format!("{name} = {value}");
        Vec::from_iter(self.changes.iter().map(spell)).join(", ")
    }

    /// All of it on one line.
    pub(crate) fn to_line(&self) -> String {
        let mut line = self.label.clone();
        if !self.processes.is_empty() {
            line += &format!(" by {}", self.processes.join(" -> "));
        }
        if !self.changes.is_empty() {
            line += &format!(": {}", self.what_changed());
        }
        line
    }
}
