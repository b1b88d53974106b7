//! Problem in, verdict out.

pub(crate) mod algorithm;
pub(crate) mod certificate;
pub(crate) mod data;
pub(crate) mod engine;
pub(crate) mod limits;
pub(crate) mod liveness;
pub(crate) mod options;
pub(crate) mod parallel;
pub(crate) mod portfolio;
pub(crate) mod problem;
pub(crate) mod vacuity_result;
pub(crate) mod verdict;
pub(crate) mod work_budget;

use std::sync::Arc;

use crate::check::algorithm::Algorithm;
use crate::check::certificate::Certificate;
use crate::check::limits::{Limits, Resource};
use crate::check::options::Options;
use crate::check::parallel::in_parallel;
use crate::check::problem::{Conclusion, Problem};
use crate::check::verdict::{Report, Verdict};
use crate::error::Result;
use crate::model::automaton::Automaton;
use crate::model::tau::reduction::to_unreduced;
use crate::model::{Model, conjoin, shared_alphabet};
use crate::witness::Counterexample;

/// Decides whether `implementation` refines the conjunction of `specifications`.
pub fn check(
    implementation: &Model,
    specifications: &[Model],
    options: &Options,
) -> Result<Report> {
    shared_alphabet(specifications.iter().chain([implementation]))?;
    let limits = &options.limits();
    let (left, right) = &as_checked(implementation, specifications, options)?;
    let mut report = decide(&Left::new(left, right)?, right, options, limits)?;
    report.list_rules(specifications);
    Ok(report)
}

/// Gives a report for each of `specifications` alone, in order. They are checked in parallel, and
/// share the time limit.
pub fn check_each(
    implementation: &Model,
    specifications: &[Model],
    options: &Options,
) -> Result<Vec<Report>> {
    shared_alphabet(specifications.iter().chain([implementation]))?;
    let (left, right) = &as_checked(implementation, specifications, options)?;
    let left = Left::new(left, right)?;
    let limits = &options.limits();
    let decide_alone = |&index: &usize, share: f64| {
        let alone = &right[index..=index];
        // A hard rule must not use up the time of those behind it.
        let limits = limits.with_share_of_time(share);
        decide(&left, alone, options, &limits)
    };
    let all: Vec<_> = (0..specifications.len()).collect();
    let first_tries = in_parallel(&all, decide_alone);
    let mut reports = first_tries.into_iter().collect::<Result<Vec<_>>>()?;

    // The time that the easy rules left over goes to those still open.
    let has_time_left = limits.deadline.is_some() && limits.interrupted().is_none();
    if specifications.len() > 1 && has_time_left {
        let mut open = all;
        open.retain(|&index| matches!(reports[index].verdict, Verdict::Unknown { .. }));
        let second_tries = in_parallel(&open, decide_alone);
        for (index, second) in open.into_iter().zip(second_tries) {
            let second = second?;
            if !came_further(&reports[index].verdict, &second.verdict) {
                reports[index] = second;
            }
        }
    }
    for (report, rule) in reports.iter_mut().zip(specifications.chunks(1)) {
        report.list_rules(rule);
    }
    Ok(reports)
}

/// Whether both tries gave up, and `one` had cleared a greater depth by then.
fn came_further(one: &Verdict, other: &Verdict) -> bool {
    match (one, other) {
        (Verdict::Unknown { cleared: one, .. }, Verdict::Unknown { cleared: other, .. }) => {
            one > other
        }
        _ => false,
    }
}

/// The two sides as `options` ask for them. A certificate is about every state that the files have.
fn as_checked(
    implementation: &Model,
    specifications: &[Model],
    options: &Options,
) -> Result<(Model, Vec<Model>)> {
    let mut left = implementation.clone();
    let mut right = specifications.to_vec();
    if options.certificate {
        left = implementation.to_unreduced()?.into_owned();
        right = to_unreduced(specifications)?;
    }
    if options.ignore_refusals {
        left = left.ignoring_refusals()?;
    }
    Ok((left, right))
}

/// An implementation, ready to be checked.
struct Left {
    model: Model,
    automaton: Arc<Automaton>,
    /// The same as formulas see it, if it forbids silence where it has no output.
    for_formulas: Option<Box<Left>>,
}

