//! Language inclusion by antichains: the forward search where neither side has a conjunction, over
//! pairs of a left state and a right subset.
//!
//! Many left states meet the same subset. So a level is worked on one subset at a time, which shares
//! its successors and its comparisons with other subsets. A pair is tested for a violating event as soon
//! as it is found, so the last and widest level is never built.

use std::cmp::Reverse;

use foldhash::HashMap;

use crate::check::certificate::invariant::Invariant;
use crate::check::engine::bit_vectors::bits;
use crate::check::engine::nfa::Nfa;
use crate::check::engine::nfa::small_set::SmallSet;
use crate::check::engine::nfa::subset_construction::{Subset, SubsetConstruction};
use crate::check::engine::search::Search;
use crate::check::engine::subset_index::SubsetIndex;
use crate::check::problem::{Conclusion, Problem, is_useful};
use crate::check::work_budget::{Budget, Halt};
use crate::lattice::State;

const NO_PARENT: u32 = u32::MAX;
/// With more left states than this, a bit for each of them and each subset costs too much.
const MOST_LEFT_STATES: usize = 1 << 16;

#[derive(Clone, Copy)]
struct Node {
    left: State,
    subset: Subset,
    parent: u32,
    event: u32,
}

/// Whether a subset lies within the one of some group.
#[derive(Clone, Copy, Default)]
struct Comparison {
    group: u32,
    is_within: bool,
}

pub(crate) struct NfaInclusion {
    left: Nfa,
    right: SubsetConstruction,
    /// In breadth-first order, and within a level by subset. None of them has a violating event.
    nodes: Vec<Node>,
    next: usize,
    depth: usize,
    /// The pairs of the next level; once they are sorted, smallest subsets last.
    candidates: Vec<Node>,
    is_minimizing: bool,
    /// By subset: the left states that it has been a candidate with.
    offered: Vec<SmallSet>,
    /// By left state: its subsets among the nodes, and those that simulate it.
    kept: Vec<Option<SubsetIndex<Subset>>>,
    /// The pairs that were assumed, for the invariant.
    assumed: Vec<(State, Subset)>,
    /// By subset.
    comparisons: Vec<Comparison>,
    groups: u32,
    /// By subset; all zeros between sortings.
    counts: Vec<u32>,
    /// By event, for the subset at hand.
    successors: Vec<Option<Subset>>,
    has_started: bool,
}

impl NfaInclusion {
    /// Whether it can take `problem`, and both sides have choices, so that many states share a subset.
    pub(crate) fn suits(problem: &Problem) -> bool {
        let Problem { left, right, .. } = problem;
        left.lattice.size() > 0
            && right.lattice.size() > 0
            && left.state_count() <= MOST_LEFT_STATES
            && Nfa::can_hold(left)
            && Nfa::can_hold(right)
            && !left.can_become_chaotic()
    }

    pub(crate) fn new(problem: &Problem, budget: &mut Budget<'_>) -> Result<Self, Halt> {
        Ok(Self {
            left: Nfa::new(&problem.left, is_useful, budget)?,
            right: SubsetConstruction::new(&problem.right, budget)?,
            nodes: Vec::new(),
            next: 0,
            depth: 0,
            candidates: Vec::new(),
            is_minimizing: true,
            offered: Vec::new(),
            kept: problem.left.states().map(|_| None).collect(),
            assumed: Vec::new(),
            comparisons: Vec::new(),
            groups: 0,
            counts: Vec::new(),
            successors: vec![None; problem.left.alphabet.event_slots()],
            has_started: false,
        })
    }

    /// Offers the initial pairs. Gives one that has a violating event.
    fn start(&mut self, problem: &Problem) -> Option<Node> {
        let rights = problem.right.lattice.states_in(problem.right.initial);
        let subset = self.right.intern(rights.into_iter());
        self.grow();
        let lefts = problem.left.lattice.states_in(problem.left.initial);
        lefts.into_iter().find_map(|left| {
            self.offer(Node {
                left,
                subset,
                parent: NO_PARENT,
                event: 0,
            })
        })
    }

    /// Makes room for the subsets that have come.
    fn grow(&mut self) {
        self.offered.resize(self.right.len(), SmallSet::EMPTY);
        self.counts.resize(self.right.len(), 0);
        self.comparisons
            .resize(self.right.len(), Comparison::default());
    }

    /// An event that the left state of `node` can take, and its subset cannot.
    #[inline]
    fn violating_event(&self, node: Node) -> Option<usize> {
        let (left, right) = (
            self.left.enabled(node.left),
            self.right.enabled(node.subset),
        );
        let words = left.iter().zip(right);
        let mut lacking = words.map(|(left, right)| left & !right).enumerate();
        let (place, word) = lacking.find(|&(_, word)| word != 0)?;
        Some(64 * place + word.trailing_zeros() as usize)
    }

    /// Makes a candidate of `node`, if it is new. Gives it back if it has a violating event.
    #[inline(always)]
    fn offer(&mut self, node: Node) -> Option<Node> {
        if !self.offered[node.subset.index()].insert(node.left, self.kept.len()) {
            return None;
        }
        self.candidates.push(node);
        self.violating_event(node).map(|_| node)
    }

