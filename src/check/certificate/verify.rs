//! Checks an invariant against the transition functions. It shares no code with the searches.

use ahash::{AHashMap, AHashSet};

use crate::check::certificate::family::Family;
use crate::check::certificate::invariant::Invariant;
use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Operator, Shape, State};
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;

type Pair = (StateSet, StateSet);

pub(super) fn verify(
    left: &Automaton,
    right: &Automaton,
    invariant: &Invariant,
) -> Result<(), String> {
    let events: Vec<_> = left.alphabet.events().collect();
    match invariant {
        Invariant::Forward(pairs) => forward(left, right, &events, pairs),
        Invariant::Backward(pairs) => backward(left, right, &events, pairs),
    }
}

fn not_closed(left: &Automaton, index: usize, event: Event) -> String {
    format!(
        "no pair covers where `{}` leads from pair {index}",
        left.alphabet.spell(event)
    )
}

/// By induction on the suffix, some pair bounds who has it; and no pair allows a counterexample.
fn backward(
    left: &Automaton,
    right: &Automaton,
    events: &[Event],
    pairs: &[Pair],
) -> Result<(), String> {
    // A pair covers another if all that it claims, the other does: who lacks the suffix, and who has it.
    let claims = |lefts: &[bool], rights: &[bool]| -> Vec<usize> {
        let claimed = lefts.iter().map(|has| !has).chain(rights.iter().copied());
        claimed
            .enumerate()
            .filter_map(|(place, is_claimed)| is_claimed.then_some(place))
            .collect()
    };
    let values = |(lefts, rights): &Pair| (membership(left, lefts), membership(right, rights));
    let all_claims: Vec<_> = pairs
        .iter()
        .map(values)
        .map(|(lefts, rights)| claims(&lefts, &rights))
        .collect();
    let exact: AHashSet<_> = all_claims.iter().collect();
    let mut family = Family::new(&all_claims, left.state_count() + right.state_count());
    let mut is_covered = |lefts: &[bool], rights: &[bool]| {
        let wanted = claims(lefts, rights);
        exact.contains(&wanted) || family.has_subset_of(&wanted)
    };
    if !is_covered(
        &vec![true; left.state_count()],
        &vec![true; right.state_count()],
    ) {
        return Err("no pair covers the empty trace".into());
    }
    for (index, (lefts, rights)) in pairs.iter().map(values).enumerate() {
        let (lefts, rights) = (truths(left, &lefts), truths(right, &rights));
        if lefts[left.slot(left.initial)] && !rights[right.slot(right.initial)] {
            return Err(format!("pair {index} allows a counterexample"));
        }
        for &event in events {
            let before = |automaton: &Automaton, truths: &[bool]| -> Vec<bool> {
                automaton
                    .states()
                    .map(|state| truths[automaton.slot(automaton.target(state, event))])
                    .collect()
            };
            if !is_covered(&before(left, &lefts), &before(right, &rights)) {
                return Err(not_closed(left, index, event));
            }
        }
    }
    Ok(())
}

/// For each state, whether it is in `set`.
fn membership(automaton: &Automaton, set: &[State]) -> Vec<bool> {
    let mut members = vec![false; automaton.state_count()];
    set.iter().for_each(|state| members[state.index()] = true);
    members
}

/// The truth of every formula of `automaton` by its slot, given that of each state.
fn truths(automaton: &Automaton, states: &[bool]) -> Vec<bool> {
    let mut truths = [&[false, true], states].concat();
    for (operator, operands) in automaton.lattice.gates() {
        let mut values = operands
            .iter()
            .map(|&operand| truths[automaton.slot(operand)]);
        let value = if operator == Operator::And {
            values.all(|value| value)
        } else {
            values.any(|value| value)
        };
        truths.push(value);
    }
    truths
}

/// By induction on the trace, the pairs cover both configurations; and no pair has ⊥ on its right.
fn forward(
    left: &Automaton,
    right: &Automaton,
    events: &[Event],
    pairs: &[Pair],
) -> Result<(), String> {
    if let Some(index) = pairs.iter().position(|(_, clause)| clause.is_empty()) {
        return Err(format!("pair {index} has no state of the specification"));
    }
    let mut cover = Cover {
        left,
        right,
        pairs,
        exact: pairs.iter().collect(),
        family: None,
        simulated: AHashMap::new(),
    };
    if !cover.covers(vec![left.initial], vec![right.initial]) {
        return Err("no pair covers the initial configurations".into());
    }
    for (index, (term, clause)) in pairs.iter().enumerate() {
        for &event in events.iter().filter(|&&event| {
            term.iter()
                .all(|&state| !left.target(state, event).is_bottom())
        }) {
            let after = |automaton: &Automaton, set: &StateSet| {
                set.iter()
                    .map(|&state| automaton.target(state, event))
                    .collect()
            };
            if !cover.covers(after(left, term), after(right, clause)) {
                return Err(not_closed(left, index, event));
            }
        }
    }
    Ok(())
}

