//! The forward antichain search: breadth-first over pairs of a left term and a right clause.
//!
//! A counterexample picks one term of the left side's DNF and breaks one clause of the right side's
//! CNF, so a conjunction of rules costs their sum. A pair is dropped if one with a smaller term and
//! a smaller clause was found no later, which keeps the first counterexample a shortest one.
//!
//! The search can be paused anywhere: work on a pair is recorded only as what it found, and finding
//! that again changes nothing.

pub(crate) mod interned_sets;
pub(crate) mod successors;
pub(crate) mod visited;

use crate::check::budget::{Budget, Halt};
use crate::check::certificate::invariant::Invariant;
use crate::check::engine::forward::interned_sets::SetId;
use crate::check::engine::forward::successors::Successors;
use crate::check::engine::forward::visited::Visited;
use crate::check::engine::search::Search;
use crate::check::problem::{Conclusion, Problem};
use crate::lattice::State;
use crate::model::alphabet::Event;

const NO_PARENT: u32 = u32::MAX;

/// A pair, and the event that leads to it from its parent.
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

    /// Makes the first level from the initial configurations.
    fn start(&mut self, problem: &Problem, budget: &mut Budget<'_>) -> Result<(), Halt> {
        let (terms, clauses) = self.sets.initial(problem, budget)?;
        for term in terms {
            budget.spend(4 * clauses.len())?;
            for &clause in &clauses {
                self.offer(Node {
                    term,
                    clause,
                    parent: NO_PARENT,
                    event: Event::default(),
                });
            }
        }
        self.sift(budget)?;
        self.started = true;
        Ok(())
    }

    /// A new pair of single states joins the next level at once. Any other must be sifted first.
    #[inline(always)]
    fn offer(&mut self, node: Node) {
        let left = self.sets.terms.single(node.term);
        let right = self.sets.clauses.single(node.clause);
        let (Some(left), Some(right)) = (left, right) else {
            self.nominate(node);
            return;
        };
        if self.visited.add_states(left, right) {
            self.nodes.push(node);
        }
    }

    /// Makes `node` a candidate, unless its pair has been one before.
    fn nominate(&mut self, node: Node) {
        if self.visited.is_first_offer(node.term, node.clause) {
            self.candidates.push(node);
        }
    }

    /// Admits the candidates that nothing subsumes, smallest first, which completes the next level.
    fn sift(&mut self, budget: &mut Budget<'_>) -> Result<(), Halt> {
        let Successors { terms, clauses, .. } = &mut self.sets;
        let sifted = self.sifted.get_or_insert_with(|| {
            self.candidates.sort_by_cached_key(|node| {
                let term_size = terms.get(node.term).len();
                let clause_size = clauses.get(node.clause).len();
                (term_size, node.term, clause_size)
            });
            0
        });
        while let Some(&node) = self.candidates.get(*sifted) {
            let mut work = 0;
            let is_new =
                self.visited
                    .add_unless_subsumed(terms, clauses, node.term, node.clause, &mut work);
            if is_new {
                self.nodes.push(node);
            }
            *sifted += 1;
            budget.spend(work)?;
        }
        self.candidates.clear();
        self.sifted = None;
        self.level_end = self.nodes.len();
        Ok(())
    }

    /// Expands the next pairs that share a term. Gives a counterexample if one event ends it.
    fn expand(
        &mut self,
        problem: &Problem,
        moves: &mut Vec<(Event, SetId)>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Vec<Event>>, Halt> {
        let term = self.nodes[self.next].term;
        let waiting = self.nodes[self.next..self.level_end].iter().take(64);
        let sharing = waiting.take_while(|node| node.term == term).count();
        let run = self.next..self.next + sharing;
        self.sets.moves(problem, term, moves, budget)?;
        for &(event, term) in moves.iter() {
            let right = problem.right_table.on(event);
            for parent in run.clone() {
                let node = |clause| Node {
                    term,
                    clause,
                    parent: parent as u32,
                    event,
                };
                let clause = self.nodes[parent].clause;
                // A single state that goes to a state or to ⊤ needs no normal form.
                if let Some(target) = self.sets.clauses.single(clause).map(&right) {
                    if let Some(state) = target.as_state() {
                        self.offer(node(state.into()));
                        continue;
                    } else if target.is_top() {
                        continue;
                    }
                }
                for place in self.sets.after(problem, clause, event, budget)? {
                    let next = self.sets.listed(place);
                    if next == self.sets.clauses.empty() {
                        return Ok(Some(self.trace(node(next))));
                    }
                    self.offer(node(next));
                }
            }
        }
        self.next = run.end;
        budget.spend(4 + run.len() * moves.len())?;
        Ok(None)
    }

    /// The events that lead from the start to `last`.
    fn trace(&self, last: Node) -> Vec<Event> {
        let mut trace = Vec::new();
        let mut node = last;
        while node.parent != NO_PARENT {
            trace.push(node.event);
            node = self.nodes[node.parent as usize];
        }
        trace.reverse();
        trace
    }

    /// The pairs that were found, and those that were assumed.
    fn invariant(&self) -> Invariant {
        let Successors { terms, clauses, .. } = &self.sets;
        let found = self.nodes.iter().map(|node| (node.term, node.clause));
        let pairs = found.chain(self.simulation.iter().copied());
        let as_states = |(term, clause)| (terms.get(term).to_vec(), clauses.get(clause).to_vec());
        Invariant::Forward(pairs.map(as_states).collect())
    }
}

impl Search for Forward {
    fn advance(&mut self, problem: &Problem, budget: &mut Budget<'_>) -> Result<Conclusion, Halt> {
        if !self.started {
            self.start(problem, budget)?;
        }
        let mut moves = Vec::new();
        loop {
            if self.next == self.level_end {
                self.sift(budget)?;
                self.depth += 1;
                budget.control.clear(self.depth);
                if self.next == self.level_end {
                    return Ok(problem.refines(|| self.invariant()));
                }
            }
            if let Some(bounded) = problem.bounded_at(self.depth) {
                return Ok(bounded);
            }
            if let Some(trace) = self.expand(problem, &mut moves, budget)? {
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
