//! Partition refinement by signatures.
//!
//! The signature of a node says which actions lead it to which blocks. Each round splits the blocks
//! by signature, and once none splits, the partition is a bisimulation.

use hashbrown::HashTable;

use crate::model::flat_lists::FlatLists;

/// The action of a `tau` that stays within the old block. Its move holds the new block of its target.
pub(super) const INERT: u32 = 0;

/// An action above a block, so that inert moves sort first. A signature is an ascending list of them.
pub(super) type Move = u64;

#[inline]
pub(super) fn move_to(action: u32, block: u32) -> Move {
    u64::from(action) << 32 | u64::from(block)
}

/// Adds `value` to `hash`.
#[inline]
pub(super) fn mix(hash: u64, value: u64) -> u64 {
    let product = u128::from(hash ^ value ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

/// Numbers the distinct signatures under each tag, in order of arrival.
#[derive(Default)]
pub(super) struct Signatures {
    /// By number.
    moves: FlatLists<Move>,
    known: HashTable<Known>,
}

struct Known {
    number: u32,
    tag: u32,
    hash: u64,
}

impl Signatures {
    fn clear(&mut self) {
        self.moves.clear();
        self.known.clear();
    }

    /// A new number, which no lookup will find.
    #[inline]
    fn add(&mut self, signature: &[Move]) -> u32 {
        self.moves.push(signature.iter().copied());
        self.moves.len() as u32 - 1
    }

    #[inline(always)] // A call costs a tenth of a round.
    pub(super) fn number(&mut self, tag: u32, signature: &[Move]) -> u32 {
        let hash = signature.iter().copied().fold(mix(0, tag.into()), mix);
        let is_it =
            |known: &Known| known.tag == tag && self.moves.get(known.number as usize) == signature;
        if let Some(known) = self.known.find(hash, is_it) {
            return known.number;
        }
        let number = self.add(signature);
        let known = Known { number, tag, hash };
        self.known.insert_unique(hash, known, |known| known.hash);
        number
    }

    /// The last block that a node can slip into by an inert move, if that can do all else that it does.
    #[inline]
    fn inert_block(&self, signature: &[Move]) -> Option<u32> {
        let is_inert = |&&entry: &&Move| entry >> 32 == u64::from(INERT);
        let &last = signature.iter().take_while(is_inert).last()?;
        let below = self.moves.get(last as u32 as usize);
        let is_matched = |entry: &Move| *entry == last || below.binary_search(entry).is_ok();
        signature.iter().all(is_matched).then_some(last as u32)
    }
}

/// The nodes of a graph in blocks, which a round numbers in the order of their first nodes.
pub(super) struct Partition {
    /// By node.
    pub(super) blocks: Vec<u32>,
    /// By block.
    sizes: Vec<u32>,
    /// The blocks of the round in hand, and their signatures under their old blocks.
    next: Vec<u32>,
    signatures: Signatures,
}

/// The number of nodes in each of `count` blocks.
fn sizes(blocks: &[u32], count: usize) -> Vec<u32> {
    let mut sizes = vec![0; count];
    blocks.iter().for_each(|&block| sizes[block as usize] += 1);
    sizes
}

impl Partition {
    /// Starts from the given block of each node, which is below `count`.
    pub(super) fn new(blocks: Vec<u32>, count: usize) -> Self {
        Self {
            sizes: sizes(&blocks, count),
            next: vec![0; blocks.len()],
            blocks,
            signatures: Signatures::default(),
        }
    }

    /// One round, which tells whether a block split; none if `sign` gives up.
    ///
    /// `sign` writes the signature of a node, given the old blocks of all nodes and the new blocks
    /// of the earlier ones. It is not asked about a node that is alone in its block.
    pub(super) fn refine(
        &mut self,
        mut sign: impl FnMut(usize, &[u32], &[u32], &mut Vec<Move>) -> Option<()>,
    ) -> Option<bool> {
        self.signatures.clear();
        let mut signature = Vec::new();
        let (old, new, old_sizes) = (&self.blocks[..], &mut self.next[..], &self.sizes[..]);
        for (node, &block) in old.iter().enumerate() {
            if old_sizes[block as usize] == 1 {
                new[node] = self.signatures.add(&[]);
                continue;
            }
            signature.clear();
            sign(node, old, new, &mut signature)?;
            new[node] = match self.signatures.inert_block(&signature) {
                Some(lower) => lower,
                None => self.signatures.number(block, &signature),
            };
        }
        std::mem::swap(&mut self.blocks, &mut self.next);
        let old_count = self.sizes.iter().filter(|&&size| size > 0).count();
        let count = self.signatures.moves.len();
        self.sizes = sizes(&self.blocks, count);
        Some(count != old_count)
    }
}
