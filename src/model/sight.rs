//! Which labels a rule sees. One that it does not see leaves it where it is.

use std::collections::BTreeSet;

use crate::lattice::State;
use crate::model::alphabet::{Alphabet, Label, LabelName};
use crate::model::automaton::{Automaton, Transition, Wildcards};

/// The `ignore` and `only` of a rule.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sight {
    pub(crate) ignored: BTreeSet<LabelName>,
    pub(crate) only: Option<BTreeSet<LabelName>>,
}

impl Sight {
    pub(crate) fn sees_everything(&self) -> bool {
        self.ignored.is_empty() && self.only.is_none()
    }

    pub(crate) fn sees(&self, label: &LabelName) -> bool {
        let is_chosen = self
            .only
            .as_ref()
            .is_none_or(|only| label.is_delta() || only.contains(label));
        is_chosen && !self.ignored.contains(label)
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
        let listed = self
            .listed()
            .filter_map(|name| alphabet.find(name.direction, &name.text));
        listed.chain(alphabet.delta()).collect()
    }
}

/// Some states of a model, with what they see.
#[derive(Clone, Debug)]
pub(crate) struct Blinkers {
    pub(crate) states: Vec<State>,
    pub(crate) sight: Sight,
}

/// Lets states loop on what they do not see. It comes after the implicit `delta`, which must not
/// take such a loop for an output.
pub(super) fn apply(plain: Automaton, all: &[Blinkers]) -> Automaton {
    if all.is_empty() {
        return plain;
    }
    let mut sights = vec![Vec::new(); plain.state_count()];
    for Blinkers { states, sight } in all {
        states
            .iter()
            .for_each(|state| sights[state.index()].push(sight));
    }
    let alphabet = &plain.alphabet;
    let mut result = Automaton::new(alphabet.clone(), plain.lattice.clone(), plain.initial);
    for (state, sights) in plain.states().zip(sights) {
        let mut labels: Vec<_> = plain.row(state).iter().map(|entry| entry.label).collect();
        labels.extend(sights.iter().flat_map(|sight| sight.exceptions(alphabet)));
        labels.sort_unstable();
        labels.dedup();
        let transition = |label| {
            let is_seen = sights
                .iter()
                .all(|sight| sight.sees(&alphabet.label_name(label)));
            let target = if is_seen {
                plain.target(state, label)
            } else {
                state.into()
            };
            Transition { label, target }
        };
        let staying = Wildcards {
            input: state.into(),
            output: state.into(),
        };
        let sees_others = sights.iter().all(|sight| sight.sees_others());
        let wildcards = if sees_others {
            plain.wildcards(state)
        } else {
            staying
        };
        result.push_state(wildcards, labels.into_iter().map(transition));
    }
    result
}
