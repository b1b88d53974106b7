//! The files that commands write about their results: JUnit XML, the report and witnesses.

use std::path::{Path, PathBuf};

use ahash::AHashSet;

use crate::cli::job::{Answer, Job};
use crate::cli::terminal::Exit;
use crate::error::{Error, Result};
use crate::format::output::Outputs;
use crate::format::{Format, picture};
use crate::model::Model;
use crate::model::metadata::Metadata;
use crate::report::rule_result::{Results, RuleResult};
use crate::report::{html, junit, phrases, sequence_diagram};
use crate::witness::Counterexample;
use crate::witness::explanation::Explanation;

const FAILURE_FOLDER: &str = "aiabmc-failure";
/// In characters, for a folder that is named after a rule.
const LONGEST_FOLDER_NAME: usize = 60;

/// The documents that a user asked for.
#[derive(Clone, Copy)]
pub(super) struct Documents<'a> {
    pub(super) junit: Option<&'a PathBuf>,
    pub(super) report: Option<&'a PathBuf>,
}

impl<'a> Documents<'a> {
    pub(super) fn paths(self) -> impl Iterator<Item = &'a PathBuf> {
        self.junit.into_iter().chain(self.report)
    }

    pub(super) fn are_wanted(self) -> bool {
        self.paths().next().is_some()
    }

    /// The documents about `rules`, with the warnings that the terminal has shown.
    pub(super) fn add(
        self,
        job: &Job,
        subject: &Metadata,
        rules: Vec<RuleResult>,
        outputs: &mut Outputs,
    ) {
        let results = Results {
            subject: subject.clone(),
            warnings: job.warnings(),
            rules,
            learned: None,
        };
        self.add_results(&results, outputs);
    }

    pub(super) fn add_results(self, results: &Results, outputs: &mut Outputs) {
        if let Some(path) = self.junit {
            outputs.add(path, junit::document(results));
        }
        if let Some(path) = self.report {
            outputs.add(path, html::page(results));
        }
    }
}

/// A folder name for each of `rules`. No two are alike, even where case does not count.
pub(super) fn folder_names<'a>(rules: impl IntoIterator<Item = &'a Metadata>) -> Vec<String> {
    let mut taken = AHashSet::new();
    let mut names = Vec::new();
    for rule in rules {
        let is_safe = |character: char| character.is_alphanumeric() || "-_+".contains(character);
        let stem: String = if rule.is_in_catalogue {
            rule.title()
                .chars()
                .take(LONGEST_FOLDER_NAME)
                .map(|character| if is_safe(character) { character } else { '-' })
                .collect()
        } else {
            Path::new(&rule.source)
                .file_stem()
                .unwrap_or("rule".as_ref())
                .to_string_lossy()
                .into()
        };
        let mut name = stem.clone();
        let mut number = names.len();
        while !taken.insert(name.to_lowercase()) {
            name = format!("{stem}-{number}");
            number += 1;
        }
        names.push(name);
    }
    names
}

/// Adds a counterexample as a test, with its tester and pictures.
pub(super) fn add_witness(
    job: &Job,
    folder: &Path,
    implementation: Option<&Model>,
    found: &Counterexample,
    outputs: &mut Outputs,
) -> Result<()> {
    if found.loop_start().is_some() {
        job.warn(format!(
            "{} was not written: an endless counterexample gives no test",
            folder.display()
        ));
        return Ok(());
    }
    let singular = found.singular()?;
    outputs.add_to_folder(folder.join("singular.yaml"), singular.write(Format::Yaml)?);
    let tester = singular.tester(usize::MAX);
    let of_tester = |format| match &tester {
        Ok(tester) => tester.write(format),
        Err(reason) => Err(Error::Unrepresentable(reason.to_string())),
    };
    let draw = |explanation: &Explanation| {
        picture::draw_broken(&explanation.rule, &explanation.trace, &explanation.path())
    };
    let explanation = Explanation::new(implementation, &found.broken[0].1, &found.events, None);
    let system = implementation.map_or("system", Model::name);
    for (name, contents) in [
        ("tester.yaml", of_tester(Format::Yaml)),
        ("tester.svg", of_tester(Format::Svg)),
        (
            "singular.svg",
            draw(&Explanation::new(None, &singular, &found.events, None)),
        ),
        ("rule.svg", draw(&explanation)),
        (
            "trace.svg",
            Ok(sequence_diagram::draw(&explanation, system)),
        ),
    ] {
        match contents {
            Ok(contents) => outputs.add_to_folder(folder.join(name), contents),
            Err(reason) => {
                job.warn(format!("{name} is left out: {reason}"));
                outputs.retire(folder.join(name));
            }
        }
    }
    Ok(())
}

/// An earlier failure is never overwritten.
pub(super) fn fresh_folder() -> Option<PathBuf> {
    let numbered = (2..).map(|number: u64| format!("{FAILURE_FOLDER}-{number}"));
    [FAILURE_FOLDER.into()]
        .into_iter()
        .chain(numbered)
        .map(PathBuf::from)
        .find(|folder| !folder.exists())
}

/// Adds a witness for each of `faults`: in `root`, or if they are kept `apart`, in a folder for each.
/// Gives the path of each test.
pub(super) fn add_faults(
    job: &Job,
    root: &Path,
    faults: &[&Counterexample],
    apart: bool,
    outputs: &mut Outputs,
) -> Result<Vec<PathBuf>> {
    let names = folder_names(faults.iter().map(|found| &found.broken[0].1.metadata));
    let mut tests = Vec::new();
    for (found, name) in faults.iter().zip(names) {
        let folder = if apart { root.join(name) } else { root.into() };
        add_witness(job, &folder, None, found, outputs)?;
        tests.push(folder.join("singular.yaml"));
    }
    Ok(tests)
}

impl Documents<'static> {
    /// Lets a run that passes a limit still say so, in its documents too.
    pub(super) fn fall_back_on_unknown(
        self,
        job: &Job,
        subject: Metadata,
        rules: Vec<Metadata>,
        as_json: bool,
    ) {
        job.fall_back_on(move |job, resource| {
            let results = rules
                .iter()
                .map(|rule| RuleResult::unknown(rule, phrases::ran_out(resource)));
            let mut outputs = Outputs::default();
            self.add(job, &subject, results.collect(), &mut outputs);
            job.answer(Exit::NoAnswer, Answer::unknown(resource, as_json), outputs)
        });
    }
}
