//! All that an implementation can be seen to do: its steps under turns, its refusals and its silences.

use std::collections::BTreeSet;

use crate::data_reference::decide::reachable;
use crate::data_reference::meaning::Expansion;
use crate::data_reference::meaning::alphabet::Event;
use crate::data_reference::meaning::machine::{Action, Step};

/// The moves of each state of the machine.
pub type Behaviour = Vec<Vec<Step>>;

/// The behaviour of the machine of `expansion`.
pub fn of(expansion: &Expansion) -> Behaviour {
    let steps = &expansion.machine.steps;
    let closure = |state| reachable([state], |state: usize| internal_targets(&steps[state]));
    let closures: Vec<_> = (0..steps.len()).map(closure).collect();
    (0..steps.len())
        .map(|state| moves(expansion, &closures, state))
        .collect()
}

/// Where the internal ones among `steps` lead.
pub fn internal_targets(steps: &[Step]) -> Vec<usize> {
    let internal = steps
        .iter()
        .filter(|step| matches!(step.action, Action::Internal(_)));
    internal.filter_map(|step| step.target.ok()).collect()
}

/// The moves of `state`. `closures` has what each state reaches by internal steps.
fn moves(expansion: &Expansion, closures: &[BTreeSet<usize>], state: usize) -> Vec<Step> {
    let Expansion {
        alphabet, machine, ..
    } = expansion;
    let closure = &closures[state];
    let mut possible = BTreeSet::new();
    let mut is_at_rest = closure
        .iter()
        .all(|&other| closures[other].contains(&state));
    for step in closure.iter().flat_map(|&other| &machine.steps[other]) {
        match step.action {
            Action::Visible(place) => possible.extend([place]),
            _ => is_at_rest &= step.target.is_ok(),
        }
    }
    let has_output = possible
        .iter()
        .any(|&place| matches!(alphabet[place], Event::Output(_)));
    let is_offered = |event: &Event| match (event, &machine.named_in_turns) {
        (Event::Input(_), Some(named)) => named.contains(event) && !has_output,
        _ => true,
    };

    let mut moves = machine.steps[state].clone();
    moves.retain(|step| match step.action {
        Action::Visible(place) => is_offered(&alphabet[place]),
        _ => true,
    });
    if !is_at_rest {
        return moves;
    }
    for (place, event) in alphabet.iter().enumerate() {
        let is_written = moves
            .iter()
            .any(|step| step.action == Action::Visible(place));
        let action = match event {
            Event::Input(_) if is_offered(event) && !possible.contains(&place) => {
                Action::Refusal(place)
            }
            Event::Delta if !has_output && !is_written => Action::Visible(place),
            _ => continue,
        };
        moves.push(Step {
            action,
            owners: Vec::new(),
            target: Ok(state),
        });
    }
    moves
}
