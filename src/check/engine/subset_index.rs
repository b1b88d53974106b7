//! Finds a stored subset of a given set without trying them all.
//!
//! Invariant: below a fork, the sets on one side all have its element and those on the other all
//! lack it. A query that lacks the element need not look at the first side.

const LEAF_SIZE: usize = 64;
/// How many elements are tried for a fork.
const TRIALS: usize = 8;

/// Says what the entries of an index hold.
pub(super) trait Store {
    type Entry;

    fn elements<'a>(&'a self, entry: &'a Self::Entry) -> impl Iterator<Item = usize>;

    fn contains(&self, entry: &Self::Entry, element: usize) -> bool;
}

enum Node<E> {
    Leaf(Vec<E>),
    /// The side without the element is `nodes[without]`, and the other follows it.
    Fork {
        element: usize,
        without: usize,
    },
}

pub(super) struct SubsetIndex<E> {
    nodes: Vec<Node<E>>,
}

impl<E> Default for SubsetIndex<E> {
    fn default() -> Self {
        Self {
            nodes: vec![Node::Leaf(Vec::new())],
        }
    }
}

impl<E> SubsetIndex<E> {
    /// Whether `is_subset` holds of an entry. `has` tells the elements of the query.
    #[inline]
    pub(super) fn any(
        &self,
        has: impl Fn(usize) -> bool,
        mut is_subset: impl FnMut(&E) -> bool,
    ) -> bool {
        let (mut pending, mut at) = (Vec::new(), 0);
        loop {
            at = match &self.nodes[at] {
                Node::Leaf(entries) if entries.iter().rev().any(&mut is_subset) => return true,
                Node::Leaf(_) => match pending.pop() {
                    Some(next) => next,
                    None => return false,
                },
                &Node::Fork { element, without } if has(element) => {
                    pending.push(without);
                    without + 1
                }
                &Node::Fork { without, .. } => without,
            }
        }
    }

    /// Adds `entry` to its leaf. A large leaf tries to fork each time it has doubled.
    pub(super) fn insert(&mut self, store: &impl Store<Entry = E>, entry: E) {
        let mut at = 0;
        let entries = loop {
            match &mut self.nodes[at] {
                Node::Leaf(entries) => break entries,
                &mut Node::Fork { element, without } => {
                    at = without + usize::from(store.contains(&entry, element))
                }
            }
        };
        entries.push(entry);
        if entries.len() < LEAF_SIZE || !entries.len().is_power_of_two() {
            return;
        }
        let Some(element) = dividing_element(store, entries) else {
            return;
        };
        let (having, lacking) = std::mem::take(entries)
            .into_iter()
            .partition(|entry| store.contains(entry, element));
        let without = self.nodes.len();
        self.nodes[at] = Node::Fork { element, without };
        self.nodes.extend([Node::Leaf(lacking), Node::Leaf(having)]);
    }
}

/// Of a few elements that are tried, the one that divides `entries` most evenly.
fn dividing_element<E>(store: &impl Store<Entry = E>, entries: &[E]) -> Option<usize> {
    let half = entries.len() / 2;
    // An element that tells two entries apart is sure to split the leaf.
    let trials = (0..TRIALS).filter_map(|trial| {
        let place = trial * half / TRIALS;
        let (one, other) = (&entries[place], &entries[half + place]);
        let only_in = |one, other| {
            let elements = store.elements(one);
            let difference = elements.filter(|&element| !store.contains(other, element));
            difference.take(1 + trial).last()
        };
        only_in(one, other).or_else(|| only_in(other, one))
    });
    let imbalance = |&element: &usize| {
        let having = entries
            .iter()
            .filter(|entry| store.contains(entry, element));
        having.count().abs_diff(half)
    };
    trials.min_by_key(imbalance)
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Bits;

    impl Store for Bits {
        type Entry = u32;

        fn elements<'a>(&'a self, entry: &'a u32) -> impl Iterator<Item = usize> {
            (0..32).filter(|&element| self.contains(entry, element))
        }

        fn contains(&self, entry: &u32, element: usize) -> bool {
            entry >> element & 1 == 1
        }
    }

    #[test]
    fn agrees_with_trying_every_set() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut index, mut all, mut hits) = (SubsetIndex::default(), Vec::new(), 0);
        for _ in 0..3000 {
            let query = random.u32(..);
            let expected = all.iter().any(|set| set & !query == 0);
            assert_eq!(
                index.any(
                    |element| Bits.contains(&query, element),
                    |set| set & !query == 0
                ),
                expected
            );
            hits += usize::from(expected);
            index.insert(&Bits, query);
            all.push(query);
        }
        assert!((100..2900).contains(&hits) && index.nodes.len() > 50);
    }
}
