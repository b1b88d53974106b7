//! The pairs that the forward search has found, and whether one of them subsumes another.

use ahash::AHashSet;
use bit_set::BitSet;

use crate::check::engine::sets::{SetId, Sets};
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
pub(in crate::check) struct Entry {
    set: SetId,
    /// A subset has no bit here that its superset lacks.
    signature: u64,
}

/// The other pairs whose terms start with one state.
#[derive(Default)]
struct Bucket {
    index: SubsetIndex<Entry>,
    smallest: usize,
}

pub(super) struct Visited {
    state_pairs: StatePairs,
    has_state_pair: BitSet,
    offered: AHashSet<(SetId, SetId)>,
    /// By left state; the last is for the empty term.
    buckets: Vec<Option<Box<Bucket>>>,
    right_count: usize,
    query: Vec<State>,
    in_query: Vec<bool>,
}

impl Store for Sets {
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
    #[inline]
    pub(super) fn add_states(&mut self, left: State, right: State) -> bool {
        let is_new = match &mut self.state_pairs {
            StatePairs::Matrix { bits, width } => {
                let cell = left.index() * *width + right.index();
                let (word, bit) = (&mut bits[cell / 64], 1 << (cell % 64));
                std::mem::replace(word, *word | bit) & bit == 0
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

    #[inline]
    pub(super) fn is_first_offer(&mut self, term: SetId, clause: SetId) -> bool {
        self.offered.insert((term, clause))
    }

    /// Adds a pair that was not offered before, unless one that is here subsumes it.
    pub(super) fn add_unless_subsumed(
        &mut self,
        terms: &Sets,
        clauses: &mut Sets,
        term: SetId,
        clause: SetId,
        work: &mut usize,
    ) -> bool {
        let (lefts, rights) = (terms.get(term), clauses.get(clause));
        *work += 16 + (lefts.len() + 2) * rights.len();
        let mut paired = lefts
            .iter()
            .filter(|left| self.has_state_pair.contains(left.index()));
        if paired.any(|&left| rights.iter().any(|&right| self.has_states(left, right))) {
            return false;
        }
        self.query.clear();
        self.query.extend_from_slice(rights);
        if lefts.len() > 1 {
            self.query.extend(
                lefts
                    .iter()
                    .map(|left| State::new(self.right_count + left.index())),
            );
        }
        let signature = self
            .query
            .iter()
            .fold(0, |bits, state| bits | 1 << (state.index() % 64));
        let last = terms.empty().index();
        self.buckets.resize_with(last + 1, || None);
        let own = lefts.first().map_or(last, |first| first.index());
        self.query
            .iter()
            .for_each(|state| self.in_query[state.index()] = true);
        let subsumed = lefts
            .iter()
            .map(|left| left.index())
            .chain([last])
            .any(|first| {
                // In its own bucket, a pair of the same size that is a subset would be this pair.
                let fitting = self.buckets[first].as_ref().filter(|bucket| {
                    bucket.smallest < self.query.len() + usize::from(first != own)
                });
                fitting.is_some_and(|bucket| {
                    bucket.index.any(
                        |element| self.in_query[element],
                        |entry| {
                            *work += 1;
                            entry.signature & !signature == 0
                                && clauses
                                    .get(entry.set)
                                    .iter()
                                    .all(|state| self.in_query[state.index()])
                        },
                    )
                })
            });
        self.query
            .iter()
            .for_each(|state| self.in_query[state.index()] = false);
        if !subsumed {
            let set = if lefts.len() > 1 {
                clauses.intern(&self.query)
            } else {
                clause
            };
            let bucket = self.buckets[own].get_or_insert_with(|| {
                Box::new(Bucket {
                    smallest: usize::MAX,
                    ..Bucket::default()
                })
            });
            bucket.smallest = bucket.smallest.min(self.query.len());
            bucket.index.insert(clauses, Entry { set, signature });
        }
        !subsumed
    }
}
