//! How much of a rule an implementation puts to the test.
//!
//! Pairs of states are followed one by one, whatever else their configurations hold. That may take
//! a state for reached that is not, so "never reached" is always true.

use std::collections::VecDeque;

use ahash::AHashSet;
use bit_set::BitSet;

use crate::check::options::Verdict;
use crate::error::Result;
use crate::lattice::{Configuration, State};
use crate::model::alphabet::{Direction, Event};
use crate::model::automaton::Automaton;
use crate::model::{Model, shared_alphabet};

const SMALL_RULE: usize = 200;
const SMALL_BUDGET: usize = 5_000;

/// What is known about a rule that holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Vacuity {
    /// The rule's states that no trace of the implementation leads to.
    pub unreached: Vec<String>,
    /// Whether those include every state that could have failed.
    pub vacuous: bool,
}

/// Finds the states of `rule` that `implementation` never reaches.
pub fn vacuity(implementation: &Model, rule: &Model) -> Result<Vacuity> {
    shared_alphabet([implementation, rule])?;
    let all = || Vacuity { unreached: Vec::new(), vacuous: false };
    Ok(Vacuity::within(&implementation.as_implementation(), rule, usize::MAX).unwrap_or_else(all))
}

impl Vacuity {
    /// For a rule that holds, unless finding out would cost much beside the check itself. A rule
    /// small enough to be written by hand is worth more work.
    pub(crate) fn at_little_cost(left: &Automaton, rule: &Model, verdict: &Verdict) -> Option<Self> {
        let budget = if rule.state_count() <= SMALL_RULE { 100 * SMALL_BUDGET + left.size() } else { SMALL_BUDGET };
        matches!(verdict, Verdict::Refines | Verdict::Bounded { .. }).then(|| Self::within(left, rule, budget))?
    }

    /// Gives up after looking at `budget` transitions.
    fn within(left: &Automaton, rule: &Model, budget: usize) -> Option<Self> {
        let right = &*rule.automaton;
        if right.state_count() > budget {
            return None;
        }
        let states = right.reachable();
        let mut reached = reached(left, right, states.len(), budget)?;
        rule.internal.close(&mut reached);
        let is_reached = |state: &State| reached.contains(state.index());
        let unreached = right.states().filter(|state| !is_reached(state) && !rule.is_transient(*state));
        let some = |state, direction, test: fn(Configuration) -> bool| {
            right.alphabet.of(direction).iter().any(|&label| test(right.target(state, label)))
        };
        let requires = |state| some(state, Direction::Input, |target| !target.is_top());
        // A state that takes every input by a wildcard only watches, unless that is all the rule does.
        let demands = |&state: &State| {
            some(state, Direction::Output, Configuration::is_bottom)
                || right.wildcards(state).input.is_top() && requires(state)
        };
        let vacuous = if states.iter().any(demands) {
            !states.iter().filter(|state| is_reached(state)).any(demands)
        } else {
            !states.iter().any(|state| is_reached(state) && requires(*state))
        };
        Some(Self { unreached: unreached.map(|state| rule.names.get(state).into()).collect(), vacuous })
    }
}

/// Stops early once `most` states are reached.
fn reached(left: &Automaton, right: &Automaton, most: usize, mut budget: usize) -> Option<BitSet> {
    let (mut reached, mut count) = (BitSet::new(), 0);
    let mut seen = AHashSet::new();
    let mut pending = VecDeque::from([(left.initial, right.initial)]);
    let (mut left_states, mut right_states) = (Vec::new(), Vec::new());
    while let Some((lefts, rights)) = pending.pop_front().filter(|_| count < most) {
        left_states.clear();
        left.lattice.for_each_state(lefts, &mut |state| left_states.push(Some(state)));
        left_states.extend(lefts.is_top().then_some(None));
        right_states.clear();
        right.lattice.for_each_state(rights, &mut |state| right_states.extend((!lefts.is_bottom()).then_some(state)));
        for &right_state in &right_states {
            count += usize::from(reached.insert(right_state.index()));
            budget = budget.checked_sub(left_states.len())?;
            for &left_state in left_states.iter().filter(|&&left_state| seen.insert((left_state, right_state))) {
                let mut follow = |event: Event, target: Configuration| {
                    let next = right.target(right_state, event);
                    budget = budget.saturating_sub(1);
                    pending.extend((!next.is_constant()).then_some((target, next)));
                };
                match left_state {
                    Some(state) => left.for_each_move(state, follow),
                    None => left.alphabet.events().for_each(|event| follow(event, Configuration::TOP)),
                }
            }
        }
    }
    Some(reached)
}
