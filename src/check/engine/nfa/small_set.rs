//! A set of states that takes no memory of its own while it is small, as most are.

use crate::check::engine::bit_vectors::{set_bit, vector_of};
use crate::lattice::State;

const FEW: usize = 5;

#[derive(Clone)]
pub(super) enum SmallSet {
    Few { count: u8, states: [State; FEW] },
    Many(Box<[u64]>),
}

impl SmallSet {
    pub(super) const EMPTY: Self = Self::Few {
        count: 0,
        states: [State::FIRST; FEW],
    };

    /// Adds one of `state_count` states, and says if it is new.
    #[inline]
    pub(super) fn insert(&mut self, state: State, state_count: usize) -> bool {
        match self {
            Self::Many(words) => set_bit(&mut words[state.index() / 64], state.index() % 64),
            Self::Few { count, states } if states[..usize::from(*count)].contains(&state) => false,
            Self::Few { count, states } if usize::from(*count) < FEW => {
                states[usize::from(*count)] = state;
                *count += 1;
                true
            }
            Self::Few { states, .. } => {
                let all = states.iter().chain([&state]).map(|state| state.index());
                *self = Self::Many(vector_of(all, state_count.div_ceil(64)).into());
                true
            }
        }
    }
}
