//! Labels of a rule that the implementation lacks, and that are one typo from a known name.
//!
//! `never crash!` is an honest proof of a model without `crash`. `never 55O!` is none of one with `550`.

use std::collections::{BTreeMap, BTreeSet};

use crate::lattice::{Configuration, State};
use crate::logic::syntax::operators::unglued;
use crate::model::Model;
use crate::model::alphabet::{Direction, Label, LabelName, MealyOutputs};
use crate::model::automaton::Automaton;
use crate::model::metadata::Metadata;
use crate::model::mistake::Mistake;

/// The atoms of the rule language.
const BUILT_IN: [&str; 3] = ["input", "output", "delta"];
/// Characters that pass for each other, in lower case.
const LOOK_ALIKE: [[char; 2]; 3] = [['o', '0'], ['l', '1'], ['i', '1']];

/// The likely typos of `rule`, for an implementation that has the labels `known`.
pub(super) fn typos(rule: &Model, known: &BTreeSet<LabelName>) -> Vec<Mistake> {
    let of_instances: BTreeSet<_> = rule
        .all_metadata()
        .filter(|metadata| metadata.instance.is_some())
        .flat_map(|metadata| &metadata.spelling.undeclared)
        .collect();
    let mut seen = BTreeSet::new();
    let mut mistakes = Vec::new();
    for metadata in rule.all_metadata() {
        let undeclared = &metadata.spelling.undeclared;
        // The values of a parameter are meant to be alike.
        let is_sibling =
            |other: &LabelName| of_instances.contains(other) && !undeclared.contains(other);
        for label in undeclared {
            if known.contains(label) || label.is_delta() || !seen.insert(label) {
                continue;
            }
            let others = known
                .iter()
                .filter(|other| !is_sibling(other) && !is_covered(rule, label, other));
            let meant = meant(label, metadata, others).filter(|_| could_hide_a_fault(rule, label));
            mistakes.extend(meant.map(|meant| mistake(label, &meant)));
        }
        let spelled = undeclared.iter().chain(&metadata.spelling.declared);
        let lacking = spelled.filter(|&label| !known.contains(label));
        mistakes.extend(lacking.filter_map(|label| removed_by_flags(rule, label)));
    }
    mistakes
}

/// The mistake of an output that the run takes for silence, or splits, before any rule sees it.
fn removed_by_flags(rule: &Model, label: &LabelName) -> Option<Mistake> {
    let MealyOutputs { separator, empty } = &rule.alphabet().answers;
    let name =
        Some(&label.text).filter(|_| label.direction == Direction::Output && !label.is_delta())?;
    let splits = |separator: &&String| name.contains(separator.as_str());
    let message = if empty.contains(name) {
        format!("`{name}` never comes, since this run takes it for silence; write `delta`")
    } else {
        format!(
            "`{name}` never comes, since this run splits outputs at `{}`; name its parts",
            separator.as_ref().filter(splits)?
        )
    };
    could_hide_a_fault(rule, label).then_some(Mistake(message))
}

fn mistake(label: &LabelName, meant: &str) -> Mistake {
    let section = match label.direction {
        Direction::Input => "inputs",
        Direction::Output => "outputs",
    };
    let written = as_atom(label);
    Mistake(format!(
        "`{written}` is unknown: was {meant} meant? If not, declare it under `{section}`"
    ))
}

pub(super) fn as_atom(label: &LabelName) -> String {
    format!("{}{}", label.text, label.direction.mark())
}

