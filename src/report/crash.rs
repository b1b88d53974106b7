//! A crash of the system, in the results of `test` and `learn`.

use serde_json::{Value, json};

use crate::report::json_fields::paths;
use crate::report::text::Text;
use crate::run::crash::{Crash, Recurrence};
use crate::run::result::Saved;

/// Of a crash that was not shortened.
const MOST_SHOWN: usize = 30;

pub(super) fn add_to_json(fields: &mut Value, crash: Option<&Crash>, saved: &Saved) {
    if let Some(crash) = crash {
        fields["crash"] = json!({
            "inputs": crash.inputs,
            "recurs": crash.recurrence == Recurrence::Crashed,
            "saved": paths(&saved.crash).first(),
        });
    }
}

pub(super) fn add_to_text(text: &mut Text, crash: Option<&Crash>, saved: &Saved) {
    text.lines(crash.map(describe));
    if let Some(path) = &saved.crash {
        text.line(format!("saved as a test: {}", path.display()));
    }
}

/// One sentence with the inputs.
fn describe(crash: &Crash) -> String {
    let last = crash.inputs[crash.inputs.len().saturating_sub(MOST_SHOWN)..].join(" ");
    match crash.recurrence {
        Recurrence::Crashed => format!(
            "The shortest inputs found that crash it: {}",
            crash.inputs.join(" ")
        ),
        Recurrence::Survived => format!(
            "The crash could not be repeated from a new start. Its last inputs were: {last}"
        ),
        Recurrence::Untried => format!(
            "It did not come back, so the crash was not shortened. Its last inputs were: {last}"
        ),
    }
}
