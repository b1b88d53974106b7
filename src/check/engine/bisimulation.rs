//! Pairs of a left and a right state that behave alike, step for step.
//!
//! Two versions of one system share most of their states, and no search need enter such a pair.
//! States are coloured by hashing their moves until no class splits. The classes are then checked
//! exactly, so a collision can lose pairs but never adds one.

use ahash::{AHashMap, AHashSet};

use crate::check::budget::{Budget, Control};
use crate::check::problem::Problem;
use crate::lattice::{Configuration, Lattice, State};
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;

/// The work allowed, as a multiple of the smaller side: sides of very different sizes share little.
const WORK_FACTOR: usize = 200;
const MOST_MOVES_PER_SIZE: usize = 100;
const MOST_ROUNDS: usize = 40;
const MOST_PAIRS_PER_STATE: usize = 16;

/// Gives a simulation, which is empty if finding one would cost too much.
pub(crate) fn bisimilar(problem: &Problem, control: &Control) -> Vec<(State, State)> {
    let sides = [&*problem.left, &*problem.right];
    let [left_size, right_size] = sides.map(Automaton::size);
    let total_size = left_size + right_size;
    let affordable_rounds = WORK_FACTOR * left_size.min(right_size) / total_size.max(1);
    let rounds = affordable_rounds.min(MOST_ROUNDS);
    // Wildcards may stand for far more moves than the sides' sizes say.
    let allowance = (rounds + 2) * MOST_MOVES_PER_SIZE * total_size;
    let mut budget = Budget::new(control, allowance);
    let Some(colours) = stable_colours(sides, rounds, &mut budget) else {
        return Vec::new();
    };
    let classes = Classes::new(&colours);
    if !classes.are_exact(sides, &mut budget) {
        return Vec::new();
    }
    classes.pairs(sides).unwrap_or_default()
}

/// Adds `value` to `hash`.
#[inline]
fn mix(hash: u64, value: u64) -> u64 {
    let product = u128::from(hash ^ value ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

/// The colour of each state of each side; `None` if `rounds` or the budget run out first.
fn stable_colours(
    sides: [&Automaton; 2],
    rounds: usize,
    budget: &mut Budget<'_>,
) -> Option<[Vec<u64>; 2]> {
    let mut colours = sides.map(|side| vec![2; side.state_count()]);
    let mut classes = AHashSet::new();
    let (mut formulas, mut operands) = (Vec::new(), Vec::new());
    for _ in 0..rounds {
        for (side, colours) in sides.into_iter().zip(&mut colours) {
            colour_formulas(side, colours, &mut formulas, &mut operands);
            for (state, colour) in side.states().zip(colours) {
                *colour = 2;
                let mut work = 1;
                side.for_each_move(state, |event, target| {
                    *colour = mix(*colour, event.slot() as u64);
                    *colour = mix(*colour, formulas[side.slot(target)]);
                    work += 1;
                });
                budget.spend(work).ok()?;
            }
        }
        let before = classes.len();
        classes.clear();
        classes.extend(colours.iter().flatten().copied());
        if classes.len() == before {
            return Some(colours);
        }
    }
    None
}

/// Fills `formulas` with the colour of each slot, given those of `states`. `operands` is scratch.
fn colour_formulas(
    side: &Automaton,
    states: &[u64],
    formulas: &mut Vec<u64>,
    operands: &mut Vec<u64>,
) {
    formulas.clear();
    formulas.extend([0, 1].iter().chain(states));
    for (operator, parts) in side.lattice.gates() {
        operands.clear();
        operands.extend(parts.iter().map(|&part| formulas[side.slot(part)]));
        operands.sort_unstable();
        operands.dedup();
        let colour = match operands[..] {
            [only] => only,
            _ => operands.iter().copied().fold(operator as u64, mix),
        };
        formulas.push(colour);
    }
}

/// The states of one colour, taken as one state of the quotient.
struct Classes {
    /// By side, then by state.
    of_states: [Vec<State>; 2],
    count: usize,
}

impl Classes {
    fn new(colours: &[Vec<u64>; 2]) -> Self {
        let mut numbers = AHashMap::new();
        let of_states = colours.each_ref().map(|colours| {
            let number = |&colour| {
                let next = State::new(numbers.len());
                *numbers.entry(colour).or_insert(next)
            };
            colours.iter().map(number).collect()
        });
        Self {
            of_states,
            count: numbers.len(),
        }
    }

    /// Whether the states of each class have the same moves in the quotient; no if the budget halts.
    fn are_exact(&self, sides: [&Automaton; 2], budget: &mut Budget<'_>) -> bool {
        let mut quotient = Lattice::default();
        let mut rows: Vec<Option<Vec<(Event, Configuration)>>> = vec![None; self.count];
        let mut row = Vec::new();
        for (side, classes) in sides.into_iter().zip(&self.of_states) {
            let translate = quotient.absorb(&side.lattice, |state| classes[state.index()]);
            for (state, class) in side.states().zip(classes) {
                row.clear();
                side.for_each_move(state, |event, target| row.push((event, translate(target))));
                if budget.spend(row.len()).is_err() {
                    return false;
                }
                let first_row = rows[class.index()].get_or_insert_with(|| row.clone());
                if *first_row != row {
                    return false;
                }
            }
        }
        true
    }

    /// Each left state with each right state of its class; `None` if those are too many.
    fn pairs(&self, [left, right]: [&Automaton; 2]) -> Option<Vec<(State, State)>> {
        let [left_classes, right_classes] = &self.of_states;
        let mut by_class: Vec<_> = right_classes.iter().copied().zip(right.states()).collect();
        by_class.sort_unstable();
        let most = MOST_PAIRS_PER_STATE * (left_classes.len() + right_classes.len());
        let mut pairs = Vec::new();
        for (state, &class) in left.states().zip(left_classes) {
            let start = by_class.partition_point(|&(other, _)| other < class);
            let partners = by_class[start..]
                .iter()
                .take_while(|&&(other, _)| other == class);
            for &(_, partner) in partners {
                if pairs.len() == most {
                    return None;
                }
                pairs.push((state, partner));
            }
        }
        Some(pairs)
    }
}
