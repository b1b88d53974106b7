//! Refinement between the plain models, written straight from the definitions.

pub mod behaviour;
pub mod faults;
pub mod replay;
mod rule;
pub mod search;

use std::collections::BTreeSet;

/// All that `start` leads to, and `start` itself.
fn reachable<Node: Copy + Ord>(
    start: impl IntoIterator<Item = Node>,
    mut successors: impl FnMut(Node) -> Vec<Node>,
) -> BTreeSet<Node> {
    let mut reached = BTreeSet::new();
    let mut pending = Vec::from_iter(start);
    while let Some(node) = pending.pop() {
        if reached.insert(node) {
            pending.extend(successors(node));
        }
    }
    reached
}
