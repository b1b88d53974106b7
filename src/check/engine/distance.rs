//! The distance table: for each reachable pair of a left and a right formula, a length that no
//! counterexample from there is shorter than. Infinity means that the right simulates the left.
//!
//! The pairs form a graph. A pair of states takes one step more than its nearest successor. A choice
//! that the counterexample makes (∨ on the left, ∧ on the right) takes the minimum, and what it must
//! satisfy all of (∧ on the left, ∨ on the right) the maximum.

use ahash::AHashMap;

use crate::check::certificate::invariant::Invariant;
use crate::check::meter::{Halt, Meter};
use crate::check::problem::{Conclusion, Problem};
use crate::lattice::{Configuration, Operator, Shape, State};

type Pair = (Configuration, Configuration);

const INFINITE: u32 = u32::MAX;

/// A reachable pair of states. On the left, `None` is ⊤.
#[derive(Clone, Copy)]
pub(crate) struct StatePair {
    pub(crate) left: Option<State>,
    pub(crate) right: State,
    /// The fewest events that lead to the pair.
    pub(crate) depth: u32,
    /// `None` is infinity.
    pub(crate) distance: Option<u32>,
}

pub(crate) struct Distances {
    /// The initial pair comes first.
    pairs: Vec<Pair>,
    depths: Vec<u32>,
    distances: Vec<u32>,
}

/// Finds a pair's place in the table, counted from 1.
enum Places {
    Dense { places: Vec<u32>, width: usize },
    Sparse(AHashMap<Pair, u32>),
}

impl Places {
    #[inline]
    fn of(&mut self, problem: &Problem, pair: Pair) -> &mut u32 {
        match self {
            Self::Dense { places, width } => {
                &mut places[problem.left.slot(pair.0) * *width + problem.right.slot(pair.1)]
            }
            Self::Sparse(places) => places.entry(pair).or_default(),
        }
    }
}

fn takes_step((left, right): Pair) -> bool {
    (left.is_top() || left.as_state().is_some()) && right.as_state().is_some()
}

/// Calls `visit` on the successors of `pair` that may be finite, and gives how many of them must be
/// finite for `pair` to be. That is 0 if a single event breaks the right side.
#[inline]
fn expand(problem: &Problem, (left, right): Pair, mut visit: impl FnMut(Pair)) -> u32 {
    match (
        problem.left.lattice.shape(left),
        problem.right.lattice.shape(right),
    ) {
        (_, Shape::Gate(Operator::And, operands)) => {
            operands.iter().for_each(|&operand| visit((left, operand)))
        }
        (Shape::Gate(Operator::Or, operands), _) => {
            operands.iter().for_each(|&operand| visit((operand, right)))
        }
        (Shape::State(_) | Shape::Constant(_), Shape::State(state)) => {
            let mut broken = false;
            problem.for_each_left_move(left.as_state(), |event, target| {
                match problem.right_on(event)(state) {
                    Configuration::BOTTOM => broken = true,
                    Configuration::TOP => {}
                    next => visit((target, next)),
                }
            });
            return u32::from(!broken);
        }
        shapes => {
            let [lefts, rights] = [shapes.0, shapes.1].map(|shape| {
                if let Shape::Gate(_, operands) = shape {
                    operands
                } else {
                    &[]
                }
            });
            lefts.iter().for_each(|&operand| visit((operand, right)));
            rights.iter().for_each(|&operand| visit((left, operand)));
            return (lefts.len() + rights.len()) as u32;
        }
    }
    1
}

