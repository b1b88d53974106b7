//! `aiabmc check`: runs the engines, examines their verdict, and writes the files that were asked for.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::analyse::vacuity::Examiner;
use crate::check::limits::Resource;
use crate::check::options::Options;
use crate::check::verdict::{CheckedRule, Report, Verdict};
use crate::command::context::Context;
use crate::command::data::searcher::Searcher;
use crate::command::engines::Engines;
use crate::command::job::{Job, OnProgress, Progress};
use crate::command::outcome::Outcome;
use crate::command::sides::{DataSides, Sides};
use crate::command::watchdog::watch;
use crate::command::witness_files::{add_witness, folder_names};
use crate::error::{Error, Result};
use crate::format::output::Outputs;
use crate::format::parse::options::Extent;
use crate::model::Model;
use crate::report::gave_up::GaveUp;
use crate::report::phrases;
use crate::report::rule_result::RuleResult;

/// What [`Job::check`] is asked. Start from [`CheckOptions::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckOptions {
    /// The depth, the engine and so on. Its limits and its cancellation each count only where the job has none.
    pub search: Options,
    /// Gives a verdict for every rule, in [`Report::results`], and not one for their conjunction.
    pub each: bool,
    /// Gives up to this many [`Report::faults`], each ending in another transition of the implementation.
    pub faults: Option<usize>,
    /// Looks for the unreached states of rules that hold, however large they are.
    pub vacuity: bool,
}

impl Job {
    /// Decides whether the first model refines the conjunction of the others, and whether it really
    /// puts them to the test.
    pub fn check(&self, options: &CheckOptions) -> Result<Outcome<Report>> {
        let search = &options.search;
        let job = Self {
            timeout: self.timeout.or(search.timeout),
            max_memory: self.max_memory.or(search.max_memory),
            cancellation: self.cancellation.clone().or(search.cancellation.clone()),
            ..self.clone()
        };
        watch(&job, |context| run(context, options))
    }
}

/// One check, once its models are read. The watchdog shares it.
struct Check {
    sides: Sides,
    options: CheckOptions,
    /// No counterexample has at most this many labels.
    cleared: AtomicUsize,
}

fn run(context: &Context, options: &CheckOptions) -> Result<Outcome<Report>> {
    fall_back_on_unread(context, options);
    let sides = Sides::load_to(Extent::ForSearch, context, options.search.ignore_refusals)?;
    context.expect_outputs(context.job.documents().chain(&context.job.certificate))?;
    let check = Arc::new(Check::new(context, sides, options));
    check.fall_back_on_unknown(context);
    check.sides.warn_of_unknown_labels(context);

    let progress = |cleared, states| {
        check.tell_progress(context.job.on_progress.as_deref(), cleared, Some(states))
    };
    let data = check.sides.data.as_ref().filter(|data| data.needs_search());
    let searcher = data.map(|data| Searcher::new(&check.sides, data, &progress));
    let engines = Engines {
        sides: &check.sides,
        searcher,
    };

    let mut report = check.decide(context, &engines)?;
    check.fall_back_on_verdict(context, &report);
    report.explain(&check.sides.implementation);
    let mut examiner = Examiner::new(&check.sides.implementation, &context.limits);
    engines.examine_all(&examiner, &mut report);
    check.fall_back_on_verdict(context, &report);
    if options.vacuity && engines.searcher.is_none() {
        examiner.is_thorough = true;
        list_unreached(context, &examiner, &mut report);
    }

    let mut outputs = Outputs::default();
    check.add_certificate(context, &engines, &mut report, &mut outputs)?;
    check.add_witnesses(context, &report, &mut outputs)?;
    if context.job.documents().next().is_some() {
        let rules = check.all_results(context, &engines, &report, &examiner)?;
        let results = context.results(&check.sides.implementation.metadata, rules);
        outputs.append(context.documents(&results));
    }
    drop(engines);
    context.release((check, examiner));
    Ok(context.finish(report, outputs))
}

/// Lists the unreached states of the rules for which a first look could not.
fn list_unreached(context: &Context, examiner: &Examiner, report: &mut Report) {
    let is_unlisted =
        |checked: &&mut CheckedRule| checked.verdict.holds() && checked.vacuity().is_none();
    for checked in report.rules_mut().filter(is_unlisted) {
        let thorough = examiner.examine(&checked.rule, checked.verdict.bound());
        if thorough.vacuity.is_some() {
            checked.examination = thorough;
        } else {
            let rule = checked.rule.metadata.reference();
            context.warn(format!(
                "time or memory ran out in the search for unreached states of {rule}"
            ));
        }
    }
}

impl Check {
    fn new(context: &Context, sides: Sides, options: &CheckOptions) -> Self {
        let mut options = options.clone();
        let search = &mut options.search;
        search.inherited = Some(context.limits.clone());
        // The sides have that done already.
        search.ignore_refusals = false;
        search.certificate |= context.job.certificate.is_some();
        Self {
            sides,
            options,
            cleared: AtomicUsize::new(0),
        }
    }

