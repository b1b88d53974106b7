//! Loading models for a command, with the warnings that go with it.

use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use crate::check::meter::Limits;
use crate::check::options::Resource;
use crate::check::parallel::thread;
use crate::cli::terminal::warn;
use crate::error::{Error, Result};
use crate::format::loader::Loader;
use crate::model::Model;
use crate::model::names::nearest;

const MOST_WARNINGS: usize = 20;

pub(super) fn models(loader: Loader) -> Result<Vec<Model>> {
    let loaded = loader.load()?;
    loaded.warnings.iter().for_each(warn);
    Ok(loaded.models)
}

/// Runs `work` on a thread of its own, which is left behind if a limit is passed first.
pub(super) fn within<T: Send + 'static>(
    limits: Limits,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<Result<T, Resource>> {
    if limits.deadline.is_none() && limits.max_memory.is_none() {
        return work().map(Ok);
    }
    let (sender, receiver) = mpsc::channel();
    let thread = thread().spawn(move || sender.send(work()).is_ok());
    thread.map_err(|error| Error::io("a new thread".as_ref(), error))?;
    loop {
        match receiver.recv_timeout(Duration::from_millis(4)) {
            Ok(result) => return result.map(Ok),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::Internal("a thread ended without a result".into()));
            }
            Err(_) if limits.out_of_time() => return Ok(Err(Resource::Time)),
            Err(_) if limits.out_of_memory() => return Ok(Err(Resource::Memory)),
            Err(_) => {}
        }
    }
}

/// Warns of each label that a specification names and the implementation lacks.
pub(super) fn warn_of_strange_labels(implementation: &Model, specifications: &[Model]) {
    let alphabet = implementation.alphabet();
    let strange = alphabet
        .labels()
        .iter()
        .filter(|&&label| !implementation.names_label(label) && Some(label) != alphabet.delta());
    let mut known = Vec::new();
    for (index, &label) in strange.clone().enumerate().take(MOST_WARNINGS + 1) {
        if index == MOST_WARNINGS {
            let rest: Vec<_> = strange.clone().skip(index).map(|&label| alphabet.spell(label)).collect();
            return warn(format!("the implementation also lacks {}", rest.join(", ")));
        }
        if known.is_empty() {
            known.extend(implementation.own_labels.iter().map(|&own| alphabet.spell(own)));
        }
        let mut naming = specifications.iter().filter(|model| model.names_label(label));
        let file = naming.next().map_or("", Model::source);
        let others = match naming.count() {
            0 => String::new(),
            more => format!(" (and {more} more)"),
        };
        let spelling = alphabet.spell(label);
        let near = nearest(&spelling, &known).map_or(String::new(), |near| format!("; its nearest label is {near}"));
        warn(format!("{file}{others} names {spelling}, which the implementation lacks{near}"));
    }
}

/// Refuses an output file that is one of the models, or is imported by one: a forgotten file name makes it so.
pub(super) fn protect<'a>(models: &[Model], outputs: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let headings = models.iter().flat_map(|model| model.parts.iter().map(|part| &part.heading).chain([&model.heading]));
    for (output, real) in outputs.into_iter().filter_map(|output| Some((output, output.canonicalize().ok()?))) {
        if headings.clone().any(|heading| heading.identity == real) {
            return Err(Error::Usage(format!(
                "{} is one of the models and would be overwritten; name another file",
                output.display()
            )));
        }
    }
    Ok(())
}
