//! The sentences and tables that explain a verdict, for every kind of document.

use unicode_width::UnicodeWidthStr;

use crate::analyse::vacuity::{Doubt, Examination};
use crate::check::options::{Resource, Verdict};
use crate::model::alphabet::{Alphabet, Direction, Event, Label};
use crate::witness::coverage::Tally;
use crate::witness::explanation::{Explanation, Moment};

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
    }
}

/// What a verdict means, in a line.
pub(crate) fn meaning(verdict: &Verdict) -> String {
    match verdict {
        Verdict::Refines => "proved for traces of every length".into(),
        Verdict::Bounded { depth } => {
            format!(
                "no counterexample within {}; longer traces were not checked",
                count(*depth, "label")
            )
        }
        Verdict::Violation(found) => format!(
            "a shortest counterexample has {}",
            count(found.events.len(), "label")
        ),
        Verdict::Unknown { exhausted, cleared } => {
            format!(
                "{}; no counterexample within {}, and longer traces were not checked",
                ran_out(*exhausted),
                count(*cleared, "label")
            )
        }
    }
}

/// Why a rule that holds was not really checked.
pub(crate) fn doubt(doubt: Doubt) -> &'static str {
    match doubt {
        Doubt::Vacuous => {
            "holds vacuously: the implementation never reached any state that could have failed"
        }
        Doubt::BeyondDepth => {
            "holds vacuously so far: nothing within the depth could have broken it"
        }
        Doubt::Undecided => {
            "may hold vacuously: the search for a point where it could fail was given up"
        }
    }
}

/// What there is to remark on a rule that holds.
pub(crate) fn examination(found: &Examination) -> Option<String> {
    let unreached = found
        .vacuity
        .as_ref()
        .map_or(&[][..], |vacuity| &vacuity.unreached);
    match (found.doubt.map(doubt), unreached.len()) {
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

/// What the rule would have allowed, and what came instead.
pub(crate) fn blame(explanation: &Explanation) -> Vec<String> {
    let alphabet = explanation.rule.alphabet();
    let (Some(last), [.., before, end]) = (explanation.last_event(), &explanation.moments[..])
    else {
        return vec!["The rule starts in `bottom`, so it allows nothing at all.".into()];
    };
    let place = format!(
        "At step {} the rule is in {}",
        end.step, before.configuration
    );
    let mut lines = if last.is_refusal() {
        let required = list(
            explanation
                .required
                .iter()
                .map(|&input| alphabet.spell(input)),
        );
        vec![
            format!("{place} and requires that these inputs be accepted: {required}."),
            format!("Instead {} was refused.", alphabet.spell(last.label())),
        ]
    } else {
        vec![
            format!(
                "{place} and allows {}.",
                outputs(alphabet, &explanation.allowed)
            ),
            format!("Instead came {}.", event(alphabet, last)),
        ]
    };
    for part in explanation.objecting_parts() {
        let description = part
            .description
            .as_ref()
            .map_or(String::new(), |description| {
                format!(": {}", description.replace('\n', " "))
            });
        lines.push(format!(
            "That breaks its part \"{}\" ({}){description}",
            part.title(),
            part.source
        ));
    }
    lines
}

/// The steps as a table. An input of a Mealy machine shares a row with its outputs.
pub(crate) fn steps(explanation: &Explanation) -> Vec<String> {
    let mealy = explanation.is_mealy;
    let alphabet = explanation.rule.alphabet();
    let has_model = explanation
        .moments
        .iter()
        .any(|moment| moment.implementation.is_some());
    let mut rows = vec![
        [
            "step",
            if mealy { "input / outputs" } else { "label" },
            if has_model { "implementation" } else { "" },
            "specification",
        ]
        .map(String::from),
    ];
    let mut shown = 0;
    for group in explanation
        .moments
        .chunk_by(|one, next| one.transient && one.step + 1 == next.step)
    {
        let (first, last) = (&group[0], &group[group.len() - 1]);
        if first.step > shown + 1 {
            rows.push([
                "…".into(),
                format!("({} not shown)", count(first.step - shown - 1, "step")),
                String::new(),
                String::new(),
            ]);
        }
        shown = last.step;
        let numbers = if first.step == last.step {
            first.step.to_string()
        } else {
            format!("{}-{}", first.step, last.step)
        };
        let label = match first.event {
            None => "(start)".into(),
            Some(input) if mealy && input.label().is_input() && !input.is_refusal() => {
                exchange(alphabet, input, &group[1..], last.transient)
            }
            Some(_) => group
                .iter()
                .filter_map(|moment| Some(event(alphabet, moment.event?)))
                .collect::<Vec<_>>()
                .join(" "),
        };
        let state = if last.transient {
            Some("(still answering)")
        } else {
            last.implementation.as_deref()
        };
        rows.push([
            numbers,
            label,
            state.unwrap_or("").into(),
            last.configuration.clone(),
        ]);
    }
    align(&rows)
}

fn exchange(alphabet: &Alphabet, input: Event, answers: &[Moment], goes_on: bool) -> String {
    let names = answers
        .iter()
        .filter_map(|moment| Some(alphabet.name(moment.event?.label())))
        .chain(goes_on.then_some("…"));
    let answer = if answers.is_empty() && !goes_on {
        "(nothing)".into()
    } else {
        names.collect::<Vec<_>>().join(", ")
    };
    format!("{} / {answer}", alphabet.name(input.label()))
}

pub(crate) fn align<const COLUMNS: usize>(rows: &[[String; COLUMNS]]) -> Vec<String> {
    let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
        rows.iter()
            .map(|row| row[column].width())
            .max()
            .unwrap_or(0)
    });
    let line = |row: &[String; COLUMNS]| {
        let cells = row.iter().zip(widths).filter(|&(_, width)| width > 0);
        cells
            .map(|(cell, width)| format!("{cell}{}", " ".repeat(width - cell.width() + 2)))
            .collect::<String>()
            .trim_end()
            .to_owned()
    };
    rows.iter().map(line).collect()
}

/// The whole explanation: the rule, the steps, the blame, and the trace as `after` takes it.
pub(crate) fn explain(explanation: &Explanation) -> Vec<String> {
    let Explanation { rule, trace, .. } = explanation;
    let mut lines = vec![format!("Broken rule: {} ({})", rule.name(), rule.source())];
    lines.extend(
        rule.description()
            .into_iter()
            .flat_map(str::lines)
            .map(|line| format!("  {line}")),
    );
    for paragraph in [steps(explanation), blame(explanation)] {
        lines.push(String::new());
        lines.extend(paragraph.into_iter().map(|line| format!("  {line}")));
    }
    lines.push(format!("  trace: {}", rule.alphabet().spell_trace(trace)));
    lines
}

pub(crate) fn coverage(inputs: Tally, outputs: Tally) -> String {
    format!(
        "coverage: {} of {} required inputs, {} of {} forbidden outputs",
        inputs.covered, inputs.total, outputs.covered, outputs.total
    )
}