    /// Offers the successors of the next nodes that share a subset. Gives one that has a violating event.
    fn expand(&mut self, work: &mut usize) -> Option<Node> {
        let subset = self.nodes[self.next].subset;
        let waiting = self.nodes[self.next..].iter();
        let size = waiting.take_while(|node| node.subset == subset).count();
        let group = self.next..self.next + size;
        self.next = group.end;

        let mut wanted = vec![0; self.left.width];
        for node in &self.nodes[group.clone()] {
            for (all, own) in wanted.iter_mut().zip(self.left.enabled(node.left)) {
                *all |= own;
            }
        }
        *work += self.right.expand(subset, &wanted);
        self.grow();
        for event in bits(&wanted) {
            self.successors[event] = self.right.after(subset, event);
        }

        for parent in group {
            let from = self.nodes[parent].left;
            let move_count = self.left.of(from).len();
            *work += 2 + move_count;
            for place in 0..move_count {
                let step = self.left.of(from)[place];
                let (Some(left), Some(subset)) =
                    (step.target(), self.successors[step.event as usize])
                else {
                    continue;
                };
                let violating = self.offer(Node {
                    left,
                    subset,
                    parent: parent as u32,
                    event: step.event,
                });
                if violating.is_some() {
                    return violating;
                }
            }
        }
        None
    }

    /// Makes nodes of the last candidates that share a subset, but for those that a kept pair subsumes.
    fn keep_minimal(&mut self, work: &mut usize) {
        let Some(subset) = self.candidates.last().map(|node| node.subset) else {
            return;
        };
        self.groups += 1;
        self.right.mark(subset, true);
        let size = self.right.members(subset).len();
        *work += 8 + size;
        while let Some(node) = self.candidates.pop_if(|node| node.subset == subset) {
            let kept = self.kept[node.left.index()].get_or_insert_default();
            *work += 8;
            let is_within = |other: &Subset| {
                let comparison = &mut self.comparisons[other.index()];
                if comparison.group != self.groups {
                    *comparison = Comparison {
                        group: self.groups,
                        is_within: self.right.is_within(*other, subset),
                    };
                    *work += 1;
                }
                *work += 1;
                comparison.is_within
            };
            if !kept.any(|state| self.right.is_marked(state), is_within) {
                kept.insert(&self.right, subset);
                self.nodes.push(node);
            }
        }
        self.right.mark(subset, false);
    }

    /// Groups the candidates by subset, smallest last. There are far fewer subsets than candidates.
    fn sort_candidates(&mut self) {
        let mut subsets = Vec::new();
        for node in &self.candidates {
            let count = &mut self.counts[node.subset.index()];
            if *count == 0 {
                subsets.push(node.subset);
            }
            *count += 1;
        }
        subsets.sort_by_cached_key(|&subset| Reverse((self.right.members(subset).len(), subset)));
        let mut end = 0;
        for subset in &subsets {
            end += self.counts[subset.index()];
            self.counts[subset.index()] = end;
        }
        for node in self.candidates.clone() {
            let place = &mut self.counts[node.subset.index()];
            *place -= 1;
            self.candidates[*place as usize] = node;
        }
        subsets
            .iter()
            .for_each(|subset| self.counts[subset.index()] = 0);
    }

    /// The counterexample that ends in a violating event of `last`.
    fn violation(&self, problem: &Problem, last: Node) -> Conclusion {
        let parent = |node: &Node| self.nodes.get(node.parent as usize).copied();
        let path = std::iter::successors(Some(last), parent);
        let steps = path.filter(|node| node.parent != NO_PARENT);
        let slots = self
            .violating_event(last)
            .into_iter()
            .chain(steps.map(|node| node.event as usize));
        let all_events = problem.left.alphabet.events();
        let events: HashMap<_, _> = all_events.map(|event| (event.slot(), event)).collect();
        let mut trace: Vec<_> = slots.map(|slot| events[&slot]).collect();
        trace.reverse();
        problem.within_depth(Conclusion::Violation(trace))
    }

    fn invariant(&self) -> Invariant {
        let found = self.nodes.iter().map(|node| (node.left, node.subset));
        let pair = |(left, subset)| {
            let mut rights = self.right.members(subset).to_vec();
            rights.sort_unstable();
            (vec![left], rights)
        };
        let pairs = found.chain(self.assumed.iter().copied());
        Invariant::Forward(pairs.map(pair).collect())
    }
}

impl Search for NfaInclusion {
    fn advance(&mut self, problem: &Problem, budget: &mut Budget<'_>) -> Result<Conclusion, Halt> {
        if !std::mem::replace(&mut self.has_started, true)
            && let Some(violating) = self.start(problem)
        {
            return Ok(self.violation(problem, violating));
        }
        loop {
            let mut work = 0;
            if self.is_minimizing && !self.candidates.is_empty() {
                self.keep_minimal(&mut work);
            } else if self.is_minimizing {
                // The level is complete, and it has no violating event.
                self.is_minimizing = false;
                self.depth += 1;
                budget.control.clear(self.depth);
                if self.next == self.nodes.len() {
                    return Ok(problem.refines(|| self.invariant()));
                }
                if let Some(bounded) = problem.bounded_at(self.depth) {
                    return Ok(bounded);
                }
            } else if self.next == self.nodes.len() {
                self.sort_candidates();
                self.is_minimizing = true;
            } else if let Some(violating) = self.expand(&mut work) {
                return Ok(self.violation(problem, violating));
            }
            budget.spend(work)?;
        }
    }

    fn assume(
        &mut self,
        problem: &Problem,
        simulation: &mut dyn Iterator<Item = (Option<State>, State)>,
    ) {
        for (left, right) in simulation {
            if let Some(left) = left {
                let subset = self.right.intern([right].into_iter());
                let kept = self.kept[left.index()].get_or_insert_default();
                kept.insert(&self.right, subset);
                if problem.wants_invariant {
                    self.assumed.push((left, subset));
                }
            }
        }
        self.grow();
    }

    fn depth(&self) -> usize {
        self.depth
    }
}
