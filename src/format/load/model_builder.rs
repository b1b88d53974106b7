//! Models written in code.

use serde_json::{Map, Value, json};

/// A model written in code, with the keys and configurations of the YAML format.
///
/// It is checked when a [`Loader`](crate::Loader) loads it. The crate's front page has an example.
#[derive(Clone, Debug)]
pub struct ModelBuilder {
    name: String,
    description: Option<String>,
    turn_based: bool,
    initial: String,
    states: Map<String, Value>,
}

impl ModelBuilder {
    /// A model that starts in the configuration `initial`.
    pub fn new(name: impl Into<String>, initial: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            description: None,
            turn_based: false,
            initial: initial.into(),
            states: Map::new(),
        }
    }

    /// Says what the model demands; it is shown when the rule is broken.
    #[must_use]
    pub fn description(mut self, description: impl Into<String>) -> Self {
        self.description = Some(description.into());
        self
    }

    /// As an implementation, the model is offered no input while it has an output to give.
    #[must_use]
    pub fn turn_based(mut self, turn_based: bool) -> Self {
        self.turn_based = turn_based;
        self
    }

    /// Adds a state. One with transitions need not be added.
    #[must_use]
    pub fn state(mut self, state: &str) -> Self {
        self.states.entry(state).or_insert_with(|| json!({}));
        self
    }

    /// Lets `key` (`a?`, `x!`, a wildcard, `tau` or `delta`) lead `state` to the configuration
    /// `target`. A second transition on the same key is an alternative.
    #[must_use]
    pub fn transition(mut self, state: &str, key: &str, target: &str) -> Self {
        match &mut self.states.entry(state).or_insert_with(|| json!({}))[key] {
            Value::Array(targets) => targets.push(target.into()),
            unset => *unset = json!([target]),
        }
        self
    }

    /// The model's name, and its file in the JSON form of the YAML format.
    pub(super) fn into_file(self) -> (String, String) {
        let mut file = json!({"name": self.name, "turn_based": self.turn_based, "initial": self.initial, "states": self.states});
        if let Some(description) = self.description {
            file["description"] = description.into();
        }
        (self.name, format!("{file:#}"))
    }
}