impl Left {
    fn new(implementation: &Model, specifications: &[Model]) -> Result<Self> {
        let mut for_formulas = None;
        if specifications.iter().any(Model::has_formula)
            && let Some(silent) = implementation.silent_where_stuck()?
        {
            for_formulas = Some(Box::new(Self::new(&silent, &[])?));
        }
        Ok(Self {
            model: implementation.clone(),
            automaton: implementation.as_implementation(),
            for_formulas,
        })
    }
}

/// Decides one problem, with the formulas among `specifications` held against their own view of `left`.
fn decide(
    left: &Left,
    specifications: &[Model],
    options: &Options,
    limits: &Limits,
) -> Result<Report> {
    let report = solve(left, specifications, specifications, options, limits)?;
    let Some(silent) = &left.for_formulas else {
        return Ok(report);
    };
    let leaves = specifications.iter().flat_map(Model::leaves);
    let formulas: Vec<_> = leaves.filter(|leaf| leaf.has_formula()).cloned().collect();
    if formulas.is_empty() {
        return Ok(report);
    }
    let options = Options {
        certificate: false,
        ..options.clone()
    };
    let second = solve(silent, &formulas, specifications, &options, limits)?;
    let is_worse = standing(&second.verdict) < standing(&report.verdict);
    Ok(if is_worse { second } else { report })
}

/// Orders verdicts from a short counterexample up to a proof.
fn standing(verdict: &Verdict) -> (u8, usize) {
    match verdict {
        Verdict::Violation(found) if found.loop_start().is_none() => (0, found.events.len()),
        Verdict::Violation(_) => (1, 0),
        Verdict::Unknown { cleared, .. } => (2, *cleared),
        Verdict::Bounded { depth } => (3, *depth),
        Verdict::Refines => (4, 0),
    }
}

/// Holds `left` against the `checked` rules, and confirms a counterexample on all `specifications`.
fn solve(
    left: &Left,
    checked: &[Model],
    specifications: &[Model],
    options: &Options,
    limits: &Limits,
) -> Result<Report> {
    let (implementation, left) = (&left.model, &left.automaton);
    if let Some(solver) = options.solver {
        solver.ensure_built()?;
    }
    let problem = Problem::new(left.clone(), conjoin(checked)?, options);
    let (conclusion, algorithm) = portfolio::solve(&problem, options, limits)?;
    let mut certificate = None;
    let verdict = match conclusion {
        Conclusion::Refines(invariant) => {
            let certify = |invariant| Certificate::new(implementation, specifications, invariant);
            certificate = invariant.map(certify);
            Verdict::Refines
        }
        Conclusion::Unknown { exhausted, cleared } => Verdict::Unknown { exhausted, cleared },
        Conclusion::Bounded(depth) => Verdict::Bounded { depth },
        Conclusion::Violation(events) => {
            let confirmed = Counterexample::confirm(implementation, left, specifications, events)?;
            Verdict::Violation(confirmed)
        }
    };
    let verdict = beyond_automata(verdict, left, specifications, limits)?;
    let certificate = certificate.filter(|_| verdict.holds());
    Ok(Report {
        engine: algorithm.map_or(options.chosen_engine(), Algorithm::engine),
        certificate,
        algorithm,
        ..Report::new(verdict, implementation, options)
    })
}

/// The verdict, once what the automata leave out is counted too: promises and registers.
pub(crate) fn beyond_automata(
    finite: Verdict,
    left: &Arc<Automaton>,
    specifications: &[Model],
    limits: &Limits,
) -> Result<Verdict> {
    let cleared = match finite {
        Verdict::Refines => 0,
        Verdict::Bounded { depth } => depth,
        _ => return Ok(finite),
    };
    let has_registers = specifications.iter().any(Model::has_registers);
    let mut lacking = has_registers.then_some(Resource::Expressiveness);
    let formulas = specifications
        .iter()
        .flat_map(Model::leaves)
        .filter_map(Model::formula);
    // A promise that no step puts off may still fall due after the last.
    for formula in formulas.filter(|formula| !formula.within_promises().is_empty()) {
        match liveness::search(left, formula, limits) {
            Ok(Some(lasso)) => {
                let confirmed = Counterexample::confirm_endless(
                    left,
                    specifications,
                    lasso.events,
                    lasso.loop_start,
                    lasso.is_waiting,
                )?;
                return Ok(Verdict::Violation(confirmed));
            }
            Ok(None) => {}
            Err(resource) => lacking = Some(resource),
        }
    }
    match lacking {
        Some(exhausted) => Ok(Verdict::Unknown { exhausted, cleared }),
        None => Ok(finite),
    }
}
