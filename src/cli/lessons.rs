//! The result of `aiabmc learn`, as text, as JSON and for documents.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::cli::arguments::testing::Learn;
use crate::cli::job::{Answer, shown_path};
use crate::cli::outcomes;
use crate::cli::summary::list_results;
use crate::cli::terminal::{Exit, Page};
use crate::learn::options::Learned;
use crate::report::phrases;
use crate::report::rule_result::RuleResult;
use crate::run::options::{TestVerdict, TestedRule};

pub(super) fn exit(learned: &Learned) -> Exit {
    if learned.obstacle.is_some() {
        return Exit::NoAnswer;
    }
    let of_the_model = if learned.is_finished {
        Exit::Good
    } else {
        Exit::Inconclusive
    };
    let of_the_rules = learned
        .rules
        .iter()
        .map(|rule| outcomes::exit(&rule.verdict));
    of_the_rules.fold(of_the_model, Exit::max)
}

pub(super) fn results(learned: &Learned) -> Vec<RuleResult> {
    let result = |(place, tested)| outcomes::result(place, tested, "holds on the learned model");
    let mut results: Vec<_> = learned.rules.iter().enumerate().map(result).collect();
    for explanation in results
        .iter_mut()
        .flat_map(|result| &mut result.explanations)
    {
        explanation.take_turns(&learned.model);
    }
    results
}

/// What the model cost, and what it rests on.
pub(super) fn standing(learned: &Learned) -> Vec<String> {
    let cost = format!(
        "The model has {}, from {} and {}. It last changed after {} of those.",
        phrases::count(learned.states, "state"),
        phrases::count(learned.inputs, "input"),
        phrases::count(learned.resets, "reset"),
        learned.settled_at,
    );
    let mut lines = vec![cost];
    if let (Some(extra), None) = (learned.extra_states, &learned.obstacle) {
        let most = phrases::count(learned.states + extra, "state");
        lines.push(format!(
            "It is exact for these inputs if the system is deterministic and has at most {most}."
        ));
    }
    if learned
        .rules
        .iter()
        .any(|rule| matches!(rule.verdict, TestVerdict::Pass))
    {
        lines.push(
            "A rule that passed holds on this model, which is no proof for the system.".into(),
        );
    }
    if learned.is_finished && !learned.has_repeated_inputs {
        lines.push("Not every input was repeated in every state, so a lockout or a limit may have been missed. A larger --budget tries them all.".into());
    }
    if !learned.is_finished {
        let shortfall = match learned.extra_states {
            Some(_) if learned.obstacle.is_some() => "the run ended early",
            Some(_) => "it changed late in the run, or has not passed the suite of --extra-states",
            None => "it has passed no complete suite, and may hold guesses",
        };
        lines.push(format!(
            "It is unfinished: {shortfall}. --from takes it up again."
        ));
    }
    lines
}

/// The first line, after the verdict.
fn summary(learned: &Learned) -> String {
    let is_broken = |rule: &&TestedRule| matches!(rule.verdict, TestVerdict::Fail(_));
    let broken = learned.rules.iter().filter(is_broken).count();
    let rules = phrases::count(learned.rules.len(), "rule");
    let states = phrases::count(learned.states, "state");
    match (&learned.obstacle, exit(learned)) {
        (Some(obstacle), _) => obstacle.clone(),
        (None, Exit::Finding) => format!("the system broke {broken} of {rules}"),
        (None, Exit::NoAnswer) => {
            let reason = learned.rules.iter().find_map(|rule| match &rule.verdict {
                TestVerdict::Unknown(reason) => Some(reason.clone()),
                _ => None,
            });
            reason.unwrap_or_default()
        }
        (None, _) if !learned.is_finished => {
            format!("learning ended with an unfinished model of {states}")
        }
        (None, _) if learned.rules.is_empty() => {
            format!("learned a model of {states}, and checked no rule")
        }
        (None, Exit::Good) => {
            format!("no run broke a rule, and the learned model obeys {rules}")
        }
        (None, _) => "no run broke a rule, but not every rule was put to the test".into(),
    }
}

/// `saved` are the tests that were made of the findings.
pub(super) fn answer(arguments: &Learn, learned: &Learned, saved: &[PathBuf]) -> Answer {
    if arguments.json {
        return Answer::Json(to_json(arguments, learned, saved));
    }
    let summary = summary(learned);
    let mut lines = summary.lines();
    let first_line = format!(": {}", lines.next().unwrap_or(""));
    let mut page = Page::of_verdict(outcomes::shown_word(exit(learned)), first_line);
    page.lines(lines.map(|line| format!("  | {line}")));
    let results = results(learned);
    outcomes::explain_all(&mut page, &results);
    list_results(&mut page, &results);
    if !results.is_empty() {
        page.line("");
    }
    page.lines(standing(learned));
    Answer::Text(page)
}

fn to_json(arguments: &Learn, learned: &Learned, saved: &[PathBuf]) -> Value {
    let result = |(tested, found_at): (&TestedRule, &Option<usize>)| {
        let mut fields = outcomes::rule_to_json(tested);
        fields["found_at"] = (*found_at).into();
        fields
    };
    let results: Value = learned
        .rules
        .iter()
        .zip(&learned.found_at)
        .map(result)
        .collect();
    let saved: Value = saved.iter().map(|path| shown_path(path)).collect();
    let exit = exit(learned);
    json!({
        "verdict": outcomes::word(exit),
        "conclusive": exit.is_conclusive(),
        "message": summary(learned),
        "states": learned.states,
        "inputs": learned.inputs,
        "resets": learned.resets,
        "settled_at": learned.settled_at,
        "extra_states": learned.extra_states,
        "finished": learned.is_finished,
        "seed": arguments.seed,
        "results": results,
        "saved": saved,
    })
}
