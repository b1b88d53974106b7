//! Checks an invariant against the transition functions. It shares no code with the searches.

use ahash::{AHashMap, AHashSet};

use crate::check::certificate::invariant::Invariant;
use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Operator, Shape, State};
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;

type Pair = (StateSet, StateSet);

pub(super) fn verify(left: &Automaton, right: &Automaton, invariant: &Invariant) -> Result<(), String> {
    let events: Vec<_> = left.alphabet.events().collect();
    match invariant {
        Invariant::Forward(pairs) => forward(left, right, &events, pairs),
        Invariant::Backward(pairs) => backward(left, right, &events, pairs),
    }
}

fn within(small: &[State], large: &[State]) -> bool {
    small.iter().all(|state| large.binary_search(state).is_ok())
}

fn not_closed(left: &Automaton, index: usize, event: Event) -> String {
    format!("no pair covers where `{}` leads from pair {index}", left.alphabet.spell(event))
}

/// By induction on the suffix, some pair bounds who has it; and no pair allows a counterexample.
fn backward(left: &Automaton, right: &Automaton, events: &[Event], pairs: &[Pair]) -> Result<(), String> {
    let holds = |automaton: &Automaton, formula, set: &StateSet| {
        automaton.lattice.evaluate(formula, &|state| set.binary_search(&state).is_ok())
    };
    let covered = |lefts: StateSet, rights: StateSet| {
        pairs.iter().any(|(most, least)| within(&lefts, most) && within(least, &rights))
    };
    if !covered(left.states().collect(), right.states().collect()) {
        return Err("no pair covers the empty trace".into());
    }
    for (index, (lefts, rights)) in pairs.iter().enumerate() {
        if holds(left, left.initial, lefts) && !holds(right, right.initial, rights) {
            return Err(format!("pair {index} allows a counterexample"));
        }
        for &event in events {
            let before = |automaton: &Automaton, set| {
                automaton.states().filter(|&state| holds(automaton, automaton.target(state, event), set)).collect()
            };
            if !covered(before(left, lefts), before(right, rights)) {
                return Err(not_closed(left, index, event));
            }
        }
    }
    Ok(())
}

/// By induction on the trace, the pairs cover both configurations; and no pair has ⊥ on its right.
fn forward(left: &Automaton, right: &Automaton, events: &[Event], pairs: &[Pair]) -> Result<(), String> {
    let mut cover =
        Cover { left, right, exact: pairs.iter().collect(), by_first: AHashMap::new(), simulated: AHashMap::new() };
    for (index, pair @ (term, clause)) in pairs.iter().enumerate() {
        let first = clause.first().ok_or_else(|| format!("pair {index} has no state of the specification"))?;
        cover.by_first.entry((term.first().copied(), *first)).or_default().push(pair);
    }
    if !cover.covers(vec![left.initial], vec![right.initial]) {
        return Err("no pair covers the initial configurations".into());
    }
    for (index, (term, clause)) in pairs.iter().enumerate() {
        for &event in events.iter().filter(|&&event| term.iter().all(|&state| !left.target(state, event).is_bottom())) {
            let after = |automaton: &Automaton, set: &StateSet| {
                set.iter().map(|&state| automaton.target(state, event)).collect()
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
    by_first: AHashMap<(Option<State>, State), Vec<&'a Pair>>,
    simulated: AHashMap<(Configuration, Configuration), bool>,
}

impl Cover<'_> {
    fn has_pair_within(&self, wanted: &Pair) -> bool {
        let (term, clause) = wanted;
        let firsts = term
            .iter()
            .copied()
            .map(Some)
            .chain([None])
            .flat_map(|left| clause.iter().map(move |&right| (left, right)));
        self.exact.contains(wanted)
            || firsts
                .filter_map(|first| self.by_first.get(&first))
                .flatten()
                .any(|(lefts, rights)| within(lefts, term) && within(rights, clause))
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
            let (Some((term, left_choices)), Some((clause, right_choices))) =
                (flatten(self.left, Operator::And, lefts), flatten(self.right, Operator::Or, rights))
            else {
                continue;
            };
            let pair = (term, clause);
            if self.has_pair_within(&pair) {
                continue;
            }
            let mut case = [(pair.0, left_choices), (pair.1, right_choices)];
            let Some((side, choice)) = (0..2).find_map(|side| Some((side, case[side].1.pop()?))) else { return false };
            let case = case.map(|(states, choices)| {
                states.into_iter().map(Configuration::from).chain(choices).collect::<Vec<_>>()
            });
            let (automaton, operator) = [(self.left, Operator::Or), (self.right, Operator::And)][side];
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
        let (left_shape, right_shape) = (self.left.lattice.shape(left), self.right.lattice.shape(right));
        let known = match (left_shape, right_shape) {
            (Shape::Constant(false), _) | (_, Shape::Constant(true)) => return true,
            (_, Shape::Constant(false)) => return false,
            (Shape::State(_) | Shape::Constant(true), Shape::State(state)) => {
                return self.has_pair_within(&(left.as_state().into_iter().collect(), vec![state]));
            }
            _ if self.simulated.contains_key(&(left, right)) => return self.simulated[&(left, right)],
            (_, Shape::Gate(Operator::And, operands)) => operands.iter().all(|&operand| self.simulates(left, operand)),
            (Shape::Gate(Operator::Or, operands), _) => operands.iter().all(|&operand| self.simulates(operand, right)),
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
        automaton.lattice.evaluate(choice, &|state| states.binary_search(&state).is_ok() == present) != present
    });
    Some((states, choices))
}
