//! The verdict on some rules of a run with data.

use crate::analyse::further_counterexamples::add_faults;
use crate::analyse::vacuity::Examiner;
use crate::check::algorithm::{Algorithm, Engine};
use crate::check::certificate::Certificate;
use crate::check::data::implementation::Halt;
use crate::check::data::request::{Ending, Request, Searched};
use crate::check::limits::{Limits, Resource};
use crate::check::options::Options;
use crate::check::verdict::{Detail, Report, Verdict};
use crate::check::{beyond_automata, check};
use crate::command::data::examine::Evidence;
use crate::command::data::searcher::Searcher;
use crate::command::sides::Sides;
use crate::error::{Error, Result};
use crate::model::Model;
use crate::witness::Counterexample;

impl Searcher<'_> {
    /// Decides the conjunction of the rules at `places`, and examines those that hold.
    pub(in crate::command) fn check(&self, places: &[usize], options: &Options) -> Result<Report> {
        let limits = &options.limits();
        let mut report = Report::new(Verdict::Refines, &self.sides.implementation, options);
        report.engine = Engine::Explicit;
        report.detail.counts_steps = self.data.counts_internal_steps();
        let mut declined = places.iter().find_map(|&place| self.declined(place));
        let mut searched = None;
        if places.iter().any(|&place| self.declined(place).is_none()) {
            let mut found = self.search_rules(places, options, limits)?;
            report.algorithm = Some(Algorithm::OnTheFly);
            report.states = Some(found.states);
            report.verdict = self.verdict(&mut found, places, options, &mut declined)?;
            searched = Some(found);
        }
        if report.verdict.holds() && declined.is_none() {
            self.check_promises(&mut report, places, limits)?;
        }
        if let (Some(reason), false) = (declined, matches!(report.verdict, Verdict::Violation(_))) {
            let cleared = searched
                .as_ref()
                .filter(|_| !report.verdict.holds())
                .map_or(0, |own| own.cleared);
            report.verdict = Verdict::Unknown {
                exhausted: Resource::Width,
                cleared,
            };
            report.detail.reason = Some(reason);
        }
        report.list_rules(&self.sides.rules_at(places));
        if let Some(searched) = searched.filter(|_| report.verdict.holds()) {
            self.examine_all(&mut report, places, &searched, limits)?;
        }
        Ok(report)
    }

    /// The same by BMC, on the expansion; or why that cannot be.
    pub(in crate::command) fn check_by_bmc(
        &self,
        places: &[usize],
        options: &Options,
    ) -> Result<Result<Report, String>> {
        if self.data.counts_internal_steps() {
            return Ok(Err(
                "it cannot count the internal steps of an implementation with data".into(),
            ));
        }
        let (mut report, sides) = match self.check_expansion(places, options) {
            Err(Error::TooLarge(reason)) => return Ok(Err(reason)),
            Err(Error::File(_)) => {
                return Ok(Err(
                    "a model can come to an error by itself, so it has no expansion".into(),
                ));
            }
            other => other?,
        };
        let limits = &options.limits();
        if let Verdict::Violation(found) = &mut report.verdict {
            self.add_run(found, &sides.implementation, limits)?;
            report.list_rules(&sides.rules_at(places));
        }
        Examiner::new(&sides.implementation, limits).examine_all(&mut report);
        Ok(Ok(report))
    }

    /// Searches for a counterexample to those of the rules at `places` that are not declined.
    fn search_rules(
        &self,
        places: &[usize],
        options: &Options,
        limits: &Limits,
    ) -> Result<Searched> {
        let places: Vec<_> = places
            .iter()
            .copied()
            .filter(|&place| self.declined(place).is_none())
            .collect();
        let leaves: Vec<_> = places
            .iter()
            .flat_map(|&place| self.leaves(place))
            .collect();
        let models = places
            .iter()
            .flat_map(|&place| self.sides.rules[place].leaves());
        let formulas: Vec<_> = models.filter(|leaf| leaf.has_formula()).collect();
        let request = Request {
            depth: options.depth,
            any_length: options.any_length,
            seeks_dead_end: formulas
                .iter()
                .filter_map(|leaf| leaf.formula())
                .any(|own| own.may_be_left_waiting(|| true)),
            progress: self.progress,
            ..self.request(&leaves, limits)
        };
        let first = self.search(request, None)?;
        let Some(view) = (!formulas.is_empty())
            .then(|| self.view_of_formulas())
            .transpose()?
            .flatten()
        else {
            return Ok(first);
        };
        let is_formula = |(_, model): &(_, &Model)| model.has_formula();
        let all = places
            .iter()
            .flat_map(|&place| self.leaves(place).zip(self.sides.rules[place].leaves()));
        let leaves: Vec<_> = all.filter(is_formula).map(|(leaf, _)| leaf).collect();
        let second = self.search(
            Request {
                leaves: &leaves,
                ..request
            },
            Some(&view),
        )?;
        Ok(
            match (standing(&second) < standing(&first), &second.ending) {
                (true, Ending::Bounded) => Searched {
                    ending: Ending::Bounded,
                    ..first
                },
                (true, _) => second,
                (false, _) => first,
            },
        )
    }

    /// What `searched` comes to. If it met a type that is too wide, `declined` says so.
    fn verdict(
        &self,
        searched: &mut Searched,
        places: &[usize],
        options: &Options,
        declined: &mut Option<String>,
    ) -> Result<Verdict> {
        let cleared = searched.cleared;
        Ok(
            match std::mem::replace(&mut searched.ending, Ending::Refines) {
                Ending::Refines => Verdict::Refines,
                Ending::Bounded => Verdict::Bounded {
                    depth: options.depth.unwrap_or(cleared),
                },
                Ending::Violation(mut witness) => {
                    // A rule that was left out may have a shorter one.
                    witness.is_shortest &= declined.is_none();
                    Verdict::Violation(self.confirm(witness, places)?)
                }
                Ending::Error(error, witness) => return Err(self.error(&error, &witness)),
                Ending::Halt(Halt::Internal(message)) => {
                    return Err(Error::Internal(message.into()));
                }
                Ending::Halt(Halt::Exhausted(exhausted)) => Verdict::Unknown { exhausted, cleared },
                Ending::Halt(Halt::TooWide(too_wide)) => {
                    let cleared = if declined.is_some() { 0 } else { cleared };
                    declined.get_or_insert(too_wide.to_string());
                    Verdict::Unknown {
                        exhausted: Resource::Width,
                        cleared,
                    }
                }
            },
        )
    }

    /// Counts in `report`, which holds so far, what no finite run can break.
    fn check_promises(&self, report: &mut Report, places: &[usize], limits: &Limits) -> Result<()> {
        let rules = self.sides.rules_at(places);
        let mut formulas = rules
            .iter()
            .flat_map(Model::leaves)
            .filter_map(Model::formula);
        let mut sides = self.sides;
        if formulas.any(|formula| !formula.within_promises().is_empty()) {
            match self.expanded()? {
                Ok(expanded) => sides = expanded,
                Err(reason) => {
                    let cleared = report.verdict.bound().unwrap_or(0);
                    report.verdict = Verdict::Unknown {
                        exhausted: Resource::Width,
                        cleared,
                    };
                    let reason = format!(
                        "no finite run was found to break a rule, but a promise needs the plain model: {reason}"
                    );
                    report.detail = Detail {
                        reason: Some(reason),
                        ..report.detail
                    };
                    return Ok(());
                }
            }
        } else if !rules.iter().any(Model::has_registers) {
            return Ok(());
        }
        let silent = sides.implementation.silent_where_stuck()?;
        let left = silent
            .as_ref()
            .unwrap_or(&sides.implementation)
            .as_implementation();
        report.verdict = beyond_automata(
            report.verdict.clone(),
            &left,
            &sides.rules_at(places),
            limits,
        )?;
        if let Verdict::Violation(found) = &mut report.verdict {
            self.add_run(found, &sides.implementation, limits)?;
        }
        Ok(())
    }

    fn examine_all(
        &self,
        report: &mut Report,
        places: &[usize],
        searched: &Searched,
        limits: &Limits,
    ) -> Result<()> {
        let examiner = Examiner::new(&self.data.written, limits);
        let (mut rest, depth) = (&searched.reach[..], report.verdict.bound());
        for (checked, &place) in report.rules.iter_mut().zip(places) {
            let reach = rest
                .split_off(..self.data.rules[place].len())
                .unwrap_or_default();
            let evidence = Evidence {
                reach,
                has_dead_end: searched.has_dead_end,
                depth,
            };
            checked.examination = self.examine(place, &evidence, &examiner)?;
        }
        Ok(())
    }

    /// Lets a plain engine decide the rules at `places` on the expansion. Gives the sides that it used.
    fn check_expansion(&self, places: &[usize], options: &Options) -> Result<(Report, &Sides)> {
        let sides = self.whole()?;
        Ok((
            check(&sides.implementation, &sides.rules_at(places), options)?,
            sides,
        ))
    }

    /// A proof on the expansion, which is what `certify` reads.
    pub(in crate::command) fn certificate(
        &self,
        places: &[usize],
        options: &Options,
    ) -> Result<Option<Certificate>> {
        let options = Options {
            depth: None,
            engine: None,
            ..options.clone()
        };
        Ok(self.check_expansion(places, &options)?.0.certificate)
    }

    /// Gives `report`, if it is a violation, further faults from the expansion. Says what ran out, if anything did.
    pub(in crate::command) fn add_faults(
        &self,
        report: &mut Report,
        places: &[usize],
        wanted: usize,
        options: &Options,
    ) -> Result<Option<Resource>> {
        let Verdict::Violation(first) = &report.verdict else {
            return Ok(None);
        };
        report.faults = vec![first.clone()];
        if wanted == 1 || first.loop_start().is_some() {
            return Ok(None);
        }
        let (mut plain, sides) = match self.check_expansion(places, options) {
            Err(Error::TooLarge(_) | Error::File(_)) => return Ok(Some(Resource::Width)),
            other => other?,
        };
        let exhausted = add_faults(
            &mut plain,
            &sides.implementation,
            &sides.rules_at(places),
            wanted,
            options,
        )?;
        let mut others = plain.faults;
        for fault in &mut others {
            self.add_run(fault, &sides.implementation, &options.limits())?;
        }
        if let Some(place) = place_of_same(first, &others) {
            others.remove(place);
        }
        for fault in others {
            let length = fault
                .run
                .as_ref()
                .map_or(fault.events.len(), |run| run.steps.len());
            if report.faults.len() < wanted && options.depth.is_none_or(|depth| length <= depth) {
                report.faults.push(fault);
            }
        }
        Ok(exhausted)
    }
}

/// The one of `others` that ends in the transition that `fault` does: by its trace, or else by its last step.
fn place_of_same(fault: &Counterexample, others: &[Counterexample]) -> Option<usize> {
    let last_step = |own: &Counterexample| {
        let step = own.run.as_ref().and_then(|run| run.steps.last());
        (own.trace().pop(), step.cloned())
    };
    let by_trace = others.iter().position(|own| own.trace() == fault.trace());
    by_trace.or_else(|| {
        others
            .iter()
            .position(|own| last_step(own) == last_step(fault))
    })
}

/// Orders the ends of searches from a short counterexample up to a proof.
fn standing(searched: &Searched) -> (u8, usize) {
    match &searched.ending {
        Ending::Violation(witness) => (
            0,
            witness
                .run
                .as_ref()
                .map_or(witness.events.len(), |run| run.steps.len()),
        ),
        Ending::Error(..) => (1, 0),
        Ending::Halt(_) => (2, searched.cleared),
        Ending::Bounded => (3, 0),
        Ending::Refines => (4, 0),
    }
}
