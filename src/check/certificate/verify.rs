//! Checks an invariant against the transition functions. It shares no code with the searches.

use foldhash::{HashMap, HashSet};

use crate::check::certificate::invariant::Invariant;
use crate::check::certificate::subset_lookup::SubsetLookup;
use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Operator, Shape, State};
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;

type Pair = (StateSet, StateSet);

const UNFINISHED: &str = "it was not checked to the end";

/// Checks that `invariant` proves that `left` refines `right`, or says where it does not. Once
/// `must_stop`, it ends with [`UNFINISHED`].
pub(super) fn verify(
    left: &Automaton,
    right: &Automaton,
    invariant: &Invariant,
    must_stop: &dyn Fn() -> bool,
) -> Result<(), String> {
    let events: Vec<_> = left.alphabet.events().collect();
    match invariant {
        Invariant::Forward(pairs) => forward(left, right, &events, pairs, must_stop),
        Invariant::Backward(pairs) => backward(left, right, &events, pairs, must_stop),
    }
}

/// The complaint that `event` leads out of the invariant.
fn not_closed(left: &Automaton, index: usize, event: Event) -> String {
    let label = left.alphabet.spell(event);
    format!("no pair covers where `{label}` leads from pair {index}")
}

/// By induction on the suffix, some pair bounds who has it; and no pair allows a counterexample.
fn backward(
    left: &Automaton,
    right: &Automaton,
    events: &[Event],
    pairs: &[Pair],
    must_stop: &dyn Fn() -> bool,
) -> Result<(), String> {
    let values = |(lefts, rights): &Pair| (membership(left, lefts), membership(right, rights));
    let claims_of = |(lefts, rights): (Vec<_>, Vec<_>)| claims(&lefts, &rights);
    let all_claims: Vec<_> = pairs.iter().map(values).map(claims_of).collect();
    let exact: HashSet<_> = all_claims.iter().collect();
    let mut lookup = SubsetLookup::new(&all_claims, left.state_count() + right.state_count());
    let mut is_covered = |lefts: &[bool], rights: &[bool]| {
        let wanted = claims(lefts, rights);
        exact.contains(&wanted) || lookup.has_subset_of(&wanted)
    };
    let all_lefts = vec![true; left.state_count()];
    let all_rights = vec![true; right.state_count()];
    if !is_covered(&all_lefts, &all_rights) {
        return Err("no pair covers the empty trace".into());
    }
    for (index, (lefts, rights)) in pairs.iter().map(values).enumerate() {
        if must_stop() {
            return Err(UNFINISHED.into());
        }
        let (lefts, rights) = (truths(left, &lefts), truths(right, &rights));
        if lefts[left.slot(left.initial)] && !rights[right.slot(right.initial)] {
            return Err(format!("pair {index} allows a counterexample"));
        }
        for &event in events {
            let lefts_before = before(left, event, &lefts);
            let rights_before = before(right, event, &rights);
            if !is_covered(&lefts_before, &rights_before) {
                return Err(not_closed(left, index, event));
            }
        }
    }
    Ok(())
}

/// What a pair claims: which left states lack the suffix, and which right states have it. A pair
/// covers another if all that it claims, the other does.
fn claims(lefts: &[bool], rights: &[bool]) -> Vec<usize> {
    let lacking = lefts.iter().map(|has| !has);
    let claimed = lacking.chain(rights.iter().copied());
    claimed
        .enumerate()
        .filter_map(|(place, is_claimed)| is_claimed.then_some(place))
        .collect()
}

/// For each state, whether it has `event` in front of the suffix that `truths` are about.
fn before(automaton: &Automaton, event: Event, truths: &[bool]) -> Vec<bool> {
    let has_it = |state| truths[automaton.slot(automaton.target(state, event))];
    automaton.states().map(has_it).collect()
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
        let truth = |&operand: &Configuration| truths[automaton.slot(operand)];
        let value = match operator {
            Operator::And => operands.iter().all(truth),
            Operator::Or => operands.iter().any(truth),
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
    must_stop: &dyn Fn() -> bool,
) -> Result<(), String> {
    if let Some(index) = pairs.iter().position(|(_, clause)| clause.is_empty()) {
        return Err(format!("pair {index} has no state of the specification"));
    }
    let mut cover = Cover {
        left,
        right,
        pairs,
        exact: pairs.iter().collect(),
        lookup: None,
        simulated: HashMap::default(),
    };
    if !cover.covers(vec![left.initial], vec![right.initial]) {
        return Err("no pair covers the initial configurations".into());
    }
    for (index, (term, clause)) in pairs.iter().enumerate() {
        if must_stop() {
            return Err(UNFINISHED.into());
        }
        for &event in events {
            let is_blocked = |&state: &State| left.target(state, event).is_bottom();
            if term.iter().any(is_blocked) {
                continue;
            }
            if !cover.covers(after(left, term, event), after(right, clause, event)) {
                return Err(not_closed(left, index, event));
            }
        }
    }
    Ok(())
}

/// Where `event` leads each of `states`.
fn after(automaton: &Automaton, states: &[State], event: Event) -> Vec<Configuration> {
    let target = |&state| automaton.target(state, event);
    states.iter().map(target).collect()
}

/// A conjunction of left formulas against a disjunction of right ones.
#[derive(Clone)]
struct Case {
    lefts: Vec<Configuration>,
    rights: Vec<Configuration>,
}

impl Case {
    /// Puts the states of a pair together with the choices that remain on each side.
    fn new(
        (term, clause): Pair,
        left_choices: Vec<Configuration>,
        right_choices: Vec<Configuration>,
    ) -> Self {
        let lefts = term.into_iter().map(Configuration::from);
        let rights = clause.into_iter().map(Configuration::from);
        Self {
            lefts: lefts.chain(left_choices).collect(),
            rights: rights.chain(right_choices).collect(),
        }
    }
}

/// One side of a [`Case`], as [`flatten`] splits it.
struct Flat {
    states: StateSet,
    /// The gates that are yet to be split into cases.
    choices: Vec<Configuration>,
}

/// Tells what the pairs of a forward invariant cover.
struct Cover<'a> {
    left: &'a Automaton,
    right: &'a Automaton,
    exact: HashSet<&'a Pair>,
    pairs: &'a [Pair],
    /// Made once an exact match fails.
    lookup: Option<SubsetLookup>,
    simulated: HashMap<(Configuration, Configuration), bool>,
}

