//! A line for each rule, so that a whole catalogue fits on a screen.

use crate::cli::terminal::Page;
use crate::model::heading::Heading;
use crate::report::results::{RuleResult, Status};
use crate::report::text;

/// The width of the column of verdicts.
const VERDICT_WIDTH: usize = 11;
/// In a catalogue of more rules than this, those that hold share a line.
const MOST_LINES: usize = 24;

/// The rules of files come in their order. Those of a catalogue come most urgent first.
pub(super) fn list_results(page: &mut Page, results: &[RuleResult]) {
    let mut results: Vec<_> = results.iter().collect();
    let is_catalogue = results.iter().any(|result| result.heading.is_in_catalogue);
    let has_one_file = results
        .iter()
        .all(|result| result.heading.source == results[0].heading.source);
    let mut holding = Vec::new();
    if is_catalogue {
        results.sort_by_key(|result| (result.status, result.heading.mildness()));
        if results.len() > MOST_LINES {
            holding = results
                .extract_if(.., |result| result.status == Status::Holds)
                .collect();
        }
    }
    let name = |heading: &Heading| match &heading.name {
        Some(_) if is_catalogue && has_one_file => heading.full_title(),
        Some(_) => heading.citation(),
        None => heading.source.clone(),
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
            .map(|explanation| &explanation.rule.heading);
        let heading = broken
            .filter(|heading| heading.instance.is_some())
            .unwrap_or(&result.heading);
        let mut line = " ".repeat(VERDICT_WIDTH - word.len()) + &name(heading);
        if result.status == Status::Broken {
            line += &text::marks(heading);
        }
        if result.status != Status::Holds && result.word != "refines" || result.word == "bounded" {
            line += &format!(": {}", result.message.lines().next().unwrap_or(""));
        }
        page.verdict(word, line);
        // The notes of a broken rule stand with its explanation.
        let is_brief = result.status == Status::Broken
            || is_catalogue && result.status == Status::Holds && !result.is_partly_idle;
        page.lines(
            result
                .notes
                .iter()
                .filter(|_| !is_brief)
                .map(|note| format!("{:VERDICT_WIDTH$}  note: {note}", "")),
        );
    }
    for alike in holding.chunk_by(|one, next| one.word == next.word) {
        let names = text::list(alike.iter().map(|result| name(&result.heading)));
        page.verdict(
            alike[0].word,
            " ".repeat(VERDICT_WIDTH - alike[0].word.len()) + &names,
        );
    }
}
