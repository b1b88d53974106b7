//! What the oracles work out once for each hypothesis: access sequences, separating sequences, dead
//! ends, and a weight for each transition.

use fastrand::Rng;
use foldhash::HashMap;

use crate::lattice::State;
use crate::learn::alphabet::{Answer, Input};
use crate::learn::hypothesis::{Hypothesis, Transition};
use crate::learn::lsharp::transition_statistics::unless_loop;
use crate::learn::oracles::rule_product::RuleProduct;
use crate::learn::separating_sequences::SplittingTree;

/// In the search for one path.
const MOST_STATES_SEARCHED: usize = 40;
/// Beside a weight of 1 for a transition that leads on.
const WEIGHT_OF_A_REFUSAL: f64 = 0.001;
const WEIGHT_IN_A_DEAD_END: f64 = 0.1;
const WEIGHT_OF_A_LOOP: f64 = 0.5;
const WEIGHT_INTO_A_DEAD_END: f64 = 0.5;
/// A weight falls with this power of the number of like transitions.
const RARITY_EXPONENT: f64 = 0.9;
/// Several, so that a state is not always identified by the same inputs.
const SPLITTING_TREES: usize = 3;

pub(crate) struct HypothesisAnalysis<'a> {
    pub(crate) hypothesis: &'a Hypothesis,
    pub(crate) access_sequences: Vec<Vec<Input>>,
    pub(crate) splitting_trees: Vec<SplittingTree>,
    /// The product with each rule that is not broken yet.
    pub(crate) products: Vec<RuleProduct>,
    /// By state.
    dead_ends: Vec<bool>,
    /// By transition: how likely it is to hide a new state, beside the others.
    pub(crate) weights: Vec<f64>,
    /// By transition: the sum of the weights up to it.
    cumulative_weights: Vec<f64>,
}

impl<'a> HypothesisAnalysis<'a> {
    pub(crate) fn new(
        hypothesis: &'a Hypothesis,
        products: Vec<RuleProduct>,
        random: &mut Rng,
    ) -> Self {
        let is_dead_end = |state| hypothesis.is_dead_end(state);
        let dead_ends: Vec<_> = hypothesis.states().map(is_dead_end).collect();
        let weights = weights(hypothesis, &dead_ends);
        let add = |sum: &mut f64, weight: &f64| {
            *sum += weight;
            Some(*sum)
        };
        let splitting_tree = |_| SplittingTree::new(hypothesis, random);
        Self {
            hypothesis,
            access_sequences: hypothesis.access_sequences(),
            splitting_trees: (0..SPLITTING_TREES).map(splitting_tree).collect(),
            products,
            dead_ends,
            cumulative_weights: weights.iter().scan(0.0, add).collect(),
            weights,
        }
    }

    /// [`Hypothesis::is_dead_end`], looked up.
    pub(crate) fn is_dead_end(&self, state: State) -> bool {
        self.dead_ends[state.index()]
    }

    /// A random transition, each as likely as its weight.
    pub(crate) fn sample_transition(&self, random: &mut Rng) -> (State, Input) {
        let mark = random.f64() * self.cumulative_weights.last().copied().unwrap_or(0.0);
        let position = self.cumulative_weights.partition_point(|&sum| sum < mark);
        let source = State::new(position / self.hypothesis.inputs.len());
        (source, self.hypothesis.transitions()[position].input)
    }

    /// A random shortest path from `from` to `to`, if it has at most `longest` inputs and is found quickly.
    pub(crate) fn path(
        &self,
        from: State,
        to: State,
        longest: usize,
        random: &mut Rng,
    ) -> Option<Vec<Input>> {
        let mut order: Vec<_> = (0..self.hypothesis.inputs.len()).collect();
        random.shuffle(&mut order);
        self.hypothesis
            .shortest_paths(from, order, |state| state == to)
            .take(MOST_STATES_SEARCHED)
            .take_while(|visit| visit.distance <= longest)
            .find_map(|visit| visit.path)
    }
}

/// A transition weighs the more, the fewer others have its answer and its target.
fn weights(hypothesis: &Hypothesis, dead_ends: &[bool]) -> Vec<f64> {
    let row = |state| hypothesis.row(state).iter().map(move |own| (state, own));
    let transitions = || hypothesis.states().flat_map(row);
    let mut alike = HashMap::default();
    for (state, transition) in transitions() {
        let target = unless_loop(state, transition.target);
        *alike.entry((transition.answer, target)).or_insert(0.0) += 1.0;
    }
    let weight = |(state, transition): (State, &Transition)| {
        let target = unless_loop(state, transition.target);
        let of_its_kind = match target {
            _ if transition.answer == Answer::REFUSAL => WEIGHT_OF_A_REFUSAL,
            _ if dead_ends[state.index()] => WEIGHT_IN_A_DEAD_END,
            None => WEIGHT_OF_A_LOOP,
            Some(target) if dead_ends[target.index()] => WEIGHT_INTO_A_DEAD_END,
            Some(_) => 1.0,
        };
        of_its_kind / f64::powf(alike[&(transition.answer, target)], RARITY_EXPONENT)
    };
    transitions().map(weight).collect()
}
