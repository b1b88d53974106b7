//! Branching bisimilarity, by refining a partition with inductive signatures (Blom and van de Pol).
//!
//! Invariant: an internal edge leads to an earlier node. So a round knows the new block of its
//! target, and no node has to collect what lies behind its internal edges.

use hashbrown::HashTable;

use crate::model::alphabet::{Event, Label};

/// What an edge is taken on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Action(u32);

impl Action {
    pub(super) const TAU: Self = Self(1);
    /// In a signature: `tau` within the old block, to a new block.
    const INERT: Self = Self(0);

    pub(super) fn of(label: Label) -> Self {
        Self(2 + Event::from(label).slot() as u32)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) action: Action,
    pub(super) target: u32,
}

#[derive(Default)]
pub(super) struct Graph {
    pub(super) edges: Vec<Edge>,
    /// By node: where its edges end.
    pub(super) ends: Vec<u32>,
    /// The nodes that are like no other.
    pub(super) unique: Vec<u32>,
}

/// An action and a block, packed so that inert ones sort first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Move(u64);

impl Move {
    fn new(action: Action, block: u32) -> Self {
        Self(u64::from(action.0) << 32 | u64::from(block))
    }

    fn is_inert(self) -> bool {
        self.0 >> 32 == u64::from(Action::INERT.0)
    }

    fn block(self) -> u32 {
        self.0 as u32
    }
}

/// The new blocks of one round, each with its old block and its signature.
#[derive(Default)]
struct Blocks {
    parents: Vec<u32>,
    ends: Vec<usize>,
    moves: Vec<Move>,
    known: HashTable<(u32, u64)>,
    hasher: ahash::RandomState,
}

impl Blocks {
    fn clear(&mut self) {
        self.parents.clear();
        self.ends.clear();
        self.moves.clear();
        self.known.clear();
    }

    fn signature(&self, block: u32) -> &[Move] {
        let start = (block as usize)
            .checked_sub(1)
            .map_or(0, |before| self.ends[before]);
        &self.moves[start..self.ends[block as usize]]
    }

    fn add(&mut self, parent: u32, signature: &[Move]) -> u32 {
        self.parents.push(parent);
        self.moves.extend_from_slice(signature);
        self.ends.push(self.moves.len());
        self.parents.len() as u32 - 1
    }

    /// The new block of a node of `parent`. `signature` is ascending.
    fn place(&mut self, parent: u32, signature: &[Move]) -> u32 {
        // A node joins the last block that it can slip into, if that can do all else that it does.
        let last_inert = signature.iter().take_while(|entry| entry.is_inert()).last();
        if let Some(&inert) = last_inert {
            let below = self.signature(inert.block());
            if signature
                .iter()
                .all(|entry| *entry == inert || below.binary_search(entry).is_ok())
            {
                return inert.block();
            }
        }
        let hash = self.hasher.hash_one((parent, signature));
        let is_it = |&(block, _): &(u32, u64)| {
            self.parents[block as usize] == parent && self.signature(block) == signature
        };
        if let Some(&(block, _)) = self.known.find(hash, is_it) {
            return block;
        }
        let block = self.add(parent, signature);
        self.known
            .insert_unique(hash, (block, hash), |&(_, hash)| hash);
        block
    }
}

/// The block of each node; none if that takes more work than looking at the whole graph `passes` times.
/// The first node of a block has an edge like each edge that leaves the block.
pub(super) fn partition(graph: &Graph, passes: usize) -> Option<Vec<u32>> {
    let node_count = graph.ends.len();
    let mut old = vec![0; node_count];
    let mut sizes = vec![node_count - graph.unique.len()];
    for &node in &graph.unique {
        old[node as usize] = sizes.len() as u32;
        sizes.push(1);
    }
    let mut new = old.clone();
    let mut blocks = Blocks::default();
    let mut signature = Vec::new();
    let mut allowance = passes.saturating_mul(node_count + graph.edges.len());
    loop {
        blocks.clear();
        let mut start = 0;
        let mut work = node_count;
        for (node, &end) in graph.ends.iter().enumerate() {
            let edges = &graph.edges[std::mem::replace(&mut start, end as usize)..end as usize];
            let own = old[node];
            if sizes[own as usize] == 1 {
                new[node] = blocks.add(own, &[]);
                continue;
            }
            signature.clear();
            signature.extend(edges.iter().map(|&Edge { action, target }| {
                match old[target as usize] {
                    block if block == own && action == Action::TAU => {
                        Move::new(Action::INERT, new[target as usize])
                    }
                    block => Move::new(action, block),
                }
            }));
            signature.sort_unstable();
            signature.dedup();
            new[node] = blocks.place(own, &signature);
            work += edges.len();
        }
        if blocks.parents.len() == sizes.iter().filter(|&&size| size > 0).count() {
            return Some(new);
        }
        allowance = allowance.checked_sub(work)?;
        sizes = vec![0; blocks.parents.len()];
        new.iter().for_each(|&block| sizes[block as usize] += 1);
        std::mem::swap(&mut old, &mut new);
    }
}
