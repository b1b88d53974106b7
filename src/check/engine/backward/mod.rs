//! The backward antichain search: breadth-first over suffixes.
//!
//! A suffix determines, with no choice at all, which states have it. Its vector has a bit for each
//! left state that lacks it and each right state that has it, so a vector with fewer bits is closer
//! to a counterexample and subsumes its supersets. Up to 64 vectors are extended at once, one in
//! each bit of a word.

pub(crate) mod trap_sets;

use std::ops::Range;

use bit_set::BitSet;

use crate::check::certificate::invariant::Invariant;
use crate::check::engine::backward::trap_sets::trap_sets;
use crate::check::engine::bit_vectors::ones;
use crate::check::engine::bit_vectors::{Entry, Vectors, has, vector_of};
use crate::check::engine::distance_table::DistanceTable;
use crate::check::engine::search::Search;
use crate::check::engine::subset_index::SubsetIndex;
use crate::check::problem::{Conclusion, Problem};
use crate::check::work_budget::{Budget, Control, Halt};
use crate::lattice::{Operator, State};
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;

/// A state's bit, and the slot of the formula that an event leads it to.
#[derive(Clone, Copy)]
struct Move {
    bit: u32,
    target: u32,
}

/// Where a vector came from: an event in front of an earlier suffix.
#[derive(Clone, Copy)]
struct Origin {
    suffix: u32,
    event: Event,
}

/// An automaton, and where it lies in a vector and among the values.
#[derive(Clone, Copy)]
struct Side<'a> {
    automaton: &'a Automaton,
    first_bit: usize,
    first_slot: usize,
    /// What a state's bit is when it has the suffix.
    bit_if_having: bool,
}

impl<'a> Side<'a> {
    /// The left side, then the right.
    fn both(problem: &'a Problem) -> [Self; 2] {
        let left = Self {
            automaton: &problem.left,
            first_bit: 0,
            first_slot: 0,
            bit_if_having: false,
        };
        let right = Self {
            automaton: &problem.right,
            first_bit: problem.left.state_count(),
            first_slot: problem.left.slots(),
            bit_if_having: true,
        };
        [left, right]
    }

    fn bits(self) -> Range<usize> {
        self.first_bit..self.first_bit + self.automaton.state_count()
    }

    #[inline]
    fn state_has(self, state: State, suffix: &[u64]) -> bool {
        has(suffix, self.first_bit + state.index()) == self.bit_if_having
    }

    fn initially_has(self, suffix: &[u64]) -> bool {
        let state_has = |state| self.state_has(state, suffix);
        self.automaton
            .lattice
            .evaluate(self.automaton.initial, &state_has)
    }

    fn states_having(self, suffix: &[u64]) -> Vec<State> {
        let states = self.automaton.states();
        states
            .filter(|&state| self.state_has(state, suffix))
            .collect()
    }
}

pub(crate) struct Backward {
    /// By event. Right slots follow the left ones.
    moves: Vec<Vec<Move>>,
    /// How many states have their moves listed.
    prepared: usize,
    /// The bits that a counterexample may need, once that is known.
    matters: Option<BitSet>,
    /// The vector of a suffix that no state has.
    had_by_none: Vec<u64>,
    /// The same, but a right state that cannot matter has every suffix.
    blank: Vec<u64>,
    kept: Vectors,
    origins: Vec<Origin>,
    index: SubsetIndex<Entry>,
    next: usize,
    level_end: usize,
    depth: usize,
    candidates: Vectors,
    candidate_origins: Vec<Origin>,
    /// The candidates still to be looked at, smallest last.
    uncompared: Option<Vec<u32>>,
    /// Whether each formula has the suffix, for each vector of a batch.
    values: Vec<u64>,
}

impl Backward {
    pub(crate) fn new(problem: &Problem) -> Self {
        let (left, right) = (&problem.left, &problem.right);
        let states = left.state_count() + right.state_count();
        let width = states.div_ceil(64).max(1);
        let had_by_none = vector_of(0..left.state_count(), width);
        let vectors = || Vectors {
            words: Vec::new(),
            width,
        };
        let mut search = Self {
            moves: vec![Vec::new(); left.alphabet.event_slots()],
            prepared: 0,
            matters: None,
            blank: had_by_none.clone(),
            had_by_none,
            kept: vectors(),
            origins: Vec::new(),
            index: SubsetIndex::default(),
            next: 0,
            level_end: 0,
            depth: 0,
            candidates: vectors(),
            candidate_origins: Vec::new(),
            uncompared: None,
            values: vec![0; left.slots() + right.slots()],
        };
        let none = Origin {
            suffix: u32::MAX,
            event: Event::default(),
        };
        // One vector stands for all suffixes that no prefix can complete, since no state of a trap
        // has them. It is never extended: what it would lead to is the same.
        for set in trap_sets(left) {
            search.keep(&vector_of(set.iter(), width), none);
            search.next += 1;
        }
        let empty_suffix = vector_of(left.state_count()..states, width);
        search.keep(&empty_suffix, none);
        search.level_end = search.origins.len();
        search
    }

