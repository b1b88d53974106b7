//! Strongly connected components.

use crate::model::flat_lists::FlatLists;

const UNSEEN: usize = usize::MAX;
const DONE: usize = usize::MAX - 1;

/// The nodes of each component.
pub(crate) type Components = FlatLists<usize>;

impl Components {
    /// The place of each node's component.
    pub(crate) fn places(&self) -> Vec<u32> {
        let mut places = vec![0; self.items().len()];
        for (place, members) in self.iter().enumerate() {
            for &member in members {
                places[member] = place as u32;
            }
        }
        places
    }
}

/// The components of a graph, each after all that it reaches. `successor` gives a node's successors
/// by their places, from 0.
///
/// This is the path-based algorithm with explicit stacks, since a chain may be a million nodes long.
pub(crate) fn components(
    node_count: usize,
    successor: impl Fn(usize, usize) -> Option<usize>,
) -> Components {
    let mut place = vec![UNSEEN; node_count];
    let (mut open, mut boundaries) = (Vec::new(), Vec::new());
    let mut found = Components::default();
    let mut path = Vec::new();
    for root in 0..node_count {
        if place[root] == UNSEEN {
            path.push((root, 0));
        }
        while let Some((node, tried)) = path.pop() {
            if tried == 0 {
                place[node] = open.len();
                boundaries.push(open.len());
                open.push(node);
            }
            if let Some(next) = successor(node, tried) {
                path.push((node, tried + 1));
                match place[next] {
                    UNSEEN => path.push((next, 0)),
                    DONE => {}
                    back => while boundaries.pop_if(|boundary| *boundary > back).is_some() {},
                }
            } else if let Some(boundary) = boundaries.pop_if(|boundary| *boundary == place[node]) {
                for &member in &open[boundary..] {
                    place[member] = DONE;
                }
                found.push(open.drain(boundary..));
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_component_comes_after_those_that_it_reaches() {
        let graph: [&[usize]; 4] = [&[1], &[2], &[1, 3], &[]];
        let found = components(4, |node, place| graph[node].get(place).copied());
        assert_eq!(Vec::from_iter(found.iter()), [&[3][..], &[1, 2], &[0]]);
        assert_eq!(found.places(), [2, 1, 1, 0]);
    }
}
