//! Strongly connected components.

const UNSEEN: usize = usize::MAX;
const DONE: usize = usize::MAX - 1;

/// Groups of nodes, one after the other.
#[derive(Default)]
pub(crate) struct Components {
    members: Vec<usize>,
    ends: Vec<u32>,
}

impl Components {
    pub(crate) fn get(&self, index: usize) -> &[usize] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.members[start as usize..self.ends[index] as usize]
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = &[usize]> {
        (0..self.ends.len()).map(|index| self.get(index))
    }

    /// The place of each node's component.
    pub(crate) fn places(&self) -> Vec<u32> {
        let mut places = vec![0; self.members.len()];
        for (place, members) in self.iter().enumerate() {
            members
                .iter()
                .for_each(|&member| places[member] = place as u32);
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
                open[boundary..]
                    .iter()
                    .for_each(|&member| place[member] = DONE);
                found.members.extend(open.drain(boundary..));
                found.ends.push(found.members.len() as u32);
            }
        }
    }
    found
}
