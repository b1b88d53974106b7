//! The internal steps of a model, as its files have them.

use bit_set::BitSet;

use crate::lattice::State;

/// A model's automaton has `tau` removed. These remain, to tell which states lie behind which.
#[derive(Clone, Debug, Default)]
pub(crate) struct InternalSteps {
    /// By state; empty if there is no step.
    successors: Vec<Vec<State>>,
}

impl InternalSteps {
    pub(super) fn new(state_count: usize, steps: impl IntoIterator<Item = (State, State)>) -> Self {
        let mut successors = Vec::new();
        for (source, target) in steps {
            successors.resize(state_count, Vec::new());
            successors[source.index()].push(target);
        }
        Self { successors }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.successors.is_empty()
    }

    pub(super) fn from(&self, state: State) -> &[State] {
        self.successors
            .get(state.index())
            .map_or(&[], Vec::as_slice)
    }

    /// Adds to `states` all that they reach by internal steps.
    pub(crate) fn close(&self, states: &mut BitSet) {
        let mut pending: Vec<_> = states.iter().map(State::new).collect();
        while let Some(state) = pending.pop() {
            for &next in self.from(state) {
                if states.insert(next.index()) {
                    pending.push(next);
                }
            }
        }
    }

    /// The strongly connected components, each after all that it reaches. This is the path-based
    /// algorithm with explicit stacks, since a chain may be a million states long.
    pub(super) fn components(&self, state_count: usize) -> Vec<Vec<State>> {
        const UNSEEN: usize = usize::MAX;
        const DONE: usize = usize::MAX - 1;
        let mut place = vec![UNSEEN; state_count];
        let (mut open, mut boundaries, mut found) = (Vec::new(), Vec::new(), Vec::new());
        for root in (0..state_count).map(State::new) {
            let mut path = Vec::from_iter((place[root.index()] == UNSEEN).then_some((root, 0)));
            while let Some((state, tried)) = path.pop() {
                if tried == 0 {
                    place[state.index()] = open.len();
                    boundaries.push(open.len());
                    open.push(state);
                }
                if let Some(&next) = self.from(state).get(tried) {
                    path.push((state, tried + 1));
                    match place[next.index()] {
                        UNSEEN => path.push((next, 0)),
                        DONE => {}
                        back => while boundaries.pop_if(|boundary| *boundary > back).is_some() {},
                    }
                } else if let Some(boundary) =
                    boundaries.pop_if(|boundary| *boundary == place[state.index()])
                {
                    let members = open.split_off(boundary);
                    members
                        .iter()
                        .for_each(|member| place[member.index()] = DONE);
                    found.push(members);
                }
            }
        }
        found
    }
}
