//! `aiabmc gen`.

use serde_json::{Value, json};

use crate::cli::arguments::testing::Generate;
use crate::cli::load;
use crate::cli::terminal::{Exit, Page, print_json};
use crate::error::Result;
use crate::format::Format;
use crate::format::output::Outputs;
use crate::model::Model;
use crate::report::text;
use crate::witness::suite::{Suite, generate};

const MOST_SHOWN: usize = 40;

fn is_generated(name: &str) -> bool {
    let number = name.strip_prefix("test-").and_then(|rest| rest.strip_suffix(".yaml"));
    number.is_some_and(|number| number.len() >= 3 && number.bytes().all(|byte| byte.is_ascii_digit()))
}

pub(super) fn run(arguments: &Generate) -> Result<Exit> {
    let files = arguments.specifications.iter().chain(&arguments.guide);
    let entries = std::fs::read_dir(&arguments.output).into_iter().flatten().flatten();
    let earlier: Vec<_> = entries
        .filter(|entry| entry.file_name().to_str().is_some_and(is_generated))
        .map(|entry| entry.path())
        .collect();
    let models = load::models(arguments.reading.loader(files).quiescence(true))?;
    load::protect(&models, &earlier)?;
    let (specifications, guide) = models.split_at(arguments.specifications.len());
    let whole = Model::conjunction(specifications)?;
    let suite = generate(&whole, guide.first(), arguments.seed);

    let mut outputs = Outputs::default();
    let digits = suite.tests.len().to_string().len().max(3);
    let paths: Vec<_> =
        (1..=suite.tests.len()).map(|number| arguments.output.join(format!("test-{number:0digits$}.yaml"))).collect();
    for (path, test) in paths.iter().zip(&suite.tests) {
        outputs.add(path, test.write(Format::Yaml)?);
    }
    earlier.into_iter().for_each(|path| outputs.retire(path));
    outputs.commit()?;

    let missed = missed(&whole, &suite);
    if arguments.json {
        let tests: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        let entry = |(spec, state, labels, impossible): &Missed| json!({"spec": spec, "state": state, "labels": labels, "impossible": impossible});
        let coverage = json!({"required_inputs": suite.inputs, "forbidden_outputs": suite.outputs});
        return print_json(
            &json!({"tests": tests, "coverage": coverage, "missed": missed.iter().map(entry).collect::<Value>()}),
        )
        .map(|()| Exit::Good);
    }
    let mut page = Page::default();
    page.line(format!("wrote {} to {}", text::count(paths.len(), "test"), arguments.output.display()));
    page.line(text::coverage(suite.inputs, suite.outputs));
    for (spec, state, labels, impossible) in missed.iter().take(MOST_SHOWN) {
        let how = if *impossible { "cannot be reached" } else { "not reached within the search's budget" };
        page.line(format!("{how}: {} in state {state} of {spec}", text::list(labels)));
    }
    page.lines(
        (missed.len() > MOST_SHOWN)
            .then(|| format!("and so in {} more states; --json lists them all", missed.len() - MOST_SHOWN)),
    );
    page.print().map(|()| Exit::Good)
}

/// A file, a state, its labels, and whether they cannot be reached at all.
type Missed = (String, String, Vec<String>, bool);

fn missed(whole: &Model, suite: &Suite) -> Vec<Missed> {
    let missed = suite.missed.iter().map(|missed| {
        let labels = missed.labels.iter().map(|&label| whole.alphabet().spell(label)).collect();
        (whole.origin(missed.state).source.clone(), whole.names.get(missed.state).into(), labels, missed.impossible)
    });
    missed.collect()
}