    /// Lists the moves of all states. Wildcards can make them many, so this is metered too.
    fn prepare(&mut self, problem: &Problem, budget: &mut Budget<'_>) -> Result<(), Halt> {
        for side in Side::both(problem) {
            for bit in self.prepared..side.bits().end {
                let mut work = 1;
                if self.matters.as_ref().is_none_or(|bits| bits.contains(bit)) {
                    let state = State::new(bit - side.first_bit);
                    side.automaton.for_each_move(state, |event, target| {
                        let bit = bit as u32;
                        let target = (side.first_slot + side.automaton.slot(target)) as u32;
                        self.moves[event.slot()].push(Move { bit, target });
                        work += 1;
                    });
                }
                self.prepared += 1;
                budget.spend(work)?;
            }
        }
        Ok(())
    }

    fn keep(&mut self, vector: &[u64], origin: Origin) {
        let index = self.origins.len() as u32;
        let last_word = vector[vector.len() - 1];
        self.kept.words.extend_from_slice(vector);
        self.index.insert(&self.kept, Entry { index, last_word });
        self.origins.push(origin);
    }

    #[inline]
    fn is_subsumed(&self, vector: &[u64], work: &mut usize) -> bool {
        let last_word = vector[vector.len() - 1];
        let is_subset = |entry: &Entry| {
            *work += 1 + vector.len() / 16;
            if entry.last_word & !last_word != 0 {
                return false;
            }
            let kept = self.kept.get(entry.index as usize);
            kept.iter().zip(vector).all(|(kept, own)| kept & !own == 0)
        };
        self.index.any(|bit| has(vector, bit), is_subset)
    }

    /// Puts each event in front of the next batch of suffixes. Gives the work that took.
    fn extend(&mut self, problem: &Problem, control: &Control) -> Result<usize, Halt> {
        // A batch cannot be paused, but with many labels it must be stopped in time.
        let mut budget = Budget::new(control, usize::MAX);
        let (left, right) = (&problem.left, &problem.right);
        let batch = self.next..self.level_end.min(self.next + 64);
        self.load_states(left, batch.clone());
        self.evaluate_gates(problem, batch.len());
        let mut work = self.values.len() + left.lattice.size() + right.lattice.size();
        for event in left.alphabet.events() {
            // A refusal ends a trace, so it goes in front of the empty suffix only.
            if self.depth > 0 && event.is_refusal() {
                continue;
            }
            let flips = self.prepend(event, batch.clone());
            let passed_over = batch.len() * self.kept.width + self.moves[event.slot()].len();
            work += flips + passed_over;
            budget.spend(passed_over)?;
        }
        self.next = batch.end;
        Ok(work)
    }

    /// Sets the values of the states, with a lane for each vector of `batch`.
    fn load_states(&mut self, left: &Automaton, batch: Range<usize>) {
        let left_count = left.state_count();
        self.values.fill(0);
        for (lane, index) in batch.enumerate() {
            let words = self.kept.get(index).iter().zip(&self.had_by_none);
            for (place, (word, had_by_none)) in words.enumerate() {
                for bit in ones(word ^ had_by_none).map(|bit| 64 * place + bit) {
                    // The slots of a side start with ⊥ and ⊤.
                    let slot = if bit < left_count {
                        2 + bit
                    } else {
                        left.slots() + 2 + bit - left_count
                    };
                    self.values[slot] |= 1 << lane;
                }
            }
        }
    }

    /// Sets the values of ⊤ and the gates from those of the states.
    fn evaluate_gates(&mut self, problem: &Problem, lane_count: usize) {
        let lanes = u64::MAX >> (64 - lane_count);
        for side in Side::both(problem) {
            let automaton = side.automaton;
            let values = &mut self.values[side.first_slot..];
            values[1] = lanes;
            for (index, (operator, operands)) in automaton.lattice.gates().enumerate() {
                let operands = operands.iter().map(|&part| values[automaton.slot(part)]);
                values[2 + automaton.state_count() + index] = match operator {
                    Operator::And => operands.fold(lanes, |all, value| all & value),
                    Operator::Or => operands.fold(0, |any, value| any | value),
                };
            }
        }
    }

