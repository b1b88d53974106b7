//! The transition function of an AIA, without names.
//!
//! Invariant: a state's row is sorted by label and lists a label at most once. Every other label,
//! in the alphabet or not, goes to the state's wildcard for its direction. An input goes to ⊥ only
//! in the view of a turn-based implementation, where that means "never offered".

use std::borrow::Borrow;
use std::sync::Arc;

use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::alphabet::{Alphabet, Direction, Event, Label};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Transition {
    pub(crate) label: Label,
    pub(crate) target: Configuration,
}

/// Where the labels go that a state does not list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Wildcards {
    pub(crate) input: Configuration,
    pub(crate) output: Configuration,
}

impl Wildcards {
    /// The paper's convention: an input is unspecified and an output is forbidden.
    pub(crate) const NONE: Self = Self {
        input: Configuration::TOP,
        output: Configuration::BOTTOM,
    };

    #[inline]
    pub(crate) fn of(self, direction: Direction) -> Configuration {
        match direction {
            Direction::Input => self.input,
            Direction::Output => self.output,
        }
    }
}

/// The transitions of one state, apart from any automaton.
#[derive(Clone)]
pub(super) struct Row {
    pub(super) wildcards: Wildcards,
    pub(super) listed: Vec<Transition>,
}

impl Row {
    pub(super) fn target(&self, label: Label) -> Configuration {
        let found = self
            .listed
            .binary_search_by_key(&label, |entry| entry.label);
        found.map_or(self.wildcards.of(label.direction()), |index| {
            self.listed[index].target
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Automaton {
    pub(crate) alphabet: Arc<Alphabet>,
    pub(crate) lattice: Lattice,
    pub(crate) initial: Configuration,
    starts: Vec<u32>,
    transitions: Vec<Transition>,
    wildcards: Vec<Wildcards>,
}

impl Automaton {
    /// An automaton whose states are yet to be added, in order, with [`Self::push_state`].
    pub(crate) fn new(alphabet: Arc<Alphabet>, lattice: Lattice, initial: Configuration) -> Self {
        Self {
            alphabet,
            lattice,
            initial,
            starts: vec![0],
            transitions: Vec::new(),
            wildcards: Vec::new(),
        }
    }

    pub(crate) fn reserve(&mut self, states: usize, transitions: usize) {
        self.starts.reserve(states);
        self.wildcards.reserve(states);
        self.transitions.reserve(transitions);
    }

    pub(crate) fn push_state(
        &mut self,
        wildcards: Wildcards,
        row: impl IntoIterator<Item = Transition>,
    ) {
        let start = self.transitions.len();
        self.transitions.extend(
            row.into_iter()
                .filter(|entry| entry.target != wildcards.of(entry.label.direction())),
        );
        debug_assert!(self.transitions[start..].is_sorted_by(|one, next| one.label < next.label));
        self.starts.push(self.transitions.len() as u32);
        self.wildcards.push(wildcards);
    }

    /// The paper's ∧ or ∨ on automata. The states of `parts` follow each other in order.
    pub(crate) fn join(
        alphabet: &Arc<Alphabet>,
        operator: Operator,
        parts: impl IntoIterator<Item = impl Borrow<Self>>,
    ) -> Self {
        let mut joined = Self::new(alphabet.clone(), Lattice::default(), operator.neutral());
        let mut initials = Vec::new();
        for part in parts {
            let part = part.borrow();
            let offset = joined.state_count();
            let translate = joined
                .lattice
                .absorb(&part.lattice, |state| state.shifted(offset));
            initials.push(translate(part.initial));
            for state in part.states() {
                let Wildcards { input, output } = part.wildcards(state);
                let row = part.row(state).iter().map(|entry| Transition {
                    target: translate(entry.target),
                    ..*entry
                });
                joined.push_state(
                    Wildcards {
                        input: translate(input),
                        output: translate(output),
                    },
                    row,
                );
            }
        }
        joined.initial = joined.lattice.join(operator, initials);
        joined
    }

    #[inline]
    pub(crate) fn state_count(&self) -> usize {
        self.wildcards.len()
    }

    pub(crate) fn states(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.state_count()).map(State::new)
    }

    /// What it takes to look at every state, transition and gate once.
    pub(crate) fn size(&self) -> usize {
        self.state_count() + self.transitions.len() + self.lattice.size()
    }

    /// The number of `formula` among all formulas of this automaton.
    #[inline]
    pub(crate) fn slot(&self, formula: Configuration) -> usize {
        formula.slot(self.state_count())
    }

    pub(crate) fn slots(&self) -> usize {
        2 + self.state_count() + self.lattice.gates().len()
    }

    #[inline]
    pub(crate) fn row(&self, state: State) -> &[Transition] {
        &self.transitions
            [self.starts[state.index()] as usize..self.starts[state.index() + 1] as usize]
    }

    #[inline]
    pub(crate) fn wildcards(&self, state: State) -> Wildcards {
        self.wildcards[state.index()]
    }

    /// The paper's `T(q, ℓ)`. A refusal leads to ⊤ where its input does, and otherwise to ⊥.
    #[inline]
    pub(crate) fn target(&self, state: State, event: impl Into<Event>) -> Configuration {
        let event = event.into();
        let (row, label) = (self.row(state), event.label());
        let target = match row.binary_search_by_key(&label, |entry| entry.label) {
            Ok(index) => row[index].target,
            Err(_) => self.wildcards(state).of(label.direction()),
        };
        if event.is_refusal() {
            Configuration::constant(target.is_top())
        } else {
            target
        }
    }

    /// Calls `visit` on each event that does not lead `state` to ⊥, in ascending order.
    #[inline]
    pub(crate) fn for_each_move(&self, state: State, mut visit: impl FnMut(Event, Configuration)) {
        let wildcards = self.wildcards(state);
        let open_inputs =
            !wildcards.input.is_bottom() && !self.alphabet.of(Direction::Input).is_empty();
        let mut unlisted = match (open_inputs, wildcards.output.is_bottom()) {
            (false, true) => &[],
            (true, true) => self.alphabet.of(Direction::Input),
            (_, false) => self.alphabet.labels(),
        };
        let mut listed = self.row(state);
        loop {
            let Transition { label, target } = match (listed, unlisted) {
                ([entry, rest @ ..], _)
                    if unlisted.first().is_none_or(|&label| entry.label <= label) =>
                {
                    listed = rest;
                    unlisted = unlisted.strip_prefix(&[entry.label]).unwrap_or(unlisted);
                    *entry
                }
                (_, &[label, ref rest @ ..]) => {
                    unlisted = rest;
                    Transition {
                        label,
                        target: wildcards.of(label.direction()),
                    }
                }
                _ => return,
            };
            if !target.is_bottom() {
                visit(label.into(), target);
                if label.is_input() && target.is_top() {
                    visit(Event::refusal(label), target);
                }
            }
        }
    }

    /// As [`Self::for_each_move`], where no state stands for ⊤, which every event leads to itself.
    #[inline]
    pub(crate) fn for_each_move_or_top(
        &self,
        state: Option<State>,
        mut visit: impl FnMut(Event, Configuration),
    ) {
        let Some(state) = state else {
            let events = self.alphabet.events();
            return events.for_each(|event| visit(event, Configuration::TOP));
        };
        self.for_each_move(state, visit);
    }

    /// Whether `state` can give an output of the alphabet other than `delta`.
    pub(crate) fn has_output(&self, state: State) -> bool {
        has_output(&self.alphabet, self.wildcards(state), self.row(state))
    }

    /// Where silence leads `state` if its file has no key for it.
    pub(crate) fn implicit_silence(&self, state: State) -> Configuration {
        let wildcard = self.wildcards(state).output;
        if wildcard.is_bottom() && !self.has_output(state) {
            state.into()
        } else {
            wildcard
        }
    }

    /// Whether `state` sends some output of the alphabet, or silence, to ⊥.
    pub(crate) fn forbids_an_output(&self, state: State) -> bool {
        let listed = self
            .row(state)
            .iter()
            .filter(|entry| !entry.label.is_input());
        if self.wildcards(state).output.is_bottom() {
            listed.count() < self.alphabet.of(Direction::Output).len()
        } else {
            listed.into_iter().any(|entry| entry.target.is_bottom())
        }
    }

    /// The row as a file must state it: a state that forbids every output and silence too says so,
    /// or it would gain the implicit loop.
    pub(crate) fn written_row(&self, state: State) -> impl Iterator<Item = Transition> {
        let stuck = |&delta: &Label| {
            self.wildcards(state).output.is_bottom()
                && self.target(state, delta).is_bottom()
                && !self.has_output(state)
        };
        let ban = self.alphabet.delta().filter(stuck).map(|label| Transition {
            label,
            target: Configuration::BOTTOM,
        });
        let is_implied = move |entry: &Transition| {
            self.alphabet.is_optional_delta(entry.label)
                && entry.target == self.implicit_silence(state)
        };
        self.row(state)
            .iter()
            .copied()
            .filter(move |entry| !is_implied(entry))
            .chain(ban)
    }

    /// Every target that `state` spells out, wildcards included.
    pub(crate) fn targets(&self, state: State) -> impl Iterator<Item = Configuration> {
        let Wildcards { input, output } = self.wildcards(state);
        self.row(state)
            .iter()
            .map(|entry| entry.target)
            .chain([input, output])
    }

    /// The states that occur on some path from the initial configuration, nearest first.
    pub(crate) fn reachable(&self) -> Vec<State> {
        let mut seen = bit_set::BitSet::with_capacity(self.state_count());
        let mut order = Vec::new();
        let mut discover = |order: &mut Vec<State>, formula| {
            self.lattice.for_each_state(formula, &mut |state| {
                order.extend(seen.insert(state.index()).then_some(state))
            });
        };
        discover(&mut order, self.initial);
        let mut next = 0;
        while let Some(&state) = order.get(next) {
            self.targets(state)
                .for_each(|target| discover(&mut order, target));
            next += 1;
        }
        order
    }

    /// Whether the automaton may be ⊤ without having refused an input.
    pub(crate) fn can_become_chaotic(&self) -> bool {
        self.initial.is_top()
            || self
                .wildcards
                .iter()
                .any(|wildcards| wildcards.output.is_top())
            || self
                .transitions
                .iter()
                .any(|entry| entry.target.is_top() && !entry.label.is_input())
    }

    pub(crate) fn has_conjunction(&self) -> bool {
        let targets = self
            .reachable()
            .into_iter()
            .flat_map(|state| self.targets(state));
        targets
            .chain([self.initial])
            .any(|target| self.lattice.has_conjunction(target))
    }
}

pub(super) fn has_output(alphabet: &Alphabet, wildcards: Wildcards, row: &[Transition]) -> bool {
    let mut unlisted =
        alphabet.of(Direction::Output).len() - usize::from(alphabet.delta().is_some());
    for entry in row
        .iter()
        .filter(|entry| !entry.label.is_input() && Some(entry.label) != alphabet.delta())
    {
        if !entry.target.is_bottom() {
            return true;
        }
        unlisted -= 1;
    }
    unlisted > 0 && !wildcards.output.is_bottom()
}
