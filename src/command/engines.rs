//! Hands each question of `aiabmc check` to the plain engines, or to the search for models with data.

use crate::analyse::further_counterexamples::add_faults;
use crate::analyse::vacuity::Examiner;
use crate::check::algorithm::Engine;
use crate::check::certificate::Certificate;
use crate::check::limits::Resource;
use crate::check::options::Options;
use crate::check::verdict::{Report, Verdict};
use crate::check::{check, check_each};
use crate::command::context::Context;
use crate::command::data::searcher::Searcher;
use crate::command::sides::Sides;
use crate::error::Result;
use crate::report::phrases;

/// Its methods take rules by their places among those of the sides.
pub(super) struct Engines<'a> {
    pub(super) sides: &'a Sides,
    /// If the plain models do not say all.
    pub(super) searcher: Option<Searcher<'a>>,
}

impl Engines<'_> {
    /// Decides the conjunction of some rules.
    pub(super) fn check(
        &self,
        context: &Context,
        places: &[usize],
        options: &Options,
    ) -> Result<Report> {
        let Some(searcher) = &self.searcher else {
            return check(
                &self.sides.implementation,
                &self.sides.rules_at(places),
                options,
            );
        };
        if options.engine == Some(Engine::Bmc) {
            match searcher.check_by_bmc(places, options)? {
                Ok(report) => return Ok(report),
                Err(reason) => context.warn(format!(
                    "the explicit search takes the place of BMC: {reason}"
                )),
            }
        }
        searcher.check(places, options)
    }

    /// Decides each of some rules alone.
    pub(super) fn check_each(
        &self,
        context: &Context,
        places: &[usize],
        options: &Options,
    ) -> Result<Vec<Report>> {
        if self.searcher.is_none() {
            return check_each(
                &self.sides.implementation,
                &self.sides.rules_at(places),
                options,
            );
        }
        let limits = options.limits();
        let alone = |(done, &place)| {
            // A hard rule must not use up the time of those behind it.
            let inherited = Some(limits.with_share_of_time(1.0 / (places.len() - done) as f64));
            self.check(
                context,
                &[place],
                &Options {
                    inherited,
                    ..options.clone()
                },
            )
        };
        places.iter().enumerate().map(alone).collect()
    }

    /// Examines the rules of `report` that hold. The search has done so already.
    pub(super) fn examine_all(&self, examiner: &Examiner, report: &mut Report) {
        if self.searcher.is_none() {
            examiner.examine_all(report);
        }
    }

    /// Looks for further counterexamples to some rules, until there are as many as `wanted`.
    pub(super) fn add_faults(
        &self,
        context: &Context,
        report: &mut Report,
        places: &[usize],
        wanted: usize,
        options: &Options,
    ) -> Result<()> {
        let (rules, wanted) = (self.sides.rules_at(places), wanted.max(1));
        let exhausted = match &self.searcher {
            Some(searcher) => searcher.add_faults(report, places, wanted, options)?,
            None => add_faults(report, &self.sides.implementation, &rules, wanted, options)?,
        };
        match exhausted {
            Some(Resource::Width) => context.warn("further faults are found on the plain models, and these have none that is small and free of errors"),
            Some(resource) => context.warn(format!("{} in the search for further faults", phrases::ran_out(resource))),
            None => {}
        }
        if matches!(report.verdict, Verdict::Violation(_)) {
            // The first counterexample may have been replaced.
            report.list_rules(&rules);
        }
        Ok(())
    }

    /// A proof of some rules that are known to hold.
    pub(super) fn certificate(
        &self,
        places: &[usize],
        options: &Options,
    ) -> Result<Option<Certificate>> {
        match &self.searcher {
            Some(searcher) => searcher.certificate(places, options),
            None => Ok(check(
                &self.sides.implementation,
                &self.sides.rules_at(places),
                options,
            )?
            .certificate),
        }
    }
}
