//! `aiabmc after`.

use serde_json::json;

use crate::cli::arguments::After;
use crate::cli::job::{Answer, Job};
use crate::cli::terminal::{Exit, Page};
use crate::error::Result;
use crate::format::output::Outputs;
use crate::format::trace::parse_trace;
use crate::model::Model;
use crate::report::counterexample::blame;
use crate::table::align;
use crate::witness::after::Situation;
use crate::witness::explanation::Explanation;
use crate::witness::replay;

pub(super) fn run(arguments: &After, job: &Job) -> Result<Exit> {
    job.fall_back_on_unknown(arguments.json);
    let models = job.load(arguments.reading.loader(&arguments.specifications))?;
    let whole = Model::conjunction(models)?;
    let situations = whole.after(&arguments.trace)?;
    let blame = blame_of_formulas(&whole, &arguments.trace, &situations)?;
    if arguments.json {
        let last = situations.last().map(|situation| &situation.configuration);
        let result = json!({"configuration": last, "steps": situations, "blame": blame});
        return job.answer(Exit::Good, Answer::Json(result), Outputs::default());
    }
    let mut page = Page::default();
    situations
        .iter()
        .for_each(|situation| describe(&mut page, situation));
    page.lines(blame);
    job.answer(Exit::Good, Answer::Text(page), Outputs::default())
}

fn describe(page: &mut Page, situation: &Situation) {
    let moment = situation
        .label
        .as_ref()
        .map_or("start".into(), |label| format!("after {label}"));
    match (situation.configuration.as_str(), &situation.owed) {
        ("bottom", _) => return page.line(format!("{moment}: ⊥ (bottom: the trace is forbidden)")),
        ("top", _) => return page.line(format!("{moment}: ⊤ (top: anything goes from here)")),
        (_, Some(owed)) => page.line(format!("{moment}, still owed: {owed}")),
        (configuration, None) => page.line(format!("{moment}: {configuration}")),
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
    page.lines(align(&lists.map(row)));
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
