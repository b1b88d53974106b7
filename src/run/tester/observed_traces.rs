//! The traces that testing saw, as a model. It shows whether the premise of a rule ever held.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::lattice::{Configuration, Lattice, State};
use crate::model::Model;
use crate::model::alphabet::{Alphabet, Event, Label};
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::metadata::Metadata;
use crate::model::names::StateNames;

/// Of a longer test, only this many labels are kept.
const MOST_LABELS: usize = 200_000;

/// A tree of traces. Its root is the first state, and each edge leads to one more.
#[derive(Default)]
pub(super) struct ObservedTraces {
    edges: BTreeMap<(State, Label), State>,
    labels: BTreeSet<Label>,
    /// Whether some steps were left out.
    pub(super) is_cut_short: bool,
}

impl ObservedTraces {
    pub(super) fn add(&mut self, trace: &[Event]) {
        let taken = trace.iter().take_while(|event| !event.is_refusal());
        let labels = taken.map(|event| event.label());
        self.labels.extend(labels.clone());
        let mut now = State::FIRST;
        for label in labels {
            if self.edges.len() >= MOST_LABELS {
                self.is_cut_short = true;
                return;
            }
            let fresh = State::new(self.edges.len() + 1);
            now = *self.edges.entry((now, label)).or_insert(fresh);
        }
    }

    /// As an implementation over `alphabet`, which is offered only the inputs that were given.
    pub(super) fn to_model(&self, alphabet: &Arc<Alphabet>) -> Model {
        let nothing = Wildcards {
            input: Configuration::BOTTOM,
            output: Configuration::BOTTOM,
        };
        let mut automaton =
            Automaton::new(alphabet.clone(), Lattice::default(), State::FIRST.into());
        let mut edges = self.edges.iter().peekable();
        let state_count = self.edges.len() + 1;
        for state in (0..state_count).map(State::new) {
            let own = std::iter::from_fn(|| edges.next_if(|((source, _), _)| *source == state));
            let row = own.map(|(&(_, label), &target)| Transition {
                label,
                target: target.into(),
            });
            automaton.push_state(nothing, row);
        }
        Model {
            own_labels: self.labels.iter().copied().collect(),
            // Like a Mealy machine, a system may join several outputs in one name.
            first_transient: Some(State::new(state_count)),
            ..Model::from_automaton(
                automaton,
                StateNames::Numbered(state_count),
                Metadata::default(),
            )
        }
    }
}
