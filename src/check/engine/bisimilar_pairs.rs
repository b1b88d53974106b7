//! Pairs of a left and a right state that behave alike, step for step.
//!
//! Two versions of one system share most of their states, and no search need enter such a pair.

use crate::check::problem::Problem;
use crate::check::work_budget::{Budget, Control};
use crate::lattice::State;
use crate::model::automaton::Automaton;
use crate::model::bisimulation::strong;
use crate::model::flat_lists::FlatLists;

/// The work allowed, as a multiple of the smaller side: sides of very different sizes share little.
const WORK_FACTOR: usize = 200;
const MOST_MOVES_PER_SIZE: usize = 100;
const MOST_ROUNDS: usize = 40;
const MOST_PAIRS_PER_STATE: usize = 16;

/// Gives a simulation, which is empty if finding one would cost too much.
pub(crate) fn bisimilar(problem: &Problem, control: &Control) -> Vec<(State, State)> {
    let sides = [&*problem.left, &*problem.right];
    let [left_size, right_size] = sides.map(Automaton::size);
    let total_size = left_size + right_size;
    let affordable_rounds = WORK_FACTOR * left_size.min(right_size) / total_size.max(1);
    let rounds = affordable_rounds.min(MOST_ROUNDS);
    // Wildcards may stand for far more moves than the sides' sizes say.
    let allowance = (rounds + 2) * MOST_MOVES_PER_SIZE * total_size;
    let mut budget = Budget::new(control, allowance);
    let Some(blocks) = strong::blocks(sides, rounds, |work| budget.spend(work).ok()) else {
        return Vec::new();
    };
    let (left_blocks, right_blocks) = blocks.split_at(problem.left.state_count());
    let right_states = right_blocks
        .iter()
        .map(|&block| block as usize)
        .zip((0..).map(State::new));
    let by_block = FlatLists::grouped(blocks.len(), right_states);
    let partners = |state: State| by_block.get(left_blocks[state.index()] as usize);
    let pair_count: usize = problem.left.states().map(|left| partners(left).len()).sum();
    if pair_count > MOST_PAIRS_PER_STATE * blocks.len() {
        return Vec::new();
    }
    let pairs = |left| partners(left).iter().map(move |&right| (left, right));
    problem.left.states().flat_map(pairs).collect()
}
