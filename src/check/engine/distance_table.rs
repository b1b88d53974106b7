//! The distance table: for each reachable pair of a left and a right formula, a length that no
//! counterexample from there is shorter than. Infinity means that the right simulates the left.
//!
//! The pairs form a graph. A pair of states takes one step more than its nearest successor. A choice
//! that the counterexample makes (∨ on the left, ∧ on the right) takes the minimum, and what it must
//! satisfy all of (∧ on the left, ∨ on the right) the maximum.

use foldhash::HashMap;

use crate::check::certificate::invariant::Invariant;
use crate::check::problem::{Conclusion, Problem, is_useful};
use crate::check::work_budget::{Budget, Halt};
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

pub(crate) struct DistanceTable {
    /// The initial pair comes first.
    pairs: Vec<Pair>,
    depths: Vec<u32>,
    distances: Vec<u32>,
}

/// Finds a pair's place in the table, counted from 1.
enum PairIndex {
    Dense { places: Vec<u32>, width: usize },
    Sparse(HashMap<Pair, u32>),
}

impl PairIndex {
    /// Dense, unless that would be much larger than the automata.
    fn new(problem: &Problem) -> Self {
        let width = problem.right.slots();
        let cells = problem.left.slots() * width;
        let most_cells = 8 * (problem.left.size() + problem.right.size()) + (1 << 14);
        if cells > most_cells {
            return Self::Sparse(HashMap::default());
        }
        let places = vec![0; cells];
        Self::Dense { places, width }
    }

    /// The work of finding one place.
    fn cost(&self) -> usize {
        match self {
            Self::Dense { .. } => 1,
            Self::Sparse(_) => 4,
        }
    }

    /// The place of `pair`, which is 0 until it is set.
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

/// Whether the successors of the pair lie one event further: neither side is a gate.
fn takes_step((left, right): Pair) -> bool {
    (left.is_top() || left.as_state().is_some()) && right.as_state().is_some()
}

/// Calls `visit` on the successors of `pair` that may be finite, and gives how many of them must be
/// finite for `pair` to be. That is 0 if a single event breaks the right side.
#[inline]
fn expand(problem: &Problem, (left, right): Pair, mut visit: impl FnMut(Pair)) -> u32 {
    let left_shape = problem.left.lattice.shape(left);
    let right_shape = problem.right.lattice.shape(right);
    match (left_shape, right_shape) {
        (_, Shape::Gate(Operator::And, operands)) => {
            operands.iter().for_each(|&operand| visit((left, operand)))
        }
        (Shape::Gate(Operator::Or, operands), _) => {
            operands.iter().for_each(|&operand| visit((operand, right)))
        }
        (Shape::State(_) | Shape::Constant(_), Shape::State(state)) => {
            let mut broken = false;
            let (automaton, right_table) = (&problem.left, &problem.right_table);
            automaton.for_each_move_or_top(left.as_state(), |event, target| {
                if !is_useful(event, target) {
                    return;
                }
                match right_table.on(event)(state) {
                    Configuration::BOTTOM => broken = true,
                    Configuration::TOP => {}
                    next => visit((target, next)),
                }
            });
            return u32::from(!broken);
        }
        _ => {
            let lefts = left_shape.operands();
            let rights = right_shape.operands();
            lefts.iter().for_each(|&operand| visit((operand, right)));
            rights.iter().for_each(|&operand| visit((left, operand)));
            return (lefts.len() + rights.len()) as u32;
        }
    }
    1
}

/// The reachable pairs. Edges are only counted; [`expand`] finds them again if they are needed.
struct Graph {
    places: PairIndex,
    pairs: Vec<Pair>,
    depths: Vec<u32>,
    /// How many more of each pair's successors must be finite for it to be.
    waiting_for: Vec<u32>,
    /// How many edges lead to each pair, and a 0 at the end.
    in_degrees: Vec<u32>,
}

impl Graph {
    /// Finds the pairs breadth-first.
    fn explore(problem: &Problem, budget: &mut Budget<'_>) -> Result<Self, Halt> {
        let root = (problem.left.initial, problem.right.initial);
        let mut graph = Self {
            places: PairIndex::new(problem),
            pairs: vec![root],
            depths: vec![0],
            waiting_for: vec![0],
            in_degrees: vec![0; 2],
        };
        *graph.places.of(problem, root) = 1;
        let mut level_start = 0;
        while level_start < graph.pairs.len() {
            // Pairs with gates go first, since their successors join the same level.
            let mut level_end = level_start;
            while level_end < graph.pairs.len() {
                if !takes_step(graph.pairs[level_end]) {
                    let depth = graph.depths[level_end];
                    budget.spend(graph.add_successors(problem, level_end, depth))?;
                }
                level_end += 1;
            }
            for index in level_start..level_end {
                if takes_step(graph.pairs[index]) {
                    let depth = graph.depths[index] + 1;
                    budget.spend(graph.add_successors(problem, index, depth))?;
                }
            }
            level_start = level_end;
        }
        Ok(graph)
    }

