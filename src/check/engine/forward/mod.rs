//! The forward antichain search: breadth-first over pairs of a left term and a right clause.
//!
//! A counterexample picks one term of the left side's DNF and breaks one clause of the right side's
//! CNF, so a conjunction of rules costs their sum. A pair is dropped if one with a smaller term and
//! a smaller clause was found no later, which keeps the first counterexample a shortest one.
//!
//! The search can be paused anywhere: work on a pair is recorded only as what it found, and finding
//! that again changes nothing.

pub(crate) mod successors;
pub(crate) mod visited;

use crate::check::certificate::invariant::Invariant;
use crate::check::engine::forward::successors::Successors;
use crate::check::engine::forward::visited::Visited;
use crate::check::engine::search::Search;
use crate::check::engine::sets::SetId;
use crate::check::meter::{Halt, Meter};
use crate::check::problem::{Conclusion, Problem};
use crate::lattice::State;
use crate::model::alphabet::Event;

const NO_PARENT: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Node {
    term: SetId,
    clause: SetId,
    parent: u32,
    event: Event,
}

pub(crate) struct Forward {
    sets: Successors,
    visited: Visited,
    /// In breadth-first order; those from `next` to `level_end` are `depth` events from the start.
    nodes: Vec<Node>,
    next: usize,
    level_end: usize,
    depth: usize,
    /// Pairs of the next level that may yet be subsumed by others of it.
    candidates: Vec<Node>,
    /// How many of the candidates, once sorted, have been looked at.
    sifted: Option<usize>,
    started: bool,
    simulation: Vec<(SetId, SetId)>,
}

impl Forward {
    pub(crate) fn new(problem: &Problem) -> Self {
        Self {
            sets: Successors::new(problem),
            visited: Visited::new(problem),
            nodes: Vec::new(),
            next: 0,
            level_end: 0,
            depth: 0,
            candidates: Vec::new(),
            sifted: None,
            started: false,
            simulation: Vec::new(),
        }
    }

    fn start(&mut self, problem: &Problem, meter: &mut Meter<'_>) -> Result<(), Halt> {
        let (terms, clauses) = self.sets.initial(problem, meter)?;
        for term in terms {
            meter.spend(4 * clauses.len())?;
            clauses.iter().for_each(|&clause| {
                self.offer(Node {
                    term,
                    clause,
                    parent: NO_PARENT,
                    event: Event::default(),
                })
            });
        }
        self.sift(meter)?;
        self.started = true;
        Ok(())
    }

    #[inline(always)]
    fn offer(&mut self, node: Node) {
        match (
            self.sets.terms.single(node.term),
            self.sets.clauses.single(node.clause),
        ) {
            (Some(left), Some(right)) if self.visited.add_states(left, right) => {
                self.nodes.push(node)
            }
            (Some(_), Some(_)) => {}
            _ => self.nominate(node),
        }
    }

    fn nominate(&mut self, node: Node) {
        if self.visited.is_first_offer(node.term, node.clause) {
            self.candidates.push(node);
        }
    }

    /// Admits the candidates that nothing subsumes, smallest first, which completes the next level.
    fn sift(&mut self, meter: &mut Meter<'_>) -> Result<(), Halt> {
        let sets = &mut self.sets;
        let sifted = self.sifted.get_or_insert_with(|| {
            self.candidates.sort_by_cached_key(|node| {
                (
                    sets.terms.get(node.term).len(),
                    node.term,
                    sets.clauses.get(node.clause).len(),
                )
            });
            0
        });
        while let Some(&node) = self.candidates.get(*sifted) {
            let mut work = 0;
            if self.visited.add_unless_subsumed(
                &sets.terms,
                &mut sets.clauses,
                node.term,
                node.clause,
                &mut work,
            ) {
                self.nodes.push(node);
            }
            *sifted += 1;
            meter.spend(work)?;
        }
        self.candidates.clear();
        (self.sifted, self.level_end) = (None, self.nodes.len());
        Ok(())
    }

    /// Expands the next pairs that share a term. Gives a counterexample if one event ends it.
    fn expand(
        &mut self,
        problem: &Problem,
        moves: &mut Vec<(Event, SetId)>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Vec<Event>>, Halt> {
        let term = self.nodes[self.next].term;
        let run = self.next
            ..self.next
                + self.nodes[self.next..self.level_end]
                    .iter()
                    .take(64)
                    .take_while(|node| node.term == term)
                    .count();
        self.sets.moves(problem, term, moves, meter)?;
        for &(event, term) in moves.iter() {
            let right = problem.right_on(event);
            for parent in run.clone() {
                let node = |clause| Node {
                    term,
                    clause,
                    parent: parent as u32,
                    event,
                };
                let clause = self.nodes[parent].clause;
                if let Some(target) = self.sets.clauses.single(clause).map(&right) {
                    if let Some(state) = target.as_state() {
                        self.offer(node(state.into()));
                        continue;
                    } else if target.is_top() {
                        continue;
                    }
                }
                for place in self.sets.after(problem, clause, event, meter)? {
                    let next = self.sets.listed(place);
                    if next == self.sets.clauses.empty() {
                        return Ok(Some(self.trace(node(next))));
                    }
                    self.offer(node(next));
                }
            }
        }
        self.next = run.end;
        meter.spend(4 + run.len() * moves.len()).map(|()| None)
    }

    fn trace(&self, last: Node) -> Vec<Event> {
        let path = std::iter::successors(Some(last), |node| {
            self.nodes.get(node.parent as usize).copied()
        });
        let mut trace: Vec<_> = path
            .filter(|node| node.parent != NO_PARENT)
            .map(|node| node.event)
            .collect();
        trace.reverse();
        trace
    }

    fn invariant(&self) -> Invariant {
        let pairs = self
            .nodes
            .iter()
            .map(|node| (node.term, node.clause))
            .chain(self.simulation.iter().copied());
        Invariant::Forward(
            pairs
                .map(|(term, clause)| {
                    (
                        self.sets.terms.get(term).to_vec(),
                        self.sets.clauses.get(clause).to_vec(),
                    )
                })
                .collect(),
        )
    }
}

impl Search for Forward {
    fn advance(&mut self, problem: &Problem, meter: &mut Meter<'_>) -> Result<Conclusion, Halt> {
        if !self.started {
            self.start(problem, meter)?;
        }
        let mut moves = Vec::new();
        loop {
            if self.next == self.level_end {
                self.sift(meter)?;
                self.depth += 1;
                meter.watch.clear(self.depth);
                if self.next == self.level_end {
                    return Ok(problem.refines(|| self.invariant()));
                }
            }
            if let Some(bounded) = problem.bounded_at(self.depth) {
                return Ok(bounded);
            }
            if let Some(trace) = self.expand(problem, &mut moves, meter)? {
                return Ok(Conclusion::Violation(trace));
            }
        }
    }

    /// Takes the pairs of a simulation for visited, so each subsumes every pair that holds it.
    fn assume(
        &mut self,
        problem: &Problem,
        simulation: &mut dyn Iterator<Item = (Option<State>, State)>,
    ) {
        for (left, right) in simulation {
            let term = left.map_or(self.sets.terms.empty(), SetId::from);
            let is_new = match left {
                Some(left) => self.visited.add_states(left, right),
                None => self.visited.add_unless_subsumed(
                    &self.sets.terms,
                    &mut self.sets.clauses,
                    term,
                    right.into(),
                    &mut 0,
                ),
            };
            if is_new && problem.wants_invariant {
                self.simulation.push((term, right.into()));
            }
        }
    }

    fn depth(&self) -> usize {
        self.depth
    }
}