impl Cover<'_> {
    /// Whether some pair has its term and its clause within those of `wanted`.
    fn has_pair_within(&mut self, wanted: &Pair) -> bool {
        if self.exact.contains(wanted) {
            return true;
        }
        let offset = self.left.state_count();
        let elements = |(term, clause): &Pair| -> Vec<usize> {
            let lefts = term.iter().map(|state| state.index());
            let rights = clause.iter().map(|state| offset + state.index());
            lefts.chain(rights).collect()
        };
        let lookup = self.lookup.get_or_insert_with(|| {
            let sets: Vec<_> = self.pairs.iter().map(elements).collect();
            SubsetLookup::new(&sets, offset + self.right.state_count())
        });
        lookup.has_subset_of(&elements(wanted))
    }

    /// Whether the pairs show that the conjunction of `lefts` refines the disjunction of `rights`:
    /// every term of the one and clause of the other must hold a pair.
    fn covers(&mut self, lefts: Vec<Configuration>, rights: Vec<Configuration>) -> bool {
        if let (&[] | &[_], &[right]) = (&lefts[..], &rights[..])
            && self.simulates(lefts.first().copied().unwrap_or(Configuration::TOP), right)
        {
            return true;
        }
        let mut cases = vec![Case { lefts, rights }];
        while let Some(case) = cases.pop() {
            let Some(mut term) = flatten(self.left, Operator::And, case.lefts) else {
                continue;
            };
            let Some(mut clause) = flatten(self.right, Operator::Or, case.rights) else {
                continue;
            };
            let pair = (term.states, clause.states);
            if self.has_pair_within(&pair) {
                continue;
            }
            // The states alone are not covered, so each operand of one choice must be.
            if let Some(choice) = term.choices.pop() {
                let rest = Case::new(pair, term.choices, clause.choices);
                for &operand in self.left.lattice.operands(Operator::Or, &choice) {
                    let mut narrowed = rest.clone();
                    narrowed.lefts.push(operand);
                    cases.push(narrowed);
                }
            } else if let Some(choice) = clause.choices.pop() {
                let rest = Case::new(pair, term.choices, clause.choices);
                for &operand in self.right.lattice.operands(Operator::And, &choice) {
                    let mut narrowed = rest.clone();
                    narrowed.rights.push(operand);
                    cases.push(narrowed);
                }
            } else {
                return false;
            }
        }
        true
    }

    /// A shortcut for [`Self::covers`] that uses only pairs of single states, and lists no cases.
    fn simulates(&mut self, left: Configuration, right: Configuration) -> bool {
        let left_shape = self.left.lattice.shape(left);
        let right_shape = self.right.lattice.shape(right);
        let known = match (left_shape, right_shape) {
            (Shape::Constant(false), _) | (_, Shape::Constant(true)) => return true,
            (_, Shape::Constant(false)) => return false,
            (Shape::State(_) | Shape::Constant(true), Shape::State(state)) => {
                let term = left.as_state().into_iter().collect();
                return self.has_pair_within(&(term, vec![state]));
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
                let mut conjuncts = left_shape.operands().iter();
                let mut disjuncts = right_shape.operands().iter();
                conjuncts.any(|&conjunct| self.simulates(conjunct, right))
                    || disjuncts.any(|&disjunct| self.simulates(left, disjunct))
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
) -> Option<Flat> {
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
    // A term absorbs what holds once its states do; a clause, what fails once its states do.
    let assumed = operator == Operator::And;
    let value = |state| states.binary_search(&state).is_ok() == assumed;
    choices.retain(|&choice| automaton.lattice.evaluate(choice, &value) != assumed);
    Some(Flat { states, choices })
}
