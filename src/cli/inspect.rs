//! The commands that look at models and write nothing: `certify` and `lint`.

use serde_json::json;

use crate::analyse::lint::{self, Clash, Note};
use crate::analyse::vacuity::Examiner;
use crate::check::certificate::Certificate;
use crate::check::options::Options;
use crate::cli::arguments::{Certify, Lint};
use crate::cli::job::{Answer, Job, shown_path};
use crate::cli::loading::{Sides, load_sides, warn_of_finite_parts};
use crate::cli::terminal::{Exit, Page};
use crate::error::{Error, Result};
use crate::format::output::Outputs;
use crate::model::Model;
use crate::model::composition::rules_of;
use crate::model::open_alphabet::stand_ins::{Silence, opened};
use crate::report::phrases;
use crate::report::phrases::NOT_CONCLUSIVE;

pub(super) fn certify(arguments: &Certify, job: &Job) -> Result<Exit> {
    job.fall_back_on_unknown(arguments.json);
    let path = &arguments.certificate;
    let contents = std::fs::read(path).map_err(|error| Error::io(path, error))?;
    let certificate = Certificate::from_json(&shown_path(path), contents)?;
    let Sides {
        implementation,
        rules,
        ..
    } = load_sides(job, &arguments.problem, &arguments.reading)?;
    let finite: Vec<_> = rules.iter().map(Model::finite_part).collect();
    let rejection = certificate
        .verify(implementation, &finite)?
        .err()
        .map(|rejection| rejection.to_string());
    let examiner = Examiner::new(implementation, &job.limits);
    let can_be_stuck =
        rules.iter().any(Model::has_formula) && implementation.silent_where_stuck()?.is_some();
    let doubt = |rule: &Model| {
        if can_be_stuck && rule.has_formula() {
            let rule = rule.metadata.reference();
            return Some(format!(
                "the implementation can come to allow no output and no silence, and a certificate does not cover {rule} there"
            ));
        }
        if !rule.has_exact_automaton() {
            return Some(format!(
                "a certificate covers only the finite part of {}",
                rule.metadata.reference()
            ));
        }
        let found = examiner.examine(rule, None);
        let reasons = phrases::examination(&found).join("; ");
        found
            .doubt
            .map(|_| format!("{}: {reasons}", rule.metadata.reference()))
    };
    let doubt = if rejection.is_none() {
        rules.iter().find_map(doubt)
    } else {
        None
    };
    let (word, exit) = match (&rejection, &doubt) {
        (Some(_), _) => ("rejected", Exit::Finding),
        (None, Some(_)) => ("valid", Exit::Inconclusive),
        (None, None) => ("valid", Exit::Good),
    };
    if arguments.json {
        let result =
            json!({"verdict": word, "conclusive": exit.is_conclusive(), "reason": rejection});
        return job.answer(exit, Answer::Json(result), Outputs::default());
    }
    let name = |rule: &Model| {
        format!(
            "{}{}",
            if rule.has_exact_automaton() {
                ""
            } else {
                "the finite part of "
            },
            rule.metadata.reference()
        )
    };
    let names = phrases::list(rules.iter().map(name));
    let claim = format!("that {} refines {names}", implementation.source());
    let mut page = doubt.map_or_else(Page::default, |doubt| {
        Page::of_verdict(NOT_CONCLUSIVE, format!(": {doubt}"))
    });
    match rejection {
        Some(reason) => page.verdict(
            word,
            format!(": {} does not prove {claim}: {reason}", path.display()),
        ),
        None => page.verdict(word, format!(": {} proves {claim}", path.display())),
    }
    job.answer(exit, Answer::Text(page), Outputs::default())
}

