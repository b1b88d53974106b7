//! The two labels of an `.aut` file that stand for all that it does not name.

use std::collections::BTreeMap;

use crate::lattice::State;
use crate::model::alphabet::Direction;
use crate::model::automaton::Wildcards;
use crate::model::open_alphabet::stand_ins::any_other;
use crate::model::parsed::{Key, ParsedModel};

/// The wildcard that a label is, if it is a stand-in.
pub(super) fn key(direction: Option<Direction>, name: &str) -> Option<Key> {
    direction
        .filter(|&direction| name == any_other(direction))
        .map(Key::wildcard)
}

/// Keeps the wildcards of `parsed` from covering the labels that it names in other states.
pub(super) fn leave_named_labels_out(parsed: &mut ParsedModel) {
    for direction in Direction::BOTH {
        let mut lacking: BTreeMap<State, Vec<Key>> = BTreeMap::new();
        let named = parsed.keys_of(direction);
        for edge in &parsed.edges {
            if edge.key == Key::wildcard(direction) {
                lacking.insert(edge.source, named.clone());
            }
        }
        for edge in &parsed.edges {
            if let Some(keys) = lacking.get_mut(&edge.source) {
                keys.retain(|&key| key != edge.key);
            }
        }
        // Hidden, an input that leads to ⊤ would be an internal step to it.
        parsed.forbids_hiding |= direction == Direction::Input && !lacking.is_empty();
        let target = Wildcards::NONE.of(direction);
        for (source, keys) in lacking {
            for key in keys {
                parsed.add_edge(source, key, target);
            }
        }
    }
}
