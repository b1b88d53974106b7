//! The forward antichain search: breadth-first over pairs of a left term and a right clause.
//!
//! A counterexample picks one term of the left side's DNF and breaks one clause of the right side's
//! CNF, so a conjunction of rules costs their sum. A pair is dropped if one with a smaller term and
//! a smaller clause was found no later, which keeps the first counterexample a shortest one.
//!
//! The left side is any [`StateSpace`], so it may be generated on the fly.
//!
//! The search can be paused anywhere: work on a pair is recorded only as what it found, and finding
//! that again changes nothing.

pub(crate) mod interned_sets;
pub(crate) mod successors;
pub(crate) mod visited;

use crate::check::certificate::invariant::Invariant;
use crate::check::engine::forward::interned_sets::SetId;
use crate::check::engine::forward::successors::Successors;
use crate::check::engine::forward::visited::Visited;
use crate::check::engine::search::Search;
use crate::check::engine::transition_table::TransitionTable;
use crate::check::problem::{Conclusion, Problem};
use crate::check::work_budget::{Budget, Halt};
use crate::lattice::State;
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;
use crate::model::on_the_fly::{Explicit, StateSpace};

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
    compared: Option<usize>,
    started: bool,
    simulation: Vec<(SetId, SetId)>,
}

impl Forward {
    pub(crate) fn new(problem: &Problem) -> Self {
        Self::with_capacity(problem.left.state_count(), &problem.right)
    }

    /// A search against `right`, with dense tables for the first `left_count` left states.
    pub(crate) fn with_capacity(left_count: usize, right: &Automaton) -> Self {
        Self {
            sets: Successors::new(left_count.max(right.state_count())),
            visited: Visited::new(left_count, right.state_count()),
            nodes: Vec::new(),
            next: 0,
            level_end: 0,
            depth: 0,
            candidates: Vec::new(),
            compared: None,
            started: false,
            simulation: Vec::new(),
        }
    }

    /// Goes on searching for a counterexample of at most `depth` events. The two sides are the same
    /// in each call. A proof comes without its invariant.
    pub(crate) fn search(
        &mut self,
        left: &mut impl StateSpace,
        right: &TransitionTable,
        depth: Option<usize>,
        budget: &mut Budget<'_>,
    ) -> Result<Conclusion, Halt> {
        if right.automaton.initial.is_bottom() && !left.initial().is_bottom() {
            return Ok(Conclusion::Violation(Vec::new()));
        }
        if !self.started {
            self.start(left, &right.automaton, budget)?;
        }
        let mut moves = Vec::new();
        loop {
            if self.next == self.level_end {
                self.keep_minimal(budget)?;
                self.depth += 1;
                budget.control.clear(self.depth);
                if self.next == self.level_end {
                    return Ok(Conclusion::Refines(None));
                }
            }
            if let Some(depth) = depth.filter(|&depth| self.depth >= depth) {
                return Ok(Conclusion::Bounded(depth));
            }
            if let Some(trace) = self.expand(left, right, &mut moves, budget)? {
                return Ok(Conclusion::Violation(trace));
            }
        }
    }

    /// Makes the first level from the initial configurations.
    fn start(
        &mut self,
        left: &impl StateSpace,
        right: &Automaton,
        budget: &mut Budget<'_>,
    ) -> Result<(), Halt> {
        let (terms, clauses) = self.sets.initial(left, right, budget)?;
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
        self.keep_minimal(budget)?;
        self.started = true;
        Ok(())
    }

    /// A new pair of single states joins the next level at once. Any other may yet be subsumed.
    #[inline(always)]
    fn offer(&mut self, node: Node) {
        let (Some(left), Some(right)) = (node.term.single(), node.clause.single()) else {
            self.add_candidate(node);
            return;
        };
        if self.visited.add_states(left, right) {
            self.nodes.push(node);
        }
    }

    /// Makes `node` a candidate, unless its pair has been one before.
    fn add_candidate(&mut self, node: Node) {
        if self.visited.is_first_offer(node.term, node.clause) {
            self.candidates.push(node);
        }
    }

    /// Admits the candidates that nothing subsumes, smallest first, which completes the next level.
    fn keep_minimal(&mut self, budget: &mut Budget<'_>) -> Result<(), Halt> {
        let Successors { terms, clauses, .. } = &mut self.sets;
        let compared = self.compared.get_or_insert_with(|| {
            self.candidates.sort_by_cached_key(|node| {
                let term_size = terms.get(&node.term).len();
                let clause_size = clauses.get(&node.clause).len();
                (term_size, node.term, clause_size)
            });
            0
        });
        while let Some(&node) = self.candidates.get(*compared) {
            let mut work = 0;
            let is_new =
                self.visited
                    .add_unless_subsumed(terms, clauses, node.term, node.clause, &mut work);
            if is_new {
                self.nodes.push(node);
            }
            *compared += 1;
            budget.spend(work)?;
        }
        self.candidates.clear();
        self.compared = None;
        self.level_end = self.nodes.len();
        Ok(())
    }

