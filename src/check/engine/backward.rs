//! The backward antichain search: breadth-first over suffixes.
//!
//! A suffix determines, with no choice at all, which states have it. Its vector has a bit for each
//! left state that lacks it and each right state that has it, so a vector with fewer bits is closer
//! to a counterexample and subsumes its supersets. Up to 64 vectors are extended at once, one in
//! each bit of a word.

use bit_set::BitSet;

use crate::check::certificate::invariant::Invariant;
use crate::check::engine::distance::Distances;
use crate::check::engine::parts::closed_parts;
use crate::check::engine::search::Search;
use crate::check::engine::sets::ones;
use crate::check::engine::subset_index::SubsetIndex;
use crate::check::engine::vectors::{Entry, Vectors, has, vector_of};
use crate::check::meter::{Halt, Meter, Watch};
use crate::check::problem::{Conclusion, Problem};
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

pub(crate) struct Backward {
    /// By event. Right slots follow the left ones.
    moves: Vec<Vec<Move>>,
    /// How many states have their moves listed.
    prepared: usize,
    /// The bits that a counterexample may need, once that is known.
    matters: Option<BitSet>,
    /// The vector of a suffix that no state has.
    nobody: Vec<u64>,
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
    unsifted: Option<Vec<u32>>,
    /// Whether each formula has the suffix, for each vector of a batch.
    values: Vec<u64>,
}

impl Backward {
    pub(crate) fn new(problem: &Problem) -> Self {
        let (left, right) = (&problem.left, &problem.right);
        let width = (left.state_count() + right.state_count())
            .div_ceil(64)
            .max(1);
        let nobody = vector_of(0..left.state_count(), width);
        let vectors = || Vectors {
            words: Vec::new(),
            width,
        };
        let mut search = Self {
            moves: vec![Vec::new(); left.alphabet.event_slots()],
            prepared: 0,
            matters: None,
            blank: nobody.clone(),
            nobody,
            kept: vectors(),
            origins: Vec::new(),
            index: SubsetIndex::default(),
            next: 0,
            level_end: 0,
            depth: 0,
            candidates: vectors(),
            candidate_origins: Vec::new(),
            unsifted: None,
            values: vec![0; left.slots() + right.slots()],
        };
        let none = Origin {
            suffix: u32::MAX,
            event: Event::default(),
        };
        // One vector stands for all suffixes that no prefix can complete, since no state of a part has
        // them. It is never extended: what it would lead to is the same.
        for part in closed_parts(left) {
            search.keep(&vector_of(part.iter(), width), none);
            search.next += 1;
        }
        search.keep(
            &vector_of(
                left.state_count()..left.state_count() + right.state_count(),
                width,
            ),
            none,
        );
        search.level_end = search.origins.len();
        search
    }

    /// Lists the moves of all states. Wildcards can make them many, so this is metered like the search.
    fn prepare(&mut self, problem: &Problem, meter: &mut Meter<'_>) -> Result<(), Halt> {
        for (automaton, first_bit, first_slot) in sides(problem) {
            for bit in self.prepared..first_bit + automaton.state_count() {
                let mut work = 1;
                if self
                    .matters
                    .as_ref()
                    .is_none_or(|matters| matters.contains(bit))
                {
                    automaton.for_each_move(State::new(bit - first_bit), |event, target| {
                        let target = (first_slot + automaton.slot(target)) as u32;
                        self.moves[event.slot()].push(Move {
                            bit: bit as u32,
                            target,
                        });
                        work += 1;
                    });
                }
                self.prepared += 1;
                meter.spend(work)?;
            }
        }
        Ok(())
    }

    fn keep(&mut self, vector: &[u64], origin: Origin) {
        self.kept.words.extend_from_slice(vector);
        self.index.insert(
            &self.kept,
            Entry {
                index: self.origins.len() as u32,
                last_word: vector[vector.len() - 1],
            },
        );
        self.origins.push(origin);
    }

    #[inline]
    fn is_subsumed(&self, vector: &[u64], work: &mut usize) -> bool {
        let last_word = vector[vector.len() - 1];
        self.index.any(
            |bit| has(vector, bit),
            |entry| {
                *work += 1 + vector.len() / 16;
                entry.last_word & !last_word == 0
                    && self
                        .kept
                        .get(entry.index as usize)
                        .iter()
                        .zip(vector)
                        .all(|(kept, own)| kept & !own == 0)
            },
        )
    }

