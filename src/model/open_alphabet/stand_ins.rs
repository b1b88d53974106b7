//! The open alphabet: that of a run, with a stand-in for each class of names that no file has.
//!
//! A model treats all names of one class alike. So what holds over the open alphabet holds whatever
//! labels a later run brings.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::error::Result;
use crate::model::Model;
use crate::model::alphabet::{Alphabet, DELTA, Direction, Label, Pattern, Unnamed};
use crate::model::automaton::Wildcards;
use crate::model::open_alphabet::extension::distinctions_of;
use crate::model::open_alphabet::name_classes::{Class, classes};
use crate::model::pattern::Distinctions;

/// The stand-in for the names that no pattern matches.
pub(crate) fn any_other(direction: Direction) -> &'static str {
    match direction {
        Direction::Input => "(any other input)",
        Direction::Output => "(any other output)",
    }
}

/// Whether silence counts among the labels that a later run may bring.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Silence {
    /// It does not: for a file that holds silence only where this run has `delta`.
    AsInThisRun,
    /// It does: for a file that can say `delta` without bringing it into every run.
    Possible,
}

/// The classes of the names of `direction` that `alphabet` lacks. None if they cannot be listed.
fn unnamed_classes(
    alphabet: &Alphabet,
    direction: Direction,
    distinctions: &Distinctions,
) -> Option<Vec<Class>> {
    let all = distinctions.expressions.iter();
    let own = all.filter(|(own, _)| *own == direction);
    let expressions: Vec<_> = own.map(|(_, text)| text.as_str()).collect();
    let labels = alphabet.of(direction).iter();
    let names = labels.map(|&label| alphabet.name(label));
    let known = names.chain([DELTA]).collect();
    classes(direction, &expressions, &known, any_other(direction))
}

/// `alphabet` with its stand-ins.
fn open(alphabet: &Alphabet, distinctions: &Distinctions, silence: Silence) -> Alphabet {
    let mut open = alphabet.clone();
    let mut unnamed = Unnamed {
        stand_ins: Default::default(),
        is_complete: !distinctions.has_others,
        has_silence: silence == Silence::Possible && alphabet.delta().is_none(),
    };
    if unnamed.has_silence {
        open.add(Direction::Output, DELTA);
    }
    for direction in Direction::BOTH {
        let listed = unnamed_classes(alphabet, direction, distinctions);
        unnamed.is_complete &= listed.is_some();
        let wildcard_only = || unnamed_classes(alphabet, direction, &Distinctions::default());
        for Class { example, pattern } in listed.or_else(wildcard_only).unwrap_or_default() {
            let stand_in = open.add(direction, &example);
            unnamed.stand_ins.insert(stand_in, pattern);
        }
    }
    open.unnamed = Some(unnamed);
    open
}

/// `models`, which were loaded together, over their open alphabet.
pub(crate) fn opened(models: &[Model], silence: Silence) -> Result<Vec<Model>> {
    let is_closed = |model: &&Model| model.alphabet().unnamed.is_none();
    let Some(first) = models.first().filter(is_closed) else {
        return Ok(models.to_vec());
    };
    let distinctions = distinctions_of(models);
    let alphabet = Arc::new(open(first.alphabet(), &distinctions, silence));
    models.iter().map(|model| model.over(&alphabet)).collect()
}

/// `models` over an alphabet with one real output of each class that their patterns match, so that a
/// test can wait for it.
pub(crate) fn with_example_outputs(models: &[Model]) -> Result<Vec<Model>> {
    let Some(first) = models.iter().find(|model| model.has_patterns()) else {
        return Ok(models.to_vec());
    };
    let distinctions = distinctions_of(models);
    let mut wider = (**first.alphabet()).clone();
    let found = unnamed_classes(first.alphabet(), Direction::Output, &distinctions);
    for class in found.iter().flatten() {
        if !class.pattern.all.is_empty() {
            wider.add(Direction::Output, &class.example);
        }
    }
    let wider = Arc::new(wider);
    models.iter().map(|model| model.over(&wider)).collect()
}

impl Model {
    /// The model over its open alphabet.
    pub(crate) fn opened(&self, silence: Silence) -> Result<Model> {
        let mut opened = opened(std::slice::from_ref(self), silence)?;
        Ok(opened.swap_remove(0))
    }

    /// The model with one stand-in for each direction, for one whose patterns match no further name.
    pub(crate) fn with_stand_ins_for_wildcards(&self) -> Result<Model> {
        let mut alphabet = (**self.alphabet()).clone();
        let mut stand_ins = BTreeMap::new();
        for direction in Direction::BOTH {
            let pattern = Pattern {
                direction,
                all: Vec::new(),
                except: Vec::new(),
            };
            stand_ins.insert(alphabet.add(direction, any_other(direction)), pattern);
        }
        alphabet.unnamed = Some(Unnamed {
            stand_ins,
            is_complete: true,
            has_silence: false,
        });
        self.over(&Arc::new(alphabet))
    }

    /// Whether it may do more with a new name than refuse that input, or forbid that output.
    pub(crate) fn speaks_of_unnamed_labels(&self) -> bool {
        let automaton = &self.automaton;
        let has_wildcard = |state| automaton.wildcards(state) != Wildcards::NONE;
        self.has_patterns()
            || automaton.can_become_chaotic()
            || automaton.states().any(has_wildcard)
    }

    /// The stand-ins that its file must have a group for: those that some state treats unlike its
    /// wildcard, and with turns the inputs that it is offered.
    pub(crate) fn stand_ins_in_use(&self) -> BTreeSet<Label> {
        let automaton = &self.automaton;
        if automaton.alphabet.unnamed.is_none() {
            return BTreeSet::new();
        }
        let rows = automaton.states().flat_map(|state| automaton.row(state));
        let own = self.own_labels.iter().copied();
        let offered = own.filter(|label| self.turn_based && label.is_input());
        let used = rows.map(|entry| entry.label).chain(offered);
        used.filter(|&label| automaton.alphabet.class_of(label).is_some())
            .collect()
    }

    pub(crate) fn uses_stand_ins(&self) -> bool {
        !self.stand_ins_in_use().is_empty()
    }

    /// Whether a run with `delta` may give it other silences than its automaton would get by itself.
    pub(crate) fn may_hide_silence(&self) -> bool {
        let is_remade = self.rebuilder.is_some() || self.unclosed.is_some();
        self.alphabet().delta().is_none()
            && (is_remade || self.members().iter().any(Model::may_hide_silence))
    }

    /// Whether some state needs a key for `delta`.
    pub(crate) fn has_explicit_silence(&self) -> bool {
        let automaton = &self.automaton;
        automaton.alphabet.delta().is_some_and(|delta| {
            let differs =
                |state| automaton.target(state, delta) != automaton.implicit_silence(state);
            automaton.states().any(differs)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::tests::{load, target};

    #[test]
    fn each_class_of_names_gets_a_stand_in() {
        let [model] = load([
            "groups: {error: {outputs: '5..'}}\ninitial: s\nstates: {s: {error: bottom, other: s}}",
        ]);
        let opened = model.opened(Silence::AsInThisRun).unwrap();
        let labels = opened.alphabet().labels().iter();
        let labels: Vec<_> = labels
            .map(|&label| opened.alphabet().spell(label))
            .collect();
        assert_eq!(
            labels,
            ["?(any other input)", "!(any other output)", "!500"]
        );
        assert_eq!(target(&opened, "s", "!500"), "bottom");
    }
}
