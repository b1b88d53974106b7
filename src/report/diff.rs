//! The result of `aiabmc diff`.

use serde_json::{Value, json};

use crate::analyse::diff::{Comparison, Difference, Side};
use crate::model::Model;
use crate::model::alphabet::Label;
use crate::report::command_result::{CommandResult, Status, serialize_as_json};
use crate::report::diff_listing;
use crate::report::phrases::{self, NOT_CONCLUSIVE};
use crate::report::text::Text;

/// About a screen of them.
const MOST_GROUPS: usize = 30;

/// Where two models differ. Its [`status`](CommandResult::status) is a finding if they do, and its
/// JSON lists the differences.
pub struct Diff {
    pub(crate) models: [Model; 2],
    pub(crate) comparison: Comparison,
}

impl Diff {
    /// How many differences were found.
    pub fn count(&self) -> usize {
        self.comparison.count()
    }

    fn word(&self) -> &'static str {
        match self.status() {
            Status::Finding => "different",
            Status::Unknown => "unknown",
            Status::Inconclusive | Status::Good => "equivalent",
        }
    }

    fn summary(&self) -> String {
        match self.comparison.exhausted {
            Some(resource) if self.count() == 0 => phrases::ran_out(resource).into(),
            _ => diff_listing::summary(&self.models, &self.comparison),
        }
    }

    /// One page with the differences, marked in both models.
    pub(crate) fn to_html(&self, warnings: &[String]) -> String {
        diff_listing::page(&self.models, &self.comparison, &self.summary(), warnings)
    }
}

impl std::fmt::Debug for Diff {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "Diff({})", self.to_json())
    }
}

serialize_as_json!(Diff);

impl CommandResult for Diff {
    fn status(&self) -> Status {
        match self.comparison.exhausted {
            _ if self.count() > 0 => Status::Finding,
            Some(_) => Status::Unknown,
            None => Status::good_if(gap(&self.models).is_none()),
        }
    }

    fn to_json(&self) -> Value {
        json!({
            "verdict": self.word(),
            "conclusive": self.status().is_conclusive(),
            "message": self.summary(),
            "differences": differences(&self.models, &self.comparison),
        })
    }

    fn to_text(&self) -> Text {
        let Self { models, comparison } = self;
        let mut text = Text::default();
        if let (Status::Inconclusive, Some(gap)) = (self.status(), gap(models)) {
            text.verdict(NOT_CONCLUSIVE, format!(": {gap}"));
        }
        text.verdict(self.word(), format!(": {}", self.summary()));
        text.lines(diff_listing::lines(models, comparison, MOST_GROUPS));
        let counterexamples = comparison.counterexamples.iter();
        let events = counterexamples.flat_map(|difference| &difference.trace);
        text.lines(phrases::stand_ins(models[0].alphabet(), events));
        text
    }
}

/// What a comparison of `models` leaves out.
fn gap(models: &[Model; 2]) -> Option<&'static str> {
    if !models.iter().all(Model::has_exact_automaton) {
        return Some("only the automata were compared, which leave out promises and registers");
    }
    let is_partial = models[0].alphabet().lacks_stand_ins();
    is_partial.then_some("the patterns are too intricate to be compared on names that no file has")
}

/// The JSON of each difference.
fn differences(models: &[Model; 2], comparison: &Comparison) -> Vec<Value> {
    let alphabet = models[0].alphabet();
    let entry = |difference: &Difference| {
        let trace: Vec<_> = difference
            .trace
            .iter()
            .map(|&event| alphabet.spell(event))
            .collect();
        json!({"trace": trace, "only_in": difference.only_in.of(models).source()})
    };
    let mut entries: Vec<_> = comparison.counterexamples.iter().map(entry).collect();
    let Some(machines) = &comparison.machines else {
        return entries;
    };
    for side in Side::BOTH {
        for lone in side.of(&machines.lone_inputs) {
            let mut fields = entry(&machines.lone_difference(side, lone));
            fields["unshared_input"] = alphabet.name(lone.input).into();
            entries.push(fields);
        }
    }
    let names = |outputs: &[Label]| -> Vec<_> {
        outputs
            .iter()
            .map(|&output| alphabet.name(output))
            .collect()
    };
    for disagreement in &machines.disagreements {
        let mut fields = entry(&machines.difference(disagreement));
        let state =
            |side: Side| &side.of(&machines.machines).names[side.of(&disagreement.states).index()];
        fields["states"] = json!(Side::BOTH.map(state));
        fields["input"] = json!(disagreement.input.map(|input| alphabet.name(input)));
        fields["answers"] = json!(
            disagreement
                .replies
                .each_ref()
                .map(|reply| reply.as_deref().map(names))
        );
        entries.push(fields);
    }
    entries
}
