//! Outputs of a Mealy machine that join several, and so hide them from the rules that name them.

use std::sync::Arc;

use crate::model::Model;
use crate::model::alphabet::{Alphabet, Direction, Label, LabelName};
use crate::model::mistake::Mistake;

/// What learners join the outputs of one answer with.
pub(crate) const SEPARATORS: [&str; 6] = ["+", "|", ",", "&", ";", "__"];

/// One way to take an output apart.
struct Joined {
    whole: Label,
    separator: &'static str,
    parts: Vec<Label>,
}

/// The outputs of one implementation that can be taken apart.
pub(crate) struct JoinedOutputs {
    /// That of the run, and the parts.
    alphabet: Arc<Alphabet>,
    outputs: Vec<Joined>,
}

impl JoinedOutputs {
    /// None unless `implementation` is or has a Mealy or Moore machine, with such outputs.
    pub(crate) fn of(implementation: &Model) -> Option<Self> {
        if implementation.first_transient.is_none() && !implementation.metadata.has_machine {
            return None;
        }
        let known = implementation.alphabet();
        let mut wider = None;
        let mut outputs = Vec::new();
        let own_labels = implementation.own_labels.iter();
        for &whole in own_labels.filter(|label| !label.is_input()) {
            for separator in SEPARATORS {
                let names = parts(known.name(whole), separator);
                if names.len() > 1 {
                    let alphabet = wider.get_or_insert_with(|| Alphabet::clone(known));
                    let add = |name| alphabet.add(Direction::Output, name);
                    outputs.push(Joined {
                        whole,
                        separator,
                        parts: names.into_iter().map(add).collect(),
                    });
                }
            }
        }
        Some(Self {
            alphabet: Arc::new(wider?),
            outputs,
        })
    }

    /// The names of all parts.
    pub(crate) fn parts(&self) -> impl Iterator<Item = LabelName> {
        let parts = self.outputs.iter().flat_map(|joined| &joined.parts);
        parts.map(|&part| self.alphabet.label_name(part))
    }

    /// The mistake of a rule that names a part of some output, but neither names nor declares that output.
    /// Two machines have none, since their answers are compared whole.
    pub(crate) fn mistake(&self, rule: &Model) -> Option<Mistake> {
        if rule.first_transient.is_some() {
            return None;
        }
        // A pattern names the parts that it matches once they are in the alphabet.
        let widened = rule
            .rebuilder
            .as_ref()
            .and_then(|_| rule.over(&self.alphabet).ok());
        let rule = widened.as_ref().unwrap_or(rule);
        let declared = &rule.metadata.spelling.declarations.labels;
        let is_known =
            |whole| rule.names_label(whole) || declared.contains(&self.alphabet.label_name(whole));
        let mut unnamed = self.outputs.iter().filter(|joined| !is_known(joined.whole));
        unnamed.find_map(|joined| {
            let &part = joined.parts.iter().find(|&&part| rule.names_label(part))?;
            let [part, whole] = [part, joined.whole].map(|label| self.alphabet.spell(label));
            Some(Mistake(format!(
                "it names {part}, but does not see it within the output {whole}; try --split-outputs '{}'",
                joined.separator
            )))
        })
    }
}

/// The parts of `name` between the separators that are outside brackets. None is empty.
pub(crate) fn parts<'a>(name: &'a str, separator: &str) -> Vec<&'a str> {
    let mut parts = Vec::new();
    let (mut start, mut counted, mut depth) = (0, 0, 0);
    for (offset, _) in name.match_indices(separator) {
        for character in name[counted..offset].chars() {
            depth += i32::from("([{".contains(character)) - i32::from(")]}".contains(character));
        }
        counted = offset;
        if depth <= 0 {
            parts.push(name[start..offset].trim());
            start = offset + separator.len();
        }
    }
    parts.push(name[start..].trim());
    parts.retain(|part| !part.is_empty());
    parts
}

#[cfg(test)]
mod tests {
    use super::parts;

    #[test]
    fn arguments_and_marks_of_repetition_are_no_parts() {
        assert_eq!(parts("Alert(A,B), Closed", ","), ["Alert(A,B)", "Closed"]);
        assert_eq!(parts("HELLO+", "+"), ["HELLO"]);
    }
}
