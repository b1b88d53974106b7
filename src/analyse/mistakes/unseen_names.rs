//! Names in a rule that never come, since the implementation hides them or spells them otherwise.

use std::collections::BTreeSet;

use crate::analyse::mistakes::label_typos::{as_atom, is_one_edit};
use crate::data::mistakes::without_indices;
use crate::data::signature::name_without_values;
use crate::model::Model;
use crate::model::alphabet::LabelName;
use crate::model::mistake::{Design, Mistake};

/// Those of `rule`, for an implementation that has the labels `known`, and perhaps a `design`.
pub(crate) fn unseen_names(
    rule: &Model,
    known: &BTreeSet<LabelName>,
    design: Option<&Design>,
) -> Vec<Mistake> {
    if design.is_none() && !rule.alphabet().spellings.has_values {
        return Vec::new();
    }
    let spellings = rule.all_metadata().map(|metadata| &metadata.spelling);
    let spelled = spellings.flat_map(|own| own.declared.iter().chain(&own.undeclared));
    let spelled: BTreeSet<_> = spelled.map(without_values).collect();
    let of_design = design.into_iter().flat_map(|own| &own.labels);
    let visible: BTreeSet<_> = known.iter().chain(of_design).map(without_values).collect();
    let mistake = |label: &LabelName| {
        let hidden = design.and_then(|design| hidden(label, design));
        hidden.or_else(|| misspelled(rule, label, visible.difference(&spelled)))
    };
    spelled.difference(&visible).filter_map(mistake).collect()
}

fn without_values(label: &LabelName) -> LabelName {
    LabelName::new(label.direction, name_without_values(&label.text))
}

/// The mistake of naming an internal label of `design`, or a state or variable of one of its processes.
fn hidden(label: &LabelName, design: &Design) -> Option<Mistake> {
    let name = &label.text;
    let is_of_process = name.split_once('.').is_some_and(|(first, _)| {
        design
            .processes
            .iter()
            .any(|own| own == without_indices(first))
    });
    if design.internal_labels.contains(name) {
        Some(Mistake(format!(
            "`{name}` is internal to the implementation, so no rule sees it; declare it under `outputs` there"
        )))
    } else if is_of_process {
        Some(Mistake(format!(
            "a rule sees no state or variable such as `{name}`; let the process give an output there"
        )))
    } else {
        None
    }
}

/// The mistake of a label with values that is one typo from one of `others`. Its file must declare
/// it, so that shows no intent.
fn misspelled<'a>(
    rule: &Model,
    label: &LabelName,
    mut others: impl Iterator<Item = &'a LabelName>,
) -> Option<Mistake> {
    let is_declared = rule
        .all_metadata()
        .any(|own| own.spelling.declared.contains(label));
    let is_plain = rule.alphabet().find(label.direction, &label.text).is_some();
    if !is_declared || is_plain {
        return None;
    }
    // Two names that stand side by side in a file are both meant.
    let is_beside = |other| {
        rule.all_metadata()
            .any(|own| own.spelling.declarations.labels.contains(other))
    };
    let is_near = |other: &LabelName| {
        other.direction == label.direction && is_one_edit(&label.text, &other.text)
    };
    let meant = others.find(|&other| is_near(other) && !is_beside(other))?;
    Some(Mistake(format!(
        "the implementation has no `{}`: was `{}` meant? If not, declare it there too",
        as_atom(label),
        as_atom(meant)
    )))
}
