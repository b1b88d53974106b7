//! Which labels a rule sees. One that it does not see leaves it where it is.

use std::collections::BTreeSet;

use crate::lattice::{State, ascending};
use crate::model::alphabet::{Alphabet, Label, LabelName};
use crate::model::automaton::{Row, Transition, Wildcards};

/// The `ignore` and `only` of a rule.
#[derive(Clone, Debug, Default)]
pub(crate) struct Projection {
    pub(crate) ignored: BTreeSet<LabelName>,
    pub(crate) only: Option<BTreeSet<LabelName>>,
}

impl Projection {
    pub(crate) fn sees_everything(&self) -> bool {
        self.ignored.is_empty() && self.only.is_none()
    }

    pub(crate) fn sees(&self, label: &LabelName) -> bool {
        let is_among = |only: &BTreeSet<_>| label.is_delta() || only.contains(label);
        self.only.as_ref().is_none_or(is_among) && !self.ignored.contains(label)
    }

    /// Whether it sees the labels that it does not list.
    pub(crate) fn sees_others(&self) -> bool {
        self.only.is_none()
    }

    pub(crate) fn listed(&self) -> impl Iterator<Item = &LabelName> {
        self.ignored.iter().chain(self.only.iter().flatten())
    }

    /// The labels that it treats unlike those that it does not list.
    fn exceptions(&self, alphabet: &Alphabet) -> Vec<Label> {
        let find = |name: &LabelName| alphabet.find(name.direction, &name.text);
        let listed = self.listed().filter_map(find);
        listed.chain(alphabet.delta()).collect()
    }
}

/// Some states of a model, with what they see.
#[derive(Clone, Debug)]
pub(crate) struct ProjectedStates {
    pub(crate) states: Vec<State>,
    pub(crate) projection: Projection,
}

/// What each state of one automaton sees.
pub(super) struct Projections<'a>(Vec<Vec<&'a Projection>>);

impl<'a> Projections<'a> {
    pub(super) fn new(all: &'a [ProjectedStates], state_count: usize) -> Self {
        let mut projections = vec![Vec::new(); if all.is_empty() { 0 } else { state_count }];
        for ProjectedStates { states, projection } in all {
            for state in states {
                projections[state.index()].push(projection);
            }
        }
        Self(projections)
    }

    /// Lets `state`, which has this `row`, loop on what it does not see. It comes after the implicit
    /// `delta`, which must not take such a loop for an output.
    pub(super) fn apply(&self, alphabet: &Alphabet, state: State, row: &mut Row) {
        let Some(projections) = self.0.get(state.index()) else {
            return;
        };
        let exceptions = projections.iter().flat_map(|own| own.exceptions(alphabet));
        let labels = ascending(row.listed.iter().map(|entry| entry.label).chain(exceptions));
        let transition = |label| {
            let name = alphabet.label_name(label);
            if projections.iter().all(|own| own.sees(&name)) {
                Transition::new(label, row.target(label))
            } else {
                Transition::new(label, state)
            }
        };
        row.listed = labels.into_iter().map(transition).collect();
        if !projections.iter().all(|own| own.sees_others()) {
            row.wildcards = Wildcards::all(state.into());
        }
    }
}
