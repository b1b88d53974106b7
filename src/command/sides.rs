//! The two sides of a refinement, as the commands that take an implementation and rules read them.

use std::path::Path;

use crate::command::context::Context;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::model::composite::rules_of;

pub(super) struct Sides {
    pub(super) implementation: Model,
    /// With each catalogue taken apart.
    pub(super) rules: Vec<Model>,
    /// As the user gave them.
    pub(super) specifications: Vec<Model>,
}

impl Sides {
    /// Reads the job's models: the first is the implementation.
    pub(super) fn load(context: &Context, ignore_refusals: bool) -> Result<Self> {
        let loader = &context.job.loader;
        if let Some(folder) = loader.first_file().filter(|path| Path::is_dir(path)) {
            return Err(Error::Usage(format!(
                "{} is a folder; the implementation comes first, and is one file",
                folder.display()
            )));
        }
        let mut specifications = context.models()?;
        if specifications.len() < 2 {
            return Err(Error::Usage(
                "give an implementation, and then at least one specification".into(),
            ));
        }
        let mut implementation = specifications.remove(0);
        if implementation.composition.is_some() || implementation.metadata.formula.is_some() {
            context.warn(format!(
                "{} holds rules, but stands first, as the implementation",
                implementation.source()
            ));
        }
        if implementation.has_promise() {
            context.warn(format!(
            "the promises of {} are left out: as an implementation it has every run of its finite part, also those that break them",
            implementation.source()
        ));
        }
        if ignore_refusals {
            implementation = implementation.ignoring_refusals()?;
        }
        Ok(Self {
            implementation,
            rules: rules_of(&specifications),
            specifications,
        })
    }
}
