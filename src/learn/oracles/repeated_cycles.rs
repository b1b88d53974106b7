//! Tests that repeat one input, or a short cycle of inputs, and then give others.
//!
//! A lockout, a retry limit or a full buffer counts in silence. The hypothesis has a loop there, and
//! chance hardly ever takes that loop often enough in a row.

use fastrand::Rng;
use foldhash::HashMap;

use crate::lattice::State;
use crate::learn::alphabet::{Answer, Input};
use crate::learn::hypothesis::Hypothesis;
use crate::learn::oracles::hypothesis_analysis::HypothesisAnalysis;
use crate::run::tester::selection::repeated_inputs::{LONGEST_CYCLE, REPETITIONS};

/// Of one kind, for one hypothesis. Those nearest the start are kept.
const MOST_CYCLES: usize = 20_000;
/// A search for cycles ends after this many words.
const MOST_WORDS: usize = 1_000_000;
/// How many inputs follow the repetition, at most.
const LONGEST_SUFFIX: usize = 12;

/// Inputs that lead from a state back to it, in the hypothesis.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Cycle {
    state: State,
    inputs: Vec<Input>,
}

/// Cycles that are about equally likely to hide a counter, and so take turns.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    OneInput,
    /// It passes through other states, as a login and a logout do.
    Tour,
    /// Two different inputs, each of which is a loop.
    TwoLoops,
    ThreeLoops,
}

const KINDS: [Kind; 4] = [Kind::OneInput, Kind::Tour, Kind::TwoLoops, Kind::ThreeLoops];

impl Kind {
    /// What each input of a test counts against the kind's share, after `round` earlier tries.
    fn price(self, round: usize) -> usize {
        match (self, round) {
            (Self::OneInput | Self::Tour | Self::TwoLoops, 0) => 1,
            (Self::OneInput, _) => 2,
            (Self::ThreeLoops, 0) => 4,
            _ => 8,
        }
    }
}

/// What has been repeated so far. States keep their numbers from one hypothesis to the next.
pub(crate) struct RepeatedCyclesOracle {
    random: Rng,
    tries: HashMap<Cycle, usize>,
    /// By kind: the cycles of the present hypothesis that are still to come in this round, last first.
    queues: [Vec<Cycle>; KINDS.len()],
    /// By kind: the price of its tests so far.
    charges: [usize; KINDS.len()],
    /// By kind: whether the present hypothesis has no such cycle.
    is_absent: [bool; KINDS.len()],
    has_tried_each_input: bool,
}

