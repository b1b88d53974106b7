//! What there is to test in a specification, and how much of it has been tested.
//!
//! A goal is a state with an input that it requires or an output that it forbids. It is exercised
//! in a configuration where a fault would be noticed because of that state, which an alternative
//! that allows the fault prevents.

use std::collections::VecDeque;
use std::sync::Arc;

use bit_set::BitSet;

use crate::lattice::{Configuration, State};
use crate::model::Model;
use crate::model::alphabet::{Direction, Event, Label};
use crate::model::automaton::Automaton;
use crate::model::determinizer::Determinizer;

pub(crate) const UNREACHABLE: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default, serde::Serialize)]
pub(crate) struct Tally {
    pub(crate) covered: usize,
    pub(crate) total: usize,
}

pub(crate) struct Coverage {
    automaton: Arc<Automaton>,
    /// By state, then by label.
    open: BitSet,
    open_counts: Vec<usize>,
    predecessors: Vec<Vec<State>>,
    tallies: [Tally; 2],
}

/// What a system does wrong at a goal: it gives the output, or refuses the input.
fn fault(label: Label) -> Event {
    if label.is_input() {
        Event::refusal(label)
    } else {
        label.into()
    }
}

/// The labels of all goals of `state`.
fn goal_labels(automaton: &Automaton, state: State) -> impl Iterator<Item = Label> {
    let labels = automaton.alphabet.labels().iter().copied();
    labels.filter(move |&label| automaton.target(state, fault(label)).is_bottom())
}

impl Coverage {
    pub(crate) fn new(specification: &Model) -> Self {
        let automaton = &specification.automaton;
        // Their goals are those of the states whose internal steps lead to them.
        let hidden = specification.only_behind_internal_steps();
        let count = automaton.state_count();
        let mut coverage = Self {
            automaton: automaton.clone(),
            open: BitSet::new(),
            open_counts: vec![0; count],
            predecessors: vec![Vec::new(); count],
            tallies: Default::default(),
        };
        let is_visible = |state: &State| !hidden.contains(state.index());
        for state in automaton.states().filter(is_visible) {
            for label in goal_labels(automaton, state) {
                coverage.open.insert(coverage.goal(state, label));
                coverage.open_counts[state.index()] += 1;
                coverage.tallies[label.direction() as usize].total += 1;
            }
            for target in automaton.targets(state) {
                automaton.lattice.for_each_state(target, &mut |next| {
                    coverage.predecessors[next.index()].push(state)
                });
            }
        }
        coverage
    }

    fn goal(&self, state: State, label: Label) -> usize {
        state.index() * self.automaton.alphabet.labels().len() + label.index()
    }

    fn is_open(&self, state: State, label: Label) -> bool {
        self.open.contains(self.goal(state, label))
    }

    pub(crate) fn tally(&self, direction: Direction) -> Tally {
        self.tallies[direction as usize]
    }

    pub(crate) fn covered(&self) -> usize {
        self.tallies.iter().map(|tally| tally.covered).sum()
    }

    pub(crate) fn open_states(&self) -> impl Iterator<Item = State> {
        self.automaton
            .states()
            .filter(|state| self.open_counts[state.index()] > 0)
    }

    pub(crate) fn open_labels(&self, state: State) -> impl Iterator<Item = Label> {
        let labels = if self.open_counts[state.index()] > 0 {
            self.automaton.alphabet.labels()
        } else {
            &[]
        };
        let is_open = move |&label: &Label| self.is_open(state, label);
        labels.iter().copied().filter(is_open)
    }

    /// The open goals that can be exercised in `now`.
    pub(crate) fn within_reach(
        &self,
        determinizer: &Determinizer,
        now: Configuration,
    ) -> Vec<(State, Label)> {
        let mut labels = Vec::new();
        determinizer
            .lattice
            .for_each_state(now, &mut |state| labels.extend(self.open_labels(state)));
        labels.sort_unstable();
        labels.dedup();
        let mut goals = Vec::new();
        for label in labels {
            let states = determinizer.forbidding(now, fault(label)).into_iter();
            let open = states.filter(|&state| self.is_open(state, label));
            goals.extend(open.map(|state| (state, label)));
        }
        goals
    }

    /// Records that outputs were watched for in `now`, and that `input` was then given.
    pub(crate) fn exercise(
        &mut self,
        determinizer: &Determinizer,
        now: Configuration,
        input: Option<Label>,
    ) {
        for (state, label) in self.within_reach(determinizer, now) {
            if !label.is_input() || Some(label) == input {
                self.cover(state, label);
            }
        }
    }

    /// Closes a goal, if it is one and is open.
    pub(crate) fn cover(&mut self, state: State, label: Label) {
        if self.open.remove(self.goal(state, label)) {
            self.open_counts[state.index()] -= 1;
            self.tallies[label.direction() as usize].covered += 1;
        }
    }

    /// The labels of the goals of `state` that have been exercised.
    pub(crate) fn covered_labels(&self, state: State) -> impl Iterator<Item = Label> {
        goal_labels(&self.automaton, state).filter(move |&label| !self.is_open(state, label))
    }

    /// For each state, the fewest labels that lead from it to one of `targets`.
    pub(crate) fn distances(&self, targets: impl IntoIterator<Item = State>) -> Vec<u32> {
        let mut distances = vec![UNREACHABLE; self.predecessors.len()];
        let mut pending: VecDeque<_> = targets.into_iter().map(|state| (state, 0)).collect();
        while let Some((state, distance)) = pending.pop_front() {
            if distances[state.index()] == UNREACHABLE {
                distances[state.index()] = distance;
                let predecessors = self.predecessors[state.index()].iter();
                pending.extend(predecessors.map(|&before| (before, distance + 1)));
            }
        }
        distances
    }
}

/// The least of `distances` over the states of `now`.
pub(crate) fn nearest(determinizer: &Determinizer, now: Configuration, distances: &[u32]) -> u32 {
    let mut least = UNREACHABLE;
    determinizer.lattice.for_each_state(now, &mut |state| {
        least = least.min(distances[state.index()])
    });
    least
}
