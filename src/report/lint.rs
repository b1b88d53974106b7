//! The result of `aiabmc lint`, as JSON and as text.

use serde_json::{Value, json};

use crate::analyse::lint::{Clash, Lint, Note};
use crate::model::Model;
use crate::report::command_result::{CommandResult, Status, serialize_as_json};
use crate::report::phrases::{self, NOT_CONCLUSIVE};
use crate::report::text::Text;

serialize_as_json!(Lint);

impl CommandResult for Lint {
    fn status(&self) -> Status {
        let sees_silence = |rule: &Model| rule.alphabet().delta().is_some();
        match self.clash {
            Some(_) => Status::Finding,
            None if !self.complete => Status::Unknown,
            None => Status::good_if(self.rules.iter().any(sees_silence)),
        }
    }

    fn to_json(&self) -> Value {
        let word = match self.status() {
            Status::Finding => "clash",
            Status::Unknown => "unknown",
            Status::Inconclusive | Status::Good => "consistent",
        };
        json!({
            "verdict": word, "conclusive": self.status().is_conclusive(),
            "clash": self.clash, "complete": self.complete, "notes": self.notes,
        })
    }

    fn to_text(&self) -> Text {
        let mut text = Text::default();
        match (&self.clash, self.status()) {
            (Some(clash), _) => describe(&mut text, &self.rules, clash),
            (None, Status::Unknown) => text.verdict(
                "unknown",
                ": time or memory ran out in the search for a clash, or the patterns are too intricate for it",
            ),
            (None, Status::Good) => text.verdict("consistent", ": after every trace the rules allow an output or silence"),
            (None, _) => text.verdict(NOT_CONCLUSIVE, ": a system may always stay silent; add --quiescence to look for clashes"),
        }
        text.lines(self.notes.iter().map(|note| remark(note, &self.rules)));
        text
    }
}

fn describe(text: &mut Text, rules: &[Model], clash: &Clash) {
    let alphabet = rules[0].alphabet();
    let events: Vec<_> = clash
        .trace
        .iter()
        .filter_map(|label| alphabet.find_event(label))
        .collect();
    text.verdict(
        "clash",
        format!(
            ": after {} the rules allow no output and no silence",
            phrases::count(events.len(), "label")
        ),
    );
    text.line(format!("  trace: {}", alphabet.spell_trace(&events)));
    text.lines(phrases::stand_ins(alphabet, &events));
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
        text.line(format!(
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
