//! `aiabmc check`: runs the engines and writes the files that were asked for.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::analyse::faults;
use crate::analyse::finding::Finding;
use crate::analyse::vacuity::Examiner;
use crate::check::certificate::Certificate;
use crate::check::limits::Resource;
use crate::check::options::{Options, Report, Verdict};
use crate::check::{check, check_each};
use crate::cli::arguments::Check;
use crate::cli::documents::{Documents, add_witness, folder_names};
use crate::cli::fields::unread;
use crate::cli::job::{Job, shown_path};
use crate::cli::loading::{load_sides, warn_of_finite_parts};
use crate::cli::terminal;
use crate::cli::terminal::Exit;
use crate::cli::verdicts::Verdicts;
use crate::error::Result;
use crate::format::output::Outputs;
use crate::model::Model;
use crate::model::metadata::Metadata;
use crate::report::phrases;
use crate::report::rule_result::RuleResult;

/// One check, once its models are read.
#[derive(Clone, Copy)]
struct Task {
    arguments: &'static Check,
    implementation: &'static Model,
    rules: &'static [Model],
}

pub(super) fn run(arguments: &'static Check, job: &Job) -> Result<Exit> {
    job.fall_back_on(move |job, resource| answer_unread(arguments, job, resource));
    let sides = load_sides(job, &arguments.problem, &arguments.reading)?;
    job.expect_outputs(documents(arguments).paths().chain(&arguments.certificate))?;
    let task = Task {
        arguments,
        implementation: sides.implementation,
        rules: sides.rules,
    };
    let cleared = Arc::new(AtomicUsize::new(0));
    task.fall_back_on_unknown(job, cleared.clone());
    sides.warn_of_strange_labels(job);

    let mut verdicts = task.decide(job, cleared)?;
    task.fall_back_on_verdicts(job, &verdicts);
    let mut examiner = Examiner::new(task.implementation, &job.limits);
    task.complete(&mut verdicts.findings, &examiner);
    task.fall_back_on_verdicts(job, &verdicts);
    if arguments.vacuity {
        examiner.is_thorough = true;
        task.list_unreached(job, &mut verdicts.findings, &examiner);
    }

    let mut outputs = Outputs::default();
    task.add_certificate(job, &verdicts, &mut outputs)?;
    task.add_witnesses(job, &verdicts, &mut outputs)?;
    task.add_documents(job, &verdicts, &examiner, &mut outputs)?;
    job.answer(
        verdicts.exit(),
        verdicts.answer(arguments, task.implementation),
        outputs,
    )
}

fn documents(arguments: &Check) -> Documents<'_> {
    Documents {
        junit: arguments.junit.as_ref(),
        report: arguments.report.as_ref(),
    }
}

/// The options of the flags, with the time that is left now.
fn options(arguments: &Check, job: &Job) -> Options {
    Options {
        depth: arguments.depth,
        engine: arguments.engine.map(Into::into),
        solver: arguments.solver.map(Into::into),
        ..Options::within(&job.limits)
    }
}

/// For a limit that was passed while the files were being read.
fn answer_unread(arguments: &Check, job: &Job, resource: Resource) -> Result<Exit> {
    let reason = format!(
        "{} while the models were read; nothing was checked",
        phrases::ran_out(resource)
    );
    let all_metadata: Vec<_> = arguments
        .problem
        .files()
        .map(|path| Metadata::of_source(shown_path(path)))
        .collect();
    let rules = all_metadata[1..]
        .iter()
        .map(|metadata| RuleResult::unknown(metadata, &reason));
    let mut outputs = Outputs::default();
    documents(arguments).add(job, &all_metadata[0], rules.collect(), &mut outputs);
    let engine = options(arguments, job).chosen_engine();
    job.answer(
        Exit::NoAnswer,
        unread(arguments, &all_metadata[1..], engine, &reason),
        outputs,
    )
}

