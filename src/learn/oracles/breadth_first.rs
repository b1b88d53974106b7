//! Tests all short sequences of inputs, shortest first, while the basis does not stop growing.
//!
//! Behind a counter there is always one more state, so the other oracles never get a hypothesis. Without
//! these tests, the whole budget would go to the far end of the model.

use crate::learn::alphabet::Input;
use crate::learn::lsharp::basis::Basis;
use crate::learn::observation_tree::Node;
use crate::learn::query_cache::QueryCache;
use crate::learn::stop_reason::Stop;
use crate::run::tester::selection::repeated_inputs::LONGEST_CYCLE;

/// So many sequences are tried between two looks for a counterexample.
const BATCH: usize = 16;
/// The basis seems endless once it has grown by this many states at one go, or the path to a new
/// state ends in this many inputs that each repeat an earlier one.
const MOST_NEW_STATES: usize = 64;
const MOST_REPEATED: usize = 5;

pub(crate) struct BreadthFirstOracle {
    /// The length of the sequences that are being tried.
    length: usize,
    pending: Box<dyn Iterator<Item = Vec<Input>>>,
    /// How many states the basis had at the last hypothesis.
    earlier_states: usize,
    /// Once the basis seems endless: at what expense these tests have had their half.
    even_at: Option<usize>,
}

impl BreadthFirstOracle {
    pub(crate) fn new() -> Self {
        Self {
            length: 0,
            pending: Box::new(std::iter::empty()),
            earlier_states: 0,
            even_at: None,
        }
    }

    pub(crate) fn begin_hypothesis(&mut self, basis: &Basis) {
        (self.earlier_states, self.even_at) = (basis.nodes().len(), None);
    }

    /// Once the basis seems endless, spends as much near the start as the basis has since then.
    pub(crate) fn run_if_due(
        &mut self,
        basis: &mut Basis,
        cache: &mut QueryCache<'_>,
    ) -> Result<(), Stop> {
        if self.even_at.is_none() && self.seems_endless(basis, cache) {
            self.even_at = Some(cache.sul.spent());
        }
        while let Some(even_at) = self.even_at.filter(|&at| at < cache.sul.spent()) {
            let before = cache.sul.spent();
            self.advance(basis, cache)?;
            self.even_at = Some(even_at + 2 * (1 + cache.sul.spent() - before));
        }
        Ok(())
    }

    fn seems_endless(&self, basis: &Basis, cache: &QueryCache<'_>) -> bool {
        let new_states = &basis.nodes()[self.earlier_states..];
        let is_counting = |&state: &Node| ends_in_repetition(&cache.tree.inputs(state));
        new_states.len() > MOST_NEW_STATES || new_states.last().is_some_and(is_counting)
    }

    /// Processes the nearest counterexample if it lies within the length reached, and else tries a few more sequences.
    fn advance(&mut self, basis: &mut Basis, cache: &mut QueryCache<'_>) -> Result<(), Stop> {
        let hypothesis = basis.hypothesis(&cache.tree);
        let is_near = |&node: &Node| cache.tree.path(node).len() <= self.length;
        if let Some(counterexample) = hypothesis.counterexample_in(&cache.tree).filter(is_near) {
            return basis.process_early_counterexample(cache, &hypothesis, counterexample);
        }
        for _ in 0..BATCH {
            let Some(word) = self.pending.next() else {
                self.length += 1;
                self.pending = Box::new(Input::words(cache.input_count(), self.length));
                break;
            };
            cache.query(Node::ROOT, &word)?;
        }
        Ok(())
    }
}

/// Whether `inputs` end in a short cycle that has come again and again.
fn ends_in_repetition(inputs: &[Input]) -> bool {
    (1..=LONGEST_CYCLE).any(|period| {
        let pairs = inputs.iter().rev().zip(inputs.iter().rev().skip(period));
        let repeated = pairs.take_while(|(later, earlier)| later == earlier);
        repeated.count() >= MOST_REPEATED
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_handshake_is_no_repetition() {
        let ends_so = |inputs: [usize; 8]| ends_in_repetition(&inputs.map(Input::new));
        assert!(ends_so([0, 1, 2, 2, 2, 2, 2, 2]));
        assert!(ends_so([0, 1, 2, 1, 2, 1, 2, 1]));
        assert!(!ends_so([0, 1, 2, 3, 4, 4, 5, 6]));
    }
}
