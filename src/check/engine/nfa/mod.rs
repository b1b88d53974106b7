//! An automaton without conjunctions as a nondeterministic finite automaton, laid out for speed.

pub(crate) mod inclusion;
pub(crate) mod small_set;
pub(crate) mod subset_construction;

use crate::check::work_budget::{Budget, Halt};
use crate::lattice::{Configuration, Operator, State};
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;

/// A set of events has a bit for each, in at most this many words.
const WIDEST_EVENT_SET: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Move {
    /// The event's slot.
    pub(super) event: u32,
    target: u32,
}

impl Move {
    const TOP: u32 = u32::MAX;

    #[inline]
    pub(super) fn target(self) -> Option<State> {
        (self.target != Self::TOP).then(|| State::new(self.target as usize))
    }
}

pub(super) struct Nfa {
    starts: Vec<u32>,
    moves: Vec<Move>,
    /// By state: the events that it can take.
    enabled: Vec<u64>,
    pub(super) width: usize,
}

impl Nfa {
    /// Whether `automaton` is one.
    pub(super) fn can_hold(automaton: &Automaton) -> bool {
        let mut gates = automaton.lattice.gates();
        automaton.alphabet.event_slots() <= 64 * WIDEST_EVENT_SET
            && gates.all(|(operator, _)| operator == Operator::Or)
    }

    /// The moves of `automaton` that `is_wanted` keeps.
    pub(super) fn new(
        automaton: &Automaton,
        is_wanted: impl Fn(Event, Configuration) -> bool,
        budget: &mut Budget<'_>,
    ) -> Result<Self, Halt> {
        let width = automaton.alphabet.event_slots().div_ceil(64).max(1);
        let mut moves = Vec::with_capacity(automaton.size());
        let mut starts = Vec::with_capacity(automaton.state_count() + 1);
        let mut enabled = vec![0; width * automaton.state_count()];
        starts.push(0);
        for (state, enabled) in automaton.states().zip(enabled.chunks_mut(width)) {
            let before = moves.len();
            automaton.for_each_move(state, |event, target| {
                if !is_wanted(event, target) {
                    return;
                }
                enabled[event.slot() / 64] |= 1 << (event.slot() % 64);
                for operand in automaton.lattice.operands(Operator::Or, &target) {
                    let next = operand.as_state();
                    moves.push(Move {
                        event: event.slot() as u32,
                        target: next.map_or(Move::TOP, |next| next.index() as u32),
                    });
                }
            });
            starts.push(moves.len() as u32);
            budget.spend(1 + moves.len() - before)?;
        }
        Ok(Self {
            starts,
            moves,
            enabled,
            width,
        })
    }

    #[inline]
    pub(super) fn of(&self, state: State) -> &[Move] {
        &self.moves[self.starts[state.index()] as usize..self.starts[state.index() + 1] as usize]
    }

    #[inline]
    pub(super) fn enabled(&self, state: State) -> &[u64] {
        &self.enabled[state.index() * self.width..][..self.width]
    }
}