impl Task {
    /// Runs the engines, and keeps `cleared` at the depth that they have come to.
    fn decide(self, job: &Job, cleared: Arc<AtomicUsize>) -> Result<Verdicts> {
        let arguments = self.arguments;
        let bar = terminal::progress(arguments.depth, "no counterexample up to depth");
        let shown = bar.clone();
        let mut options = options(arguments, job);
        // With --each this follows the rule that has come furthest.
        options.progress = Some(Arc::new(move |depth| {
            let deepest = cleared.fetch_max(depth, Ordering::Relaxed).max(depth);
            shown
                .iter()
                .for_each(|bar| bar.set_position(deepest as u64));
        }));
        let verdicts = if arguments.each {
            self.decide_each(job, &options)
        } else {
            options.certificate = arguments.certificate.is_some();
            self.decide_whole(job, &options)
        };
        bar.inspect(|bar| bar.finish_and_clear());
        verdicts
    }

    fn decide_each(self, job: &Job, options: &Options) -> Result<Verdicts> {
        let mut reports = check_each(self.implementation, self.rules, options)?;
        if self.arguments.faults.is_some() {
            self.fall_back_on_verdicts(job, &Verdicts::of_each(self.rules, &reports));
        }
        for (report, rule) in reports.iter_mut().zip(self.rules.chunks(1)) {
            self.add_faults(job, report, rule)?;
        }
        Ok(Verdicts::of_each(self.rules, &reports))
    }

    /// Looks for the further counterexamples that --faults asks for.
    fn add_faults(self, job: &Job, report: &mut Report, rules: &[Model]) -> Result<()> {
        let Some(wanted) = self.arguments.faults else {
            return Ok(());
        };
        let options = options(self.arguments, job);
        if let Some(resource) = faults::add_faults(
            report,
            self.implementation,
            rules,
            wanted as usize,
            &options,
        )? {
            job.warn(format!(
                "{} in the search for further faults",
                phrases::ran_out(resource)
            ));
        }
        Ok(())
    }

    fn decide_whole(self, job: &Job, options: &Options) -> Result<Verdicts> {
        let mut report = check(self.implementation, self.rules, options)?;
        if self.arguments.faults.is_some() {
            self.fall_back_on_verdicts(
                job,
                &Verdicts::of_whole(self.rules, report.without_certificate()),
            );
            self.add_faults(job, &mut report, self.rules)?;
        }

        if !matches!(
            report.verdict,
            Verdict::Unknown {
                exhausted: Resource::Expressiveness,
                ..
            }
        ) {
            return Ok(Verdicts::of_whole(self.rules, report));
        }
        // The rules that can be checked still get their verdicts.
        Ok(Verdicts {
            whole: Some(report),
            ..self.decide_each(job, options)?
        })
    }

    fn complete(self, findings: &mut [Finding], examiner: &Examiner) {
        findings
            .iter_mut()
            .for_each(|finding| finding.complete(self.implementation, examiner));
    }

    /// Lists the unreached states of the rules for which a first look could not.
    fn list_unreached(self, job: &Job, findings: &mut [Finding], examiner: &Examiner) {
        let is_unlisted = |finding: &Finding| {
            finding.report.verdict.holds() && finding.examination.vacuity.is_none()
        };
        for finding in findings.iter_mut().filter(|finding| is_unlisted(finding)) {
            let first_look = finding.examination.clone();
            finding.complete(self.implementation, examiner);
            if is_unlisted(finding) {
                finding.examination = first_look;
                let rule = finding.rule.metadata.reference();
                job.warn(format!(
                    "time or memory ran out in the search for unreached states of {rule}"
                ));
            }
        }
    }

    fn fall_back_on_unknown(self, job: &Job, cleared: Arc<AtomicUsize>) {
        job.fall_back_on(move |job, resource| {
            let engine = options(self.arguments, job).chosen_engine();
            let verdicts = if self.arguments.each {
                Verdicts::of_each(
                    self.rules,
                    &vec![Report::unknown(engine, resource, 0); self.rules.len()],
                )
            } else {
                Verdicts::of_whole(
                    self.rules,
                    Report::unknown(engine, resource, cleared.load(Ordering::Relaxed)),
                )
            };
            self.answer_briefly(job, &verdicts, resource)
        });
    }

