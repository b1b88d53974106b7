//! What the search for flaws works out once for each hypothesis.

use ahash::AHashMap;
use bit_set::BitSet;
use fastrand::Rng;

use crate::lattice::State;
use crate::learn::alphabet::{Answer, Input};
use crate::learn::hypothesis::{Hypothesis, Transition};
use crate::learn::lsharp::transition_statistics::Outcome;
use crate::learn::oracles::rule_product::RuleProduct;
use crate::learn::separating_sequences::SplittingTree;

/// In states, for one way.
const MOST_LOOKED_AT: usize = 40;
/// Beside a doubt of 1 for an edge that leads on.
const DOUBT_OF_A_REFUSAL: f64 = 0.001;
const DOUBT_IN_A_DEAD_END: f64 = 0.1;
const DOUBT_OF_A_LOOP: f64 = 0.5;
const DOUBT_INTO_A_DEAD_END: f64 = 0.5;
/// Doubt falls with this power of the number of like edges.
const RARITY_EXPONENT: f64 = 0.9;
/// Several, so that a state is not always told by the same inputs.
const SPLITTING_TREES: usize = 3;

pub(crate) struct HypothesisAnalysis<'a> {
    pub(crate) hypothesis: &'a Hypothesis,
    pub(crate) access_sequences: Vec<Vec<Input>>,
    pub(crate) separators: Vec<SplittingTree>,
    /// The product with each rule that still stands.
    pub(crate) products: Vec<RuleProduct>,
    dead: BitSet,
    /// By edge: how likely it is to hide a new state, beside the others.
    pub(crate) doubts: Vec<f64>,
    /// By edge: the sum of the doubts up to it.
    summed_doubts: Vec<f64>,
}

impl<'a> HypothesisAnalysis<'a> {
    pub(crate) fn new(
        hypothesis: &'a Hypothesis,
        products: Vec<RuleProduct>,
        random: &mut Rng,
    ) -> Self {
        let dead = hypothesis
            .states()
            .filter(|&state| hypothesis.is_dead_end(state));
        let dead: BitSet = dead.map(State::index).collect();
        let doubts = doubts(hypothesis, &dead);
        let add = |sum: &mut f64, doubt: &f64| {
            *sum += doubt;
            Some(*sum)
        };
        Self {
            hypothesis,
            access_sequences: hypothesis.access_sequences(),
            separators: (0..SPLITTING_TREES)
                .map(|_| SplittingTree::new(hypothesis, random))
                .collect(),
            products,
            dead,
            summed_doubts: doubts.iter().scan(0.0, add).collect(),
            doubts,
        }
    }

    /// Whether `state` lies in a small region that nothing leads out of, such as a closed connection.
    pub(crate) fn is_dead(&self, state: State) -> bool {
        self.dead.contains(state.index())
    }

    /// An edge by chance, each as likely as it is doubtful.
    pub(crate) fn doubtful_edge(&self, random: &mut Rng) -> (State, Input) {
        let mark = random.f64() * self.summed_doubts.last().copied().unwrap_or(0.0);
        let place = self.summed_doubts.partition_point(|&sum| sum < mark);
        let input_count = self.hypothesis.inputs.len();
        (
            State::new(place / input_count),
            Input::new(place % input_count),
        )
    }

    /// A shortest way from `from` to `to`, if it has at most `longest` inputs and is found quickly.
    pub(crate) fn way(
        &self,
        from: State,
        to: State,
        longest: usize,
        random: &mut Rng,
    ) -> Option<Vec<Input>> {
        let mut order: Vec<_> = (0..self.hypothesis.inputs.len()).collect();
        random.shuffle(&mut order);
        let nearest = self
            .hypothesis
            .shortest_paths(from, order)
            .take(MOST_LOOKED_AT);
        let mut short_enough = nearest.take_while(|(_, path)| path.len() <= longest);
        short_enough.find_map(|(state, path)| (state == to).then_some(path))
    }
}

/// An edge is the more doubtful, the fewer others give its answer and go its way.
fn doubts(hypothesis: &Hypothesis, dead: &BitSet) -> Vec<f64> {
    let edges = || {
        hypothesis.states().flat_map(|state| {
            hypothesis
                .inputs()
                .map(move |input| (state, hypothesis.step(state, input)))
        })
    };
    let mut alike = AHashMap::new();
    for (state, step) in edges() {
        *alike
            .entry((step.answer, Outcome::of(state, step.target)))
            .or_insert(0.0) += 1.0;
    }
    let doubt = |(state, step): (State, Transition)| {
        let outcome = Outcome::of(state, step.target);
        let kind = match outcome {
            _ if step.answer == Answer::REFUSAL => DOUBT_OF_A_REFUSAL,
            _ if dead.contains(state.index()) => DOUBT_IN_A_DEAD_END,
            Outcome::Stays => DOUBT_OF_A_LOOP,
            Outcome::To(target) if dead.contains(target.index()) => DOUBT_INTO_A_DEAD_END,
            Outcome::To(_) => 1.0,
        };
        kind / f64::powf(alike[&(step.answer, outcome)], RARITY_EXPONENT)
    };
    edges().map(doubt).collect()
}
