//! The transition function of an AIA, without names.
//!
//! Invariant: a state's row is sorted by label and lists a label at most once. Every other label,
//! in the alphabet or not, goes to the state's wildcard for its direction. An input goes to ⊥ only
//! in the view of a turn-based implementation, where that means "never offered".

use std::borrow::Borrow;
use std::sync::Arc;

use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::alphabet::{Alphabet, Direction, Event, Label};
use crate::model::flat_lists::FlatLists;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Transition {
    pub(crate) label: Label,
    pub(crate) target: Configuration,
}

impl Transition {
    #[inline]
    pub(crate) fn new(label: Label, target: impl Into<Configuration>) -> Self {
        let target = target.into();
        Self { label, target }
    }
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

    /// Every label goes to `target`.
    pub(super) fn all(target: Configuration) -> Self {
        Self {
            input: target,
            output: target,
        }
    }

    pub(super) fn map(self, image: impl Fn(Configuration) -> Configuration) -> Self {
        Self {
            input: image(self.input),
            output: image(self.output),
        }
    }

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
        match self
            .listed
            .binary_search_by_key(&label, |entry| entry.label)
        {
            Ok(index) => self.listed[index].target,
            Err(_) => self.wildcards.of(label.direction()),
        }
    }
}

/// The paper's AIA: an alphabet, an initial configuration, and a row for each state.
#[derive(Clone, Debug)]
pub(crate) struct Automaton {
    pub(crate) alphabet: Arc<Alphabet>,
    pub(crate) lattice: Lattice,
    pub(crate) initial: Configuration,
    rows: FlatLists<Transition>,
    wildcards: Vec<Wildcards>,
}

impl Automaton {
    /// An automaton whose states are yet to be added, in order, with [`Self::push_state`].
    pub(crate) fn new(alphabet: Arc<Alphabet>, lattice: Lattice, initial: Configuration) -> Self {
        Self {
            alphabet,
            lattice,
            initial,
            rows: FlatLists::default(),
            wildcards: Vec::new(),
        }
    }

    /// As [`Self::new`], without any gate, and starting in ⊥.
    pub(crate) fn empty(alphabet: &Arc<Alphabet>) -> Self {
        Self::new(alphabet.clone(), Lattice::default(), Configuration::BOTTOM)
    }

    /// As [`Self::new`], with the alphabet, gates and initial configuration of this one.
    pub(super) fn without_states(&self) -> Self {
        Self::new(self.alphabet.clone(), self.lattice.clone(), self.initial)
    }

    pub(crate) fn reserve(&mut self, states: usize, transitions: usize) {
        self.rows.reserve(states, transitions);
        self.wildcards.reserve(states);
    }

    /// Adds a state. Its `row` is ascending by label.
    pub(crate) fn push_state(
        &mut self,
        wildcards: Wildcards,
        row: impl IntoIterator<Item = Transition>,
    ) {
        let is_exception =
            |entry: &Transition| entry.target != wildcards.of(entry.label.direction());
        self.rows.push(row.into_iter().filter(is_exception));
        let added = self.rows.get(self.state_count());
        debug_assert!(added.is_sorted_by(|one, next| one.label < next.label));
        self.wildcards.push(wildcards);
    }

    /// Adds a copy of each state of `other`, with every target replaced by its `image`.
    pub(super) fn push_states_of(
        &mut self,
        other: &Self,
        image: impl Fn(Configuration) -> Configuration,
    ) {
        let copy = |entry: &Transition| Transition::new(entry.label, image(entry.target));
        for state in other.states() {
            let wildcards = other.wildcards(state).map(&image);
            self.push_state(wildcards, other.row(state).iter().map(copy));
        }
    }

    /// A copy whose configurations have an image in place of each state. `images` makes those, by state.
    pub(super) fn substituted(
        &self,
        images: impl FnOnce(&mut Lattice) -> Vec<Configuration>,
    ) -> Self {
        let mut result = self.without_states();
        let images = images(&mut result.lattice);
        let image = |state: State| images[state.index()];
        result.initial = result.lattice.substitute(self.initial, &image);
        for state in self.states() {
            let mut wildcards = self.wildcards(state);
            let mut row = self.row(state).to_vec();
            let listed = row.iter_mut().map(|entry| &mut entry.target);
            for target in listed.chain([&mut wildcards.input, &mut wildcards.output]) {
                *target = result.lattice.substitute(*target, &image);
            }
            result.push_state(wildcards, row);
        }
        result
    }

