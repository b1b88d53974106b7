//! The pairs that the forward search has found, and whether one of them subsumes another.

use bit_set::BitSet;
use foldhash::HashSet;

use crate::check::engine::bit_vectors::set_bit;
use crate::check::engine::forward::interned_sets::{InternedSets, SetId};
use crate::check::engine::subset_index::{Store, SubsetIndex};
use crate::lattice::State;

const LARGEST_MATRIX: usize = 1 << 29;

/// The pairs of one state and one state; between deterministic rules there are no others.
struct StatePairs {
    /// A row of `width` bits for each left state that was known at the start.
    matrix: Vec<u64>,
    width: usize,
    /// The pairs that lie beyond the matrix.
    others: HashSet<(State, State)>,
}

impl StatePairs {
    fn new(left_count: usize, width: usize) -> Self {
        let cells = Some(left_count * width).filter(|&cells| cells < LARGEST_MATRIX);
        Self {
            matrix: vec![0; cells.unwrap_or(0).div_ceil(64)],
            width,
            others: HashSet::default(),
        }
    }

    /// Says if the pair is new.
    #[inline(always)]
    fn insert(&mut self, left: State, right: State) -> bool {
        let cell = left.index() * self.width + right.index();
        match self.matrix.get_mut(cell / 64) {
            Some(word) => set_bit(word, cell % 64),
            None => self.others.insert((left, right)),
        }
    }

    #[inline]
    fn contains(&self, left: State, right: State) -> bool {
        let cell = left.index() * self.width + right.index();
        match self.matrix.get(cell / 64) {
            Some(word) => word >> (cell % 64) & 1 == 1,
            None => self.others.contains(&(left, right)),
        }
    }
}

/// A pair, as its clause followed by the rest of its term; those states come after the right side's.
pub(super) struct Entry {
    set: SetId,
    /// A subset has no bit here that its superset lacks.
    signature: u64,
}

/// The other pairs whose terms start with one state.
struct Bucket {
    index: SubsetIndex<Entry>,
    /// The size of the smallest entry.
    smallest: usize,
}

impl Bucket {
    fn empty() -> Box<Self> {
        Box::new(Self {
            index: SubsetIndex::default(),
            smallest: usize::MAX,
        })
    }
}

pub(super) struct Visited {
    state_pairs: StatePairs,
    has_state_pair: BitSet,
    offered: HashSet<(SetId, SetId)>,
    /// See [`bucket_of`].
    buckets: Vec<Option<Box<Bucket>>>,
    right_count: usize,
    /// The pair being added, in the form of an [`Entry`].
    query: Vec<State>,
    /// All false between uses.
    in_query: Vec<bool>,
}

impl Store for InternedSets {
    type Entry = Entry;

    fn elements<'a>(&'a self, entry: &'a Entry) -> impl Iterator<Item = usize> {
        self.get(&entry.set).iter().map(|state| state.index())
    }

    fn contains(&self, entry: &Entry, element: usize) -> bool {
        self.get(&entry.set)
            .binary_search(&State::new(element))
            .is_ok()
    }
}

impl Visited {
    /// More than `left_count` left states may come.
    pub(super) fn new(left_count: usize, right_count: usize) -> Self {
        Self {
            state_pairs: StatePairs::new(left_count, right_count),
            has_state_pair: BitSet::with_capacity(left_count),
            offered: HashSet::default(),
            buckets: Vec::new(),
            right_count,
            query: Vec::new(),
            in_query: vec![false; left_count + right_count],
        }
    }

    /// Adds a pair of single states; says if it is new.
    #[inline(always)]
    pub(super) fn add_states(&mut self, left: State, right: State) -> bool {
        let is_new = self.state_pairs.insert(left, right);
        if is_new {
            self.has_state_pair.insert(left.index());
        }
        is_new
    }

