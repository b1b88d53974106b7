//! The result of a command that passed a limit before it knew anything.

use serde_json::{Value, json};

use crate::check::algorithm::Engine;
use crate::model::metadata::Metadata;
use crate::report::command_result::{CommandResult, Status, serialize_as_json};
use crate::report::json_fields::about;
use crate::report::text::Text;

pub(crate) struct GaveUp {
    pub(crate) reason: String,
    /// For `check`, whose JSON always has certain fields: the engine that was chosen.
    pub(crate) engine: Option<Engine>,
    /// The files that were each to get a verdict.
    pub(crate) each: Vec<Metadata>,
}

impl GaveUp {
    pub(crate) fn new(reason: impl Into<String>) -> Self {
        Self {
            reason: reason.into(),
            engine: None,
            each: Vec::new(),
        }
    }
}

serialize_as_json!(GaveUp);

impl CommandResult for GaveUp {
    fn status(&self) -> Status {
        Status::Unknown
    }

    fn to_json(&self) -> Value {
        let fields = match self.engine {
            None => json!({"verdict": "unknown", "conclusive": false, "reason": self.reason}),
            Some(engine) => json!({
                "verdict": "unknown", "conclusive": false, "engine": engine,
                "depth": null, "trace": [], "violated": [], "reason": self.reason,
            }),
        };
        if self.each.is_empty() {
            return fields;
        }
        let results = self.each.iter().map(|rule| about(rule, fields.clone()));
        json!({"verdict": "unknown", "conclusive": false, "results": Value::from_iter(results)})
    }

    fn to_text(&self) -> Text {
        Text::of_verdict("unknown", format!(": {}", self.reason))
    }
}