    /// Puts each event in front of the next batch of suffixes.
    fn extend(&mut self, problem: &Problem, watch: &Watch) -> Result<usize, Halt> {
        // A batch cannot be paused, but with many labels it must be stopped in time.
        let mut meter = Meter::new(watch, usize::MAX);
        let batch = self.next..self.level_end.min(self.next + 64);
        let lanes = u64::MAX >> (64 - batch.len());
        let left_count = problem.left.state_count();
        self.values.fill(0);
        for (lane, index) in batch.clone().enumerate() {
            for (place, (word, nobody)) in self.kept.get(index).iter().zip(&self.nobody).enumerate()
            {
                for bit in ones(word ^ nobody).map(|bit| 64 * place + bit) {
                    self.values[if bit < left_count {
                        2 + bit
                    } else {
                        problem.left.slots() + 2 + bit - left_count
                    }] |= 1 << lane;
                }
            }
        }
        for (automaton, _, first_slot) in sides(problem) {
            let values = &mut self.values[first_slot..];
            values[1] = lanes;
            for (index, (operator, operands)) in automaton.lattice.gates().enumerate() {
                let operands = operands
                    .iter()
                    .map(|&operand| values[automaton.slot(operand)]);
                values[2 + automaton.state_count() + index] = match operator {
                    Operator::And => operands.fold(lanes, |all, value| all & value),
                    Operator::Or => operands.fold(0, |any, value| any | value),
                };
            }
        }
        let mut work =
            self.values.len() + problem.left.lattice.size() + problem.right.lattice.size();
        let width = self.kept.width;
        // A refusal ends a trace, so it goes in front of the empty suffix only.
        for event in problem
            .left
            .alphabet
            .events()
            .filter(|event| self.depth == 0 || !event.is_refusal())
        {
            let start = self.candidates.words.len();
            batch
                .clone()
                .for_each(|_| self.candidates.words.extend_from_slice(&self.blank));
            self.candidate_origins
                .extend(batch.clone().map(|suffix| Origin {
                    suffix: suffix as u32,
                    event,
                }));
            let words = &mut self.candidates.words[start..];
            for &Move { bit, target } in &self.moves[event.slot()] {
                for lane in ones(self.values[target as usize]) {
                    words[lane * width + bit as usize / 64] ^= 1 << (bit % 64);
                    work += 1;
                }
            }
            work += words.len() + self.moves[event.slot()].len();
            meter.spend(words.len() + self.moves[event.slot()].len())?;
        }
        self.next = batch.end;
        Ok(work)
    }

    /// Keeps the candidates that nothing subsumes, smallest first. Gives a counterexample among them.
    fn sift(
        &mut self,
        problem: &Problem,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Vec<Event>>, Halt> {
        if self.unsifted.is_none() {
            let mut order: Vec<_> = (0..self.candidate_origins.len() as u32).rev().collect();
            order.sort_by_cached_key(|&index| {
                !self
                    .candidates
                    .get(index as usize)
                    .iter()
                    .map(|word| word.count_ones())
                    .sum::<u32>()
            });
            self.unsifted = Some(order);
        }
        while let Some(candidate) = self.unsifted.as_mut().and_then(Vec::pop) {
            let (vector, origin) = (
                self.candidates.get(candidate as usize),
                self.candidate_origins[candidate as usize],
            );
            let mut work = 16 + vector.len();
            if !self.is_subsumed(vector, &mut work) {
                let holds = |(automaton, first_bit, _): (&Automaton, usize, usize), set: bool| {
                    automaton.lattice.evaluate(automaton.initial, &|state| {
                        has(vector, first_bit + state.index()) == set
                    })
                };
                let [left, right] = sides(problem);
                if holds(left, false) && !holds(right, true) {
                    let path = std::iter::successors(Some(origin), |origin| {
                        self.origins.get(origin.suffix as usize).copied()
                    });
                    return Ok(Some(
                        path.take(self.depth + 1)
                            .map(|origin| origin.event)
                            .collect(),
                    ));
                }
                work += 64 * vector.len();
                let copy = vector.to_vec();
                self.keep(&copy, origin);
            }
            meter.spend(work)?;
        }
        self.candidates.words.clear();
        self.candidate_origins.clear();
        (self.unsifted, self.level_end) = (None, self.origins.len());
        Ok(None)
    }

    fn invariant(&self, problem: &Problem) -> Invariant {
        let having = |index,
                      (automaton, first_bit, _): (&Automaton, usize, usize),
                      set: bool|
         -> Vec<State> {
            automaton
                .states()
                .filter(|state| has(self.kept.get(index), first_bit + state.index()) == set)
                .collect()
        };
        let [left, right] = sides(problem);
        Invariant::Backward(
            (0..self.origins.len())
                .map(|index| (having(index, left, false), having(index, right, true)))
                .collect(),
        )
    }
}

/// Each automaton, with its first bit in a vector and its first slot among the values.
fn sides(problem: &Problem) -> [(&Automaton, usize, usize); 2] {
    [
        (&problem.left, 0, 0),
        (
            &problem.right,
            problem.left.state_count(),
            problem.left.slots(),
        ),
    ]
}

impl Search for Backward {
    fn advance(&mut self, problem: &Problem, meter: &mut Meter<'_>) -> Result<Conclusion, Halt> {
        self.prepare(problem, meter)?;
        loop {
            if self.next == self.level_end {
                if let Some(trace) = self.sift(problem, meter)? {
                    return Ok(Conclusion::Violation(trace));
                }
                self.depth += 1;
                meter.watch.clear(self.depth);
                if self.next == self.level_end {
                    return Ok(problem.refines(|| self.invariant(problem)));
                }
            }
            if let Some(bounded) = problem.bounded_at(self.depth) {
                return Ok(bounded);
            }
            let work = self.extend(problem, meter.watch)?;
            meter.spend(work)?;
        }
    }

    fn depth(&self) -> usize {
        self.depth
    }

    /// Fixes the bit of each state that is in no pair at a finite distance: no counterexample
    /// needs it. The vectors would then prove nothing by themselves, so not if they are wanted.
    fn prune(&mut self, problem: &Problem, table: &Distances) {
        if problem.wants_invariant {
            return;
        }
        let left_count = problem.left.state_count();
        let mut matters = BitSet::new();
        for pair in table.state_pairs().filter(|pair| pair.distance.is_some()) {
            matters.extend(
                pair.left
                    .map(State::index)
                    .into_iter()
                    .chain([left_count + pair.right.index()]),
            );
        }
        for bit in (left_count..left_count + problem.right.state_count())
            .filter(|&bit| !matters.contains(bit))
        {
            self.blank[bit / 64] |= 1 << (bit % 64);
        }
        self.moves
            .iter_mut()
            .for_each(|moves| moves.retain(|entry| matters.contains(entry.bit as usize)));
        self.matters = Some(matters);
    }
}