    /// Counts the edges from the pair at `index`, and adds new pairs at `depth`. Gives the work.
    #[inline]
    fn add_successors(&mut self, problem: &Problem, index: usize, depth: u32) -> usize {
        let known = self.pairs.len();
        let mut edges = 0;
        let needed = expand(problem, self.pairs[index], |successor| {
            let place = self.places.of(problem, successor);
            if *place == 0 {
                self.pairs.push(successor);
                self.depths.push(depth);
                self.waiting_for.push(0);
                self.in_degrees.push(0);
                *place = self.pairs.len() as u32;
            }
            self.in_degrees[*place as usize - 1] += 1;
            edges += 1;
        });
        self.waiting_for[index] = needed;
        let added = self.pairs.len() - known;
        self.places.cost() * (1 + edges + 2 * added)
    }

    /// Lists the edges by their target, which uses up `in_degrees`.
    fn predecessors(
        &mut self,
        problem: &Problem,
        budget: &mut Budget<'_>,
    ) -> Result<Predecessors, Halt> {
        // Each start begins at the end of its range, and moves down as that is filled.
        let mut starts = std::mem::take(&mut self.in_degrees);
        for index in 1..starts.len() {
            starts[index] += starts[index - 1];
        }
        let mut sources = vec![0; starts[self.pairs.len()] as usize];
        for (index, &pair) in self.pairs.iter().enumerate() {
            expand(problem, pair, |successor| {
                let place = *self.places.of(problem, successor);
                let start = &mut starts[place as usize - 1];
                *start -= 1;
                sources[*start as usize] = index as u32;
            });
            budget.spend(32)?;
        }
        Ok(Predecessors { starts, sources })
    }

    /// The distance of each pair, spread backwards from those that one event breaks.
    fn propagate(&mut self, problem: &Problem, budget: &mut Budget<'_>) -> Result<Vec<u32>, Halt> {
        let mut distances = vec![INFINITE; self.pairs.len()];
        // The edges are stored only if something can break, which spares most proofs their memory.
        if !self.waiting_for.contains(&0) {
            return Ok(distances);
        }
        let predecessors = self.predecessors(problem, budget)?;
        let waiting_for = &mut self.waiting_for[..];
        let mut level: Vec<_> = (0..self.pairs.len())
            .filter(|&index| waiting_for[index] == 0)
            .collect();
        let mut distance = 1;
        while !level.is_empty() {
            let mut next = Vec::new();
            while let Some(index) = level.pop() {
                distances[index] = distance;
                for before in predecessors.of(index) {
                    if waiting_for[before] == 1 {
                        if takes_step(self.pairs[before]) {
                            next.push(before);
                        } else {
                            level.push(before);
                        }
                    }
                    waiting_for[before] = waiting_for[before].saturating_sub(1);
                }
                budget.spend(32)?;
            }
            level = next;
            distance += 1;
        }
        Ok(distances)
    }
}

/// For each pair, those that lead to it.
struct Predecessors {
    /// Where each pair's range of `sources` starts, and where the last ends.
    starts: Vec<u32>,
    sources: Vec<u32>,
}

impl Predecessors {
    #[inline]
    fn of(&self, index: usize) -> impl Iterator<Item = usize> {
        let range = self.starts[index] as usize..self.starts[index + 1] as usize;
        self.sources[range].iter().map(|&source| source as usize)
    }
}

impl DistanceTable {
    /// Only finding the pairs counts against the allowance of `budget`.
    pub(crate) fn compute(problem: &Problem, budget: &mut Budget<'_>) -> Result<Self, Halt> {
        let mut graph = Graph::explore(problem, budget)?;
        let mut unlimited = Budget::new(budget.control, usize::MAX);
        let distances = graph.propagate(problem, &mut unlimited)?;
        Ok(Self {
            pairs: graph.pairs,
            depths: graph.depths,
            distances,
        })
    }

    /// No counterexample is shorter; `None` if there is none at all.
    pub(crate) fn lower_bound(&self) -> Option<usize> {
        let distance = self.distances[0];
        (distance != INFINITE).then_some(distance as usize)
    }

    /// What the table alone settles.
    pub(crate) fn conclusion(&self, problem: &Problem) -> Option<Conclusion> {
        match self.lower_bound() {
            Some(bound) => problem.bounded_at(bound - 1),
            None => Some(problem.refines(|| self.invariant())),
        }
    }

    fn invariant(&self) -> Invariant {
        let as_sets = |pair: StatePair| (pair.left.into_iter().collect(), vec![pair.right]);
        Invariant::Forward(self.simulation().map(as_sets).collect())
    }

    /// The pairs without a gate, in the order in which they were found.
    pub(crate) fn state_pairs(&self) -> impl Iterator<Item = StatePair> {
        let rows = self.pairs.iter().zip(&self.depths).zip(&self.distances);
        rows.filter_map(|((&(left, right), &depth), &distance)| {
            if !takes_step((left, right)) {
                return None;
            }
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
