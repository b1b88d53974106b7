//! `aiabmc lint`.

use crate::analyse::lint::{Lint, lint};
use crate::check::options::Options;
use crate::command::job::Job;
use crate::command::outcome::Outcome;
use crate::command::watchdog::watch;
use crate::error::Result;
use crate::format::output::Outputs;
use crate::model::composite::rules_of;

impl Job {
    /// Looks for rules that contradict each other or do nothing, as [`lint`] does.
    pub fn lint(&self) -> Result<Outcome<Lint>> {
        watch(self, |context| {
            context.fall_back_on_unknown();
            let loaded = context.load_specifications(context.job.loader.clone())?;
            let rules = rules_of(&loaded.models);
            context.warn_of_finite_parts(&rules, "the search for a clash");
            let found = lint(&rules, &Options::within(&context.limits))?;
            Ok(context.finish(found, Outputs::default()))
        })
    }
}