    /// Adds a candidate for `event` in front of each suffix of `batch`. Gives the bits flipped.
    #[inline]
    fn prepend(&mut self, event: Event, batch: Range<usize>) -> usize {
        let start = self.candidates.words.len();
        for _ in batch.clone() {
            self.candidates.words.extend_from_slice(&self.blank);
        }
        let origins = batch.map(|suffix| Origin {
            suffix: suffix as u32,
            event,
        });
        self.candidate_origins.extend(origins);
        let width = self.kept.width;
        let words = &mut self.candidates.words[start..];
        let mut flips = 0;
        for &Move { bit, target } in &self.moves[event.slot()] {
            for lane in ones(self.values[target as usize]) {
                words[lane * width + bit as usize / 64] ^= 1 << (bit % 64);
                flips += 1;
            }
        }
        flips
    }

    /// Keeps the candidates that nothing subsumes, smallest first. Gives any counterexample.
    fn keep_minimal(
        &mut self,
        problem: &Problem,
        budget: &mut Budget<'_>,
    ) -> Result<Option<Vec<Event>>, Halt> {
        if self.uncompared.is_none() {
            self.uncompared = Some(self.largest_first());
        }
        while let Some(candidate) = self.uncompared.as_mut().and_then(Vec::pop) {
            let vector = self.candidates.get(candidate as usize);
            let origin = self.candidate_origins[candidate as usize];
            let mut work = 16 + vector.len();
            if !self.is_subsumed(vector, &mut work) {
                let [left, right] = Side::both(problem);
                if left.initially_has(vector) && !right.initially_has(vector) {
                    return Ok(Some(self.trace(origin)));
                }
                work += 64 * vector.len();
                let copy = vector.to_vec();
                self.keep(&copy, origin);
            }
            budget.spend(work)?;
        }
        self.candidates.words.clear();
        self.candidate_origins.clear();
        self.uncompared = None;
        self.level_end = self.origins.len();
        Ok(None)
    }

    /// The candidates by their number of bits; among equals, the latest first.
    fn largest_first(&self) -> Vec<u32> {
        let mut order: Vec<_> = (0..self.candidate_origins.len() as u32).rev().collect();
        order.sort_by_cached_key(|&index| {
            let vector = self.candidates.get(index as usize);
            let size: u32 = vector.iter().map(|word| word.count_ones()).sum();
            std::cmp::Reverse(size)
        });
        order
    }

    /// The suffix of the candidate that came from `first`.
    fn trace(&self, first: Origin) -> Vec<Event> {
        let rest = |origin: &Origin| self.origins.get(origin.suffix as usize).copied();
        let path = std::iter::successors(Some(first), rest).take(self.depth + 1);
        path.map(|origin| origin.event).collect()
    }

    fn invariant(&self, problem: &Problem) -> Invariant {
        let [left, right] = Side::both(problem);
        let vectors = (0..self.origins.len()).map(|index| self.kept.get(index));
        let pairs = vectors.map(|vector| (left.states_having(vector), right.states_having(vector)));
        Invariant::Backward(pairs.collect())
    }
}

impl Search for Backward {
    fn advance(&mut self, problem: &Problem, budget: &mut Budget<'_>) -> Result<Conclusion, Halt> {
        self.prepare(problem, budget)?;
        loop {
            if self.next == self.level_end {
                if let Some(trace) = self.keep_minimal(problem, budget)? {
                    return Ok(Conclusion::Violation(trace));
                }
                self.depth += 1;
                budget.control.clear(self.depth);
                if self.next == self.level_end {
                    return Ok(problem.refines(|| self.invariant(problem)));
                }
            }
            if let Some(bounded) = problem.bounded_at(self.depth) {
                return Ok(bounded);
            }
            let work = self.extend(problem, budget.control)?;
            budget.spend(work)?;
        }
    }

    fn depth(&self) -> usize {
        self.depth
    }

    /// Fixes the bit of each state that is in no pair at a finite distance: no counterexample
    /// needs it. The vectors would then prove nothing by themselves, so not if they are wanted.
    fn prune(&mut self, problem: &Problem, table: &DistanceTable) {
        if problem.wants_invariant {
            return;
        }
        let [_, right] = Side::both(problem);
        let mut matters = BitSet::new();
        for pair in table.state_pairs().filter(|pair| pair.distance.is_some()) {
            if let Some(left) = pair.left {
                matters.insert(left.index());
            }
            matters.insert(right.first_bit + pair.right.index());
        }
        for bit in right.bits().filter(|&bit| !matters.contains(bit)) {
            self.blank[bit / 64] |= 1 << (bit % 64);
        }
        for moves in &mut self.moves {
            moves.retain(|entry| matters.contains(entry.bit as usize));
        }
        self.matters = Some(matters);
    }
}
