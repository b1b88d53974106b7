//! The commands that look at models and write nothing: `certify`, `after` and `lint`.

use serde_json::json;

use crate::analyse::lint::{self, Clash, Note};
use crate::check::certificate::Certificate;
use crate::check::options::Options;
use crate::cli::arguments::{After, Certify, Lint};
use crate::cli::load;
use crate::cli::terminal::{Exit, Page, print_json};
use crate::error::{Error, Result};
use crate::model::Model;
use crate::report::text;

pub(super) fn certify(arguments: &Certify) -> Result<Exit> {
    let path = &arguments.certificate;
    let contents = std::fs::read(path).map_err(|error| Error::io(path, error))?;
    let certificate = Certificate::from_json(&path.display().to_string(), contents)?;
    let models = load::models(arguments.reading.loader(arguments.problem.files()))?;
    let rejection = certificate.verify(&models[0], &models[1..])?.err().map(|rejection| rejection.to_string());
    let word = if rejection.is_some() { "rejected" } else { "valid" };
    if arguments.json {
        print_json(&json!({"verdict": word, "reason": rejection}))?;
    } else {
        let claim =
            format!("that {} refines {}", models[0].source(), text::list(models[1..].iter().map(Model::source)));
        let mut page = Page::default();
        page.verdict(
            word,
            rejection.as_ref().map_or(format!(": {} proves {claim}", path.display()), |reason| {
                format!(": {} does not prove {claim}: {reason}", path.display())
            }),
        );
        page.print()?;
    }
    Ok(if rejection.is_some() { Exit::Finding } else { Exit::Good })
}

pub(super) fn after(arguments: &After) -> Result<Exit> {
    let models = load::models(arguments.reading.loader(&arguments.specifications))?;
    let situations = Model::conjunction(&models)?.after(&arguments.trace)?;
    if arguments.json {
        let last = situations.last().map(|situation| &situation.configuration);
        return print_json(&json!({"configuration": last, "steps": situations})).map(|()| Exit::Good);
    }
    let mut page = Page::default();
    for situation in &situations {
        let configuration = match situation.configuration.as_str() {
            "bottom" => "⊥ (bottom: the trace is forbidden)",
            "top" => "⊤ (top: anything goes from here)",
            other => other,
        };
        page.line(format!(
            "{}: {configuration}",
            situation.label.as_ref().map_or("start".into(), |label| format!("after {label}"))
        ));
        if configuration == situation.configuration {
            let lists = [
                ("allowed outputs", &situation.allowed),
                ("required inputs", &situation.required),
                ("unspecified inputs", &situation.unspecified),
            ];
            page.lines(text::align(&lists.map(|(what, labels)| {
                [format!("    {what}"), if labels.is_empty() { "none".into() } else { labels.join(", ") }]
            })));
        }
    }
    page.print().map(|()| Exit::Good)
}

pub(super) fn lint(arguments: &Lint) -> Result<Exit> {
    let models = load::models(arguments.reading.loader(&arguments.specifications))?;
    let options =
        Options { timeout: arguments.limits.timeout, max_memory: arguments.limits.max_memory, ..Options::default() };
    let found = lint::lint(&models, &options)?;
    let (word, exit) = match (&found.clash, found.complete) {
        (Some(_), _) => ("clash", Exit::Finding),
        (None, true) => ("consistent", Exit::Good),
        (None, false) => ("unknown", Exit::NoAnswer),
    };
    if arguments.json {
        return print_json(&json!({"verdict": word, "clash": found.clash, "notes": found.notes})).map(|()| exit);
    }
    let mut page = Page::default();
    match &found.clash {
        Some(clash) => describe(&mut page, &models[0], clash),
        None if !found.complete => page.verdict(word, ": time or memory ran out in the search for a clash"),
        None if models[0].alphabet().delta().is_some() => {
            page.verdict(word, ": after every trace the rules allow an output or silence")
        }
        None => page.verdict(word, ": a system may always stay silent; add --quiescence to look for rules that clash"),
    }
    page.lines(found.notes.iter().map(|note| match note {
        Note::UnreachableStates { spec, states } => format!("note: {spec}: unreachable states: {}", text::list(states)),
        Note::UnusedLabels { spec, labels } => format!("note: {spec}: unused labels: {}", text::list(labels)),
        Note::Redundant { spec } if models.len() == 1 => format!("note: {spec}: this rule allows everything"),
        Note::Redundant { spec } => format!("note: {spec}: this rule follows from the others"),
        Note::Undecided { spec } => format!("note: {spec}: could not tell in time whether this rule is needed"),
    }));
    page.print().map(|()| exit)
}

fn describe(page: &mut Page, any: &Model, clash: &Clash) {
    let alphabet = any.alphabet();
    let events: Vec<_> = clash.trace.iter().filter_map(|label| alphabet.find_event(label)).collect();
    page.verdict(
        "clash",
        format!(": after {} the rules allow no output and no silence", text::count(events.len(), "label")),
    );
    page.line(format!("  trace: {}", alphabet.spell_trace(&events)));
    for party in &clash.rules {
        let allowed: Vec<_> =
            party.allowed.iter().filter_map(|label| Some(alphabet.find_event(label)?.label())).collect();
        page.line(format!(
            "  {} ({}) is in {} and allows {}",
            party.name,
            party.spec,
            party.configuration,
            text::outputs(alphabet, &allowed)
        ));
    }
}
