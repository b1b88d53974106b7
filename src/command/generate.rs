//! `aiabmc gen`.

use std::fs;
use std::path::{Path, PathBuf};

use crate::command::context::Context;
use crate::command::job::Job;
use crate::command::outcome::Outcome;
use crate::command::watchdog::watch;
use crate::error::Result;
use crate::format::Format;
use crate::format::output::Outputs;
use crate::model::Model;
use crate::model::open_alphabet::stand_ins::with_example_outputs;
use crate::report::generate::Generated;
use crate::witness::suite::generate;

/// What [`Job::generate`] is asked. Start from [`GenerateOptions::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GenerateOptions {
    /// The same seed gives the same suite.
    pub seed: u64,
    /// The file of a model of the system. The tests follow only its traces.
    pub guide: Option<PathBuf>,
}

impl Job {
    /// Makes a suite of tests that covers the models. The folder [`Job::output`] gets a file for
    /// each, and loses the tests of an earlier suite.
    pub fn generate(&self, options: &GenerateOptions) -> Result<Outcome<Generated>> {
        watch(self, |context| run(context, options))
    }
}

fn run(context: &Context, options: &GenerateOptions) -> Result<Outcome<Generated>> {
    context.fall_back_on_unknown();
    let mut loader = context.job.loader.clone().quiescence(true);
    if let Some(guide) = &options.guide {
        loader = loader.file(guide);
    }
    let mut specifications = with_example_outputs(&context.load_specifications(loader)?.models)?;
    let guide = specifications.pop_if(|_| options.guide.is_some());
    context.warn_of_finite_parts(&specifications, "the suite");
    let whole = Model::conjunction(&specifications)?;
    let suite = generate(&whole, guide.as_ref(), options.seed, &|| {
        context.ensure_within_limits()
    })?;

    let mut generated = Generated::new(&whole, suite);
    let mut outputs = Outputs::default();
    if let Some(folder) = &context.job.output {
        generated.files = add_tests(folder, &generated.tests, &mut outputs)?;
    }
    context.ensure_within_limits()?;
    let written = context.write(outputs)?;
    Ok(context.outcome(generated, Ok(written)))
}

/// Adds `tests` to `folder` in place of an earlier suite, and gives their paths.
fn add_tests(folder: &Path, tests: &[Model], outputs: &mut Outputs) -> Result<Vec<PathBuf>> {
    let digits = tests.len().to_string().len().max(3);
    let mut paths = Vec::new();
    for (number, test) in (1..).zip(tests) {
        let path = folder.join(format!("test-{number:0digits$}.yaml"));
        outputs.add_to_folder(path.clone(), test.write(Format::Yaml)?);
        paths.push(path);
    }
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    for entry in entries.filter(|entry| entry.file_name().to_string_lossy().starts_with("test-")) {
        outputs.retire(entry.path());
    }
    Ok(paths)
}
