//! The subset construction on the right side, as far as it is asked for.

use hashbrown::HashTable;

use crate::check::engine::bit_vectors::bits;
use crate::check::engine::bit_vectors::has;
use crate::check::engine::nfa::Nfa;
use crate::check::engine::subset_index::Store;
use crate::check::work_budget::{Budget, Halt};
use crate::lattice::{Configuration, Lattice, State};
use crate::model::alphabet::{Event, Label};
use crate::model::automaton::{Automaton, Transition, Wildcards};

/// In words.
const WIDEST_SIGNATURE: usize = 32;
/// A subset of this many states is compared as quickly without a signature.
const LARGEST_UNSIGNED: usize = 24;

/// A set of right states, numbered from 0 in order of arrival.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Subset(u32);

impl Subset {
    const UNKNOWN: Self = Self(u32::MAX);
    /// ⊤, which allows everything.
    const TOP: Self = Self(u32::MAX - 1);

    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

pub(super) struct SubsetConstruction {
    moves: Nfa,
    event_count: usize,
    /// The members of all subsets, each subset's in no order.
    members: Vec<State>,
    starts: Vec<usize>,
    /// By subset: the events that some member can take.
    enabled: Vec<u64>,
    /// By subset: where its successors start, once it has any.
    rows: Vec<usize>,
    successors: Vec<Subset>,
    known: HashTable<(Subset, u64)>,
    /// By state: a random number. A subset's hash is the sum of its members'.
    keys: Vec<u64>,
    /// By event: the targets that are being collected.
    targets: Vec<Vec<Option<State>>>,
    /// By event: whether its targets are wanted.
    is_missing: Vec<bool>,
    /// By state: whether it is in the subset at hand.
    is_marked: Vec<bool>,
    /// For each large subset: its members as bits, folded into `signature_width` words.
    signatures: Vec<u64>,
    /// By subset: where its signature starts, if it has one.
    signature_starts: Vec<usize>,
    signature_width: usize,
}

impl SubsetConstruction {
    pub(super) fn new(right: &Automaton, budget: &mut Budget<'_>) -> Result<Self, Halt> {
        let mut random = fastrand::Rng::with_seed(0);
        let event_count = right.alphabet.event_slots();
        let words = right.state_count().div_ceil(64);
        Ok(Self {
            moves: Nfa::new(right, |_, _| true, budget)?,
            event_count,
            members: Vec::new(),
            starts: vec![0],
            enabled: Vec::new(),
            rows: Vec::new(),
            successors: vec![Subset::UNKNOWN; event_count],
            known: HashTable::new(),
            keys: right.states().map(|_| random.u64(..)).collect(),
            targets: vec![Vec::new(); event_count],
            is_missing: vec![false; event_count],
            is_marked: vec![false; right.state_count()],
            signatures: Vec::new(),
            signature_starts: Vec::new(),
            signature_width: words.clamp(1, WIDEST_SIGNATURE).next_power_of_two(),
        })
    }

    pub(super) fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub(super) fn members(&self, subset: Subset) -> &[State] {
        &self.members[self.starts[subset.index()]..self.starts[subset.index() + 1]]
    }

    #[inline]
    pub(super) fn enabled(&self, subset: Subset) -> &[u64] {
        &self.enabled[subset.index() * self.moves.width..][..self.moves.width]
    }

    /// The subset of `states`, which may have repeats.
    pub(super) fn intern(&mut self, states: impl Iterator<Item = State>) -> Subset {
        let start = self.members.len();
        let mut hash = 0_u64;
        for state in states {
            if !std::mem::replace(&mut self.is_marked[state.index()], true) {
                hash = hash.wrapping_add(self.keys[state.index()]);
                self.members.push(state);
            }
        }
        let size = self.members.len() - start;
        let is_it = |&(subset, own): &(Subset, u64)| {
            own == hash && self.members(subset).len() == size && self.is_within_marks(subset)
        };
        let found = self.known.find(hash, is_it).map(|&(subset, _)| subset);
        for state in &self.members[start..] {
            self.is_marked[state.index()] = false;
        }
        if let Some(subset) = found {
            self.members.truncate(start);
            return subset;
        }

        let subset = Subset(self.len() as u32);
        self.known
            .insert_unique(hash, (subset, hash), |&(_, hash)| hash);
        self.starts.push(self.members.len());
        self.rows.push(0);
        self.add_signature(subset);
        for word in 0..self.moves.width {
            let members = self.members[start..].iter();
            self.enabled
                .push(members.fold(0, |events, &state| events | self.moves.enabled(state)[word]));
        }
        subset
    }

    fn add_signature(&mut self, subset: Subset) {
        let first_word = self.signatures.len();
        self.signature_starts.push(first_word);
        let members = &self.members[self.starts[subset.index()]..];
        if members.len() <= LARGEST_UNSIGNED {
            return;
        }
        self.signatures.resize(first_word + self.signature_width, 0);
        for state in members {
            let word = (state.index() / 64) & (self.signature_width - 1);
            self.signatures[first_word + word] |= 1 << (state.index() % 64);
        }
    }

