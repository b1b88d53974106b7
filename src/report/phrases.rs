//! The sentences and tables that explain a verdict, for every kind of document.

use std::collections::BTreeSet;

use crate::check::limits::Resource;
use crate::check::vacuity_result::{Doubt, Examination};
use crate::check::verdict::{Detail, Verdict};
use crate::model::alphabet::{Alphabet, Direction, Event, Label};
use crate::model::metadata::Metadata;
use crate::witness::Counterexample;
use crate::witness::coverage::Tally;

/// How the text begins for a run that found no fault but did not really try.
pub(crate) const NOT_CONCLUSIVE: &str = "not conclusive";
const MOST_LISTED: usize = 12;

pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `a, b, c`, or the first few `and 7 more`.
pub(crate) fn list<T: AsRef<str>>(items: impl IntoIterator<Item = T>) -> String {
    let mut items = items.into_iter();
    let first: Vec<_> = items
        .by_ref()
        .take(MOST_LISTED)
        .map(|item| item.as_ref().to_owned())
        .collect();
    match items.count() {
        0 => first.join(", "),
        more => format!("{} and {more} more", first.join(", ")),
    }
}

pub(crate) fn word(verdict: &Verdict) -> &'static str {
    match verdict {
        Verdict::Refines => "refines",
        Verdict::Bounded { .. } => "bounded",
        Verdict::Violation(_) => "violation",
        Verdict::Unknown { .. } => "unknown",
    }
}

pub(crate) fn ran_out(resource: Resource) -> &'static str {
    match resource {
        Resource::Time => "time ran out",
        Resource::Memory => "memory ran out",
        Resource::Width => "a model with data is too large to try its values one by one",
        Resource::Cancelled => "the work was cancelled",
        Resource::Expressiveness => {
            "a pattern with registers needs a list with a `patternLanguage`"
        }
    }
}

/// What a verdict means, in a line.
pub(crate) fn meaning(verdict: &Verdict, detail: &Detail) -> String {
    let unit = if detail.counts_steps { "step" } else { "label" };
    match verdict {
        Verdict::Refines => "proved for traces of every length".into(),
        Verdict::Bounded { depth } => {
            format!(
                "no counterexample within {}; longer traces were not checked",
                count(*depth, unit)
            )
        }
        Verdict::Violation(found) => match found.loop_start() {
            None => finite_counterexample(found),
            Some(start) if found.ends_in_silence() => {
                format!("a run of {}, then silence for ever", count(start, "label"))
            }
            Some(start) => format!(
                "an endless run: {}, then a loop of {}",
                count(start, "label"),
                found.events.len() - start
            ),
        },
        Verdict::Unknown {
            exhausted: exhausted @ Resource::Expressiveness,
            ..
        } => ran_out(*exhausted).into(),
        Verdict::Unknown { cleared: 0, .. } if detail.reason.is_some() => {
            reason(Resource::Width, detail).into()
        }
        Verdict::Unknown { exhausted, cleared } => {
            format!(
                "{}; no counterexample within {}, and longer traces were not checked",
                reason(*exhausted, detail),
                count(*cleared, unit)
            )
        }
    }
}

/// Why a verdict is unknown.
pub(crate) fn reason(exhausted: Resource, detail: &Detail) -> &str {
    detail.reason.as_deref().unwrap_or(ran_out(exhausted))
}

fn finite_counterexample(found: &Counterexample) -> String {
    let seen = found.events.len();
    let length = match found.run.as_ref().map(|run| run.steps.len()) {
        Some(steps) if steps > seen => {
            format!("{}, of which the rules see {seen}", count(steps, "step"))
        }
        _ => count(seen, "label"),
    };
    match found.is_shortest {
        true => format!("a shortest counterexample has {length}"),
        false => format!("a counterexample, perhaps not the shortest, has {length}"),
    }
}

/// Why a rule that holds was not really checked.
pub(crate) fn doubt(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::Vacuous => {
            "holds vacuously: the implementation never reached any state that could have failed"
        }
        Doubt::MayStop => {
            "the implementation can stop, or go on with ignored labels only, while a `next` or `within` waits for a step; `answered` or `eventually` would make that a fault"
        }
        Doubt::Mistake => "may not say what was meant",
        Doubt::BeyondDepth => {
            "holds vacuously so far: nothing within the depth could have broken it"
        }
        Doubt::Undecided => {
            "may hold vacuously: the search for a point where it could fail was given up"
        }
    }
}

