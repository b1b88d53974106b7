//! `aiabmc gen`.

use std::fs;

use serde_json::json;

use crate::cli::arguments::testing::Generate;
use crate::cli::job::{Answer, Job, shown_path};
use crate::cli::loading::warn_of_finite_parts;
use crate::cli::terminal::{Exit, Page};
use crate::error::Result;
use crate::format::Format;
use crate::format::output::Outputs;
use crate::model::Model;
use crate::model::open_alphabet::stand_ins::with_example_outputs;
use crate::report::phrases;
use crate::report::phrases::NOT_CONCLUSIVE;
use crate::witness::suite::{Missed, Suite, generate};

const MOST_SHOWN: usize = 40;

pub(super) fn run(arguments: &Generate, job: &Job) -> Result<Exit> {
    job.fall_back_on_unknown(arguments.json);
    let files = arguments.specifications.iter().chain(&arguments.guide);
    let models = job.load(arguments.reading.loader(files).quiescence(true))?;
    let models = with_example_outputs(models)?;
    let (specifications, guide) = models.split_at(arguments.specifications.len());
    warn_of_finite_parts(job, specifications, "the suite");
    let whole = Model::conjunction(specifications)?;
    let suite = generate(&whole, guide.first(), arguments.seed)?;

    let mut outputs = Outputs::default();
    let digits = suite.tests.len().to_string().len().max(3);
    let mut paths = Vec::new();
    for (number, test) in (1..).zip(&suite.tests) {
        let path = arguments
            .output
            .join(format!("test-{number:0digits$}.yaml"));
        paths.push(shown_path(&path));
        outputs.add_to_folder(path, test.write(Format::Yaml)?);
    }
    let entries = fs::read_dir(&arguments.output)
        .into_iter()
        .flatten()
        .flatten();
    for entry in entries.filter(|entry| entry.file_name().to_string_lossy().starts_with("test-")) {
        outputs.retire(entry.path());
    }

    let exit = if paths.is_empty() {
        Exit::Inconclusive
    } else {
        Exit::Good
    };
    let gaps = gaps(&whole, &suite);
    let answer = if arguments.json {
        let coverage = json!({"required_inputs": suite.inputs, "forbidden_outputs": suite.outputs});
        Answer::Json(
            json!({"tests": paths, "conclusive": exit.is_conclusive(), "coverage": coverage, "missed": gaps}),
        )
    } else {
        Answer::Text(page(&suite, &gaps))
    };
    let written = job.write(outputs)?;
    job.print(exit, answer, Ok(written))
}

/// The goals of one state that no test exercises, by name.
#[derive(serde::Serialize)]
struct Gap {
    spec: String,
    rule: String,
    state: String,
    labels: Vec<String>,
    /// Whether they cannot be reached at all.
    impossible: bool,
}

fn gaps(whole: &Model, suite: &Suite) -> Vec<Gap> {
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
    suite.missed.iter().map(gap).collect()
}

fn page(suite: &Suite, gaps: &[Gap]) -> Page {
    let mut page = Page::default();
    match suite.tests.len() {
        0 => page.verdict(NOT_CONCLUSIVE, ": there is nothing to test in these rules"),
        count => page.line(format!("a suite of {}", phrases::count(count, "test"))),
    }
    page.line(phrases::coverage(suite.inputs, suite.outputs));
    for Gap {
        spec,
        state,
        labels,
        impossible,
        ..
    } in gaps.iter().take(MOST_SHOWN)
    {
        let how = if *impossible {
            "cannot be reached"
        } else {
            "not reached within the search's budget"
        };
        page.line(format!(
            "{how}: {} in state {state} of {spec}",
            phrases::list(labels)
        ));
    }
    if gaps.len() > MOST_SHOWN {
        page.line(format!(
            "and so in {} more states; --json lists them all",
            gaps.len() - MOST_SHOWN
        ));
    }
    page
}