pub(super) fn lint(arguments: &Lint, job: &Job) -> Result<Exit> {
    job.fall_back_on_unknown(arguments.json);
    let models = job.load(arguments.reading.loader(&arguments.specifications))?;
    let options = Options::within(&job.limits);
    let rules = rules_of(models);
    warn_of_finite_parts(job, &rules, "the search for a clash");
    let found = lint::lint(&rules, &options)?;
    let (word, exit) = match &found.clash {
        Some(_) => ("clash", Exit::Finding),
        None if !found.complete => ("unknown", Exit::NoAnswer),
        None if models[0].alphabet().delta().is_none() => ("consistent", Exit::Inconclusive),
        None => ("consistent", Exit::Good),
    };
    if arguments.json {
        let conclusive = exit.is_conclusive();
        let result = json!({"verdict": word, "conclusive": conclusive, "clash": found.clash, "notes": found.notes});
        return job.answer(exit, Answer::Json(result), Outputs::default());
    }
    let mut page = Page::default();
    match &found.clash {
        Some(clash) => describe(&mut page, &opened(&rules, Silence::AsInThisRun)?, clash),
        None if !found.complete => {
            page.verdict(word, ": time or memory ran out in the search for a clash, or the patterns are too intricate for it")
        }
        None if exit == Exit::Good => page.verdict(
            word,
            ": after every trace the rules allow an output or silence",
        ),
        None => page.verdict(
            NOT_CONCLUSIVE,
            ": a system may always stay silent; add --quiescence to look for clashes",
        ),
    }
    page.lines(found.notes.iter().map(|note| remark(note, &rules)));
    job.answer(exit, Answer::Text(page), Outputs::default())
}

fn describe(page: &mut Page, rules: &[Model], clash: &Clash) {
    let alphabet = rules[0].alphabet();
    let events: Vec<_> = clash
        .trace
        .iter()
        .filter_map(|label| alphabet.find_event(label))
        .collect();
    page.verdict(
        "clash",
        format!(
            ": after {} the rules allow no output and no silence",
            phrases::count(events.len(), "label")
        ),
    );
    page.line(format!("  trace: {}", alphabet.spell_trace(&events)));
    page.lines(phrases::stand_ins(alphabet, &events));
    for party in &clash.rules {
        let allowed: Vec<_> = party
            .allowed
            .iter()
            .filter_map(|label| Some(alphabet.find_event(label)?.label()))
            .collect();
        let is_formula = rules.iter().any(|rule| {
            rule.name() == party.name
                && rule.source() == party.spec
                && rule.metadata.formula.is_some()
        });
        let stance = if is_formula { "owes" } else { "is in" };
        let allowed = phrases::outputs(alphabet, &allowed);
        page.line(format!(
            "  {} ({}) {stance} {} and allows {allowed}",
            party.name, party.spec, party.configuration
        ));
    }
}

fn remark(note: &Note, rules: &[Model]) -> String {
    let (spec, rule, remark) = match note {
        Note::UnreachableStates { spec, rule, states } => (
            spec,
            rule,
            format!("unreachable states: {}", phrases::list(states)),
        ),
        Note::UnusedLabels { spec, rule, labels } => (
            spec,
            rule,
            format!("unused labels: {}", phrases::list(labels)),
        ),
        Note::Redundant { spec, rule } if rules.len() == 1 => {
            (spec, rule, "this rule allows everything".into())
        }
        Note::Redundant { spec, rule } => (spec, rule, "this rule follows from the others".into()),
        Note::OnlyUnnamedOutputs { spec, rule, trace } => {
            let moment = if trace.is_empty() {
                "at the start".into()
            } else {
                format!("after {}", trace.join(" "))
            };
            (
                spec,
                rule,
                format!("{moment} the rules allow no silence, and only outputs that no file names"),
            )
        }
        Note::Slip {
            spec,
            rule,
            message,
        } => (spec, rule, message.clone()),
        Note::Undecided { spec, rule } => (
            spec,
            rule,
            "could not tell in time whether this rule is needed".into(),
        ),
    };
    let model = rules
        .iter()
        .find(|model| model.source() == spec && model.name() == rule);
    format!(
        "note: {}: {remark}",
        model.map_or(spec.clone(), |model| model.metadata.reference())
    )
}
