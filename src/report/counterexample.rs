//! How one trace breaks one rule, as lines of text.

use crate::logic::unmet_obligation::UnmetObligation;
use crate::model::alphabet::{Alphabet, Direction, Event, Label};
use crate::model::formula::Formula;
use crate::model::named_mealy::describe;
use crate::report::phrases::{count, event, list, outputs};
use crate::report::{phrases, run_rows};
use crate::text_columns::align;
use crate::witness::explanation::ANSWERING;
use crate::witness::explanation::{Explanation, Moment, UnnamedOutputs};

/// The whole explanation: the rule, the steps, the blame, and the trace as `after` takes it.
pub(crate) fn explain(explanation: &Explanation) -> Vec<String> {
    let Explanation { rule, trace, .. } = explanation;
    let mut lines = vec![format!(
        "Broken rule: {}{}",
        rule.metadata.citation(),
        phrases::marks(&rule.metadata)
    )];
    lines.extend(
        rule.description()
            .into_iter()
            .flat_map(str::lines)
            .map(|line| format!("  {line}")),
    );
    lines.extend(
        rule.metadata
            .formula
            .iter()
            .map(|compiled| format!("  formula: {}", compiled.formula.text)),
    );
    for paragraph in [steps(explanation), blame(explanation)] {
        lines.push(String::new());
        lines.extend(paragraph.into_iter().map(|line| format!("  {line}")));
    }
    let (prefix, lap) = trace.split_at(explanation.loop_start.unwrap_or(trace.len()));
    lines.push(format!("  trace: {}", rule.alphabet().spell_trace(prefix)));
    if !lap.is_empty() {
        lines.push(format!("  loop: {}", rule.alphabet().spell_trace(lap)));
    }
    lines
}

/// What the rule would have allowed, and what came instead.
pub(crate) fn blame(explanation: &Explanation) -> Vec<String> {
    let alphabet = explanation.rule.alphabet();
    let (Some(last), [.., before, end]) = (explanation.last_event(), &explanation.moments[..])
    else {
        return vec!["The rule starts in `bottom`, so it allows nothing at all.".into()];
    };
    let is_formula = explanation.rule.metadata.formula.is_some();
    let stance = if is_formula || before.configuration == ANSWERING {
        String::new()
    } else {
        format!(" is in {} and", before.configuration)
    };
    let place = format!("At step {} the rule{stance}", end.step);
    let mut lines = match &explanation.unmet {
        _ if last.is_refusal() => refusal(explanation, &place, last.label()),
        Some(unmet) => unmet_obligation(explanation, unmet, last),
        None => vec![
            format!("{place} {}.", stance_on_outputs(explanation)),
            format!("Instead came {}.", event(alphabet, last)),
        ],
    };
    if explanation.is_stuck {
        lines.push("The implementation forbids silence where it has no output. A formula takes it for silent there.".into());
    }
    for part in explanation.objecting_parts() {
        let formula = part.formula.as_ref().map(|compiled| &compiled.formula.text);
        let about = part
            .description
            .as_ref()
            .or(formula)
            .map_or(String::new(), |about| {
                format!(": {}", about.replace('\n', " "))
            });
        lines.push(format!(
            "That breaks its part \"{}\" ({}){about}",
            part.full_title(),
            part.source
        ));
    }
    lines
}

fn refusal(explanation: &Explanation, place: &str, input: Label) -> Vec<String> {
    let Explanation {
        rule,
        required,
        forbidding,
        moments,
        ..
    } = explanation;
    let alphabet = rule.alphabet();
    let required = list(required.iter().map(|&input| alphabet.spell(input)));
    let mut lines = vec![
        format!("{place} requires that these inputs be accepted: {required}."),
        format!("Instead {} was refused.", alphabet.spell(input)),
    ];
    let watches = forbidding.iter().any(|&state| rule.watches(state));
    if watches && moments.iter().any(|moment| moment.implementation.is_some()) {
        lines.push("The rule watches every input, and so requires it. If the model just leaves some out, use --ignore-refusals.".into());
    } else if watches && explanation.run.is_some() {
        lines.push("The rule watches every input, and so requires it. If the model is not to get it there, give it `turn_based: true`, or use --ignore-refusals.".into());
    }
    lines
}

