//! A crash of the system, in the answers of `test` and `learn`.

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::cli::documents::fresh_folder;
use crate::cli::job::{Answer, shown_path};
use crate::error::Result;
use crate::format::Format;
use crate::format::output::Outputs;
use crate::run::crash::{Crash, Recurrence};

/// Of a crash that was not shortened.
const MOST_SHOWN: usize = 30;

/// Adds the test of `crash` to the folder for failures, and gives its path. It is `beside_findings`
/// if those have taken `root` itself.
pub(super) fn add_test(
    crash: &Crash,
    root: Option<&Path>,
    beside_findings: bool,
    outputs: &mut Outputs,
) -> Result<Option<PathBuf>> {
    let root = root.map(Path::to_owned).or_else(fresh_folder);
    let (Some(test), Some(mut path)) = (crash.test(), root) else {
        return Ok(None);
    };
    if beside_findings {
        path.push("system.crash");
    }
    path.push("singular.yaml");
    outputs.add_to_folder(path.clone(), test.write(Format::Yaml)?);
    Ok(Some(path))
}

/// Adds `crash` to `answer`, with the path at which its test was `saved`.
pub(super) fn report(crash: &Crash, saved: Option<&Path>, answer: &mut Answer) {
    match answer {
        Answer::Json(result) => {
            result["crash"] = json!({
                "inputs": crash.inputs,
                "recurs": crash.recurrence == Recurrence::Crashed,
                "saved": saved.map(shown_path),
            });
        }
        Answer::Text(page) => {
            page.line(describe(crash));
            page.lines(saved.map(|path| format!("saved as a test: {}", path.display())));
        }
        Answer::Bytes(_) => {}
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
