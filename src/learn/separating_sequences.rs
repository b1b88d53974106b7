//! Separating sequences for the states of a hypothesis, from a splitting tree.
//!
//! Invariant: states below different children of a block answer its sequence differently. So the
//! sequences above a state tell it from every other, and two states share the one that parts them.

use std::cmp::Reverse;
use std::collections::{BTreeMap, VecDeque};

use fastrand::Rng;

use crate::lattice::State;
use crate::learn::alphabet::Input;
use crate::learn::hypothesis::Hypothesis;

struct Block {
    parent: usize,
    depth: usize,
    /// Empty once it is split.
    states: Vec<State>,
    sequence: Vec<Input>,
}

pub(crate) struct SplittingTree {
    /// The first is the root.
    blocks: Vec<Block>,
    /// By state.
    leaves: Vec<usize>,
}

/// A way to split one block.
struct Split {
    sequence: Vec<Input>,
    parts: Vec<Vec<State>>,
}

impl SplittingTree {
    /// Among equally good sequences, `random` chooses.
    pub(crate) fn new(hypothesis: &Hypothesis, random: &mut Rng) -> Self {
        let root = Block {
            parent: 0,
            depth: 0,
            states: hypothesis.states().collect(),
            sequence: Vec::new(),
        };
        let mut tree = Self {
            blocks: vec![root],
            leaves: vec![0; hypothesis.state_count()],
        };
        let mut inputs: Vec<_> = hypothesis.inputs().collect();
        let mut pending = VecDeque::from([0]);
        let mut fruitless = 0;
        while fruitless < pending.len()
            && let Some(block) = pending.pop_front()
        {
            random.shuffle(&mut inputs);
            let splits = inputs
                .iter()
                .filter_map(|&input| tree.split(hypothesis, block, input));
            let Some(best) =
                splits.min_by_key(|split| (split.sequence.len(), Reverse(split.parts.len())))
            else {
                pending.push_back(block);
                fruitless += 1;
                continue;
            };
            fruitless = 0;
            pending.extend(tree.apply(block, best));
        }
        tree
    }

    /// The harmonised state identifier of `state`: the sequences above it, the lowest first.
    pub(crate) fn identifier(&self, state: State) -> impl Iterator<Item = &[Input]> {
        let parent = |&block: &usize| (block > 0).then(|| self.blocks[block].parent);
        std::iter::successors(parent(&self.leaves[state.index()]), parent)
            .map(|block| &self.blocks[block].sequence[..])
    }

    /// Splits `block` by the answers to `input`, or else by the sequence that parts the targets.
    fn split(&self, hypothesis: &Hypothesis, block: usize, input: Input) -> Option<Split> {
        let states = &self.blocks[block].states;
        let by_answer = parts(states, |state| hypothesis.step(state, input).answer);
        if by_answer.len() > 1 {
            return Some(Split {
                sequence: vec![input],
                parts: by_answer,
            });
        }
        let next = |state| self.leaves[hypothesis.step(state, input).target.index()];
        let common = states
            .iter()
            .map(|&state| next(state))
            .reduce(|one, other| self.lowest_common_ancestor(one, other))?;
        let Block {
            depth, sequence, ..
        } = &self.blocks[common];
        let parts = (!sequence.is_empty())
            .then(|| parts(states, |state| self.ancestor(next(state), depth + 1)))?;
        Some(Split {
            sequence: [&[input], &sequence[..]].concat(),
            parts,
        })
    }

    /// Gives the new blocks that have several states.
    fn apply(&mut self, parent: usize, split: Split) -> Vec<usize> {
        let depth = self.blocks[parent].depth + 1;
        self.blocks[parent].states = Vec::new();
        self.blocks[parent].sequence = split.sequence;
        let first = self.blocks.len();
        for states in split.parts {
            for state in &states {
                self.leaves[state.index()] = self.blocks.len();
            }
            self.blocks.push(Block {
                parent,
                depth,
                states,
                sequence: Vec::new(),
            });
        }
        (first..self.blocks.len())
            .filter(|&block| self.blocks[block].states.len() > 1)
            .collect()
    }

    /// The block at `depth` that holds `block`.
    fn ancestor(&self, mut block: usize, depth: usize) -> usize {
        while self.blocks[block].depth > depth {
            block = self.blocks[block].parent;
        }
        block
    }

    fn lowest_common_ancestor(&self, one: usize, other: usize) -> usize {
        let depth = self.blocks[one].depth.min(self.blocks[other].depth);
        let (mut one, mut other) = (self.ancestor(one, depth), self.ancestor(other, depth));
        while one != other {
            (one, other) = (self.blocks[one].parent, self.blocks[other].parent);
        }
        one
    }
}

fn parts<Key: Ord>(states: &[State], key: impl Fn(State) -> Key) -> Vec<Vec<State>> {
    let mut parts: BTreeMap<Key, Vec<State>> = BTreeMap::new();
    for &state in states {
        parts.entry(key(state)).or_default().push(state);
    }
    parts.into_values().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::tests::{COUNTER, Simulated, hypothesis, word};

    #[test]
    fn each_state_gets_the_sequences_that_tell_it_from_the_others() {
        Simulated::new(COUNTER).with_cache(&[], |cache| {
            let tree = SplittingTree::new(&hypothesis(COUNTER, cache), &mut Rng::with_seed(0));
            let identifier = |state| Vec::from_iter(tree.identifier(State::new(state)));
            assert_eq!(identifier(0), [word("aa"), word("a")]);
            assert_eq!(identifier(1), [word("aa"), word("a")]);
            assert_eq!(identifier(2), [word("a")]);
        });
    }
}