/// When an obligation of a formula arose, and what came instead.
fn unmet_obligation(
    explanation: &Explanation,
    unmet: &UnmetObligation,
    last: Event,
) -> Vec<String> {
    let Explanation {
        rule,
        trace,
        loop_start,
        ..
    } = explanation;
    let alphabet = rule.alphabet();
    let owed = &unmet.obligation;
    let origin = match (unmet.arose, &unmet.cause) {
        (Some(step), Some(cause)) if unmet.looks_ahead => {
            format!("At step {step} `{cause}` held, so `{owed}` was owed from there.")
        }
        (Some(step), Some(cause)) => {
            format!("At step {step} `{cause}` held, but `{owed}` did not.")
        }
        (Some(step), None) => format!("At step {step} `{owed}` was owed."),
        (None, _) => format!("From the start, `{owed}` was owed."),
    };
    let is_silence = |event: &Event| Some(event.label()) == alphabet.delta();
    let sees_silence = rule.formula().is_some_and(Formula::sees_silence);
    let outcome = match (loop_start, unmet.failed) {
        (&Some(start), _) if !sees_silence && trace[start..].iter().all(is_silence) => format!(
            "After step {start} the implementation stops, or only takes internal steps, so that is never met."
        ),
        (Some(start), _) if start + 1 == trace.len() => format!(
            "Step {} repeats for ever, and that is never met.",
            start + 1
        ),
        (Some(start), _) => format!(
            "Steps {} to {} repeat for ever, and that is never met.",
            start + 1,
            trace.len()
        ),
        (None, Some(step @ 1..)) if step < trace.len() => {
            format!(
                "The input {} at step {step} broke that, so whatever came next was the fault.",
                event(alphabet, trace[step - 1])
            )
        }
        (None, _) if unmet.answer.is_some() && is_silence(&last) => unanswered(explanation, unmet),
        (None, _) => {
            let stance = stance_on_outputs(explanation);
            format!(
                "At step {} the rule {stance}. Instead came {}.",
                trace.len(),
                event(alphabet, last)
            )
        }
    };
    vec![origin, outcome]
}

/// What came between an `answered` and the silence that broke it.
fn unanswered(explanation: &Explanation, unmet: &UnmetObligation) -> String {
    let alphabet = explanation.rule.alphabet();
    let trace = &explanation.trace;
    let (before, since) =
        trace[..trace.len() - 1].split_at(unmet.arose.unwrap_or(1).min(trace.len() - 1));
    let came = match since {
        [] => "silence".into(),
        _ => list(since.iter().map(|&step| event(alphabet, step))) + " and then silence",
    };
    let owed = unmet.answer.as_deref().unwrap_or_default();
    let is_input = |step: &&Event| step.label().is_input();
    match before.last().filter(is_input) {
        Some(&asked) if !since.iter().any(|step| is_input(&step)) => {
            format!(
                "Instead {} was answered with {came}, where `{owed}` was owed.",
                alphabet.spell(asked)
            )
        }
        _ => format!("Instead came {came}, where `{owed}` was owed."),
    }
}

/// What the rule says of the outputs in place of the last event, named or not.
fn stance_on_outputs(explanation: &Explanation) -> String {
    let (alphabet, named) = (explanation.rule.alphabet(), &explanation.allowed);
    let spell = |labels: &[Label]| list(labels.iter().map(|&label| event(alphabet, label.into())));
    let forbidden = alphabet.all_but(Direction::Output, named);
    match explanation.unnamed {
        UnnamedOutputs::Forbidden => format!("allows {}", outputs(alphabet, named)),
        UnnamedOutputs::Allowed => format!("allows any output except {}", spell(&forbidden)),
        UnnamedOutputs::ByPatterns => format!("forbids {}", spell(&forbidden)),
    }
}

/// The steps as a table. An input of a Mealy machine shares a row with its outputs.
pub(crate) fn steps(explanation: &Explanation) -> Vec<String> {
    if let Some(run) = &explanation.run {
        return run_rows::table(explanation, run);
    }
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
            if explanation.rule.metadata.formula.is_some() {
                "still owed"
            } else {
                "specification"
            },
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
        if explanation
            .loop_start
            .is_some_and(|start| (shown..last.step).contains(&start))
        {
            rows.push([
                "↻".into(),
                "(the loop starts here)".into(),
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
            None if group.len() > 1 => format!(
                "(start) / {}",
                answer(alphabet, &group[1..], last.transient)
            ),
            None => "(start)".into(),
            Some(input) if mealy && input.label().is_input() && !input.is_refusal() => {
                format!(
                    "{} / {}",
                    alphabet.name(input.label()),
                    answer(alphabet, &group[1..], last.transient)
                )
            }
            Some(_) => group
                .iter()
                .filter_map(|moment| Some(event(alphabet, moment.event?)))
                .collect::<Vec<_>>()
                .join(" "),
        };
        let state = if last.transient {
            Some(ANSWERING)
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

/// The outputs of `moments`, and dots if the answer `goes_on`.
fn answer(alphabet: &Alphabet, moments: &[Moment], goes_on: bool) -> String {
    let outputs: Vec<_> = moments
        .iter()
        .filter_map(|moment| Some(moment.event?.label()))
        .collect();
    match (goes_on, outputs.is_empty()) {
        (true, true) => "…".into(),
        (true, false) => describe(alphabet, Some(&outputs)) + ", …",
        (false, _) => describe(alphabet, Some(&outputs)),
    }
}
