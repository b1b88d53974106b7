//! The breadth-first search over any graph that is found as it is searched, such as a product.
//!
//! The caller takes each node with [`SearchTree::pop`], and adds its successors.

use std::hash::Hash;

use foldhash::HashMap;

use crate::model::alphabet::Event;
use crate::model::trace_tree::{TraceId, TraceTree};

struct Found<Node> {
    node: Node,
    path: TraceId,
    depth: u32,
}

/// The nodes found so far, numbered from 0 in that order, each with the first path that led to it.
pub(crate) struct SearchTree<Node, Step = Event> {
    found: Vec<Found<Node>>,
    numbers: HashMap<Node, u32>,
    paths: TraceTree<Step>,
    /// How many nodes have been popped.
    popped: usize,
}

impl<Node: Copy + Eq + Hash, Step: Copy> SearchTree<Node, Step> {
    pub(crate) fn new(roots: impl IntoIterator<Item = Node>) -> Self {
        let mut tree = Self {
            found: Vec::new(),
            numbers: HashMap::default(),
            paths: TraceTree::default(),
            popped: 0,
        };
        for root in roots {
            tree.add_root(root);
        }
        tree
    }

    /// All roots come before the first [`Self::pop`].
    pub(crate) fn add_root(&mut self, node: Node) {
        self.numbers.entry(node).or_insert_with(|| {
            self.found.push(Found {
                node,
                path: TraceId::EMPTY,
                depth: 0,
            });
            self.found.len() as u32 - 1
        });
    }

    /// Adds `node` as one `step` behind `parent`, unless it is known. Gives its number.
    #[inline]
    pub(crate) fn add(&mut self, parent: usize, step: Step, node: Node) -> usize {
        let number = self.numbers.entry(node).or_insert_with(|| {
            let path = self.paths.extend(self.found[parent].path, step);
            let depth = self.found[parent].depth + 1;
            self.found.push(Found { node, path, depth });
            self.found.len() as u32 - 1
        });
        *number as usize
    }

    /// The oldest node that has not had its turn, and its number.
    pub(crate) fn pop(&mut self) -> Option<(usize, Node)> {
        let number = self.popped;
        let node = self.found.get(number)?.node;
        self.popped += 1;
        Some((number, node))
    }

    pub(crate) fn len(&self) -> usize {
        self.found.len()
    }

    pub(crate) fn node(&self, number: usize) -> Node {
        self.found[number].node
    }

    /// The length of the node's path.
    pub(crate) fn depth(&self, number: usize) -> usize {
        self.found[number].depth as usize
    }

    /// The steps from a root to the node. They are fewest if nodes are expanded as they are popped.
    pub(crate) fn path(&self, number: usize) -> Vec<Step> {
        self.paths.trace(self.found[number].path)
    }

    /// The path to the node, and one `step` more.
    pub(crate) fn path_then(&self, number: usize, step: Step) -> Vec<Step> {
        let mut path = self.path(number);
        path.push(step);
        path
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_the_fewest_steps_from_1_to_10() {
        let mut tree = SearchTree::new([1]);
        while let Some((number, value)) = tree.pop() {
            if value == 10 {
                assert_eq!(tree.path(number), ["+1", "*2", "+1", "*2"]);
                assert_eq!(tree.depth(number), 4);
                return;
            }
            tree.add(number, "+1", value + 1);
            tree.add(number, "*2", value * 2);
        }
        panic!("the search has no end");
    }
}
