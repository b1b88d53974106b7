//! The result of `aiabmc learn`, as JSON, as text and for documents.

use serde_json::{Value, json};

use crate::learn::result::Learned;
use crate::report::command_result::{CommandResult, Status, serialize_as_json};
use crate::report::json_fields::paths;
use crate::report::rule_list::list_results;
use crate::report::rule_result::RuleResult;
use crate::report::text::Text;
use crate::report::{crash, phrases, test};
use crate::run::result::{TestVerdict, TestedRule};

serialize_as_json!(Learned);

impl CommandResult for Learned {
    fn status(&self) -> Status {
        if self.obstacle.is_some() {
            return Status::Unknown;
        }
        let of_the_rules = self.rules.iter().map(|rule| rule.verdict.status());
        Status::worst(of_the_rules).min(Status::good_if(self.is_finished))
    }

    fn to_json(&self) -> Value {
        let result = |(tested, found_at): (&TestedRule, &Option<usize>)| {
            let mut fields = test::rule_to_json(tested);
            fields["found_at"] = (*found_at).into();
            fields
        };
        let results: Value = self.rules.iter().zip(&self.found_at).map(result).collect();
        let mut fields = json!({
            "verdict": test::word(self.status()),
            "conclusive": self.status().is_conclusive(),
            "message": summary(self),
            "states": self.states,
            "inputs": self.inputs,
            "resets": self.resets,
            "settled_at": self.settled_at,
            "extra_states": self.extra_states,
            "finished": self.is_finished,
            "seed": self.seed,
            "results": results,
            "saved": paths(&self.saved.faults),
        });
        crash::add_to_json(&mut fields, self.crash.as_ref(), &self.saved);
        fields
    }

    fn to_text(&self) -> Text {
        let mut text = Text::default();
        text.verdict_with_quote(
            test::shown_word(self.status()),
            &format!(": {}", summary(self)),
        );
        let results = results(self);
        test::explain_all(&mut text, &results);
        list_results(&mut text, &results);
        if !results.is_empty() {
            text.line("");
        }
        text.lines(evidence(self));
        crash::add_to_text(&mut text, self.crash.as_ref(), &self.saved);
        text
    }
}

/// The rules of `learned`, as documents show them.
pub(crate) fn results(learned: &Learned) -> Vec<RuleResult> {
    let result = |(place, tested)| test::result(place, tested, "holds on the learned model");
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
pub(crate) fn evidence(learned: &Learned) -> Vec<String> {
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
    match (&learned.obstacle, learned.status()) {
        (Some(obstacle), _) => obstacle.clone(),
        (None, Status::Finding) => format!("the system broke {broken} of {rules}"),
        (None, Status::Unknown) => {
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
        (None, Status::Good) => {
            format!("no run broke a rule, and the learned model obeys {rules}")
        }
        (None, _) => "no run broke a rule, but not every rule was put to the test".into(),
    }
}
