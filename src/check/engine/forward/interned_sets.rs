//! Sets of states, each stored once and known by a number.

use hashbrown::HashTable;
use std::hash::BuildHasher;

use crate::lattice::State;

/// The set of one state is known by that state. The others have numbers that no state has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SetId(State);

impl SetId {
    /// The number of the empty set, and the least that is no state's.
    const FIRST: usize = 1 << 30;

    #[inline]
    pub(super) fn empty() -> Self {
        Self(State::new(Self::FIRST))
    }

    /// Its state, if it has exactly one.
    #[inline]
    pub(super) fn single(self) -> Option<State> {
        (self.0.index() < Self::FIRST).then_some(self.0)
    }
}

impl From<State> for SetId {
    #[inline]
    fn from(state: State) -> Self {
        Self(state)
    }
}

pub(super) struct InternedSets {
    /// Of all sets but those of one state, one set after the other.
    members: Vec<State>,
    /// Where the sets start, from the empty one on, and where the last ends.
    starts: Vec<usize>,
    known: HashTable<(SetId, u32)>,
    hasher: foldhash::fast::RandomState,
}

impl InternedSets {
    pub(super) fn new() -> Self {
        Self {
            members: Vec::new(),
            starts: vec![0; 2],
            known: HashTable::new(),
            hasher: foldhash::fast::RandomState::default(),
        }
    }

    /// The members of `set`, ascending.
    #[inline]
    pub(super) fn get<'a>(&'a self, set: &'a SetId) -> &'a [State] {
        match set.0.index().checked_sub(SetId::FIRST) {
            None => std::slice::from_ref(&set.0),
            Some(index) => &self.members[self.starts[index]..self.starts[index + 1]],
        }
    }

    /// The number of the set of `members`, which must be ascending.
    pub(super) fn intern(&mut self, members: &[State]) -> SetId {
        match *members {
            [] => return SetId::empty(),
            [only] => return only.into(),
            _ => {}
        }
        // Half of the hash is kept beside each number, so that growing the table reads no set.
        let half = self.hasher.hash_one(members) as u32;
        let whole = |half: u32| u64::from(half) << 32 | u64::from(half);
        let is_same = |&(set, other): &(SetId, u32)| other == half && self.get(&set) == members;
        if let Some(&(set, _)) = self.known.find(whole(half), is_same) {
            return set;
        }
        let set = SetId(State::new(SetId::FIRST + self.starts.len() - 1));
        self.members.extend_from_slice(members);
        self.starts.push(self.members.len());
        self.known
            .insert_unique(whole(half), (set, half), |&(_, half)| whole(half));
        set
    }
}