    /// Expands the next pairs that share a term. Gives a counterexample if one event ends it.
    fn expand(
        &mut self,
        left: &mut impl StateSpace,
        right: &TransitionTable,
        moves: &mut Vec<(Event, SetId)>,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Vec<Event>>, Halt> {
        let term = self.nodes[self.next].term;
        let waiting = self.nodes[self.next..self.level_end].iter().take(64);
        let sharing = waiting.take_while(|node| node.term == term).count();
        let run = self.next..self.next + sharing;
        self.sets
            .moves(left, &right.automaton.alphabet, term, moves, budget)?;
        for &(event, term) in moves.iter() {
            let right_target = right.on(event);
            for parent in run.clone() {
                let node = |clause| Node {
                    term,
                    clause,
                    parent: parent as u32,
                    event,
                };
                let clause = self.nodes[parent].clause;
                // A single state that goes to a state or to ⊤ needs no normal form.
                if let Some(target) = clause.single().map(&right_target) {
                    if let Some(state) = target.as_state() {
                        self.offer(node(state.into()));
                        continue;
                    } else if target.is_top() {
                        continue;
                    }
                }
                for place in self.sets.after(right, clause, event, budget)? {
                    let next = self.sets.listed(place);
                    if next == SetId::empty() {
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
        let as_states = |(term, clause)| (terms.get(&term).to_vec(), clauses.get(&clause).to_vec());
        Invariant::Forward(pairs.map(as_states).collect())
    }
}

impl Search for Forward {
    fn advance(&mut self, problem: &Problem, budget: &mut Budget<'_>) -> Result<Conclusion, Halt> {
        let left = &mut Explicit::new(&problem.left);
        Ok(
            match self.search(left, &problem.right_table, problem.depth, budget)? {
                Conclusion::Refines(_) => problem.refines(|| self.invariant()),
                other => other,
            },
        )
    }

    /// Takes the pairs of a simulation for visited, so each subsumes every pair that holds it.
    fn assume(
        &mut self,
        problem: &Problem,
        simulation: &mut dyn Iterator<Item = (Option<State>, State)>,
    ) {
        for (left, right) in simulation {
            let term = left.map_or(SetId::empty(), SetId::from);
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

#[cfg(test)]
mod tests {
    use std::borrow::Cow;

    use super::*;
    use crate::check::limits::Limits;
    use crate::check::work_budget::Control;
    use crate::format::load::loader::Loader;
    use crate::lattice::{Configuration, Lattice, Operator};
    use crate::model::Model;
    use crate::witness::explanation::Explanation;
    use crate::witness::replay;

    /// A counter without a bound. It counts on `up?`, and can say `full!` once it has reached `full_at`.
    struct Counter {
        events: [Event; 2],
        full_at: usize,
        /// The values that it starts with; it can do what all of them can.
        initial: Configuration,
        lattice: Lattice,
    }

    impl Counter {
        fn new(rule: &Model, starts: std::ops::Range<usize>, full_at: usize) -> Self {
            let mut lattice = Lattice::default();
            let starts = starts.map(|value| State::new(value).into());
            Self {
                events: ["?up", "!full"].map(|name| rule.alphabet().find_event(name).unwrap()),
                full_at,
                initial: lattice.join(Operator::And, starts),
                lattice,
            }
        }
    }

    impl StateSpace for Counter {
        fn initial(&self) -> Configuration {
            self.initial
        }

        fn for_each_move(
            &mut self,
            state: State,
            mut visit: impl FnMut(Event, Configuration, &Lattice),
        ) {
            let [up, full] = self.events;
            visit(up, State::new(state.index() + 1).into(), &self.lattice);
            if state.index() >= self.full_at {
                visit(full, state.into(), &self.lattice);
            }
        }

        fn state_name(&self, state: State) -> Cow<'_, str> {
            format!("count_{}", state.index()).into()
        }

        fn lattice(&self) -> &Lattice {
            &self.lattice
        }
    }

    fn full_only_when_even() -> Model {
        let text = "{initial: even, states: {even: {up?: odd, full!: even}, odd: {up?: even}}}";
        Loader::new()
            .text("rule", text)
            .load()
            .unwrap()
            .models
            .remove(0)
    }

    fn search(counter: &mut Counter, rule: &Model, depth: Option<usize>) -> Conclusion {
        let control = Control::new(&Limits::default(), None);
        let budget = &mut Budget::new(&control, usize::MAX);
        let table = TransitionTable::new(rule.automaton.clone());
        let mut forward = Forward::with_capacity(0, &rule.automaton);
        forward.search(counter, &table, depth, budget).unwrap()
    }

    #[test]
    fn an_infinite_model_is_searched_replayed_and_explained() {
        let rule = full_only_when_even();
        let mut counter = Counter::new(&rule, 0..1, 2);
        assert!(matches!(
            search(&mut counter, &rule, Some(3)),
            Conclusion::Bounded(3)
        ));
        let Conclusion::Violation(trace) = search(&mut counter, &rule, None) else {
            panic!("it is full at 3");
        };
        assert_eq!(rule.alphabet().spell_trace(&trace), "?up ?up ?up !full");

        assert!(replay::has_trace(&mut counter, &trace));
        assert!(!replay::has_trace(&mut counter, &trace[2..]));

        let mut explanation = Explanation::of_rule(&rule, &trace, None);
        explanation.add_implementation(&mut counter);
        let last = explanation.moments.last().unwrap();
        assert_eq!(last.implementation.as_deref(), Some("count_3"));
        assert_eq!(last.configuration, "bottom");
    }

    #[test]
    fn a_generated_model_may_have_conjunctions() {
        let rule = full_only_when_even();
        let mut counters = Counter::new(&rule, 0..20, 1000);
        let Conclusion::Violation(trace) = search(&mut counters, &rule, None) else {
            panic!("all are full at 1001");
        };
        assert_eq!(trace.len(), 1002);

        let mut explanation = Explanation::of_rule(&rule, &trace, None);
        explanation.add_implementation(&mut counters);
        let states = explanation.moments[1].implementation.as_ref().unwrap();
        assert!(states.starts_with("count_1 & count_2 & "), "{states}");
    }
}
