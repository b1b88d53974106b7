//! Removes internal steps.
//!
//! Afterwards a state stands for all that it reaches by `tau`. It gives the outputs of any of
//! those. It refuses an input if one of them cannot accept it after further internal steps, which
//! is to say: if some bottom component of the `tau` graph below it has no transition for it.

use std::borrow::Cow;

use bit_set::BitSet;

use crate::error::{Error, Result};
use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::alphabet::{Direction, Label};
use crate::model::automaton::{Automaton, Row, Transition, Wildcards};
use crate::model::projection::{ProjectedStates, Projections};
use crate::model::tau::steps::InternalSteps;

/// Closing a long `tau` chain is quadratic; this many transitions and operands are the most.
const LARGEST_CLOSURE: usize = 200_000_000;

/// An automaton as its file has it, beside its internal steps and what its states do not see.
#[derive(Debug)]
pub(crate) struct Unclosed {
    pub(in crate::model) automaton: Automaton,
    /// The states with an internal step to ⊤.
    pub(in crate::model) chaotic: BitSet,
    /// The states that were given a loop on `delta` for having no output of their own.
    pub(in crate::model) silent: Vec<State>,
    /// The states that allow a pattern of outputs.
    pub(in crate::model) with_output_pattern: BitSet,
    pub(in crate::model) projected_states: Vec<ProjectedStates>,
}

/// What becomes of an input that some states behind internal steps accept, and others refuse.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::model) enum Refusals {
    Kept,
    Ignored,
}

impl Unclosed {
    /// The automaton without internal steps. Errors cite `source`.
    pub(in crate::model) fn close(
        &self,
        steps: &InternalSteps,
        refusals: Refusals,
        source: &str,
    ) -> Result<Automaton> {
        self.close_within(steps, refusals, LARGEST_CLOSURE)
            .ok_or_else(|| too_large(source))
    }

    /// The same; none if it would have more than `largest` transitions and operands.
    pub(in crate::model) fn close_within(
        &self,
        steps: &InternalSteps,
        refusals: Refusals,
        largest: usize,
    ) -> Option<Automaton> {
        eliminate(self, steps, refusals, largest.min(LARGEST_CLOSURE))
    }

    /// The same, around an automaton with the same states.
    pub(in crate::model) fn with_automaton(&self, automaton: Automaton) -> Self {
        Self {
            automaton,
            chaotic: self.chaotic.clone(),
            silent: self.silent.clone(),
            with_output_pattern: self.with_output_pattern.clone(),
            projected_states: self.projected_states.clone(),
        }
    }

    /// Whether `state` has an output other than `delta`, be it one that no file names.
    pub(in crate::model) fn has_output(&self, state: State) -> bool {
        self.with_output_pattern.contains(state.index()) || self.automaton.has_output(state)
    }
}

pub(in crate::model) fn too_large(source: &str) -> Error {
    Error::TooLarge(format!(
        "{source}: without its internal steps this model has over {LARGEST_CLOSURE} transitions"
    ))
}

fn eliminate(
    written: &Unclosed,
    steps: &InternalSteps,
    refusals: Refusals,
    largest: usize,
) -> Option<Automaton> {
    let Unclosed {
        automaton,
        chaotic,
        silent,
        ..
    } = written;
    let mut lattice = automaton.lattice.clone();
    let silent: BitSet = silent.iter().map(|state| state.index()).collect();
    let mut component_of = vec![usize::MAX; automaton.state_count()];
    let mut rows: Vec<Row> = Vec::new();
    let mut size = 0;
    let projections = Projections::new(&written.projected_states, automaton.state_count());
    for members in steps.components(automaton.state_count()).iter() {
        let members: Vec<_> = members.iter().copied().map(State::new).collect();
        members
            .iter()
            .for_each(|member| component_of[member.index()] = rows.len());
        let reached = members.iter().flat_map(|&member| steps.from(member));
        let mut below: Vec<_> = reached
            .map(|next| component_of[next.index()])
            .filter(|&other| other < rows.len())
            .collect();
        below.sort_unstable();
        below.dedup();
        let quiescent =
            below.is_empty() && members.iter().all(|&member| !written.has_output(member));
        let own = members.iter().map(|&member| {
            let mut listed = automaton.row(member).to_vec();
            if !quiescent && silent.contains(member.index()) {
                listed.retain(|entry| Some(entry.label) != automaton.alphabet.delta());
            }
            Row {
                wildcards: automaton.wildcards(member),
                listed,
            }
        });
        let mut row = if members
            .iter()
            .any(|member| chaotic.contains(member.index()))
        {
            Row {
                wildcards: Wildcards {
                    input: Configuration::TOP,
                    output: Configuration::TOP,
                },
                listed: Vec::new(),
            }
        } else {
            let below: Vec<_> = below.iter().map(|&other| &rows[other]).collect();
            merge(&mut lattice, &own.collect::<Vec<_>>(), &below, refusals)
        };
        // A state above, in an importing file, takes over the loops of these.
        projections.apply(&automaton.alphabet, members[0], &mut row);
        size += row.listed.len() * (1 + members.len());
        if size + lattice.size() > largest {
            return None;
        }
        rows.push(row);
    }
    let mut closed = Automaton::new(automaton.alphabet.clone(), lattice, automaton.initial);
    for (state, &component) in automaton.states().zip(&component_of) {
        let mut row = Cow::Borrowed(&rows[component]);
        if !written.projected_states.is_empty() {
            projections.apply(&automaton.alphabet, state, row.to_mut());
        }
        closed.push_state(row.wildcards, row.listed.iter().copied());
    }
    Some(closed)
}

/// The row of a component, from its members' `own` rows and the closed rows `below` it.
fn merge(lattice: &mut Lattice, own: &[Row], below: &[&Row], refusals: Refusals) -> Row {
    let mut target = |label: Label| {
        // A member's own ⊤ on an input is no refusal while something else may accept it.
        let is_move = |target: &Configuration| !(label.is_input() && target.is_top());
        let moves = own.iter().map(|row| row.target(label)).filter(is_move);
        let later = below.iter().map(|row| row.target(label));
        let later = later.filter(|target| refusals == Refusals::Kept || is_move(target));
        let joined = lattice.join(Operator::Or, moves.chain(later));
        if label.is_input() && joined.is_bottom() {
            Configuration::TOP
        } else {
            joined
        }
    };
    let rows = own.iter().chain(below.iter().copied());
    let mut labels: Vec<_> = rows
        .flat_map(|row| &row.listed)
        .map(|entry| entry.label)
        .collect();
    labels.sort_unstable();
    labels.dedup();
    let [input, output] = Direction::BOTH.map(|direction| target(Label::other(direction)));
    let listed = labels
        .into_iter()
        .map(|label| Transition {
            label,
            target: target(label),
        })
        .collect();
    Row {
        wildcards: Wildcards { input, output },
        listed,
    }
}
