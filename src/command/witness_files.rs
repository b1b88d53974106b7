//! Saves counterexamples and crashes as tests, with their testers and pictures.

use std::path::{Path, PathBuf};

use foldhash::HashSet;

use crate::command::context::Context;
use crate::error::{Error, Result};
use crate::format::output::Outputs;
use crate::format::{Format, picture};
use crate::model::Model;
use crate::model::metadata::Metadata;
use crate::report::sequence_diagram;
use crate::report::test::faults;
use crate::run::crash::Crash;
use crate::run::result::{Saved, TestedRule};
use crate::witness::Counterexample;
use crate::witness::explanation::Explanation;

const FAILURE_FOLDER: &str = "aiabmc-failure";
/// In characters, for a folder that is named after a rule.
const LONGEST_FOLDER_NAME: usize = 60;

/// A folder name for each of `rules`. No two are alike, even where case does not count.
pub(super) fn folder_names<'a>(rules: impl IntoIterator<Item = &'a Metadata>) -> Vec<String> {
    let mut taken = HashSet::default();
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
    context: &Context,
    folder: &Path,
    implementation: Option<&Model>,
    found: &Counterexample,
    outputs: &mut Outputs,
) -> Result<()> {
    if found.loop_start().is_some() {
        context.warn(format!(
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
    let explanation = found.explain(implementation, &found.broken[0].1);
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
                context.warn(format!("{name} is left out: {reason}"));
                outputs.retire(folder.join(name));
            }
        }
    }
    Ok(())
}

/// Where the failures of a running system go: the job's folder, or a new one if it owns the process.
pub(super) fn failure_folder(context: &Context) -> Option<PathBuf> {
    let numbered = (2..).map(|number: u64| format!("{FAILURE_FOLDER}-{number}"));
    let mut folders = [FAILURE_FOLDER.into()]
        .into_iter()
        .chain(numbered)
        .map(PathBuf::from);
    match &context.job.witness {
        None if context.job.owns_process => folders.find(|folder| !folder.exists()),
        named => named.clone(),
    }
}

/// What a running system did wrong.
pub(super) struct Failures<'a> {
    pub(super) rules: &'a [TestedRule],
    /// Whether each fault gets a folder of its own.
    pub(super) are_apart: bool,
    pub(super) crash: Option<&'a Crash>,
}

impl Failures<'_> {
    /// Adds a test for each failure to the folder `root`, and gives their paths.
    pub(super) fn add(
        &self,
        context: &Context,
        root: &Path,
        outputs: &mut Outputs,
    ) -> Result<Saved> {
        let mut saved = Saved::default();
        let faults = faults(self.rules);
        let names = folder_names(faults.iter().map(|found| &found.broken[0].1.metadata));
        for (found, name) in faults.iter().zip(names) {
            let folder = if self.are_apart {
                root.join(name)
            } else {
                root.into()
            };
            add_witness(context, &folder, None, found, outputs)?;
            saved.faults.push(folder.join("singular.yaml"));
        }
        if let Some(test) = self.crash.and_then(Crash::test) {
            // The faults may have taken `root` itself.
            let folder = if faults.is_empty() {
                root.into()
            } else {
                root.join("system.crash")
            };
            let path = folder.join("singular.yaml");
            outputs.add_to_folder(path.clone(), test.write(Format::Yaml)?);
            saved.crash = Some(path);
        }
        Ok(saved)
    }
}

/// Refuses now what could not be written at the end: the documents, the job's `output`, and a test
/// in its folder for witnesses. If that `is_shared`, it need only take new files.
pub(super) fn expect_outputs(
    context: &Context,
    output: Option<&PathBuf>,
    is_shared: bool,
) -> Result<()> {
    let mut outputs = Outputs::default();
    for path in context.job.documents().chain(output) {
        outputs.add(path, "");
    }
    if let Some(folder) = &context.job.witness {
        let name = if is_shared { "..." } else { "singular.yaml" };
        outputs.add_to_folder(folder.join(name), "");
    }
    outputs.try_out(&context.inputs)
}