impl RepeatedCyclesOracle {
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            random: Rng::with_seed(seed),
            tries: HashMap::default(),
            queues: Default::default(),
            charges: Default::default(),
            is_absent: Default::default(),
            has_tried_each_input: false,
        }
    }

    /// Forgets the cycles of the last hypothesis, but not which were tried.
    pub(crate) fn change_hypothesis(&mut self) {
        self.queues = Default::default();
        self.is_absent = Default::default();
        self.has_tried_each_input = false;
    }

    /// Whether each input is known to have been repeated in each state of the present hypothesis.
    pub(crate) fn has_tried_each_input(&self) -> bool {
        self.has_tried_each_input
    }

    /// Whether some single input has yet to be repeated in some state.
    pub(crate) fn has_untried_input(&mut self, analysis: &HypothesisAnalysis<'_>) -> bool {
        self.refill(Kind::OneInput, analysis);
        let next = self.queues[Kind::OneInput as usize].last();
        self.has_tried_each_input = next.is_none_or(|cycle| self.tries.contains_key(cycle));
        !self.has_tried_each_input
    }

    /// The inputs of the next test; none if the hypothesis has no cycle.
    pub(crate) fn next_test(&mut self, analysis: &HypothesisAnalysis<'_>) -> Option<Vec<Input>> {
        let kind = self.next_kind(analysis)?;
        let cycle = self.queues[kind as usize].pop()?;
        let tries = self.tries.entry(cycle.clone()).or_default();
        let round = std::mem::replace(tries, *tries + 1);
        let length = self.length(kind, &cycle, round);
        let mut test = analysis.access_sequences[cycle.state.index()].clone();
        let mut repeated = cycle.inputs.iter().cycle();
        test.extend(repeated.by_ref().take(length));
        let state = analysis.hypothesis.state_after(&test);
        let suffix = self.suffix(analysis, state, &cycle.inputs, round);
        test.extend(&suffix);
        // What has changed for good may show only at another point of the cycle.
        if kind == Kind::TwoLoops {
            test.extend(repeated.next());
            test.extend(&suffix);
        }
        self.charges[kind as usize] += test.len() * kind.price(round);
        Some(test)
    }

    /// How many inputs of `cycle` are given in this `round`. It may end at any point of the cycle.
    fn length(&mut self, kind: Kind, cycle: &Cycle, round: usize) -> usize {
        let repetitions = match (kind, round) {
            // There are too many of these to begin with the full length.
            (Kind::ThreeLoops, 0) => REPETITIONS.div_ceil(LONGEST_CYCLE),
            // A counter that wraps around shows only after the right number.
            _ if round % 4 == 3 => self.random.usize(2..REPETITIONS),
            _ => REPETITIONS,
        };
        repetitions * cycle.inputs.len() + self.random.usize(..cycle.inputs.len())
    }

    /// Every single input comes first. After that, the kinds take turns.
    fn next_kind(&mut self, analysis: &HypothesisAnalysis<'_>) -> Option<Kind> {
        if self.has_untried_input(analysis) {
            return Some(Kind::OneInput);
        }
        for kind in KINDS {
            self.refill(kind, analysis);
        }
        let present = KINDS
            .into_iter()
            .filter(|&kind| !self.is_absent[kind as usize]);
        present.min_by_key(|&kind| self.charges[kind as usize])
    }

    /// Begins a new round of `kind` if the last is over: with the cycles that were tried least.
    fn refill(&mut self, kind: Kind, analysis: &HypothesisAnalysis<'_>) {
        if !self.queues[kind as usize].is_empty() || self.is_absent[kind as usize] {
            return;
        }
        let mut cycles = cycles(kind, analysis);
        let tries = |cycle: &Cycle| self.tries.get(cycle).copied().unwrap_or(0);
        let fewest = cycles.iter().map(tries).min();
        cycles.retain(|cycle| Some(tries(cycle)) == fewest);
        cycles.reverse();
        self.is_absent[kind as usize] = cycles.is_empty();
        self.queues[kind as usize] = cycles;
    }

    /// Inputs from `state` on that may show what repeating `cycle` has changed. The first may also clear
    /// the counter, so each `round` has another one there: one that a rule constrains, or that leads on.
    fn suffix(
        &mut self,
        analysis: &HypothesisAnalysis<'_>,
        state: State,
        cycle: &[Input],
        round: usize,
    ) -> Vec<Input> {
        let hypothesis = analysis.hypothesis;
        let ends_the_test = |state: State, input: Input| {
            let step = hypothesis.step(state, input);
            step.answer == Answer::REFUSAL
                || analysis.is_dead_end(step.target) && !analysis.is_dead_end(state)
        };
        let mut others: Vec<_> = hypothesis.inputs().collect();
        others.sort_by_cached_key(|&input| {
            let is_constrained = analysis
                .products
                .iter()
                .any(|map| map.constrains(state, input));
            let is_loop = hypothesis.step(state, input).target == state;
            (cycle.contains(&input), !is_constrained, is_loop)
        });
        let first = others.remove(round % others.len());
        self.random.shuffle(&mut others);
        let mut suffix = vec![first];
        let mut state = hypothesis.step(state, first).target;
        for input in others.into_iter().take(LONGEST_SUFFIX - 1) {
            if !ends_the_test(state, input) {
                suffix.push(input);
                state = hypothesis.step(state, input).target;
            }
        }
        suffix
    }
}