impl Distances {
    pub(crate) fn compute(problem: &Problem, meter: &mut Meter<'_>) -> Result<Self, Halt> {
        let (cells, width) = (
            problem.left.slots() * problem.right.slots(),
            problem.right.slots(),
        );
        let (mut places, edge_cost) =
            if cells <= 8 * (problem.left.size() + problem.right.size()) + (1 << 14) {
                (
                    Places::Dense {
                        places: vec![0; cells],
                        width,
                    },
                    1,
                )
            } else {
                (Places::Sparse(AHashMap::new()), 4)
            };
        let root = (problem.left.initial, problem.right.initial);
        *places.of(problem, root) = 1;
        let (mut pairs, mut depths) = (vec![root], vec![0]);
        let (mut waiting_for, mut starts) = (vec![0_u32], vec![0_u32; 2]);
        let mut level_start = 0;
        while level_start < pairs.len() {
            let mut level_end = usize::MAX;
            // Pairs with gates go first, since their successors lie at the same depth.
            for stepping in [false, true] {
                let mut index = level_start;
                while index < pairs.len().min(level_end) {
                    if takes_step(pairs[index]) == stepping {
                        let (depth, known, mut edges) =
                            (depths[index] + u32::from(stepping), pairs.len(), 1);
                        let needed = expand(problem, pairs[index], |successor| {
                            let place = places.of(problem, successor);
                            if *place == 0 {
                                pairs.push(successor);
                                depths.push(depth);
                                waiting_for.push(0);
                                starts.push(0);
                                *place = pairs.len() as u32;
                            }
                            starts[*place as usize - 1] += 1;
                            edges += 1;
                        });
                        waiting_for[index] = needed;
                        meter.spend(edge_cost * (edges + 2 * (pairs.len() - known)))?;
                    }
                    index += 1;
                }
                level_end = level_end.min(pairs.len());
            }
            level_start = level_end;
        }
        let mut table = Self {
            distances: vec![INFINITE; pairs.len()],
            pairs,
            depths,
        };
        // The edges are stored only if something can break, which spares most proofs their memory.
        if waiting_for.contains(&0) {
            table.settle(
                problem,
                places,
                waiting_for,
                starts,
                &mut Meter::new(meter.watch, usize::MAX),
            )?;
        }
        Ok(table)
    }

    /// Spreads distances backwards, nearest first. `starts` has each pair's number of predecessors.
    fn settle(
        &mut self,
        problem: &Problem,
        mut places: Places,
        mut waiting_for: Vec<u32>,
        mut starts: Vec<u32>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Halt> {
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut predecessors = vec![0_u32; starts[self.pairs.len()] as usize];
        for (index, &pair) in self.pairs.iter().enumerate() {
            expand(problem, pair, |successor| {
                let start = &mut starts[*places.of(problem, successor) as usize - 1];
                *start -= 1;
                predecessors[*start as usize] = index as u32;
            });
            meter.spend(32)?;
        }
        let mut level: Vec<_> = (0..self.pairs.len())
            .filter(|&index| waiting_for[index] == 0)
            .collect();
        let mut distance = 1;
        while !level.is_empty() {
            let mut next = Vec::new();
            while let Some(index) = level.pop() {
                self.distances[index] = distance;
                for before in predecessors[starts[index] as usize..starts[index + 1] as usize]
                    .iter()
                    .map(|&before| before as usize)
                {
                    if waiting_for[before] == 1 {
                        if takes_step(self.pairs[before]) {
                            &mut next
                        } else {
                            &mut level
                        }
                        .push(before);
                    }
                    waiting_for[before] = waiting_for[before].saturating_sub(1);
                }
                meter.spend(32)?;
            }
            (level, distance) = (next, distance + 1);
        }
        Ok(())
    }

    /// No counterexample is shorter; `None` if there is none at all.
    pub(crate) fn lower_bound(&self) -> Option<usize> {
        Some(self.distances[0])
            .filter(|&distance| distance != INFINITE)
            .map(|distance| distance as usize)
    }

    /// What the table alone settles.
    pub(crate) fn conclusion(&self, problem: &Problem) -> Option<Conclusion> {
        match self.lower_bound() {
            Some(bound) => problem.bounded_at(bound - 1),
            None => Some(problem.refines(|| {
                Invariant::Forward(
                    self.simulation()
                        .map(|pair| (pair.left.into_iter().collect(), vec![pair.right]))
                        .collect(),
                )
            })),
        }
    }

    pub(crate) fn state_pairs(&self) -> impl Iterator<Item = StatePair> {
        let rows = self
            .pairs
            .iter()
            .zip(&self.depths)
            .zip(&self.distances)
            .filter(|((pair, _), _)| takes_step(**pair));
        rows.filter_map(|((&(left, right), &depth), &distance)| {
            Some(StatePair {
                left: left.as_state(),
                right: right.as_state()?,
                depth,
                distance: (distance != INFINITE).then_some(distance),
            })
        })
    }

    /// The pairs from which there is no counterexample.
    pub(crate) fn simulation(&self) -> impl Iterator<Item = StatePair> {
        self.state_pairs().filter(|pair| pair.distance.is_none())
    }
}
