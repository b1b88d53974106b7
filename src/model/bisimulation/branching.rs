//! Branching bisimilarity of a graph, by inductive signatures (Blom and van de Pol).
//!
//! Invariant: an internal edge leads to an earlier node. So a round knows the new block of its
//! target, and no node has to collect what lies behind its internal edges.

use crate::model::alphabet::Label;
use crate::model::bisimulation::partition::{INERT, Partition, move_to};
use crate::model::flat_lists::FlatLists;

const TAU: u32 = INERT + 1;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    action: u32,
    target: u32,
}

impl Edge {
    /// An edge without a `label` is internal.
    pub(super) fn new(label: Option<Label>, target: u32) -> Self {
        let action = label.map_or(TAU, |label| TAU + 1 + label.index() as u32);
        Self { action, target }
    }
}

#[derive(Default)]
pub(super) struct Graph {
    /// By node.
    pub(super) edges: FlatLists<Edge>,
    /// The nodes that are like no other, ascending.
    pub(super) unique: Vec<u32>,
}

impl Graph {
    /// The block of each node; none if that takes more work than so many `passes` over the graph.
    /// The first node of a block has an edge like each edge that leaves the block.
    pub(super) fn blocks(&self, passes: usize) -> Option<Vec<u32>> {
        let node_count = self.edges.len();
        let mut blocks = vec![0; node_count];
        for (own_block, &node) in (1..).zip(&self.unique) {
            blocks[node as usize] = own_block;
        }
        let mut partition = Partition::new(blocks, 1 + self.unique.len());
        let mut allowance = passes.saturating_mul(node_count + self.edges.items().len());
        loop {
            let mut work = node_count;
            let has_split = partition.refine(|node, old, new, signature| {
                let (own, edges) = (old[node], self.edges.get(node));
                let as_move = |&Edge { action, target }: &Edge| match old[target as usize] {
                    block if block == own && action == TAU => move_to(INERT, new[target as usize]),
                    block => move_to(action, block),
                };
                signature.extend(edges.iter().map(as_move));
                signature.sort_unstable();
                signature.dedup();
                work += edges.len();
                Some(())
            })?;
            if !has_split {
                return Some(partition.blocks);
            }
            allowance = allowance.checked_sub(work)?;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::alphabet::{Alphabet, Direction};

    #[test]
    fn an_internal_step_is_inert_unless_it_loses_a_choice() {
        let mut alphabet = Alphabet::default();
        let [x, y] = ["x", "y"].map(|name| Some(alphabet.add(Direction::Output, name)));
        let mut graph = Graph::default();
        graph.edges.push([Edge::new(x, 0)]);
        graph.edges.push([Edge::new(None, 0)]);
        graph.edges.push([Edge::new(None, 0), Edge::new(y, 0)]);
        assert_eq!(graph.blocks(9), Some(vec![0, 0, 1]));
        assert_eq!(graph.blocks(0), None);
    }
}
