//! `aiabmc diff`.

use crate::analyse::diff::compare;
use crate::command::context::Context;
use crate::command::job::Job;
use crate::command::outcome::Outcome;
use crate::command::watchdog::watch;
use crate::error::{Error, Result};
use crate::format::output::Outputs;
use crate::format::parse::expansion::Side;
use crate::model::Model;
use crate::report::diff::Diff;
use crate::report::phrases;

impl Job {
    /// Lists where the job's two models differ. They are equivalent if each refines the other.
    pub fn diff(&self) -> Result<Outcome<Diff>> {
        watch(self, run)
    }
}

fn run(context: &Context) -> Result<Outcome<Diff>> {
    context.fall_back_on_unknown();
    let loaded = context.load(context.job.loader.clone().all_on(Side::Implementation))?;
    let Ok(mut models) = <[Model; 2]>::try_from(loaded.models) else {
        return Err(Error::Usage("give two models to compare".into()));
    };
    context.expect_outputs(&context.job.report)?;
    context.warn_of_finite_parts(&models, "the comparison");
    let comparison = compare(&mut models, &context.limits)?;
    if let Some(resource) = comparison.exhausted.filter(|_| comparison.count() > 0) {
        context.warn(format!(
            "{} in the other direction",
            phrases::ran_out(resource)
        ));
    }
    let diff = Diff { models, comparison };
    let mut outputs = Outputs::default();
    if let Some(path) = &context.job.report {
        outputs.add(path, diff.to_html(&context.warnings()));
    }
    Ok(context.finish(diff, outputs))
}