/// What `label` may be a typo for, among the labels `known` and the names that its file declares.
fn meant<'a>(
    label: &LabelName,
    metadata: &'a Metadata,
    known: impl Iterator<Item = &'a LabelName> + Clone,
) -> Option<String> {
    let declarations = &metadata.spelling.declarations;
    let labels = known.chain(&declarations.labels);
    let is_known = |direction, name: &str| {
        let mut labels = labels.clone();
        labels.any(|other| other.direction == direction && other.text == name)
    };
    let is_near = |name: &str| is_one_edit(&label.text, name);
    let is_formula = metadata.formula.is_some();

    let glued_operator = || {
        let mut splits = unglued(&label.text);
        let (operator, name) =
            splits.find(|(_, name)| is_formula && is_known(label.direction, name))?;
        Some(format!("`{operator} {name}{}`", label.direction.mark()))
    };
    let quoted_exchange = || {
        let (input, output) = label.text.split_once('/')?;
        let (input, output) = (input.trim(), output.trim());
        let is_exchange = is_known(Direction::Input, input) && is_known(Direction::Output, output);
        is_exchange
            .then(|| format!("the exchange `{input}/{output}`, in a formula and without quotes,"))
    };
    let near_group = || {
        let group = declarations.groups.iter().find(|group| is_near(group))?;
        Some(format!("the group `{group}`"))
    };
    let built_in = || {
        // `INPUT` and `Delta` may well be messages of a protocol.
        let is_word = is_formula && !label.text.contains(char::is_uppercase);
        let word = BUILT_IN.into_iter().find(|word| is_word && is_near(word))?;
        Some(format!("`{word}`"))
    };
    glued_operator()
        .or_else(quoted_exchange)
        .or_else(|| undeclared_parameter(label))
        .or_else(|| unbraced_parameter(label, metadata))
        .or_else(near_group)
        .or_else(|| near_label(label, labels.clone()))
        .or_else(built_in)
}

/// For `{name}` in a rule that has no such parameter.
fn undeclared_parameter(label: &LabelName) -> Option<String> {
    let after_braces = label.text.split('{').skip(1);
    let mut braced = after_braces.filter_map(|rest| Some(rest.split_once('}')?.0));
    let name = braced.find(|name| !name.is_empty() && name.chars().all(char::is_alphabetic))?;
    Some(format!("a parameter, with `for: {{{name}: […]}}`,"))
}

/// For the name of a parameter without its braces.
fn unbraced_parameter(label: &LabelName, metadata: &Metadata) -> Option<String> {
    let values = metadata.instance.as_ref()?.split(", ");
    let mut parameters = values.filter_map(|value| Some(value.split_once('=')?.0));
    let name = parameters.find(|&name| name == label.text)?;
    Some(format!("`\"{{{name}}}{}\"`", label.direction.mark()))
}

/// For a label that is one edit from one of `labels`, or that has the wrong mark.
fn near_label<'a>(
    label: &LabelName,
    labels: impl Iterator<Item = &'a LabelName> + Clone,
) -> Option<String> {
    let is_near = |other: &&LabelName| {
        other.direction == label.direction && is_one_edit(&label.text, &other.text)
    };
    let differs_beyond_case =
        |other: &&LabelName| other.text.to_lowercase() != label.text.to_lowercase();
    let near = labels
        .clone()
        .filter(is_near)
        .min_by_key(differs_beyond_case);
    let with_other_mark = || {
        let turned = labels.clone().find(|other| other.text == label.text);
        turned.filter(|_| !has_names_both_ways(labels.clone()))
    };
    Some(format!("`{}`", as_atom(near.or_else(with_other_mark)?)))
}

/// Whether both sides send some message. A rule may then well speak of one more such.
pub(super) fn has_names_both_ways<'a>(mut labels: impl Iterator<Item = &'a LabelName>) -> bool {
    let mut directions = BTreeMap::new();
    labels.any(|label| *directions.entry(&label.text).or_insert(label.direction) != label.direction)
}

