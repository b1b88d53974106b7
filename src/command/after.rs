//! `aiabmc after`.

use crate::command::job::Job;
use crate::command::outcome::Outcome;
use crate::command::watchdog::watch;
use crate::error::Result;
use crate::format::output::Outputs;
use crate::format::trace::parse_trace;
use crate::model::Model;
use crate::report::after::After;
use crate::report::counterexample::blame;
use crate::witness::after::Situation;
use crate::witness::explanation::Explanation;
use crate::witness::replay;

impl Job {
    /// Follows `trace`, which is spelled as `check` prints it, in the conjunction of the models.
    pub fn after(&self, trace: &str) -> Result<Outcome<After>> {
        watch(self, |context| {
            context.fall_back_on_unknown();
            let loaded = context.load_specifications(context.job.loader.clone())?;
            let whole = Model::conjunction(&loaded.models)?;
            let steps = whole.after(trace)?;
            let blame = blame_of_formulas(&whole, trace, &steps)?;
            Ok(context.finish(After { steps, blame }, Outputs::default()))
        })
    }
}

/// Why the trace is forbidden, for each formula that it breaks first.
fn blame_of_formulas(whole: &Model, trace: &str, situations: &[Situation]) -> Result<Vec<String>> {
    let Some(length) = situations
        .iter()
        .position(|situation| situation.configuration == "bottom")
    else {
        return Ok(Vec::new());
    };
    let events = &parse_trace(whole.alphabet(), trace)?[..length];
    let mut lines = Vec::new();
    for leaf in whole.leaves() {
        let Some(compiled) = &leaf.metadata.formula else {
            continue;
        };
        if replay::broken_leaf(leaf, events, None).is_some() {
            lines.push(format!(
                "Broken rule: {}: {}",
                leaf.metadata.citation(),
                compiled.formula.text
            ));
            lines.extend(
                blame(&Explanation::new(None, leaf, events, None))
                    .iter()
                    .map(|line| format!("  {line}")),
            );
        }
    }
    Ok(lines)
}
