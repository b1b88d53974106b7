//! Tells whether one of some fixed sets lies within a given set.
//!
//! The searches have an index for the same question. This one is separate, so that a fault in theirs
//! cannot vouch for itself. A fault here can only miss a set: a yes always rests on a full comparison.

use foldhash::HashMap;

/// So few sets are compared one by one.
const FEW: usize = 24;
/// This many sets of a group are looked at to choose how it is divided.
const SAMPLE: usize = 128;

/// The words of a bit vector that are not zero, each with its place, ascending.
type Words = Box<[(usize, u64)]>;

enum Division {
    Few(Vec<Words>),
    /// The sets that have an element, and those that lack it.
    Halves {
        element: usize,
        having: Box<Group>,
        lacking: Box<Group>,
    },
    /// Where no element is frequent: by the rarest element of each set.
    Filed(HashMap<usize, Group>),
}

struct Group {
    /// What all its sets have.
    common: Words,
    division: Division,
}

pub(super) struct SubsetLookup {
    root: Group,
    /// The set being asked about; all zeros between questions.
    asked: Vec<u64>,
}

impl SubsetLookup {
    /// Each of `sets` is ascending, and holds numbers below `universe`.
    pub(super) fn new(sets: &[Vec<usize>], universe: usize) -> Self {
        let root = Group::new(sets.iter().map(Vec::as_slice).collect());
        Self {
            root,
            asked: vec![0; universe.div_ceil(64)],
        }
    }

    pub(super) fn has_subset_of(&mut self, set: &[usize]) -> bool {
        for element in set {
            self.asked[element / 64] |= 1 << (element % 64);
        }
        let found = self.root.has_subset_of(set, &self.asked);
        set.iter().for_each(|element| self.asked[element / 64] = 0);
        found
    }
}

fn words(set: &[usize]) -> Words {
    let word = |run: &[usize]| {
        let bits = run.iter().map(|element| 1 << (element % 64));
        (run[0] / 64, bits.fold(0, |word, bit| word | bit))
    };
    let runs = set.chunk_by(|one, next| one / 64 == next / 64);
    runs.map(word).collect()
}

fn lies_within(small: &Words, large: &[u64]) -> bool {
    small.iter().all(|&(place, word)| word & !large[place] == 0)
}

/// How many of `sets` have each element.
fn frequencies<'a>(sets: impl Iterator<Item = &'a &'a [usize]>) -> HashMap<usize, usize> {
    let mut counts = HashMap::default();
    sets.flat_map(|set| *set)
        .for_each(|&element| *counts.entry(element).or_default() += 1);
    counts
}

impl Group {
    fn new(sets: Vec<&[usize]>) -> Self {
        let mut common = sets.first().map_or(Vec::new(), |set| set.to_vec());
        for set in &sets {
            let mut rest = set.iter().peekable();
            common.retain(|element| {
                while rest.next_if(|&other| other < element).is_some() {}
                rest.peek() == Some(&element)
            });
        }
        // A set that is just what all have lies within whatever the others do.
        let sets = if sets.iter().any(|set| set.len() == common.len()) {
            vec![&common[..]]
        } else {
            sets
        };
        Self {
            common: words(&common),
            division: Division::new(sets),
        }
    }

    fn has_subset_of(&self, set: &[usize], bits: &[u64]) -> bool {
        if !lies_within(&self.common, bits) {
            return false;
        }
        match &self.division {
            Division::Few(sets) => sets.iter().any(|small| lies_within(small, bits)),
            Division::Halves {
                element,
                having,
                lacking,
            } => {
                let has_it = bits[element / 64] >> (element % 64) & 1 == 1;
                has_it && having.has_subset_of(set, bits) || lacking.has_subset_of(set, bits)
            }
            Division::Filed(groups) => set
                .iter()
                .filter_map(|element| groups.get(element))
                .any(|group| group.has_subset_of(set, bits)),
        }
    }
}

impl Division {
    /// Each part is smaller by a fixed share, which bounds the depth.
    fn new(sets: Vec<&[usize]>) -> Self {
        let divide = || Self::halves(&sets).or_else(|| Self::filed(&sets));
        let division = (sets.len() > FEW).then(divide).flatten();
        division.unwrap_or_else(|| Self::Few(sets.into_iter().map(words).collect()))
    }

    fn halves(sets: &[&[usize]]) -> Option<Self> {
        let sample = sets.iter().step_by(sets.len().div_ceil(SAMPLE));
        let half = sample.len() / 2;
        let imbalance = |&(element, count): &(usize, usize)| (count.abs_diff(half), element);
        let (element, _) = frequencies(sample).into_iter().min_by_key(imbalance)?;
        let has_it = |set: &&[usize]| set.binary_search(&element).is_ok();
        let (having, lacking): (Vec<_>, Vec<_>) = sets.iter().copied().partition(has_it);
        (16 * having.len().min(lacking.len()) >= sets.len()).then(|| Self::Halves {
            element,
            having: Group::new(having).into(),
            lacking: Group::new(lacking).into(),
        })
    }

    fn filed(sets: &[&[usize]]) -> Option<Self> {
        let counts = frequencies(sets.iter());
        let mut files: HashMap<usize, Vec<&[usize]>> = HashMap::default();
        for &set in sets {
            let rarest = set.iter().min_by_key(|element| counts[element])?;
            files.entry(*rarest).or_default().push(set);
        }
        if files.values().any(|file| 16 * file.len() > 15 * sets.len()) {
            return None;
        }
        let group = |(element, file)| (element, Group::new(file));
        Some(Self::Filed(files.into_iter().map(group).collect()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_trying_every_set() {
        let mut random = fastrand::Rng::with_seed(1);
        for (universe, stored, asked) in [(70, 35, 56), (500, 2, 20), (100, 4, 16), (40, 38, 38)] {
            let mut pick = |size| {
                let mut set = random.choose_multiple(0..universe, size);
                set.sort_unstable();
                set
            };
            let sets: Vec<_> = (0..600).map(|_| pick(stored)).collect();
            let mut lookup = SubsetLookup::new(&sets, universe);
            assert!(sets.iter().all(|set| lookup.has_subset_of(set)));
            for _ in 0..500 {
                let large = pick(asked);
                let expected = sets
                    .iter()
                    .any(|set| set.iter().all(|element| large.contains(element)));
                assert_eq!(lookup.has_subset_of(&large), expected);
            }
        }
    }
}
