//! The singular specification along one trace.
//!
//! As in the paper's example `s_C`, every state forbids all outputs that the specification forbids
//! there. Any other output off the trace leads to ⊤.

use crate::lattice::{Configuration, Lattice, State};
use crate::model::Model;
use crate::model::alphabet::{Direction, Event, Label};
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::explorer::Explorer;
use crate::model::heading::Heading;
use crate::model::names::StateNames;

/// A final refusal becomes the input itself, which the test then requires.
pub(super) fn singular(explorer: &mut Explorer, trace: &[Event]) -> Model {
    let alphabet = explorer.automaton.alphabet.clone();
    let embed = |formula: Configuration, depth| {
        if formula.is_constant() {
            formula
        } else {
            State::new(depth).into()
        }
    };
    let mut now = explorer.initial;
    let mut test = Automaton::new(alphabet.clone(), Lattice::default(), embed(now, 0));
    let mut labels = trace.iter().map(|event| event.label());
    while !now.is_constant() {
        let followed = labels.next();
        let next = followed.map_or(Configuration::TOP, |label| explorer.after(now, label));
        let onward = embed(next, test.state_count() + 1);
        let target = |label: Label| {
            if Some(label) == followed {
                onward
            } else {
                Configuration::constant(label.is_input() || explorer.allows(now, label))
            }
        };
        // Without `delta` nothing is known of silence, and the wildcard keeps a later run from forbidding it.
        let output = if alphabet.delta().is_some() {
            target(Label::other(Direction::Output))
        } else {
            Configuration::TOP
        };
        let row = alphabet.labels().iter().map(|&label| Transition {
            label,
            target: target(label),
        });
        test.push_state(
            Wildcards {
                output,
                ..Wildcards::NONE
            },
            row,
        );
        now = next;
    }
    let names = StateNames::Numbered(test.state_count());
    Model::made(test, names, Heading::default())
}

/// If `automaton` is a singular specification with a single path, the labels along it.
pub(crate) fn singular_path(automaton: &Automaton) -> Option<Vec<Label>> {
    let (mut state, mut path) = (automaton.initial.as_state()?, Vec::new());
    while path.len() < automaton.state_count() {
        let labels = automaton
            .alphabet
            .labels()
            .iter()
            .copied()
            .chain(Direction::BOTH.map(Label::other));
        match labels
            .filter(|&label| !automaton.target(state, label).is_constant())
            .collect::<Vec<_>>()[..]
        {
            [] => return Some(path),
            [label] if label != Label::other(label.direction()) => {
                path.push(label);
                state = automaton.target(state, label).as_state()?;
            }
            _ => return None,
        }
    }
    None
}