    /// The options for checks that need no certificate.
    fn uncertified(&self) -> Options {
        Options {
            certificate: false,
            ..self.options.search.clone()
        }
    }

    /// Notes the depth that is `cleared`, and tells the `callback` of it.
    fn tell_progress(&self, callback: Option<&OnProgress>, cleared: usize, states: Option<usize>) {
        let cleared = self
            .cleared
            .fetch_max(cleared, Ordering::Relaxed)
            .max(cleared);
        if let Some(callback) = callback {
            let depth = self.options.search.depth;
            callback(Progress::Check {
                cleared,
                depth,
                states,
            });
        }
    }

    /// Runs the engines, and tells of their progress.
    fn decide(self: &Arc<Self>, context: &Context, engines: &Engines<'_>) -> Result<Report> {
        let (check, on_progress) = (self.clone(), context.job.on_progress.clone());
        let mut options = self.uncertified();
        options.progress = Some(Arc::new(move |cleared| {
            check.tell_progress(on_progress.as_deref(), cleared, None)
        }));
        self.tell_progress(context.job.on_progress.as_deref(), 0, None);
        let report = if self.options.each {
            self.decide_each(context, engines, &options)
        } else {
            self.decide_conjunction(context, engines, options)
        };
        context.progress(Progress::Finished);
        report
    }

    /// The places of all rules.
    fn places(&self) -> Vec<usize> {
        (0..self.sides.rules.len()).collect()
    }

    fn decide_each(
        self: &Arc<Self>,
        context: &Context,
        engines: &Engines<'_>,
        options: &Options,
    ) -> Result<Report> {
        let implementation = &self.sides.implementation;
        let mut results = engines.check_each(context, &self.places(), options)?;
        if let Some(wanted) = self.options.faults {
            results
                .iter_mut()
                .for_each(|result| result.lists_faults = true);
            self.fall_back_on_verdict(
                context,
                &Report::of_each(results.clone(), implementation, options),
            );
            for (place, result) in results.iter_mut().enumerate() {
                engines.add_faults(context, result, &[place], wanted, &self.uncertified())?;
            }
        }
        Ok(Report::of_each(results, implementation, options))
    }

    fn decide_conjunction(
        self: &Arc<Self>,
        context: &Context,
        engines: &Engines<'_>,
        options: Options,
    ) -> Result<Report> {
        let places = self.places();
        let certifying = Options {
            certificate: self.options.search.certificate,
            ..options.clone()
        };
        let mut report = engines.check(context, &places, &certifying)?;
        if let Some(wanted) = self.options.faults {
            report.lists_faults = true;
            self.fall_back_on_verdict(context, &report);
            engines.add_faults(context, &mut report, &places, wanted, &self.uncertified())?;
        }
        if let Verdict::Unknown {
            exhausted: Resource::Expressiveness,
            ..
        } = report.verdict
        {
            // The rules that can be checked still get their verdicts.
            let results = engines.check_each(context, &places, &options)?;
            report.rules = results
                .into_iter()
                .flat_map(|result| result.rules)
                .collect();
        }
        Ok(report)
    }

    /// The places of the rules that `report` has no verdict for.
    fn places_left_out(&self, report: &Report) -> Vec<usize> {
        let broken = match &report.verdict {
            Verdict::Violation(found) if report.results.is_empty() => found.violated(),
            _ => return Vec::new(),
        };
        let places = 0..self.sides.rules.len();
        places.filter(|place| !broken.contains(place)).collect()
    }

    /// A result for every rule, in order. Those that `report` leaves out are checked now.
    fn all_results(
        &self,
        context: &Context,
        engines: &Engines<'_>,
        report: &Report,
        examiner: &Examiner,
    ) -> Result<Vec<RuleResult>> {
        let places = self.places_left_out(report);
        let others = engines.check_each(context, &places, &self.uncertified())?;
        let mut results: Vec<_> = report.rules().map(RuleResult::from).collect();
        for (place, mut other) in places.into_iter().zip(others) {
            other.explain(&self.sides.implementation);
            engines.examine_all(examiner, &mut other);
            results.splice(place..place, other.rules().map(RuleResult::from));
        }
        Ok(results)
    }

