//! Pairs of a left and a right state that behave alike, step for step.
//!
//! Two versions of one system share most of their states, and no search need enter such a pair.
//! States are coloured by hashing their moves until no class splits. The classes are then checked
//! exactly, so a collision can lose pairs but never adds one.

use ahash::{AHashMap, AHashSet};

use crate::check::meter::{Meter, Watch};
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
pub(crate) fn bisimilar(problem: &Problem, watch: &Watch) -> Vec<(State, State)> {
    let sides = [&*problem.left, &*problem.right];
    let sizes = sides.map(Automaton::size);
    let rounds =
        (WORK_FACTOR * sizes[0].min(sizes[1]) / (sizes[0] + sizes[1]).max(1)).min(MOST_ROUNDS);
    // Wildcards may stand for far more moves than the sides' sizes say.
    let mut meter = Meter::new(
        watch,
        (rounds + 2) * MOST_MOVES_PER_SIZE * (sizes[0] + sizes[1]),
    );
    let colours = stable_colours(sides, rounds, &mut meter);
    colours
        .and_then(|colours| pairs(sides, &colours, &mut meter))
        .unwrap_or_default()
}

#[inline]
fn mix(hash: u64, value: u64) -> u64 {
    let product = u128::from(hash ^ value ^ 0x243f_6a88_85a3_08d3) * 0x9e37_79b9_7f4a_7c15;
    (product >> 64) as u64 ^ product as u64
}

/// The colour of each state of each side.
fn stable_colours(
    sides: [&Automaton; 2],
    rounds: usize,
    meter: &mut Meter<'_>,
) -> Option<[Vec<u64>; 2]> {
    let mut colours = sides.map(|side| vec![2; side.state_count()]);
    let (mut classes, mut formulas, mut operands) = (AHashSet::new(), Vec::new(), Vec::new());
    for _ in 0..rounds {
        for (side, colours) in sides.into_iter().zip(&mut colours) {
            formulas.clear();
            formulas.extend([0, 1].iter().chain(&*colours));
            for (operator, parts) in side.lattice.gates() {
                operands.clear();
                operands.extend(parts.iter().map(|&part| formulas[side.slot(part)]));
                operands.sort_unstable();
                operands.dedup();
                formulas.push(if let [only] = operands[..] {
                    only
                } else {
                    operands.iter().copied().fold(operator as u64, mix)
                });
            }
            for (state, colour) in side.states().zip(colours) {
                *colour = 2;
                let mut work = 1;
                side.for_each_move(state, |event, target| {
                    *colour = mix(
                        mix(*colour, event.slot() as u64),
                        formulas[side.slot(target)],
                    );
                    work += 1;
                });
                meter.spend(work).ok()?;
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

fn pairs(
    sides: [&Automaton; 2],
    colours: &[Vec<u64>; 2],
    meter: &mut Meter<'_>,
) -> Option<Vec<(State, State)>> {
    let mut numbers = AHashMap::new();
    let classes = colours.each_ref().map(|colours| {
        let number = |&colour| {
            let next = State::new(numbers.len());
            *numbers.entry(colour).or_insert(next)
        };
        colours.iter().map(number).collect::<Vec<_>>()
    });
    let mut quotient = Lattice::default();
    let mut rows: Vec<Option<Vec<(Event, Configuration)>>> = vec![None; numbers.len()];
    let mut row = Vec::new();
    for (side, classes) in sides.into_iter().zip(&classes) {
        let translate = quotient.absorb(&side.lattice, |state| classes[state.index()]);
        for (state, class) in side.states().zip(classes) {
            row.clear();
            side.for_each_move(state, |event, target| row.push((event, translate(target))));
            meter.spend(row.len()).ok()?;
            if *rows[class.index()].get_or_insert_with(|| row.clone()) != row {
                return None;
            }
        }
    }
    let mut rights: Vec<_> = classes[1].iter().copied().zip(sides[1].states()).collect();
    rights.sort_unstable();
    let most = MOST_PAIRS_PER_STATE * (classes[0].len() + classes[1].len());
    let partners = |(left, &class): (State, &State)| {
        let from = rights.partition_point(|&(other, _)| other < class);
        rights[from..]
            .iter()
            .take_while(move |&&(other, _)| other == class)
            .map(move |&(_, right)| (left, right))
    };
    Some(
        sides[0]
            .states()
            .zip(&classes[0])
            .flat_map(partners)
            .take(most + 1)
            .collect::<Vec<_>>(),
    )
    .filter(|pairs| pairs.len() <= most)
}
