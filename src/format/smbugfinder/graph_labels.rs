//! The labels on the edges of one pattern, each parsed once.

use std::borrow::Cow;
use std::collections::BTreeSet;

use indexmap::IndexMap;

use crate::format::graph::Edge;
use crate::format::parse::label_groups::PatternMatcher;
use crate::format::smbugfinder::edge_label::{EdgeLabel, HELP};
use crate::format::smbugfinder::expansion::Arrow;
use crate::format::smbugfinder::missed_labels;
use crate::format::smbugfinder::pattern_language::PatternLanguage;
use crate::format::smbugfinder::symbols::Match;
use crate::logic::syntax::scope::SyntaxError;
use crate::model::formula::Letter;
use crate::model::parsed::ParsedModel;

/// A parsed label, and the offset of the first edge that has it.
pub(super) struct PlacedLabel<'a> {
    label: EdgeLabel<'a>,
    offset: usize,
}

/// By the number that the graph gives a label.
pub(super) type Labels<'a> = IndexMap<Option<u32>, PlacedLabel<'a>>;

/// Parses each of the `texts` that one of the `edges` has, once.
pub(super) fn parse_labels<'a>(
    edges: &[&Edge],
    tails: &[bool],
    texts: &'a [Cow<'_, str>],
    declarations: &'a PatternLanguage<'a>,
) -> Result<Labels<'a>, SyntaxError> {
    let mut labels = Labels::new();
    for edge in edges {
        let offset = edge.offset;
        let Some(number) = edge.label.filter(|_| !tails[edge.to]) else {
            let message = "this edge has no label, or leads to no state";
            return Err(SyntaxError::new(message, HELP).at(offset));
        };
        if !labels.contains_key(&edge.label) {
            let label = EdgeLabel::parse(&texts[number as usize], declarations);
            let label = label.map_err(|error| error.at(offset))?;
            labels.insert(edge.label, PlacedLabel { label, offset });
        }
    }
    Ok(labels)
}

/// The `edges` that leave each node, with their `labels`, which must all be parsed.
pub(super) fn arrows<'a>(
    node_count: usize,
    edges: &[&'a Edge],
    labels: &'a Labels<'a>,
) -> Vec<Vec<Arrow<'a>>> {
    let mut leaving = vec![Vec::new(); node_count];
    for &edge in edges {
        let found = labels.get_full(&edge.label);
        leaving[edge.from].extend(found.map(|(label_index, _, placed)| Arrow {
            edge,
            label: &placed.label,
            label_index,
        }));
    }
    leaving
}

/// Tells the run which symbols the `labels` name and tell apart, and notes those that they seem to miss.
pub(super) fn note_labels(
    parsed: &mut ParsedModel,
    labels: &Labels<'_>,
    declarations: &PatternLanguage<'_>,
    matcher: &PatternMatcher,
) {
    let mut messages = BTreeSet::new();
    for placed in labels.values() {
        let symbols = &placed.label.symbols;
        symbols.add_distinctions(&mut matcher.distinctions.borrow_mut());
        for named in symbols.labels() {
            parsed.key(named.direction, &named.text);
        }
        messages.extend(&symbols.messages);
    }
    let of_run: Vec<_> = matcher.labels().collect();
    for used in messages {
        missed_labels::note(parsed, used, &of_run, declarations);
    }
}

/// How each of the `labels` takes each of the `letters`, whatever its guard says.
pub(super) fn takings(
    labels: &Labels<'_>,
    letters: &[Letter],
    matcher: &PatternMatcher,
) -> Result<Vec<Vec<Match>>, SyntaxError> {
    let mut rows = Vec::new();
    for PlacedLabel { label, offset } in labels.values() {
        let row = letters
            .iter()
            .map(|letter| label.symbols.takes(letter, matcher.spellings()));
        let row: Result<_, String> = row.collect();
        rows.push(row.map_err(|message| SyntaxError::new(message, HELP).at(*offset))?);
    }
    Ok(rows)
}
