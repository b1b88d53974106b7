//! Strong bisimilarity between the states of two alternating automata.
//!
//! Two states are bisimilar if each label leads them to the same configuration, once every state in
//! that is replaced by its block. The blocks are guessed from hashes of the signatures, which takes
//! half the time of exact rounds on large automata. One exact round then confirms them, so a
//! collision can lose blocks but never gives a wrong one.

use foldhash::{HashMap, HashSet};

use crate::lattice::{Operator, State};
use crate::model::automaton::Automaton;
use crate::model::bisimulation::partition::{INERT, Partition, Signatures, mix, move_to};

/// The first value that is neither ⊥ nor ⊤.
const FIRST_VALUE: u64 = 2;

/// The block of each state of the first side, and then of the second. None if that takes more than
/// so many `rounds`, or once `spend`, which is told of all work, gives none.
pub(crate) fn blocks(
    sides: [&Automaton; 2],
    rounds: usize,
    mut spend: impl FnMut(usize) -> Option<()>,
) -> Option<Vec<u32>> {
    let mut numbers = HashMap::default();
    let number = |hash| {
        let next = numbers.len() as u32;
        *numbers.entry(hash).or_insert(next)
    };
    let hashes = stable_hashes(sides, rounds, &mut spend)?;
    let guessed = hashes.into_iter().flatten().map(number).collect();
    let mut partition = Partition::new(guessed, numbers.len());
    let has_split = refine_exactly(sides, &mut partition, spend)?;
    (!has_split).then_some(partition.blocks)
}

/// A hash for each state of each side, once another round tells no more states apart.
fn stable_hashes(
    sides: [&Automaton; 2],
    rounds: usize,
    spend: &mut impl FnMut(usize) -> Option<()>,
) -> Option<[Vec<u64>; 2]> {
    let mut hashes = sides.map(|side| vec![FIRST_VALUE; side.state_count()]);
    let mut distinct = HashSet::default();
    let mut values = Vec::new();
    let hash_gate =
        |operator, operands: &[u64]| operands.iter().copied().fold(operator as u64, mix);
    for _ in 0..rounds {
        for (side, hashes) in sides.into_iter().zip(&mut hashes) {
            value_slots(side, hashes.iter().copied(), hash_gate, &mut values);
            for (state, hash) in side.states().zip(hashes) {
                *hash = FIRST_VALUE;
                let mut work = 1;
                side.for_each_move(state, |event, target| {
                    *hash = mix(mix(*hash, event.slot() as u64), values[side.slot(target)]);
                    work += 1;
                });
                spend(work)?;
            }
        }
        let before = distinct.len();
        distinct.clear();
        distinct.extend(hashes.iter().flatten().copied());
        if distinct.len() == before {
            return Some(hashes);
        }
    }
    None
}

/// One round of [`Partition::refine`] on the states of both sides.
fn refine_exactly(
    sides: [&Automaton; 2],
    partition: &mut Partition,
    mut spend: impl FnMut(usize) -> Option<()>,
) -> Option<bool> {
    let first_count = sides[0].state_count();
    let first_gate = FIRST_VALUE + partition.blocks.len() as u64;
    let mut gates = Signatures::default();
    let mut number_gate = |operator, operands: &[u64]| {
        first_gate + u64::from(gates.number(operator as u32, operands))
    };
    let mut blocks = partition
        .blocks
        .iter()
        .map(|&block| FIRST_VALUE + u64::from(block));
    let values = sides.map(|side| {
        let (own, mut values) = (blocks.by_ref().take(side.state_count()), Vec::new());
        value_slots(side, own, &mut number_gate, &mut values);
        values
    });
    partition.refine(|node, _, _, signature| {
        let (side, values, state) = match node.checked_sub(first_count) {
            None => (sides[0], &values[0], node),
            Some(state) => (sides[1], &values[1], state),
        };
        side.for_each_move(State::new(state), |event, target| {
            let action = INERT + 1 + event.slot() as u32;
            signature.push(move_to(action, values[side.slot(target)] as u32));
        });
        spend(signature.len())
    })
}

/// Fills `values` with one for each slot of `side`, given those of its `states`. A `gate` has its
/// value from the set of those of its operands.
fn value_slots(
    side: &Automaton,
    states: impl Iterator<Item = u64>,
    mut gate: impl FnMut(Operator, &[u64]) -> u64,
    values: &mut Vec<u64>,
) {
    values.clear();
    values.extend((0..FIRST_VALUE).chain(states));
    let mut operands = Vec::new();
    for (operator, parts) in side.lattice.gates() {
        operands.clear();
        operands.extend(parts.iter().map(|&part| values[side.slot(part)]));
        operands.sort_unstable();
        operands.dedup();
        values.push(match operands[..] {
            [only] => only,
            _ => gate(operator, &operands),
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::tests::load;

    const LEFT: &str = "initial: p\nstates: {p: {x!: p}, both: {y!: p & both}}";
    const RIGHT: &str = "initial: p\nstates: {p: {x!: p | q}, q: {x!: p}, any: {y!: p | any}}";

    #[test]
    fn a_choice_within_one_block_is_none_but_the_operators_differ() {
        let [left, right] = load([LEFT, RIGHT]);
        let sides = [&*left.automaton, &*right.automaton];
        assert_eq!(blocks(sides, 9, |_| Some(())), Some(vec![0, 1, 0, 0, 2]));
        assert_eq!(blocks(sides, 1, |_| Some(())), None);
    }

    #[test]
    fn the_exact_round_finds_out_a_wrong_guess() {
        let [left, right] = load([LEFT, RIGHT]);
        let sides = [&*left.automaton, &*right.automaton];
        let mut guess = Partition::new(vec![0, 1, 0, 0, 1], 2);
        assert_eq!(refine_exactly(sides, &mut guess, |_| Some(())), Some(true));
    }
}
