//! The stand-ins of an open alphabet, as the groups of a file.

use std::collections::{BTreeMap, BTreeSet};

use crate::lattice::State;
use crate::model::Model;
use crate::model::alphabet::{Label, Pattern};
use crate::model::automaton::{Automaton, Transition};
use crate::model::spellings::Spellings;

pub(super) struct Group<'a> {
    pub(super) name: String,
    pub(super) pattern: &'a Pattern,
    /// The labels of the run that its pattern matches too.
    also_holds: Vec<Label>,
}

/// By stand-in: a group for each that the model uses.
pub(super) struct Groups<'a>(pub(super) BTreeMap<Label, Group<'a>>);

impl<'a> Groups<'a> {
    pub(super) fn of(model: &'a Model) -> Self {
        let alphabet = model.alphabet();
        let mut groups = BTreeMap::new();
        for label in model.stand_ins_in_use() {
            let Some(pattern) = alphabet.class_of(label) else {
                continue;
            };
            let mut name = format!("like {}", alphabet.spell(label));
            let direction = label.direction();
            let is_taken = |name: &str, side| alphabet.find(side, name).is_some();
            while is_taken(&name, direction) || is_taken(&name, direction.opposite()) {
                name.push('\'');
            }
            // A later run knows nothing of how the files of this one were written.
            let later = Spellings {
                has_values: alphabet.spellings.has_values,
                ..Spellings::NONE
            };
            // The pattern was compiled when its stand-in was found.
            let holds = pattern.compile(&later).ok();
            let is_held = |&other: &Label| {
                alphabet.class_of(other).is_none()
                    && holds.iter().any(|holds| holds(&alphabet.label_name(other)))
            };
            let labels = alphabet.of(direction).iter().copied();
            let group = Group {
                name,
                pattern,
                also_holds: labels.filter(is_held).collect(),
            };
            groups.insert(label, group);
        }
        Self(groups)
    }

    /// The row of `state`, in which each label that one of its groups would take has a key of its own.
    pub(super) fn row(&self, automaton: &Automaton, state: State) -> Vec<Transition> {
        let mut row: Vec<_> = automaton.written_row(state).collect();
        let explicit = |label| Transition {
            label,
            target: automaton.target(state, label),
        };
        // Only a key makes a group's inputs the model's own, so the first state has one for each.
        for &label in self.0.keys().filter(|_| state == State::FIRST) {
            if label.is_input() && row.iter().all(|entry| entry.label != label) {
                row.push(explicit(label));
            }
        }
        let groups = row.iter().filter_map(|entry| self.0.get(&entry.label));
        let mut covered: BTreeSet<_> = groups.flat_map(|group| &group.also_holds).collect();
        for entry in &row {
            covered.remove(&entry.label);
        }
        row.extend(covered.into_iter().copied().map(explicit));
        row
    }
}
