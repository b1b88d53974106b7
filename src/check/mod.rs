//! Problem in, verdict out.

pub(crate) mod certificate;
pub(crate) mod endless;
pub(crate) mod engine;
pub(crate) mod meter;
pub(crate) mod method;
pub(crate) mod opening;
pub(crate) mod options;
pub(crate) mod parallel;
pub(crate) mod problem;
pub(crate) mod race;
pub(crate) mod strategy;

use std::sync::Arc;
use std::time::Instant;

use crate::check::certificate::Certificate;
use crate::check::endless::Wanted;
use crate::check::endless::lasso::Lasso;
use crate::check::meter::Limits;
use crate::check::options::{Options, Report, Resource, Verdict};
use crate::check::parallel::in_parallel;
use crate::check::problem::{Conclusion, Problem};
use crate::check::race::Solved;
use crate::check::strategy::Outcome;
use crate::encode::solver::Solver;
use crate::error::Result;
use crate::model::automaton::Automaton;
use crate::model::reduction::as_written;
use crate::model::{Model, conjoin, shared_alphabet};
use crate::witness::Counterexample;

/// Decides whether `implementation` refines the conjunction of `specifications`.
pub fn check(
    implementation: &Model,
    specifications: &[Model],
    options: &Options,
) -> Result<Report> {
    shared_alphabet(specifications.iter().chain([implementation]))?;
    let limits = Limits::new(options.timeout, options.max_memory);
    let (implementation, specifications) = &as_checked(implementation, specifications, options)?;
    decide(
        implementation,
        &implementation.as_implementation(),
        specifications,
        options,
        limits,
    )
}

/// Gives a report for each of `specifications` alone, in order. They are checked in parallel, and
/// share the time limit.
pub fn check_each(
    implementation: &Model,
    specifications: &[Model],
    options: &Options,
) -> Result<Vec<Report>> {
    shared_alphabet(specifications.iter().chain([implementation]))?;
    let (implementation, specifications) = &as_checked(implementation, specifications, options)?;
    let left = implementation.as_implementation();
    let limits = Limits::new(options.timeout, options.max_memory);
    let pass = |indices: &[usize]| {
        in_parallel(indices, |&index, share| {
            // A hard rule must not use up the time of those behind it.
            let deadline = limits.deadline.map(|end| {
                end - end
                    .saturating_duration_since(Instant::now())
                    .mul_f64(1.0 - share)
            });
            decide(
                implementation,
                &left,
                &specifications[index..=index],
                options,
                Limits { deadline, ..limits },
            )
        })
    };
    let all: Vec<_> = (0..specifications.len()).collect();
    let mut reports = pass(&all).into_iter().collect::<Result<Vec<_>>>()?;
    let open: Vec<_> = all
        .into_iter()
        .filter(|&index| matches!(reports[index].verdict, Verdict::Unknown { .. }))
        .collect();
    if specifications.len() > 1 && limits.deadline.is_some_and(|end| Instant::now() < end) {
        for (&index, second) in open.iter().zip(pass(&open)) {
            let second = second?;
            match (&reports[index].verdict, &second.verdict) {
                (Verdict::Unknown { cleared: first, .. }, Verdict::Unknown { cleared, .. })
                    if first > cleared => {}
                _ => reports[index] = second,
            }
        }
    }
    Ok(reports)
}

/// The two sides as `options` ask for them. A certificate is about every state that the files have.
fn as_checked(
    implementation: &Model,
    specifications: &[Model],
    options: &Options,
) -> Result<(Model, Vec<Model>)> {
    let (mut left, mut right) = (implementation.clone(), specifications.to_vec());
    if options.certificate {
        (left, right) = (
            implementation.as_written()?.into_owned(),
            as_written(specifications)?,
        );
    }
    if options.ignore_refusals {
        left = left.ignoring_refusals()?;
    }
    Ok((left, right))
}

fn decide(
    implementation: &Model,
    left: &Arc<Automaton>,
    specifications: &[Model],
    options: &Options,
    limits: Limits,
) -> Result<Report> {
    options.solver.map_or(Ok(()), Solver::ensure_built)?;
    let problem = Problem::new(left.clone(), conjoin(specifications)?, options);
    let Solved { method, conclusion } = match strategy::solve(&problem, options, limits)? {
        Outcome::Solved(solved) => solved,
        Outcome::GaveUp { exhausted, cleared } => {
            return Ok(Report::unknown(options.chosen_engine(), exhausted, cleared));
        }
    };
    let mut certificate = None;
    let verdict = match conclusion {
        Conclusion::Refines(invariant) => {
            let certify = |invariant| Certificate::new(implementation, specifications, invariant);
            certificate = invariant.map(certify);
            Verdict::Refines
        }
        Conclusion::Bounded(depth) => Verdict::Bounded { depth },
        Conclusion::Violation(events) => {
            let confirmed = Counterexample::confirm(implementation, left, specifications, events)?;
            Verdict::Violation(confirmed)
        }
    };
    let verdict = beyond_automata(verdict, left, specifications, limits)?;
    let certificate = certificate.filter(|_| verdict.holds());
    Ok(Report {
        verdict,
        engine: options.chosen_engine().credited(method),
        certificate,
        method,
        faults: Vec::new(),
    })
}

/// The verdict, once what the automata leave out is counted too: promises and registers.
fn beyond_automata(
    finite: Verdict,
    left: &Arc<Automaton>,
    specifications: &[Model],
    limits: Limits,
) -> Result<Verdict> {
    let cleared = match finite {
        Verdict::Refines => 0,
        Verdict::Bounded { depth } => depth,
        _ => return Ok(finite),
    };
    let mut lacking = specifications
        .iter()
        .any(Model::has_registers)
        .then_some(Resource::Expressiveness);
    for formula in specifications.iter().flat_map(Model::promises) {
        match endless::search(left, formula, Wanted::Breaking, limits) {
            Ok(Some(Lasso { events, loop_start })) => {
                return Counterexample::confirm_endless(left, specifications, events, loop_start)
                    .map(Verdict::Violation);
            }
            Ok(None) => {}
            Err(resource) => lacking = Some(resource),
        }
    }
    Ok(lacking.map_or(finite, |exhausted| Verdict::Unknown { exhausted, cleared }))
}