/// What there is to remark on a rule that holds.
pub(crate) fn examination(found: &Examination) -> Vec<String> {
    let mistakes = found.mistakes.iter().map(|mistake| mistake.0.clone());
    mistakes.chain(reach(found)).collect()
}

/// What the implementation did not put to the test.
fn reach(found: &Examination) -> Option<String> {
    if !found.idle_premises.is_empty() && found.doubt != Some(Doubt::MayStop) {
        let premises = list(
            found
                .idle_premises
                .iter()
                .map(|premise| format!("`{premise}`")),
        );
        let consequence = match found.doubt {
            Some(Doubt::Vacuous) => "holds vacuously",
            _ => "a part of it holds vacuously",
        };
        return Some(format!(
            "{consequence}: the premise {premises} never holds for this implementation"
        ));
    }
    if found.doubt.is_none_or(|doubt| doubt == Doubt::Mistake) && !found.idle_instances.is_empty() {
        let idle = found
            .idle_instances
            .iter()
            .map(|instance| format!("[{instance}]"));
        return Some(format!("nothing put it to the test for {}", list(idle)));
    }
    let unreached = found
        .vacuity
        .as_ref()
        .map_or(&[][..], |vacuity| &vacuity.unreached);
    let own_doubt = found.doubt.filter(|&doubt| doubt != Doubt::Mistake);
    match (own_doubt.map(doubt), unreached.len()) {
        (doubt, 0) => doubt.map(str::to_owned),
        (Some(doubt), _) => Some(format!("{doubt} (never reached: {})", list(unreached))),
        (None, number) => {
            let states = count(number, "state");
            Some(format!(
                "the implementation never reached {states} of the rule: {}",
                list(unreached)
            ))
        }
    }
}

pub(crate) fn event(alphabet: &Alphabet, event: Event) -> String {
    match event.label() {
        label if event.is_refusal() => {
            format!("{} (refused)", alphabet.spell(label).replacen('?', "~", 1))
        }
        label if Some(label) == alphabet.delta() => "!delta (silence)".into(),
        label => alphabet.spell(label),
    }
}

pub(crate) fn outputs(alphabet: &Alphabet, allowed: &[Label]) -> String {
    let spell = |labels: &[Label]| list(labels.iter().map(|&label| event(alphabet, label.into())));
    match alphabet.all_but(Direction::Output, allowed) {
        _ if allowed.is_empty() => "no output".into(),
        forbidden if forbidden.len() < allowed.len() && allowed.len() > 4 => {
            format!("any output except {}", spell(&forbidden))
        }
        _ => format!("only {}", spell(allowed)),
    }
}

/// A line for each of `events` that is an example of what some patterns match.
pub(crate) fn stand_ins<'a>(
    alphabet: &Alphabet,
    events: impl IntoIterator<Item = &'a Event>,
) -> Vec<String> {
    let labels: BTreeSet<_> = events.into_iter().map(|event| event.label()).collect();
    let line = |label| {
        let pattern = alphabet
            .class_of(label)
            .filter(|pattern| !pattern.all.is_empty())?;
        let expressions = list(pattern.all.iter().map(|text| format!("`{text}`")));
        Some(format!(
            "note: no file names {}; it is an example of what matches {expressions}",
            alphabet.spell(label)
        ))
    };
    labels.into_iter().filter_map(line).collect()
}

pub(crate) fn coverage(inputs: Tally, outputs: Tally) -> String {
    format!(
        "coverage of the rules: {} of {} required inputs, {} of {} forbidden outputs",
        inputs.covered, inputs.total, outputs.covered, outputs.total
    )
}

/// A rule's severity and kind, to stand behind its name.
pub(crate) fn marks(metadata: &Metadata) -> String {
    let marks: Vec<_> = metadata
        .severity
        .as_deref()
        .into_iter()
        .chain(metadata.is_general.then_some("general pattern"))
        .collect();
    if marks.is_empty() {
        String::new()
    } else {
        format!(" [{}]", marks.join(", "))
    }
}