    fn add_certificate(
        &self,
        context: &Context,
        engines: &Engines<'_>,
        report: &mut Report,
        outputs: &mut Outputs,
    ) -> Result<()> {
        let (rules, search) = (&self.sides.rules, &self.options.search);
        let mut lacking = "there is no proof of all rules".into();
        let is_to_come = self.options.each || engines.searcher.is_some();
        if search.certificate && is_to_come && matches!(report.verdict, Verdict::Refines) {
            match engines.certificate(&self.places(), search) {
                Ok(certificate) => report.certificate = certificate,
                Err(Error::TooLarge(reason)) => {
                    lacking = format!("it needs the plain models: {reason}")
                }
                Err(Error::File(error)) => {
                    let (file, line, message) = (error.file, error.line, error.message);
                    lacking = format!(
                        "it needs the plain models, and {file}:{line} can come to an error by itself: {message}"
                    );
                }
                Err(error) => return Err(error),
            }
        }
        match (&context.job.certificate, &report.certificate) {
            (Some(path), Some(certificate)) => {
                context.warn_of_finite_parts(rules, "the certificate");
                outputs.add(path, certificate.to_json());
            }
            (Some(path), None) => {
                context.warn(format!("{} was not written: {lacking}", path.display()))
            }
            (None, _) => {}
        }
        Ok(())
    }

    /// Adds the counterexample to the folder for witnesses; or that of each rule to a folder in it.
    fn add_witnesses(
        &self,
        context: &Context,
        report: &Report,
        outputs: &mut Outputs,
    ) -> Result<()> {
        let Some(root) = &context.job.witness else {
            return Ok(());
        };
        let mut folders = vec![(root.clone(), report)];
        if self.options.each {
            let names = folder_names(self.sides.rules.iter().map(|rule| &rule.metadata));
            folders = names
                .iter()
                .map(|name| root.join(name))
                .zip(&report.results)
                .collect();
        }
        for (folder, report) in folders {
            if let Verdict::Violation(found) = &report.verdict {
                add_witness(
                    context,
                    &folder,
                    Some(&self.sides.implementation),
                    found,
                    outputs,
                )?;
            }
        }
        Ok(())
    }

    /// For a limit that is overrun before the engines have answered.
    fn fall_back_on_unknown(self: &Arc<Self>, context: &Context) {
        let check = self.clone();
        context.fall_back_on(move |context, exhausted| {
            let (
                Sides {
                    implementation,
                    rules,
                    ..
                },
                options,
            ) = (&check.sides, &check.options);
            let unknown = |rules: &[Model], cleared| {
                let verdict = Verdict::Unknown { exhausted, cleared };
                let mut report = Report::new(verdict, implementation, &options.search);
                report.lists_faults = options.faults.is_some();
                report.detail.counts_steps = check
                    .sides
                    .data
                    .as_ref()
                    .is_some_and(DataSides::counts_internal_steps);
                report.list_rules(rules);
                report
            };
            let report = if options.each {
                let results = rules.chunks(1).map(|rule| unknown(rule, 0));
                Report::of_each(results.collect(), implementation, &options.search)
            } else {
                unknown(rules, check.cleared.load(Ordering::Relaxed))
            };
            check.with_brief_documents(context, report, exhausted)
        });
    }

    /// For a limit that is overrun once `report` is known.
    fn fall_back_on_verdict(self: &Arc<Self>, context: &Context, report: &Report) {
        let (check, report) = (self.clone(), report.without_certificate());
        context.fall_back_on(move |context, resource| {
            let ran_out = phrases::ran_out(resource);
            context.warn(format!(
                "{ran_out} after the verdict; no witness, certificate or picture was written"
            ));
            check.with_brief_documents(context, report, resource)
        });
    }

    /// `report`, and documents that take no further search or picture.
    fn with_brief_documents(
        &self,
        context: &Context,
        report: Report,
        resource: Resource,
    ) -> (Report, Outputs) {
        let brief = |checked| RuleResult {
            explanations: Vec::new(),
            ..RuleResult::from(checked)
        };
        let unknown = |place: usize| {
            RuleResult::unknown(
                &self.sides.rules[place].metadata,
                phrases::ran_out(resource),
            )
        };
        let left_out = self.places_left_out(&report).into_iter().map(unknown);
        let rules = report.rules().map(brief).chain(left_out).collect();
        let results = context.results(&self.sides.implementation.metadata, rules);
        (report, context.documents(&results))
    }
}

/// For a limit that is overrun while the files are being read.
fn fall_back_on_unread(context: &Context, options: &CheckOptions) {
    let (engine, each) = (options.search.chosen_engine(), options.each);
    context.fall_back_on(move |context, resource| {
        let ran_out = phrases::ran_out(resource);
        let reason = format!("{ran_out} while the models were read; nothing was checked");
        let mut files = context.job.loader.unread().into_iter();
        let implementation = files.next().unwrap_or_default();
        let rules: Vec<_> = files.collect();
        let results = rules.iter().map(|rule| RuleResult::unknown(rule, &reason));
        let documents = context.documents(&context.results(&implementation, results.collect()));
        let each = if each { rules } else { Vec::new() };
        (
            GaveUp {
                reason,
                engine: Some(engine),
                each,
            },
            documents,
        )
    });
}