struct Cover<'a> {
    left: &'a Automaton,
    right: &'a Automaton,
    exact: AHashSet<&'a Pair>,
    pairs: &'a [Pair],
    /// Made once an exact match fails.
    family: Option<Family>,
    simulated: AHashMap<(Configuration, Configuration), bool>,
}

impl Cover<'_> {
    fn has_pair_within(&mut self, wanted: &Pair) -> bool {
        if self.exact.contains(wanted) {
            return true;
        }
        let offset = self.left.state_count();
        let elements = |(term, clause): &Pair| -> Vec<usize> {
            let rights = clause.iter().map(|state| offset + state.index());
            term.iter()
                .map(|state| state.index())
                .chain(rights)
                .collect()
        };
        let family = self.family.get_or_insert_with(|| {
            let sets: Vec<_> = self.pairs.iter().map(elements).collect();
            Family::new(&sets, offset + self.right.state_count())
        });
        family.has_subset_of(&elements(wanted))
    }

    /// Whether the pairs show that the conjunction of `lefts` refines the disjunction of `rights`:
    /// every term of the one and clause of the other must hold a pair.
    fn covers(&mut self, lefts: Vec<Configuration>, rights: Vec<Configuration>) -> bool {
        if let (&[] | &[_], &[right]) = (&lefts[..], &rights[..])
            && self.simulates(lefts.first().copied().unwrap_or(Configuration::TOP), right)
        {
            return true;
        }
        let mut cases = vec![[lefts, rights]];
        while let Some([lefts, rights]) = cases.pop() {
            let (Some((term, left_choices)), Some((clause, right_choices))) = (
                flatten(self.left, Operator::And, lefts),
                flatten(self.right, Operator::Or, rights),
            ) else {
                continue;
            };
            let pair = (term, clause);
            if self.has_pair_within(&pair) {
                continue;
            }
            let mut case = [(pair.0, left_choices), (pair.1, right_choices)];
            let Some((side, choice)) = (0..2).find_map(|side| Some((side, case[side].1.pop()?)))
            else {
                return false;
            };
            let case = case.map(|(states, choices)| {
                states
                    .into_iter()
                    .map(Configuration::from)
                    .chain(choices)
                    .collect::<Vec<_>>()
            });
            let (automaton, operator) =
                [(self.left, Operator::Or), (self.right, Operator::And)][side];
            for &operand in automaton.lattice.operands(operator, &choice) {
                let mut narrowed = case.clone();
                narrowed[side].push(operand);
                cases.push(narrowed);
            }
        }
        true
    }

    /// A shortcut for [`Self::covers`] that uses only pairs of single states, and lists no cases.
    fn simulates(&mut self, left: Configuration, right: Configuration) -> bool {
        let (left_shape, right_shape) = (
            self.left.lattice.shape(left),
            self.right.lattice.shape(right),
        );
        let known = match (left_shape, right_shape) {
            (Shape::Constant(false), _) | (_, Shape::Constant(true)) => return true,
            (_, Shape::Constant(false)) => return false,
            (Shape::State(_) | Shape::Constant(true), Shape::State(state)) => {
                return self.has_pair_within(&(left.as_state().into_iter().collect(), vec![state]));
            }
            _ if self.simulated.contains_key(&(left, right)) => {
                return self.simulated[&(left, right)];
            }
            (_, Shape::Gate(Operator::And, operands)) => operands
                .iter()
                .all(|&operand| self.simulates(left, operand)),
            (Shape::Gate(Operator::Or, operands), _) => operands
                .iter()
                .all(|&operand| self.simulates(operand, right)),
            _ => {
                matches!(left_shape, Shape::Gate(_, operands) if operands.iter().any(|&operand| self.simulates(operand, right)))
                    || matches!(right_shape, Shape::Gate(_, operands) if operands.iter().any(|&operand| self.simulates(left, operand)))
            }
        };
        self.simulated.insert((left, right), known);
        known
    }
}

/// Splits `parts`, joined by `operator`, into states and the gates of the other operator that those
/// states do not absorb. `None` if a constant decides the whole.
fn flatten(
    automaton: &Automaton,
    operator: Operator,
    mut parts: Vec<Configuration>,
) -> Option<(StateSet, Vec<Configuration>)> {
    let (mut states, mut choices) = (Vec::new(), Vec::new());
    while let Some(part) = parts.pop() {
        match automaton.lattice.shape(part) {
            Shape::Constant(_) if part == operator.absorbing() => return None,
            Shape::Constant(_) => {}
            Shape::State(state) => states.push(state),
            Shape::Gate(own, operands) if own == operator => parts.extend(operands),
            Shape::Gate(..) => choices.push(part),
        }
    }
    states.sort_unstable();
    states.dedup();
    let present = operator == Operator::And;
    choices.retain(|&choice| {
        automaton.lattice.evaluate(choice, &|state| {
            states.binary_search(&state).is_ok() == present
        }) != present
    });
    Some((states, choices))
}
