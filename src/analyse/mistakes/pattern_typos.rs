//! Patterns that match no label of the implementation, but would with one of the usual mistakes undone.

use std::collections::BTreeSet;

use crate::analyse::mistakes::label_typos::{as_atom, has_names_both_ways, is_one_edit};
use crate::model::Model;
use crate::model::alphabet::{LabelName, Pattern};
use crate::model::mistake::Mistake;
use crate::model::name_regex::escape;
use crate::model::pattern::whole_name;

/// Of one rule. The instances of a rule have the same mistakes.
const MOST_PATTERNS: usize = 32;

/// The likely mistakes in the patterns of `rule`, for an implementation that has the labels `known`.
pub(super) fn pattern_typos(rule: &Model, known: &BTreeSet<LabelName>) -> Vec<Mistake> {
    let written = rule.all_metadata().flat_map(|own| &own.spelling.patterns);
    // A further expression may be there to rule out the very labels that the first one matches.
    let is_plain = |pattern: &&Pattern| pattern.all.len() == 1 && pattern.except.is_empty();
    let plain: BTreeSet<_> = written.filter(is_plain).collect();
    let first = plain.into_iter().take(MOST_PATTERNS);
    first
        .filter_map(|pattern| mistake(pattern, known))
        .collect()
}

fn mistake(pattern: &Pattern, known: &BTreeSet<LabelName>) -> Option<Mistake> {
    let text = &pattern.all[0];
    let matched = |text: &str, direction| {
        let regex = whole_name(text).ok()?;
        let mut labels = known
            .iter()
            .filter(|label| label.direction == direction && !label.is_delta());
        labels.find(|label| regex.is_match(&label.text))
    };
    if matched(text, pattern.direction).is_some() {
        return None;
    }
    let corrected = corrections(text).into_iter().find_map(|correction| {
        let label = matched(&correction, pattern.direction)?;
        Some(format!("`{correction}` would match `{}`", as_atom(label)))
    });
    let turned = || {
        let label = matched(text, pattern.direction.opposite())
            .filter(|_| !has_names_both_ways(known.iter()))?;
        Some(format!(
            "in the other direction it would match `{}`",
            as_atom(label)
        ))
    };
    let misspelled = || {
        let is_near = |label: &&LabelName| {
            let mut names = text.split('|');
            label.direction == pattern.direction
                && names.any(|name| is_literal(name) && is_one_edit(name, &label.text))
        };
        let label = known.iter().find(is_near)?;
        Some(format!("it is one slip from `{}`", as_atom(label)))
    };
    let hint = corrected.or_else(turned).or_else(misspelled)?;
    Some(Mistake(format!(
        "the pattern `{text}` matches no label, but {hint}"
    )))
}

fn is_literal(text: &str) -> bool {
    escape(text) == text
}

/// What the writer of `text` may have meant, who thought of plain text, a search, a glob or an RFC.
fn corrections(text: &str) -> Vec<String> {
    let escaped = |marks: &[char]| {
        let escape = |text: String, mark: &char| text.replace(*mark, &format!("\\{mark}"));
        marks.iter().fold(text.to_owned(), escape)
    };
    let mut all = vec![
        escaped(&['(', ')']),
        escaped(&['(', ')', '[', ']', '+']),
        escape(text),
        format!("(?i){text}"),
    ];
    let unanchored = text.trim_start_matches('^').trim_end_matches('$');
    if is_literal(unanchored) {
        all.push(format!("{unanchored}.*"));
        all.push(format!(".*{unanchored}.*"));
    }
    if text.split('*').all(is_literal) {
        all.push(text.replace('*', ".*"));
    }
    let is_in_code = |character: char| character.is_ascii_digit() || "xXyz[]-|".contains(character);
    if text.contains(|character: char| character.is_ascii_digit()) && text.chars().all(is_in_code) {
        all.push(text.replace(['x', 'X', 'y', 'z'], "."));
    }
    all.retain(|correction| correction != text);
    all
}
