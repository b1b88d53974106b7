//! The result of `aiabmc check`, as text and as JSON.

use serde_json::{Value, json};

use crate::analyse::vacuity::{Vacuity, vacuity};
use crate::check::options::{Engine, Report, Resource, Verdict};
use crate::cli::arguments::Check;
use crate::cli::terminal::{Exit, Page, print_json};
use crate::error::Result;
use crate::model::Model;
use crate::report::text;
use crate::witness::Counterexample;
use crate::witness::explanation::Explanation;

/// A report, with the rules that it is about and what is known of their vacuity.
struct Finding<'a> {
    report: &'a Report,
    rules: &'a [Model],
    vacuities: Vec<(&'a Model, Vacuity)>,
}

fn severity(verdict: &Verdict) -> (Exit, bool) {
    match verdict {
        Verdict::Refines => (Exit::Good, false),
        Verdict::Bounded { .. } => (Exit::Good, true),
        Verdict::Unknown { .. } => (Exit::NoAnswer, true),
        Verdict::Violation(_) => (Exit::Finding, true),
    }
}

fn engine_name(engine: Engine) -> &'static str {
    match engine {
        Engine::Bmc => "bmc",
        Engine::Explicit => "explicit",
        Engine::Auto => "auto",
    }
}

pub(super) fn print(
    arguments: &Check,
    implementation: &Model,
    specifications: &[Model],
    reports: &[Report],
) -> Result<Exit> {
    let left = implementation.as_implementation();
    let mut findings = Vec::new();
    for (report, rules) in
        reports.iter().zip(specifications.chunks(if arguments.each { 1 } else { specifications.len() }))
    {
        let examine = |rule| match severity(&report.verdict).0 {
            Exit::Good if arguments.vacuity => vacuity(implementation, rule).ok(),
            _ => Vacuity::at_little_cost(&left, rule, &report.verdict),
        };
        findings.push(Finding {
            report,
            rules,
            vacuities: rules.iter().filter_map(|rule| Some((rule, examine(rule)?))).collect(),
        });
    }
    let worst = reports
        .iter()
        .map(|report| &report.verdict)
        .max_by_key(|verdict| severity(verdict))
        .unwrap_or(&Verdict::Refines);
    match (arguments.json, arguments.each) {
        (true, false) => print_json(&to_json(arguments, &findings[0]))?,
        (true, true) => print_json(
            &json!({"verdict": text::word(worst), "results": findings.iter().map(|finding| to_json(arguments, finding)).collect::<Value>()}),
        )?,
        (false, false) => whole(implementation, &findings[0]).print()?,
        (false, true) => each(implementation, &findings, worst).print()?,
    }
    Ok(severity(worst).0)
}

/// For a limit that was passed while the files were being read.
pub(super) fn print_unread(arguments: &Check, engine: Engine, resource: Resource) -> Result<Exit> {
    let reason = format!("{} while the models were read; nothing was checked", text::ran_out(resource));
    let result = || json!({"verdict": "unknown", "engine": engine_name(engine), "depth": null, "trace": [], "violated": [], "reason": reason});
    if !arguments.json {
        let mut page = Page::default();
        page.verdict("unknown", format!(": {reason}"));
        page.print()?;
    } else if arguments.each {
        let results = arguments.problem.specifications.iter().map(|path| about(&path.display().to_string(), result()));
        print_json(&json!({"verdict": "unknown", "results": results.collect::<Value>()}))?;
    } else {
        print_json(&result())?;
    }
    Ok(Exit::NoAnswer)
}

pub(super) fn about(specification: &str, mut result: Value) -> Value {
    if let Value::Object(fields) = &mut result {
        fields.shift_insert(0, "spec".into(), specification.into());
    }
    result
}

fn to_json(arguments: &Check, Finding { report, rules, vacuities }: &Finding<'_>) -> Value {
    let mut result = json!({"verdict": text::word(&report.verdict), "engine": engine_name(report.engine), "depth": arguments.depth, "trace": [], "violated": []});
    match &report.verdict {
        Verdict::Violation(found) => {
            result["trace"] = found.trace().into();
            result["violated"] = found.broken.iter().map(|(_, rule)| rule.source()).collect();
        }
        Verdict::Unknown { exhausted, cleared } => {
            result["depth"] = (*cleared).into();
            result["reason"] = text::ran_out(*exhausted).into();
        }
        _ => {
            let entry = |(rule, found): &(&Model, Vacuity)| json!({"spec": rule.source(), "vacuous": found.vacuous, "unreached": found.unreached});
            result["vacuity"] = vacuities.iter().map(entry).collect();
        }
    }
    result["method"] = report.method.name().into();
    if arguments.each { about(rules[0].source(), result) } else { result }
}

fn explain(page: &mut Page, implementation: &Model, found: &Counterexample) {
    for (_, rule) in &found.broken {
        page.line("");
        let explanation = Explanation::new(Some(implementation), rule, &found.events);
        page.lines(text::explain(&explanation, implementation.first_transient.is_some(), &found.events));
    }
}

fn whole(implementation: &Model, Finding { report, rules, vacuities }: &Finding<'_>) -> Page {
    let (mut page, verdict) = (Page::default(), &report.verdict);
    let rules = if let [only] = rules { only.source().into() } else { format!("all {} specifications", rules.len()) };
    let claim = match verdict {
        Verdict::Refines => format!("{} obeys {rules}, ", implementation.source()),
        Verdict::Violation(found) => format!(
            "{} breaks {}; ",
            implementation.source(),
            text::list(found.broken.iter().map(|(_, rule)| rule.source()))
        ),
        _ => String::new(),
    };
    page.verdict(text::word(verdict), format!(": {claim}{}", text::meaning(verdict)));
    page.lines(
        vacuities
            .iter()
            .filter_map(|(rule, found)| Some(format!("note: {}: {}", rule.source(), text::vacuity(found)?))),
    );
    if let Verdict::Violation(found) = verdict {
        explain(&mut page, implementation, found);
    }
    page
}

fn each(implementation: &Model, findings: &[Finding<'_>], worst: &Verdict) -> Page {
    let mut page = Page::default();
    let mut broken = Vec::new();
    for Finding { report, rules, vacuities } in findings {
        let (word, rule) = (text::word(&report.verdict), &rules[0]);
        let name =
            rule.heading.name.as_ref().map_or(rule.source().into(), |name| format!("{name} ({})", rule.source()));
        let detail = if matches!(report.verdict, Verdict::Refines) {
            String::new()
        } else {
            format!(": {}", text::meaning(&report.verdict))
        };
        page.verdict(word, format!("{:padding$}{name}{detail}", "", padding = 11 - word.len()));
        page.lines(
            vacuities.iter().filter_map(|(_, found)| Some(format!("             note: {}", text::vacuity(found)?))),
        );
        if let Verdict::Violation(found) = &report.verdict {
            broken.push(found);
        }
    }
    broken.iter().for_each(|found| explain(&mut page, implementation, found));
    let tally = [
        ("violation", "broken"),
        ("unknown", "undecided"),
        ("bounded", "checked only up to the depth"),
        ("refines", "proved"),
    ];
    let tally = tally.into_iter().filter_map(|(word, outcome)| {
        let number = findings.iter().filter(|finding| text::word(&finding.report.verdict) == word).count();
        (number > 0).then(|| format!("{number} {outcome}"))
    });
    page.line("");
    page.verdict(
        text::word(worst),
        format!(": {} against {}: {}", implementation.source(), text::count(findings.len(), "rule"), text::list(tally)),
    );
    page
}
