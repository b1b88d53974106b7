//! Numbers for the things that a construction discovers. They are its states, and its work list too.

use std::hash::Hash;

use crate::error::{Error, Result};
use crate::lattice::State;

/// Distinct things, numbered in order of arrival.
pub(crate) type Interned<T> = indexmap::IndexSet<T, foldhash::fast::RandomState>;

/// Gives each thing a state, up to a limit.
pub(crate) struct Numbering<T> {
    things: Interned<T>,
    limit: usize,
}

impl<T: Eq + Hash> Numbering<T> {
    pub(crate) fn new(limit: usize) -> Self {
        let things = Interned::default();
        Self { things, limit }
    }

    pub(crate) fn state(&mut self, thing: T) -> Result<State> {
        let (index, _) = self.things.insert_full(thing);
        if index >= self.limit {
            self.things.pop();
            return Err(too_many_states(self.limit));
        }
        Ok(State::new(index))
    }

    pub(crate) fn get(&self, index: usize) -> Option<&T> {
        self.things.get_index(index)
    }
}

pub(super) fn too_many_states(limit: usize) -> Error {
    Error::TooLarge(format!(
        "the result has more than {limit} states; raise --max-states, or keep the model as an AIA"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn known_things_keep_their_states_at_the_limit() {
        let mut found = Numbering::new(2);
        let states = ["p", "q", "r", "p"].map(|thing| found.state(thing).ok().map(State::index));
        assert_eq!(states, [Some(0), Some(1), None, Some(0)]);
        assert_eq!([found.get(1), found.get(2)], [Some(&"q"), None]);
    }
}
