//! The result of `aiabmc after`.

use serde_json::{Value, json};

use crate::report::command_result::{CommandResult, Status, serialize_as_json};
use crate::report::text::Text;
use crate::text_columns::align;
use crate::witness::after::Situation;

/// Where a trace leads in some rules.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct After {
    /// The situation at the start, and after each label.
    pub steps: Vec<Situation>,
    /// Lines that say why the trace is forbidden, for each formula that it breaks first.
    pub blame: Vec<String>,
}

serialize_as_json!(After);

impl CommandResult for After {
    fn status(&self) -> Status {
        Status::Good
    }

    fn to_json(&self) -> Value {
        let last = self.steps.last().map(|situation| &situation.configuration);
        json!({"configuration": last, "steps": self.steps, "blame": self.blame})
    }

    fn to_text(&self) -> Text {
        let mut text = Text::default();
        for situation in &self.steps {
            describe(&mut text, situation);
        }
        text.lines(&self.blame);
        text
    }
}

fn describe(text: &mut Text, situation: &Situation) {
    let moment = situation
        .label
        .as_ref()
        .map_or("start".into(), |label| format!("after {label}"));
    match (situation.configuration.as_str(), &situation.owed) {
        ("bottom", _) => return text.line(format!("{moment}: ⊥ (bottom: the trace is forbidden)")),
        ("top", _) => return text.line(format!("{moment}: ⊤ (top: anything goes from here)")),
        (_, Some(owed)) => text.line(format!("{moment}, still owed: {owed}")),
        (configuration, None) => text.line(format!("{moment}: {configuration}")),
    }
    let lists = [
        ("allowed outputs", &situation.allowed),
        ("required inputs", &situation.required),
        ("unspecified inputs", &situation.unspecified),
    ];
    let row = |(what, labels): (&str, &Vec<String>)| {
        [
            format!("    {what}"),
            if labels.is_empty() {
                "none".into()
            } else {
                labels.join(", ")
            },
        ]
    };
    text.lines(align(&lists.map(row)));
}
