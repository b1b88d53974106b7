//! The product of the hypothesis and the monitor of one rule, which steers tests to where the rule
//! could break.
//!
//! Two states of the system that the hypothesis merges may differ only in what the rule remembers.

use std::collections::VecDeque;

use foldhash::HashMap;

use crate::lattice::State;
use crate::learn::alphabet::{Input, MealyAlphabet};
use crate::learn::hypothesis::Hypothesis;
use crate::learn::rules::monitor::Monitor;
use crate::model::numbering::Numbering;
use crate::model::trace_tree::{TraceId, TraceTree};

/// A product is cut off at this many pairs.
const MOST_PAIRS: usize = 20_000;

/// The number of a pair of a state and a configuration of the rule. The first is the start.
pub(crate) type PairId = usize;

pub(crate) struct Pair {
    pub(crate) state: State,
    /// The inputs to which some answer would break the rule.
    constrained: Vec<Input>,
    /// How far it is to a pair that has such inputs.
    pub(crate) distance: usize,
}

#[derive(Default)]
pub(crate) struct RuleProduct {
    input_count: usize,
    pub(crate) pairs: Vec<Pair>,
    /// By pair: a shortest path to it, among `paths`.
    access: Vec<TraceId>,
    paths: TraceTree<Input>,
    /// By pair, then by input; none where the rule has no more to say.
    next: Vec<Option<PairId>>,
}

impl RuleProduct {
    /// None if the rule cannot be broken anywhere near the hypothesis.
    pub(crate) fn new(
        hypothesis: &Hypothesis,
        monitor: &mut Monitor,
        alphabet: &MealyAlphabet,
    ) -> Option<Self> {
        let start = monitor.after(monitor.initial(), None, hypothesis.greeting, alphabet);
        if start.is_constant() {
            return None;
        }
        let mut found = Numbering::new(MOST_PAIRS);
        found.state((State::FIRST, start)).ok()?;
        let mut product = Self {
            input_count: hypothesis.inputs.len(),
            access: vec![TraceId::EMPTY],
            ..Self::default()
        };
        let mut constrained = HashMap::default();
        while let Some(&(state, now)) = found.get(product.pairs.len()) {
            let path = product.access[product.pairs.len()];
            for transition in hypothesis.row(state) {
                let input = transition.input;
                let after = monitor.after(now, Some(input), transition.answer, alphabet);
                let next = match after.is_constant() {
                    true => None,
                    false => found
                        .state((transition.target, after))
                        .ok()
                        .map(State::index),
                };
                if next == Some(product.access.len()) {
                    product.access.push(product.paths.extend(path, input));
                }
                product.next.push(next);
            }
            let inputs = || monitor.constrained_inputs(now, alphabet);
            product.pairs.push(Pair {
                state,
                constrained: constrained.entry(now).or_insert_with(inputs).clone(),
                distance: usize::MAX,
            });
        }
        product.measure_distances();
        (product.pairs[0].distance < usize::MAX).then_some(product)
    }

    pub(crate) fn next(&self, pair: PairId, input: Input) -> Option<PairId> {
        self.next[pair * self.input_count + input.index()]
    }

    pub(crate) fn access_sequence(&self, pair: PairId) -> Vec<Input> {
        self.paths.trace(self.access[pair])
    }

    /// Whether some answer to `input` in `state` could break the rule.
    pub(crate) fn constrains(&self, state: State, input: Input) -> bool {
        let does = |pair: &Pair| pair.state == state && pair.constrained.contains(&input);
        self.pairs.iter().any(does)
    }

    /// The inputs whose answer could break the rule at `pair`, or else those that come nearer to that.
    pub(crate) fn towards_violation(&self, pair: PairId) -> Vec<Input> {
        let distance = self.pairs[pair].distance;
        if distance == 0 {
            return self.pairs[pair].constrained.clone();
        }
        let is_nearer = |next: PairId| self.pairs[next].distance < distance;
        Input::all(self.input_count)
            .filter(|&input| self.next(pair, input).is_some_and(is_nearer))
            .collect()
    }

    /// Searches backwards from the pairs that constrain some input.
    fn measure_distances(&mut self) {
        let mut sources = vec![Vec::new(); self.pairs.len()];
        for (source, row) in self.next.chunks(self.input_count).enumerate() {
            for &target in row.iter().flatten() {
                sources[target].push(source);
            }
        }
        let goals = (0..self.pairs.len()).filter(|&pair| !self.pairs[pair].constrained.is_empty());
        let mut pending: VecDeque<_> = goals.map(|pair| (pair, 0)).collect();
        while let Some((pair, distance)) = pending.pop_front() {
            if self.pairs[pair].distance == usize::MAX {
                self.pairs[pair].distance = distance;
                pending.extend(sources[pair].iter().map(|&source| (source, distance + 1)));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::tests::{ONE_STATE, Simulated, hypothesis, load, word};

    #[test]
    fn it_leads_to_where_the_rule_has_a_say() {
        let rule =
            load("inputs: [a, b]\noutputs: [ok, ring]\nformula: always (ring! -> not once b)");
        Simulated::new(ONE_STATE).with_cache(&rule, |cache| {
            let hypothesis = hypothesis(ONE_STATE, cache);
            let monitor = &mut cache.monitors.by_rule[0];
            let product = RuleProduct::new(&hypothesis, monitor, &cache.sul.alphabet).unwrap();
            assert_eq!(product.towards_violation(0), word("b"));
            let after_b = product.next(0, Input::new(1)).unwrap();
            assert_eq!(product.access_sequence(after_b), word("b"));
            assert_eq!(product.towards_violation(after_b), word("ab"));
        });
    }
}
