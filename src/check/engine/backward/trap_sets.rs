//! Traps: sets of left states that are closed under moves, so that no counterexample leaves them.

use bit_set::BitSet;

use crate::lattice::{Configuration, Operator};
use crate::model::alphabet::Direction;
use crate::model::automaton::{Automaton, Wildcards};

/// Conjuncts may share their states, so the search for the sets is cut off at this many times the automaton.
const EFFORT: usize = 4;

/// Sets of states such that, after every prefix of a shortest counterexample, some state of each has the rest.
pub(super) fn trap_sets(left: &Automaton) -> Vec<BitSet> {
    let mut sets = Vec::new();
    // Only a move to ⊤ leaves all states behind. If it is on an input, the refusal is a shorter counterexample.
    if !left.can_become_chaotic() {
        sets.push((0..left.state_count()).collect());
    }
    let conjuncts = left.lattice.operands(Operator::And, &left.initial);
    if conjuncts.len() > 1 {
        let mut allowance = EFFORT * left.size();
        let closure = |&conjunct| closure_of(left, conjunct, &mut allowance);
        sets.extend(conjuncts.iter().filter_map(closure));
    }
    sets
}

/// The states that `conjunct` leads to; none if it can become ⊤, after which the other conjuncts go on alone.
fn closure_of(left: &Automaton, conjunct: Configuration, allowance: &mut usize) -> Option<BitSet> {
    let mut pending = left.lattice.states_in(conjunct);
    let mut closure: BitSet = pending.iter().map(|state| state.index()).collect();
    while let Some(state) = pending.pop() {
        let Wildcards { input, output } = left.wildcards(state);
        let row = left.row(state);
        let listed = row.iter().map(|entry| entry.target);
        let inputs = row.iter().filter(|entry| entry.label.is_input()).count();
        let is_input_left = inputs < left.alphabet.of(Direction::Input).len();
        let mut work = 1 + row.len();
        for target in listed.chain([output]).chain(is_input_left.then_some(input)) {
            if target.is_top() {
                return None;
            }
            left.lattice.for_each_state(target, &mut |next| {
                work += 1;
                if closure.insert(next.index()) {
                    pending.push(next);
                }
            });
        }
        *allowance = allowance.saturating_sub(work);
        if *allowance == 0 {
            return None;
        }
    }
    Some(closure)
}
