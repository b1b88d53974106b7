//! A line for each rule, so that a whole catalogue fits on a screen.

use crate::model::metadata::Metadata;
use crate::report::command_result::Status;
use crate::report::phrases;
use crate::report::rule_result::RuleResult;
use crate::report::text::Text;

/// The width of the column of verdicts.
const VERDICT_WIDTH: usize = 11;
/// In a catalogue of more rules than this, those that hold share a line.
const MOST_LINES: usize = 24;

/// The rules of files come in their order. Those of a catalogue come most urgent first.
pub(super) fn list_results(text: &mut Text, results: &[RuleResult]) {
    let mut results: Vec<_> = results.iter().collect();
    let is_catalogue = results.iter().any(|result| result.metadata.is_in_catalogue);
    let has_one_file = results
        .iter()
        .all(|result| result.metadata.source == results[0].metadata.source);
    let mut holding = Vec::new();
    if is_catalogue {
        results.sort_by_key(|result| (result.status, result.metadata.severity_rank()));
        if results.len() > MOST_LINES {
            holding = results
                .extract_if(.., |result| result.status == Status::Good)
                .collect();
        }
    }
    let name = |metadata: &Metadata| match &metadata.name {
        Some(_) if is_catalogue && has_one_file => metadata.full_title(),
        Some(_) => metadata.citation(),
        None => metadata.source.clone(),
    };
    for result in results {
        let word = if result.status == Status::Inconclusive {
            "untested"
        } else {
            result.word
        };
        let broken = result
            .explanations
            .first()
            .map(|explanation| &explanation.rule.metadata);
        let metadata = broken
            .filter(|metadata| metadata.instance.is_some())
            .unwrap_or(&result.metadata);
        let mut line = " ".repeat(VERDICT_WIDTH - word.len()) + &name(metadata);
        if result.status == Status::Finding {
            line += &phrases::marks(metadata);
        }
        if result.status != Status::Good && result.word != "refines" || result.word == "bounded" {
            line += &format!(": {}", result.message.lines().next().unwrap_or(""));
        }
        text.verdict(word, line);
        // The notes of a broken rule stand with its explanation.
        let is_brief = result.status == Status::Finding
            || is_catalogue && result.status == Status::Good && !result.is_partly_idle;
        text.lines(
            result
                .notes
                .iter()
                .filter(|_| !is_brief)
                .map(|note| format!("{:VERDICT_WIDTH$}  note: {note}", "")),
        );
    }
    for alike in holding.chunk_by(|one, next| one.word == next.word) {
        let names = phrases::list(alike.iter().map(|result| name(&result.metadata)));
        text.verdict(
            alike[0].word,
            " ".repeat(VERDICT_WIDTH - alike[0].word.len()) + &names,
        );
    }
}
