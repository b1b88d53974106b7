//! Mealy machines, and the searches over them.

use std::collections::VecDeque;
use std::sync::Arc;

use bit_set::BitSet;

use crate::lattice::State;
use crate::model::alphabet::Label;
use crate::model::trace_tree::{TraceId, TraceTree};

/// A dead end has at most this many states, and at most a third of all.
const LARGEST_DEAD_END: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct MealyTransition<Input = Label, Answer = Arc<[Label]>> {
    pub(crate) input: Input,
    /// All outputs up to silence.
    pub(crate) answer: Answer,
    pub(crate) target: State,
}

/// A Mealy machine that starts in [`State::FIRST`]. By default it is over labels; the learner's
/// hypothesis is one over numbers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Mealy<Input = Label, Answer = Arc<[Label]>> {
    /// Ascending. A state refuses those that it has no transition for.
    pub(crate) inputs: Vec<Input>,
    /// What it says before the first input.
    pub(crate) greeting: Answer,
    /// By state, then ascending by input.
    transitions: Vec<MealyTransition<Input, Answer>>,
    /// Where the row of each state starts, and where the last one ends.
    row_starts: Vec<usize>,
}

impl<Input: Copy + Ord, Answer> Mealy<Input, Answer> {
    /// A machine that has no state yet.
    pub(crate) fn new(inputs: Vec<Input>, greeting: Answer) -> Self {
        Self {
            inputs,
            greeting,
            transitions: Vec::new(),
            row_starts: vec![0],
        }
    }

    /// Adds the next state, with its transitions ascending by input.
    pub(crate) fn push_state(
        &mut self,
        row: impl IntoIterator<Item = MealyTransition<Input, Answer>>,
    ) {
        self.transitions.extend(row);
        self.row_starts.push(self.transitions.len());
    }

    pub(crate) fn state_count(&self) -> usize {
        self.row_starts.len() - 1
    }

    pub(crate) fn states(&self) -> impl Iterator<Item = State> + use<Input, Answer> {
        (0..self.state_count()).map(State::new)
    }

    /// All transitions, by state and then by input.
    pub(crate) fn transitions(&self) -> &[MealyTransition<Input, Answer>] {
        &self.transitions
    }

    /// The transitions of `state`.
    pub(crate) fn row(&self, state: State) -> &[MealyTransition<Input, Answer>] {
        &self.transitions[self.row_starts[state.index()]..self.row_starts[state.index() + 1]]
    }

    /// None if `state` refuses `input`.
    pub(crate) fn transition(
        &self,
        state: State,
        input: Input,
    ) -> Option<&MealyTransition<Input, Answer>> {
        let row = self.row(state);
        let position = row.binary_search_by_key(&input, |transition| transition.input);
        position.ok().map(|position| &row[position])
    }

    /// The first state that accepts `input`.
    pub(crate) fn first_to_accept(&self, input: Input) -> Option<State> {
        self.states()
            .find(|&state| self.transition(state, input).is_some())
    }

    /// Breadth-first search: each state that `start` leads to, with a shortest path if it `is_wanted`. `start`
    /// comes first, and once more if a path through other states returns to it.
    ///
    /// Ties are broken by `order`, which lists the positions within a row.
    pub(crate) fn shortest_paths(
        &self,
        start: State,
        order: Vec<usize>,
        is_wanted: impl Fn(State) -> bool,
    ) -> impl Iterator<Item = Visit<Input>> {
        let mut paths = TraceTree::default();
        let mut entered = BitSet::new();
        let mut pending = VecDeque::from([(start, 0, TraceId::EMPTY)]);
        std::iter::from_fn(move || {
            let (state, distance, path) = pending.pop_front()?;
            let row = self.row(state);
            for transition in order.iter().filter_map(|&position| row.get(position)) {
                if transition.target != state && entered.insert(transition.target.index()) {
                    let longer = paths.extend(path, transition.input);
                    pending.push_back((transition.target, distance + 1, longer));
                }
            }
            let path = is_wanted(state).then(|| paths.trace(path));
            Some(Visit {
                state,
                distance,
                path,
            })
        })
    }

    /// By state of a deterministic machine: the shortest inputs that lead there, if any do.
    pub(crate) fn access_sequences(&self) -> Vec<Vec<Input>> {
        let mut sequences = vec![Vec::new(); self.state_count()];
        let ascending = (0..self.inputs.len()).collect();
        for visit in self.shortest_paths(State::FIRST, ascending, |state| state != State::FIRST) {
            sequences[visit.state.index()] = visit.path.unwrap_or_default();
        }
        sequences
    }

    /// Whether `start` lies in a small region that nothing leads out of, such as a closed connection.
    pub(crate) fn is_dead_end(&self, start: State) -> bool {
        let largest = (self.state_count() / 3).clamp(1, LARGEST_DEAD_END);
        let mut region = vec![start];
        let mut done = 0;
        while done < region.len() && region.len() <= largest {
            for transition in self.row(region[done]) {
                if !region.contains(&transition.target) {
                    region.push(transition.target);
                }
            }
            done += 1;
        }
        region.len() <= largest && !region.contains(&State::FIRST)
    }
}

/// A state that [`Mealy::shortest_paths`] has come to.
pub(crate) struct Visit<Input> {
    pub(crate) state: State,
    /// In inputs.
    pub(crate) distance: usize,
    pub(crate) path: Option<Vec<Input>>,
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A silent machine over the inputs `a` and `b`, with these targets for each state.
    fn machine(targets: &[[usize; 2]]) -> Mealy<char, ()> {
        let mut machine = Mealy::new(vec!['a', 'b'], ());
        for &[on_a, on_b] in targets {
            let transition = |(input, target)| MealyTransition {
                input,
                answer: (),
                target: State::new(target),
            };
            machine.push_state([('a', on_a), ('b', on_b)].map(transition));
        }
        machine
    }

    #[test]
    fn paths_are_shortest_and_ties_follow_the_order() {
        let diamond = machine(&[[1, 2], [1, 3], [3, 0], [3, 3]]);
        let accesses = diamond
            .access_sequences()
            .into_iter()
            .map(String::from_iter);
        assert_eq!(Vec::from_iter(accesses), ["", "a", "b", "ab"]);
        let mut b_first =
            diamond.shortest_paths(State::FIRST, vec![1, 0], |state| state.index() == 3);
        let path = b_first.find_map(|visit| visit.path).unwrap();
        assert_eq!(path, ['b', 'a']);
    }

    #[test]
    fn a_sink_is_a_dead_end() {
        let closing = machine(&[[1, 2], [0, 2], [2, 2]]);
        let dead_ends = closing.states().filter(|&state| closing.is_dead_end(state));
        assert_eq!(Vec::from_iter(dead_ends), [State::new(2)]);
    }
}
