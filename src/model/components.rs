//! Strongly connected components.

const UNSEEN: usize = usize::MAX;
const DONE: usize = usize::MAX - 1;

/// The components of a graph, each after all that it reaches. `successor` gives a node's successors
/// by their places, from 0.
///
/// This is the path-based algorithm with explicit stacks, since a chain may be a million nodes long.
pub(crate) fn components(
    node_count: usize,
    successor: impl Fn(usize, usize) -> Option<usize>,
) -> Vec<Vec<usize>> {
    let mut place = vec![UNSEEN; node_count];
    let (mut open, mut boundaries, mut found) = (Vec::new(), Vec::new(), Vec::new());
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
                let members = open.split_off(boundary);
                members.iter().for_each(|&member| place[member] = DONE);
                found.push(members);
            }
        }
    }
    found
}