    /// The paper's ∧ or ∨ on automata. The states of `parts` follow each other in order.
    pub(crate) fn join(
        alphabet: &Arc<Alphabet>,
        operator: Operator,
        parts: impl IntoIterator<Item = impl Borrow<Self>>,
    ) -> Self {
        let mut joined = Self::empty(alphabet);
        let mut initials = Vec::new();
        for part in parts {
            let part = part.borrow();
            let offset = joined.state_count();
            let translate = joined
                .lattice
                .absorb(&part.lattice, |state| state.shifted(offset));
            initials.push(translate(part.initial));
            joined.push_states_of(part, translate);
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
        self.state_count() + self.rows.items().len() + self.lattice.size()
    }

    /// The number of `formula` among all formulas of this automaton.
    #[inline]
    pub(crate) fn slot(&self, formula: Configuration) -> usize {
        formula.slot(self.state_count())
    }

    pub(crate) fn slots(&self) -> usize {
        2 + self.state_count() + self.lattice.gates().len()
    }

    /// The transitions that `state` lists, sorted by label. Its wildcards cover the other labels.
    #[inline]
    pub(crate) fn row(&self, state: State) -> &[Transition] {
        self.rows.get(state.index())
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
                    Transition::new(label, wildcards.of(label.direction()))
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
        let row = self.row(state).iter();
        let mut outputs = row.filter(|entry| !entry.label.is_input());
        if self.wildcards(state).output.is_bottom() {
            outputs.count() < self.alphabet.of(Direction::Output).len()
        } else {
            outputs.any(|entry| entry.target.is_bottom())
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
        let banned = self.alphabet.delta().filter(stuck);
        let ban = banned.map(|delta| Transition::new(delta, Configuration::BOTTOM));
        let is_implied = move |entry: &Transition| {
            self.alphabet.is_optional_delta(entry.label)
                && entry.target == self.implicit_silence(state)
        };
        let row = self.row(state).iter().copied();
        row.filter(move |entry| !is_implied(entry)).chain(ban)
    }

    /// Every target that `state` spells out, wildcards included.
    pub(crate) fn targets(&self, state: State) -> impl Iterator<Item = Configuration> {
        let Wildcards { input, output } = self.wildcards(state);
        let listed = self.row(state).iter().map(|entry| entry.target);
        listed.chain([input, output])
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
        let is_output_to_top =
            |entry: &Transition| entry.target.is_top() && !entry.label.is_input();
        self.initial.is_top()
            || self.wildcards.iter().any(|other| other.output.is_top())
            || self.rows.items().iter().any(is_output_to_top)
    }

    /// Whether a conjunction is reachable.
    pub(crate) fn has_conjunction(&self) -> bool {
        let is_conjunctive = |target| self.lattice.has_conjunction(target);
        let leads_to_one = |state| self.targets(state).any(is_conjunctive);
        is_conjunctive(self.initial) || self.reachable().into_iter().any(leads_to_one)
    }
}

/// As [`Automaton::has_output`], for a state that is yet to be added.
pub(super) fn has_output(alphabet: &Alphabet, wildcards: Wildcards, row: &[Transition]) -> bool {
    let mut unlisted =
        alphabet.of(Direction::Output).len() - usize::from(alphabet.delta().is_some());
    let is_output = |label: Label| !label.is_input() && Some(label) != alphabet.delta();
    for entry in row.iter().filter(|entry| is_output(entry.label)) {
        if !entry.target.is_bottom() {
            return true;
        }
        unlisted -= 1;
    }
    unlisted > 0 && !wildcards.output.is_bottom()
}

#[cfg(test)]
mod tests {
    use crate::model::tests::{load, target};

    #[test]
    fn the_moves_of_a_state_are_its_row_its_wildcards_and_its_refusals() {
        let [model] = load([
            "initial: s\nstates: {s: {a?: s, b?: top, x!: bottom, y!: top, other_output: s}, t: {z!: t}}",
        ]);
        let mut moves = Vec::new();
        model
            .automaton
            .for_each_move(model.names.find("s").unwrap(), |event, _| moves.push(event));
        assert_eq!(model.alphabet().spell_trace(&moves), "?a ?b ~b !y !z");
        let targets = ["~a", "~b", "!x", "!z"].map(|event| target(&model, "s", event));
        assert_eq!(targets, ["bottom", "top", "bottom", "s"]);
    }
}