/// About what it takes to repeat each input in each state.
pub(crate) fn cost_of_a_round(analysis: &HypothesisAnalysis<'_>) -> usize {
    let input_count = analysis.hypothesis.inputs.len();
    let after_access = REPETITIONS + input_count.min(LONGEST_SUFFIX);
    let accesses = analysis.access_sequences.iter();
    let one_input: usize = accesses.map(|access| access.len() + after_access).sum();
    input_count * one_input
}

/// The cycles of `kind`, those nearest the start first. What seems a dead end may be none, but comes last.
fn cycles(kind: Kind, analysis: &HypothesisAnalysis<'_>) -> Vec<Cycle> {
    let hypothesis = analysis.hypothesis;
    let mut states: Vec<_> = hypothesis.states().collect();
    let distance = |state: State| analysis.access_sequences[state.index()].len();
    states.sort_by_key(|&state| (analysis.is_dead_end(state), distance(state)));
    let lengths = match kind {
        Kind::OneInput => 1..=1,
        Kind::Tour => 2..=LONGEST_CYCLE,
        Kind::TwoLoops => 2..=2,
        Kind::ThreeLoops => 3..=3,
    };
    let of_length = |length| {
        states.iter().flat_map(move |&state| {
            Input::words(hypothesis.inputs.len(), length).map(move |inputs| Cycle { state, inputs })
        })
    };
    lengths
        .flat_map(of_length)
        .take(MOST_WORDS)
        .filter(|cycle| kind_of(cycle, hypothesis) == Some(kind))
        .take(MOST_CYCLES)
        .collect()
}

/// None if it is no cycle, or another one stands for it.
fn kind_of(cycle: &Cycle, hypothesis: &Hypothesis) -> Option<Kind> {
    let Cycle { state, inputs } = cycle;
    let is_one_input = inputs.iter().all(|&input| input == inputs[0]);
    // One input may take several steps to come back.
    let most_turns = if is_one_input { LONGEST_CYCLE } else { 1 };
    let mut visited = Vec::new();
    let mut now = *state;
    for _ in 0..most_turns {
        for &input in inputs {
            let step = hypothesis.step(now, input);
            if step.answer == Answer::REFUSAL {
                return None;
            }
            visited.push(now);
            now = step.target;
        }
        if now == *state {
            break;
        }
    }
    // Of the rotations of one cycle, only the least is taken.
    let visits = || visited.iter().zip(inputs.iter().cycle());
    let is_least = |shift| {
        let rotated = visits().skip(shift).chain(visits().take(shift));
        visits().le(rotated)
    };
    if now != *state || !(1..visited.len()).all(is_least) {
        return None;
    }
    let stays = visited.iter().all(|other| other == state);
    match (inputs.len(), is_one_input, stays) {
        (1, ..) => Some(Kind::OneInput),
        (_, true, _) => None,
        (_, _, false) => Some(Kind::Tour),
        (2, ..) => Some(Kind::TwoLoops),
        _ => Some(Kind::ThreeLoops),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::hypothesis::Transition;

    /// Input 0 swaps its two states, and inputs 1 and 2 are loops.
    fn toggle() -> Hypothesis {
        let mut hypothesis = Hypothesis::new(Input::all(3).collect(), Answer::NOTHING);
        for targets in [[1, 0, 0], [0, 1, 1]] {
            hypothesis.push_state(Input::all(3).map(|input| Transition {
                input,
                answer: Answer::NOTHING,
                target: State::new(targets[input.index()]),
            }));
        }
        hypothesis
    }

    #[test]
    fn each_cycle_is_listed_in_one_rotation() {
        let hypothesis = toggle();
        let analysis = HypothesisAnalysis::new(&hypothesis, Vec::new(), &mut Rng::with_seed(0));
        let counts = KINDS.map(|kind| cycles(kind, &analysis).len());
        // The tours are `0 0 x` and `0 x 0`, for each loop `x`.
        assert_eq!(counts, [5, 4, 2, 4]);
    }
}