    #[inline]
    fn signature(&self, subset: Subset) -> Option<&[u64]> {
        let is_large = self.members(subset).len() > LARGEST_UNSIGNED;
        is_large.then(|| {
            &self.signatures[self.signature_starts[subset.index()]..][..self.signature_width]
        })
    }

    /// Makes `subset` the one that [`Self::is_within`] compares with, or takes that back.
    pub(super) fn mark(&mut self, subset: Subset, is_marked: bool) {
        for state in &self.members[self.starts[subset.index()]..self.starts[subset.index() + 1]] {
            self.is_marked[state.index()] = is_marked;
        }
    }

    #[inline]
    fn is_within_marks(&self, subset: Subset) -> bool {
        self.members(subset)
            .iter()
            .all(|state| self.is_marked[state.index()])
    }

    #[inline]
    pub(super) fn is_marked(&self, state: usize) -> bool {
        self.is_marked[state]
    }

    /// Whether `subset` lies within `marked`.
    #[inline]
    pub(super) fn is_within(&self, subset: Subset, marked: Subset) -> bool {
        let may_be_within = match (self.signature(subset), self.signature(marked)) {
            (Some(own), Some(other)) => {
                let words = own.iter().zip(other);
                words.fold(0, |excess, (own, other)| excess | own & !other) == 0
            }
            (Some(_), None) => false,
            (None, _) => true,
        };
        may_be_within && self.is_within_marks(subset)
    }

    /// Works out where the events in `wanted` lead `subset`. Gives the work that it took.
    pub(super) fn expand(&mut self, subset: Subset, wanted: &[u64]) -> usize {
        if self.rows[subset.index()] == 0 {
            self.rows[subset.index()] = self.successors.len();
            self.successors
                .resize(self.successors.len() + self.event_count, Subset::UNKNOWN);
        }
        let row = self.rows[subset.index()];
        let missing: Vec<_> = bits(wanted)
            .filter(|&event| self.successors[row + event] == Subset::UNKNOWN)
            .collect();
        if missing.is_empty() {
            return 1;
        }
        missing
            .iter()
            .for_each(|&event| self.is_missing[event] = true);
        let mut work = self.event_count;
        let mut targets = std::mem::take(&mut self.targets);
        for &state in self.members(subset) {
            for step in self.moves.of(state) {
                if self.is_missing[step.event as usize] {
                    targets[step.event as usize].push(step.target());
                }
            }
            work += 1 + self.moves.of(state).len();
        }
        for event in missing {
            let states = &targets[event];
            self.successors[row + event] = match states.contains(&None) {
                true => Subset::TOP,
                false => self.intern(states.iter().flatten().copied()),
            };
            work += 8 + states.len();
            targets[event].clear();
            self.is_missing[event] = false;
        }

        self.targets = targets;
        work
    }

    /// Where `event` leads `subset`, once that is worked out; none for ⊤.
    #[inline]
    pub(super) fn after(&self, subset: Subset, event: usize) -> Option<Subset> {
        Some(self.successors[self.rows[subset.index()] + event]).filter(|&next| next != Subset::TOP)
    }
}

impl Store for SubsetConstruction {
    type Entry = Subset;

    fn elements<'a>(&'a self, subset: &'a Subset) -> impl Iterator<Item = usize> {
        self.members(*subset).iter().map(|state| state.index())
    }

    fn contains(&self, subset: &Subset, state: usize) -> bool {
        let is_unfolded = self.keys.len() <= 64 * self.signature_width;
        match self.signature(*subset) {
            Some(bits) if is_unfolded => has(bits, state),
            _ => self.members(*subset).contains(&State::new(state)),
        }
    }
}

/// The whole subset construction on `right`, which [`Nfa`] must be able to hold.
pub(crate) fn determinize(right: &Automaton, budget: &mut Budget<'_>) -> Result<Automaton, Halt> {
    let mut subsets = SubsetConstruction::new(right, budget)?;
    subsets.intern(right.lattice.states_in(right.initial).into_iter());
    let alphabet = &right.alphabet;
    let mut result = Automaton::new(alphabet.clone(), Lattice::default(), State::FIRST.into());
    while result.state_count() < subsets.len() {
        let subset = Subset(result.state_count() as u32);
        let enabled = subsets.enabled(subset).to_vec();
        budget.spend(subsets.expand(subset, &enabled))?;
        let transition = |&label: &Label| {
            let event = Event::from(label).slot();
            let target = match has(&enabled, event).then(|| subsets.after(subset, event)) {
                None => Configuration::BOTTOM,
                Some(None) => Configuration::TOP,
                Some(Some(next)) => State::new(next.index()).into(),
            };
            Transition { label, target }
        };
        result.push_state(Wildcards::NONE, alphabet.labels().iter().map(transition));
    }
    Ok(result)
}
