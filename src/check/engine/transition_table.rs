//! An automaton's transition function as a dense table, which spares a search in each row.

use std::sync::{Arc, OnceLock};

use crate::lattice::{Configuration, State};
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;

/// The table is made if it is at most this many times the size of the automaton.
const LARGEST_FACTOR: usize = 64;
const MOST_CELLS: usize = 1 << 24;

pub(crate) struct TransitionTable {
    pub(super) automaton: Arc<Automaton>,
    /// By event, then by state. It is filled at first use, and stays empty if it would be too large.
    targets: OnceLock<Vec<Configuration>>,
}

impl TransitionTable {
    pub(crate) fn new(automaton: Arc<Automaton>) -> Self {
        let targets = OnceLock::new();
        Self { automaton, targets }
    }

    /// The transition function for one event.
    #[inline]
    pub(super) fn on(&self, event: Event) -> impl Fn(State) -> Configuration {
        let states = self.automaton.state_count();
        let targets = self.targets.get_or_init(|| tabulate(&self.automaton));
        let cells = event.slot() * states..(event.slot() + 1) * states;
        let column = targets.get(cells).unwrap_or(&[]);
        move |state| match column.get(state.index()) {
            Some(&target) => target,
            None => self.automaton.target(state, event),
        }
    }
}

fn tabulate(automaton: &Automaton) -> Vec<Configuration> {
    let states = automaton.state_count();
    let cells = states * automaton.alphabet.event_slots();
    if cells > MOST_CELLS.min(LARGEST_FACTOR * automaton.size()) {
        return Vec::new();
    }
    let mut targets = vec![Configuration::BOTTOM; cells];
    for state in automaton.states() {
        automaton.for_each_move(state, |event, target| {
            targets[event.slot() * states + state.index()] = target
        });
    }
    targets
}
