//! Sets of states, each stored once and known by a number.

use hashbrown::HashTable;

use crate::lattice::State;

/// The set of one state has that state's number, and the empty set the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SetId(u32);

impl SetId {
    #[inline]
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

impl From<State> for SetId {
    #[inline]
    fn from(state: State) -> Self {
        Self(state.index() as u32)
    }
}

pub(super) struct InternedSets {
    state_count: usize,
    /// The singletons, then the other sets one after the other.
    members: Vec<State>,
    /// Where the sets start, from the empty one on, and where the last ends.
    starts: Vec<usize>,
    known: HashTable<(SetId, u32)>,
    hasher: ahash::RandomState,
}

impl InternedSets {
    pub(super) fn new(state_count: usize) -> Self {
        let members = (0..state_count).map(State::new).collect();
        Self {
            state_count,
            members,
            starts: vec![state_count; 2],
            known: HashTable::new(),
            hasher: ahash::RandomState::new(),
        }
    }

    #[inline]
    pub(super) fn empty(&self) -> SetId {
        SetId(self.state_count as u32)
    }

    /// The state of `set`, if it has exactly one.
    #[inline]
    pub(super) fn single(&self, set: SetId) -> Option<State> {
        (set.index() < self.state_count).then(|| State::new(set.index()))
    }

    #[inline]
    pub(super) fn get(&self, set: SetId) -> &[State] {
        match set.index().checked_sub(self.state_count) {
            None => &self.members[set.index()..=set.index()],
            Some(index) => &self.members[self.starts[index]..self.starts[index + 1]],
        }
    }

    /// The number of the set of `members`, which must be ascending.
    pub(super) fn intern(&mut self, members: &[State]) -> SetId {
        match *members {
            [] => return self.empty(),
            [only] if only.index() < self.state_count => return only.into(),
            _ => {}
        }
        // Half of the hash is kept beside each number, so that growing the table reads no set.
        let half = self.hasher.hash_one(members) as u32;
        let whole = |half: u32| u64::from(half) << 32 | u64::from(half);
        let is_same = |&(set, other): &(SetId, u32)| other == half && self.get(set) == members;
        if let Some(&(set, _)) = self.known.find(whole(half), is_same) {
            return set;
        }
        let set = SetId((self.state_count + self.starts.len() - 1) as u32);
        self.members.extend_from_slice(members);
        self.starts.push(self.members.len());
        self.known
            .insert_unique(whole(half), (set, half), |&(_, half)| whole(half));
        set
    }
}
