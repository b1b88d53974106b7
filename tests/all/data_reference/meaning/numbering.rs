//! Numbers for states, in the order in which they are found.

use std::collections::BTreeMap;

pub struct Numbering<State> {
    pub states: Vec<State>,
    numbers: BTreeMap<State, usize>,
}

impl<State: Clone + Ord> Numbering<State> {
    /// One without states.
    pub fn new() -> Self {
        Self {
            states: Vec::new(),
            numbers: BTreeMap::new(),
        }
    }

    /// The number of `state`, which is added if it is new.
    pub fn number(&mut self, state: &State) -> usize {
        if let Some(&number) = self.numbers.get(state) {
            return number;
        }
        let number = self.states.len();
        self.numbers.insert(state.clone(), number);
        self.states.push(state.clone());
        number
    }
}
