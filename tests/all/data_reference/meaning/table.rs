//! A rule as a plain alternating automaton.

use crate::data_reference::meaning::configuration::Configuration;
use crate::data_reference::meaning::numbering::Numbering;
use crate::data_reference::meaning::{Fault, TooLarge};

/// A set of states fits in a `u128`.
const MOST_STATES: usize = 128;

/// What a state does.
pub struct Row<State> {
    /// By place in the alphabet, before internal steps and implicit silence.
    pub targets: Vec<Result<Configuration<State>, Fault>>,
    /// Where its wildcards lead the labels that no file names. No check gives those, but an expansion has them.
    pub unnamed: Vec<Result<Configuration<State>, Fault>>,
    /// A choice among states.
    pub tau: Result<Configuration<State>, Fault>,
    /// Whether a key `delta` applies, so that there is no implicit silence.
    pub has_delta_key: bool,
}

pub struct Table {
    pub initial: Configuration<usize>,
    pub rows: Vec<Row<usize>>,
}

impl Table {
    /// Numbers all states that `initial` leads to.
    pub fn explore<State: Clone + Ord>(
        initial: &Configuration<State>,
        row_of: impl Fn(&State) -> Row<State>,
    ) -> Result<Self, TooLarge> {
        let mut numbering = Numbering::new();
        let initial = initial.map(|state| numbering.number(state));
        let mut rows = Vec::new();
        while let Some(state) = numbering.states.get(rows.len()) {
            let row = row_of(state);
            let mut numbered = |target: Result<Configuration<State>, Fault>| {
                Ok(target?.map(|state| numbering.number(state)))
            };
            rows.push(Row {
                tau: numbered(row.tau),
                targets: row.targets.into_iter().map(&mut numbered).collect(),
                unnamed: row.unnamed.into_iter().map(numbered).collect(),
                has_delta_key: row.has_delta_key,
            });
            if numbering.states.len() > MOST_STATES {
                return Err(TooLarge);
            }
        }
        Ok(Self { initial, rows })
    }
}
