//! `aiabmc check`: runs the engines and writes the files that were asked for.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use crate::check::meter::Limits;
use crate::check::options::{Options, Report, Verdict};
use crate::check::{check, check_each};
use crate::cli::arguments::Check;
use crate::cli::terminal::{self, Exit, warn};
use crate::cli::{load, verdicts};
use crate::error::Result;
use crate::format::output::Outputs;
use crate::format::{Format, picture};
use crate::model::Model;
use crate::model::names::Names;
use crate::report::html::html_report;
use crate::report::junit::junit_report;
use crate::report::sequence;
use crate::witness::Counterexample;
use crate::witness::explanation::Explanation;

pub(super) fn run(arguments: &Check) -> Result<Exit> {
    let limits = Limits::new(arguments.limits.timeout, arguments.limits.max_memory);
    let mut options = Options {
        depth: arguments.depth,
        engine: arguments.engine.map(Into::into),
        solver: arguments.solver.map(Into::into),
        max_memory: limits.max_memory,
        ..Options::default()
    };
    let loader = arguments.reading.loader(arguments.problem.files());
    let models = match load::within(limits, || load::models(loader))? {
        Ok(models) => models,
        Err(resource) => return verdicts::print_unread(arguments, options.chosen_engine(), resource),
    };
    load::protect(&models, [&arguments.junit, &arguments.report, &arguments.certificate].into_iter().flatten())?;
    let (implementation, specifications) = (&models[0], &models[1..]);
    load::warn_of_strange_labels(implementation, specifications);

    let bar = terminal::progress(arguments.depth, "no counterexample up to depth");
    // With --each the bar follows the rule that has come furthest.
    options.progress =
        bar.clone().map(|bar| Arc::new(move |depth: usize| bar.set_position(bar.position().max(depth as u64))) as _);
    let now = |certificate| Options {
        timeout: limits.deadline.map(|end| end.saturating_duration_since(Instant::now())),
        certificate,
        ..options.clone()
    };
    let mut outputs = Outputs::default();
    let reports = if arguments.each {
        check_each(implementation, specifications, &now(false))
    } else {
        check(implementation, specifications, &now(arguments.certificate.is_some())).map(|report| vec![report])
    };
    let files = reports
        .and_then(|reports| add_files(arguments, &models, &reports, &now, &mut outputs).map(|notes| (reports, notes)));
    bar.inspect(|bar| bar.finish_and_clear());
    let (reports, notes) = files?;
    notes.iter().for_each(warn);
    // The verdict is printed even if a file cannot be written.
    let exit = verdicts::print(arguments, implementation, specifications, &reports)?;
    outputs.commit()?;
    // Freeing large models would only delay the exit.
    std::mem::forget(models);
    Ok(exit)
}

/// Gives what to warn of.
fn add_files(
    arguments: &Check,
    models: &[Model],
    reports: &[Report],
    now: &dyn Fn(bool) -> Options,
    outputs: &mut Outputs,
) -> Result<Vec<String>> {
    let (implementation, specifications) = (&models[0], &models[1..]);
    let mut warnings = Vec::new();
    if arguments.junit.is_some() || arguments.report.is_some() {
        let each = match reports {
            _ if reports.len() == specifications.len() => reports.to_vec(),
            [whole] if matches!(whole.verdict, Verdict::Refines | Verdict::Bounded { .. }) => {
                vec![whole.clone(); specifications.len()]
            }
            _ => check_each(implementation, specifications, &now(false))?,
        };
        if let Some(path) = &arguments.junit {
            outputs.add(path, junit_report(implementation, specifications, &each)?);
        }
        if let Some(path) = &arguments.report {
            outputs.add(path, html_report(implementation, specifications, &each)?);
        }
    }
    if let Some(path) = &arguments.certificate {
        let all_refine = reports.iter().all(|report| matches!(report.verdict, Verdict::Refines));
        let whole = if arguments.each && all_refine {
            &check(implementation, specifications, &now(true))?
        } else {
            &reports[0]
        };
        match &whole.certificate {
            Some(certificate) => outputs.add(path, certificate.to_json()),
            None => warnings.push(format!("{} was not written: there is no proof of all rules", path.display())),
        }
    }
    if let Some(root) = &arguments.witness {
        let mut folders = Names::default();
        for (rule, report) in specifications.iter().zip(reports) {
            let stem = Path::new(rule.source()).file_stem().map_or("rule".into(), |stem| stem.to_string_lossy());
            let folder = folders.add_fresh(&stem);
            let folder = if arguments.each { root.join(folders.get(folder).replace('#', "-")) } else { root.clone() };
            if let Verdict::Violation(found) = &report.verdict {
                add_witness(&folder, Some(implementation), found, outputs, &mut warnings)?;
            }
        }
    }
    Ok(warnings)
}

pub(super) fn add_witness(
    folder: &Path,
    implementation: Option<&Model>,
    found: &Counterexample,
    outputs: &mut Outputs,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let singular = found.singular()?;
    outputs.add(folder.join("singular.yaml"), singular.write(Format::Yaml)?);
    let tester = singular.tester(usize::MAX).map_err(|error| error.to_string());
    let of_tester = |format| tester.clone().and_then(|tester| tester.write(format).map_err(|error| error.to_string()));
    let explanation = Explanation::new(implementation, &found.broken[0].1, &found.events);
    let draw = |explanation: &Explanation<'_>| {
        picture::draw(explanation.rule, &explanation.path()).map_err(|error| error.to_string())
    };
    for (name, contents) in [
        ("tester.yaml", of_tester(Format::Yaml)),
        ("tester.svg", of_tester(Format::Svg)),
        ("singular.svg", draw(&Explanation::new(None, &singular, &found.events))),
        ("rule.svg", draw(&explanation)),
        ("trace.svg", Ok(sequence::draw(&explanation, implementation.map_or("system", Model::name)))),
    ] {
        match contents {
            Ok(contents) => outputs.add(folder.join(name), contents),
            Err(reason) => {
                warnings.push(format!("{name} is left out: {reason}"));
                outputs.retire(folder.join(name));
            }
        }
    }
    Ok(())
}