    fn fall_back_on_verdicts(self, job: &Job, verdicts: &Verdicts) {
        let verdicts = verdicts.without_certificate();
        job.fall_back_on(move |job, resource| {
            let ran_out = phrases::ran_out(resource);
            job.warn(format!(
                "{ran_out} after the verdict; no witness, certificate or picture was written"
            ));
            self.answer_briefly(job, &verdicts, resource)
        });
    }

    /// Answers without any further search or picture.
    fn answer_briefly(self, job: &Job, verdicts: &Verdicts, resource: Resource) -> Result<Exit> {
        let brief = |finding| RuleResult {
            explanations: Vec::new(),
            ..RuleResult::from(finding)
        };
        let mut results: Vec<_> = verdicts.findings.iter().map(brief).collect();
        let undecided = verdicts.rules_without_finding(self.rules);
        results.extend(
            undecided
                .iter()
                .map(|rule| RuleResult::unknown(&rule.metadata, phrases::ran_out(resource))),
        );
        let mut outputs = Outputs::default();
        documents(self.arguments).add(job, &self.implementation.metadata, results, &mut outputs);
        job.answer(
            verdicts.exit(),
            verdicts.answer(self.arguments, self.implementation),
            outputs,
        )
    }

    fn add_documents(
        self,
        job: &Job,
        verdicts: &Verdicts,
        examiner: &Examiner,
        outputs: &mut Outputs,
    ) -> Result<()> {
        let documents = documents(self.arguments);
        if !documents.are_wanted() {
            return Ok(());
        }
        // A counterexample to the conjunction says nothing of the rules that it does not break.
        let others = verdicts.rules_without_finding(self.rules);
        let reports = check_each(self.implementation, &others, &options(self.arguments, job))?;
        let mut more = Verdicts::of_each(&others, &reports).findings;
        self.complete(&mut more, examiner);
        let results = verdicts
            .in_order_with(&more)
            .into_iter()
            .map(RuleResult::from)
            .collect();
        documents.add(job, &self.implementation.metadata, results, outputs);
        Ok(())
    }

    fn add_certificate(self, job: &Job, verdicts: &Verdicts, outputs: &mut Outputs) -> Result<()> {
        let Some(path) = &self.arguments.certificate else {
            return Ok(());
        };
        let certificate = match &verdicts.whole {
            Some(whole) => whole.certificate.as_ref().map(Certificate::to_json),
            None if matches!(verdicts.worst(), Verdict::Refines) => {
                let options = Options {
                    certificate: true,
                    ..options(self.arguments, job)
                };
                check(self.implementation, self.rules, &options)?
                    .certificate
                    .as_ref()
                    .map(Certificate::to_json)
            }
            None => None,
        };
        match certificate {
            Some(certificate) => {
                warn_of_finite_parts(job, self.rules, "the certificate");
                outputs.add(path, certificate)
            }
            None => job.warn(format!(
                "{} was not written: there is no proof of all rules",
                path.display()
            )),
        }
        Ok(())
    }

    fn add_witnesses(self, job: &Job, verdicts: &Verdicts, outputs: &mut Outputs) -> Result<()> {
        let Some(root) = &self.arguments.witness else {
            return Ok(());
        };
        let mut add = |folder: &Path, report: &Report| match &report.verdict {
            Verdict::Violation(found) => {
                add_witness(job, folder, Some(self.implementation), found, outputs)
            }
            _ => Ok(()),
        };
        if let Some(whole) = &verdicts.whole {
            return add(root, whole);
        }
        let names = folder_names(self.rules.iter().map(|rule| &rule.metadata));
        names
            .iter()
            .zip(&verdicts.findings)
            .try_for_each(|(name, finding)| add(&root.join(name), &finding.report))
    }
}
