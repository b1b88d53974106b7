//! Every call of the crate.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use aiabmc::{CheckOptions, CommandResult, Error, Job, Loader, check};
use serde_json::Value as Json;

use crate::data_reference::judge::{Answer, Way};
use crate::data_reference::print::files::Files;
use crate::data_reference::syntax::Problem;

/// What the crate says of `problem`, whose `files` are in `folder`.
pub fn ask(problem: &Problem, files: &Files, folder: &Path, way: Way) -> Answer {
    let mut loader = Loader::new().quiescence(problem.quiescence);
    for name in &files.arguments {
        loader = loader.file(folder.join(name));
    }
    for (name, value) in problem.settings() {
        loader = loader.set(name, &value);
    }
    let mut options = CheckOptions::default();
    options.search.depth = problem.depth;
    options.search.any_length = way == Way::AnyLength;

    match catch_unwind(AssertUnwindSafe(|| report(loader, &options, way))) {
        Ok(Ok(report)) => Answer::Report(report),
        Ok(Err(error)) if is_in_model(&error) => Answer::ModelError(error.to_string()),
        Ok(Err(error)) => Answer::Failure(error.to_string()),
        Err(_) => Answer::Failure("it panicked".into()),
    }
}

/// The JSON of one check.
fn report(loader: Loader, options: &CheckOptions, way: Way) -> aiabmc::Result<Json> {
    if way == Way::Expansion {
        let models = loader.load()?.models;
        return Ok(check(&models[0], &models[1..], &options.search)?.to_json());
    }
    Ok(Job::new(loader).check(options)?.to_json())
}

/// Whether a run came to `error`.
fn is_in_model(error: &Error) -> bool {
    matches!(error, Error::File(_)) && error.to_string().contains("the run that leads there")
}