/// Whether `written` is `meant` in another case, or but for one character that is wrong, missing,
/// added or swapped with the next. Codes differ by a digit, and names of one letter by that, on purpose.
pub(super) fn is_one_edit(written: &str, meant: &str) -> bool {
    // Most pairs are far apart, and one typo in a longer name leaves its start or its end.
    if let ([first, _, .., last], [other_first, _, .., other_last]) =
        (written.as_bytes(), meant.as_bytes())
        && written.is_ascii()
        && meant.is_ascii()
    {
        let keeps_an_end =
            first.eq_ignore_ascii_case(other_first) || last.eq_ignore_ascii_case(other_last);
        if !keeps_an_end || written.len().abs_diff(meant.len()) > 1 {
            return false;
        }
    }
    let [written, meant] = [written, meant].map(|name| Vec::from_iter(name.to_lowercase().chars()));
    let characterwise = written.iter().zip(&meant);
    let same_start = characterwise
        .take_while(|(one, other)| one == other)
        .count();
    let (mut one, mut other) = (&written[same_start..], &meant[same_start..]);
    while let ([before @ .., last], [other_before @ .., other_last]) = (one, other)
        && last == other_last
    {
        (one, other) = (before, other_before);
    }
    match (one, other) {
        ([], []) | ([_], []) | ([], [_]) => true,
        (&[one], &[other]) if written.len() == 1 => {
            LOOK_ALIKE.contains(&[one, other]) || LOOK_ALIKE.contains(&[other, one])
        }
        ([one], [other]) => !(one.is_ascii_digit() && other.is_ascii_digit()),
        ([first, second], swapped) => {
            swapped == [*second, *first] && !(first.is_ascii_digit() && second.is_ascii_digit())
        }
        _ => false,
    }
}

/// Whether `other` is near `name`, but the rule already treats it so wherever it singles out `name`.
/// Then the two are listed side by side, and neither is a typo of the other.
fn is_covered(rule: &Model, name: &LabelName, other: &LabelName) -> bool {
    if name.direction != other.direction || !is_one_edit(&name.text, &other.text) {
        return false;
    }
    let find = |name: &LabelName| rule.alphabet().find(name.direction, &name.text);
    let (Some(label), Some(other)) = (find(name), find(other)) else {
        return false;
    };
    let automaton = &rule.automaton;
    let mut singled_out = differences(automaton, label).peekable();
    singled_out.peek().is_some()
        && singled_out.all(|difference| automaton.target(difference.state, other) == difference.own)
}

/// A state that treats a label unlike those that it does not name.
struct Difference {
    state: State,
    own: Configuration,
    others: Configuration,
}

fn differences(automaton: &Automaton, label: Label) -> impl Iterator<Item = Difference> {
    let of_state = move |state| Difference {
        state,
        own: automaton.target(state, label),
        others: automaton.wildcards(state).of(label.direction()),
    };
    let all = automaton.states().map(of_state);
    all.filter(|difference| difference.own != difference.others)
}

/// Whether misspelling `name` may have made the rule weaker. It has not if the label is only ever allowed.
fn could_hide_a_fault(rule: &Model, name: &LabelName) -> bool {
    let automaton = &rule.automaton;
    let Some(label) = rule.alphabet().find(name.direction, &name.text) else {
        return false;
    };
    let mut differences = differences(automaton, label).peekable();
    let has_no_effect = differences.peek().is_none();
    has_no_effect
        || rule.has_promise()
        || differences.any(|Difference { own, others, .. }| !own.is_top() && !others.is_bottom())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_typo_is_one_edit_or_another_case() {
        for (written, meant) in [
            ("55O", "550"),
            ("55", "550"),
            ("refusl", "refusal"),
            ("lgoin", "login"),
            ("Login", "LOGIN"),
            ("log-in", "log_in"),
            ("O", "0"),
            ("cafe", "café"),
        ] {
            assert!(is_one_edit(written, meant), "{written}");
        }
    }

    #[test]
    fn codes_and_single_letters_differ_on_purpose() {
        for (written, meant) in [
            ("401", "404"),
            ("v1", "v2"),
            ("450", "405"),
            ("x", "y"),
            ("logout", "login"),
        ] {
            assert!(!is_one_edit(written, meant), "{written}");
        }
    }
}