    /// Notes that the pair was offered; says if it is the first time.
    #[inline]
    pub(super) fn is_first_offer(&mut self, term: SetId, clause: SetId) -> bool {
        self.offered.insert((term, clause))
    }

    /// Adds a pair that was not offered before, unless one that is here subsumes it.
    pub(super) fn add_unless_subsumed(
        &mut self,
        terms: &InternedSets,
        clauses: &mut InternedSets,
        term: SetId,
        clause: SetId,
        work: &mut usize,
    ) -> bool {
        let (lefts, rights) = (terms.get(&term), clauses.get(&clause));
        *work += 16 + (lefts.len() + 2) * rights.len();
        if self.has_state_pair_within(lefts, rights) {
            return false;
        }
        self.set_query(lefts, rights);
        let signature = signature(&self.query);
        self.mark_query(true);
        let is_subsumed = self.has_entry_within_query(clauses, lefts, signature, work);
        self.mark_query(false);
        if is_subsumed {
            return false;
        }
        let set = if lefts.len() > 1 {
            clauses.intern(&self.query)
        } else {
            clause
        };
        let own = bucket_of(lefts);
        if self.buckets.len() <= own {
            self.buckets.resize_with(own + 1, || None);
        }
        let bucket = self.buckets[own].get_or_insert_with(Bucket::empty);
        bucket.smallest = bucket.smallest.min(self.query.len());
        bucket.index.insert(clauses, Entry { set, signature });
        true
    }

    /// Whether one of `lefts` and one of `rights` are a known pair of single states.
    #[inline]
    fn has_state_pair_within(&self, lefts: &[State], rights: &[State]) -> bool {
        lefts.iter().any(|&left| {
            self.has_state_pair.contains(left.index())
                && rights
                    .iter()
                    .any(|&right| self.state_pairs.contains(left, right))
        })
    }

    /// A term of one state is left out, since its bucket tells it.
    #[inline]
    fn set_query(&mut self, lefts: &[State], rights: &[State]) {
        self.query.clear();
        self.query.extend_from_slice(rights);
        if let [_, .., last] = lefts {
            let shifted = |left: &State| State::new(self.right_count + left.index());
            self.query.extend(lefts.iter().map(shifted));
            let end = shifted(last).index() + 1;
            if self.in_query.len() < end {
                self.in_query.resize(end, false);
            }
        }
    }

    #[inline]
    fn mark_query(&mut self, mark: bool) {
        for state in &self.query {
            self.in_query[state.index()] = mark;
        }
    }

    /// Whether an entry subsumes the marked query, whose term is `lefts`.
    #[inline]
    fn has_entry_within_query(
        &self,
        clauses: &InternedSets,
        lefts: &[State],
        signature: u64,
        work: &mut usize,
    ) -> bool {
        let in_query = |element: usize| self.in_query[element];
        let mut is_subset = |entry: &Entry| {
            *work += 1;
            entry.signature & !signature == 0 && clauses.elements(entry).all(in_query)
        };
        let own = bucket_of(lefts);
        let mut places = lefts
            .iter()
            .map(|&left| bucket_of(&[left]))
            .chain([bucket_of(&[])]);
        places.any(|place| {
            let Some(Some(bucket)) = self.buckets.get(place) else {
                return false;
            };
            // In its own bucket, a pair of the same size that is a subset would be this pair.
            let too_large = self.query.len() + usize::from(place != own);
            bucket.smallest < too_large && bucket.index.any(in_query, &mut is_subset)
        })
    }
}

/// The place in [`Visited::buckets`] for pairs with this term: its first state decides.
#[inline]
fn bucket_of(term: &[State]) -> usize {
    term.first().map_or(0, |first| first.index() + 1)
}

/// See [`Entry::signature`].
#[inline]
fn signature(states: &[State]) -> u64 {
    let bits = states.iter().map(|state| 1 << (state.index() % 64));
    bits.fold(0, |all, bit| all | bit)
}
