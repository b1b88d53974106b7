//! The result of `aiabmc gen`.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::model::Model;
use crate::report::command_result::{CommandResult, Status, serialize_as_json};
use crate::report::json_fields::paths;
use crate::report::phrases::{self, NOT_CONCLUSIVE};
use crate::report::text::Text;
use crate::witness::coverage::Tally;
use crate::witness::suite::{Missed, Suite};

const MOST_SHOWN: usize = 40;

/// A suite of tests, and what it covers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Generated {
    /// The tests.
    pub tests: Vec<Model>,
    /// The file of each, if they were written.
    pub files: Vec<PathBuf>,
    required_inputs: Tally,
    forbidden_outputs: Tally,
    missed: Vec<Gap>,
}

/// The goals of one state that no test exercises, by name.
#[derive(Clone, Debug, serde::Serialize)]
struct Gap {
    spec: String,
    rule: String,
    state: String,
    labels: Vec<String>,
    /// Whether they cannot be reached at all.
    impossible: bool,
}

impl Generated {
    /// `suite` was generated for the rules `whole`.
    pub(crate) fn new(whole: &Model, suite: Suite) -> Self {
        let gap = |missed: &Missed| Gap {
            spec: whole.origin(missed.state).source.clone(),
            rule: whole.origin(missed.state).full_title(),
            state: whole.names.get(missed.state).into(),
            labels: missed
                .labels
                .iter()
                .map(|&label| whole.alphabet().spell(label))
                .collect(),
            impossible: missed.impossible,
        };
        Self {
            missed: suite.missed.iter().map(gap).collect(),
            tests: suite.tests,
            files: Vec::new(),
            required_inputs: suite.inputs,
            forbidden_outputs: suite.outputs,
        }
    }
}

serialize_as_json!(Generated);

impl CommandResult for Generated {
    fn status(&self) -> Status {
        Status::good_if(!self.tests.is_empty())
    }

    fn to_json(&self) -> Value {
        json!({
            "tests": paths(&self.files),
            "conclusive": self.status().is_conclusive(),
            "coverage": {"required_inputs": self.required_inputs, "forbidden_outputs": self.forbidden_outputs},
            "missed": self.missed,
        })
    }

    fn to_text(&self) -> Text {
        let mut text = Text::default();
        match self.tests.len() {
            0 => text.verdict(NOT_CONCLUSIVE, ": there is nothing to test in these rules"),
            count => text.line(format!("a suite of {}", phrases::count(count, "test"))),
        }
        text.line(phrases::coverage(
            self.required_inputs,
            self.forbidden_outputs,
        ));
        for gap in self.missed.iter().take(MOST_SHOWN) {
            let how = if gap.impossible {
                "cannot be reached"
            } else {
                "not reached within the search's budget"
            };
            let labels = phrases::list(&gap.labels);
            text.line(format!(
                "{how}: {labels} in state {} of {}",
                gap.state, gap.spec
            ));
        }
        if let more @ 1.. = self.missed.len().saturating_sub(MOST_SHOWN) {
            text.line(format!(
                "and so in {more} more states; --json lists them all"
            ));
        }
        text
    }
}
