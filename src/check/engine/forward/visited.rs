//! The pairs that the forward search has found, and whether one of them subsumes another.

use ahash::AHashSet;
use bit_set::BitSet;

use crate::check::engine::forward::interned_sets::{InternedSets, SetId};
use crate::check::engine::subset_index::{Store, SubsetIndex};
use crate::check::problem::Problem;
use crate::lattice::State;

const LARGEST_MATRIX: usize = 1 << 29;

/// The pairs of one state and one state; between deterministic rules there are no others.
enum StatePairs {
    Matrix { bits: Vec<u64>, width: usize },
    Sparse(AHashSet<(State, State)>),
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
    offered: AHashSet<(SetId, SetId)>,
    /// By left state; the last is for the empty term.
    buckets: Vec<Option<Box<Bucket>>>,
    right_count: usize,
    /// The pair being added, in the form of an [`Entry`].
    query: Vec<State>,
    /// All false between uses.
    in_query: Vec<bool>,
}

impl Store for InternedSets {
    type Entry = Entry;

    fn elements(&self, entry: &Entry) -> impl Iterator<Item = usize> {
        self.get(entry.set).iter().map(|state| state.index())
    }

    fn contains(&self, entry: &Entry, element: usize) -> bool {
        self.get(entry.set)
            .binary_search(&State::new(element))
            .is_ok()
    }
}

impl Visited {
    pub(super) fn new(problem: &Problem) -> Self {
        let (left_count, right_count) = (problem.left.state_count(), problem.right.state_count());
        let state_pairs = match left_count * right_count {
            cells @ ..LARGEST_MATRIX => StatePairs::Matrix {
                bits: vec![0; cells.div_ceil(64)],
                width: right_count,
            },
            _ => StatePairs::Sparse(AHashSet::new()),
        };
        Self {
            state_pairs,
            has_state_pair: BitSet::with_capacity(left_count),
            offered: AHashSet::new(),
            buckets: Vec::new(),
            right_count,
            query: Vec::new(),
            in_query: vec![false; left_count + right_count],
        }
    }

    /// Adds a pair of single states; says if it is new.
    #[inline(always)]
    pub(super) fn add_states(&mut self, left: State, right: State) -> bool {
        let is_new = match &mut self.state_pairs {
            StatePairs::Matrix { bits, width } => {
                let cell = left.index() * *width + right.index();
                let (word, bit) = (&mut bits[cell / 64], 1 << (cell % 64));
                let was_clear = *word & bit == 0;
                *word |= bit;
                was_clear
            }
            StatePairs::Sparse(pairs) => pairs.insert((left, right)),
        };
        if is_new {
            self.has_state_pair.insert(left.index());
        }
        is_new
    }

    #[inline]
    fn has_states(&self, left: State, right: State) -> bool {
        match &self.state_pairs {
            StatePairs::Matrix { bits, width } => {
                let cell = left.index() * width + right.index();
                bits[cell / 64] >> (cell % 64) & 1 == 1
            }
            StatePairs::Sparse(pairs) => pairs.contains(&(left, right)),
        }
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
        let (lefts, rights) = (terms.get(term), clauses.get(clause));
        *work += 16 + (lefts.len() + 2) * rights.len();
        if self.has_state_pair_within(lefts, rights) {
            return false;
        }
        self.set_query(lefts, rights);
        let signature = signature(&self.query);
        self.buckets.resize_with(terms.empty().index() + 1, || None);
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
        let own = self.bucket_of(lefts);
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
                && rights.iter().any(|&right| self.has_states(left, right))
        })
    }

    /// A term of one state is left out, since its bucket tells it.
    #[inline]
    fn set_query(&mut self, lefts: &[State], rights: &[State]) {
        self.query.clear();
        self.query.extend_from_slice(rights);
        if lefts.len() > 1 {
            let shifted = |left: &State| State::new(self.right_count + left.index());
            self.query.extend(lefts.iter().map(shifted));
        }
    }

    #[inline]
    fn mark_query(&mut self, mark: bool) {
        for state in &self.query {
            self.in_query[state.index()] = mark;
        }
    }

    /// The place in `buckets` for pairs with this term.
    #[inline]
    fn bucket_of(&self, term: &[State]) -> usize {
        match term.first() {
            Some(first) => first.index(),
            None => self.buckets.len() - 1,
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
        let own = self.bucket_of(lefts);
        let of_empty_term = self.bucket_of(&[]);
        let mut places = lefts.iter().map(|left| left.index()).chain([of_empty_term]);
        places.any(|place| {
            let Some(bucket) = &self.buckets[place] else {
                return false;
            };
            // In its own bucket, a pair of the same size that is a subset would be this pair.
            let too_large = self.query.len() + usize::from(place != own);
            bucket.smallest < too_large && bucket.index.any(in_query, &mut is_subset)
        })
    }
}

/// See [`Entry::signature`].
#[inline]
fn signature(states: &[State]) -> u64 {
    let bits = states.iter().map(|state| 1 << (state.index() % 64));
    bits.fold(0, |all, bit| all | bit)
}
