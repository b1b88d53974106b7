//! What a label `input / outputs` can hold, so that it is read back as it was meant.

use std::collections::BTreeSet;

use crate::model::alphabet::{Alphabet, Direction, Label};
use crate::model::named_mealy::NamedMealy;

/// The first of these that no output holds joins the outputs of one answer.
const SEPARATORS: [&str; 6] = ["+", ",", ";", "|", "~", "^"];

/// Every answer, and the greeting.
fn answers(machine: &NamedMealy) -> impl Iterator<Item = &[Label]> {
    let transitions = machine.transitions().iter();
    let answers = transitions.map(|transition| &*transition.answer);
    answers.chain([&*machine.greeting])
}

pub(crate) fn outputs_of(machine: &NamedMealy) -> BTreeSet<Label> {
    answers(machine).flatten().copied().collect()
}

/// What can join the outputs of one answer. It is empty if no answer has several.
pub(crate) fn separator_for(machine: &NamedMealy) -> Option<&'static str> {
    if answers(machine).all(|answer| answer.len() <= 1) {
        return Some("");
    }
    let outputs = outputs_of(machine);
    let names = || outputs.iter().map(|&output| machine.alphabet.name(output));
    let is_free = |separator: &&str| names().all(|name| !name.contains(separator));
    SEPARATORS.into_iter().find(is_free)
}

/// Whether a reader would take the name of `label` for just that.
pub(crate) fn fits(alphabet: &Alphabet, label: Label) -> bool {
    let name = alphabet.name(label);
    let is_special = label.is_input() && (Direction::split_mark(name).is_some() || name == "Other");
    let has_spaced_slash = format!(" {name} ").contains(" / ");
    let is_clean = !name.is_empty() && name.trim() == name && !name.contains(char::is_control);
    is_clean && !has_spaced_slash && !is_special
}
