//! The basis and the frontier of L#.
//!
//! The basis holds the nodes of the observation tree that are the states of the hypothesis. The
//! frontier holds their other children, each with the states that it may be: its candidates.
//!
//! Invariant: the nodes of the basis are pairwise apart, and a frontier node's candidates hold every
//! one of them that it is not apart from.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::lattice::State;
use crate::learn::alphabet::{Answer, Input};
use crate::learn::hypothesis::{Hypothesis, Transition};
use crate::learn::lsharp::adaptive_distinguishing::{Candidate, separate};
use crate::learn::lsharp::reference_model::ReferenceModel;
use crate::learn::lsharp::transition_statistics::{Observed, TransitionStatistics};
use crate::learn::observation_tree::{Node, ObservationTree};
use crate::learn::query_cache::QueryCache;
use crate::learn::stop_reason::Stop;

/// A candidate with this share of the weight is taken for the target, until there is time to be sure.
const LIKELY: f64 = 0.65;
const CERTAIN: f64 = 1.0;
/// What a target gains if the reference model has it, on the scale of [`TransitionStatistics`].
const WEIGHT_OF_THE_REFERENCE: f64 = 2000.0;
/// The next transition to work on is the best of this many.
const TRANSITIONS_COMPARED: usize = 64;

/// What one input leads to from one state.
#[derive(Clone)]
enum Successor {
    Unexplored,
    Refused,
    Basis(State),
    /// The likeliest candidate comes first.
    Frontier {
        node: Node,
        candidates: Vec<State>,
    },
}

impl Successor {
    fn likeliest_target(&self) -> Option<State> {
        match self {
            Self::Basis(target) => Some(*target),
            Self::Frontier { candidates, .. } => Some(candidates[0]),
            Self::Unexplored | Self::Refused => None,
        }
    }
}

/// Transitions are known by their [`Hypothesis::position`].
#[derive(Default)]
pub(crate) struct Basis {
    /// By state.
    nodes: Vec<Node>,
    /// By state: the one that it was taken for, until it turned out to be new.
    lookalikes: Vec<State>,
    input_count: usize,
    /// By transition.
    successors: Vec<Successor>,
    /// The transitions that have no likely target yet.
    open: BTreeSet<usize>,
    /// Those whose target is likely, but not the only candidate.
    ambiguous: BTreeSet<usize>,
    statistics: TransitionStatistics,
    /// Whether a state was added since the ambiguous transitions were last weighed.
    has_grown: bool,
    reference: Option<ReferenceModel>,
}

impl Basis {
    /// The root alone. `reference` is an earlier model of the system.
    pub(crate) fn new(input_count: usize, reference: Option<&Hypothesis>) -> Self {
        let mut basis = Self {
            input_count,
            reference: reference.cloned().map(ReferenceModel::new),
            ..Self::default()
        };
        basis.add_state(Node::ROOT, State::FIRST);
        basis
    }

    /// By state.
    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Whether each frontier node has one candidate. A system with no more states than the basis is then known.
    pub(crate) fn is_identified(&self) -> bool {
        self.open.is_empty() && self.ambiguous.is_empty()
    }

    /// Finds a likely target for one transition that lacks it. Gives whether there was one.
    pub(crate) fn advance(&mut self, cache: &mut QueryCache<'_>) -> Result<bool, Stop> {
        if self.open.is_empty() {
            self.reopen(&cache.tree);
        }
        let Some(position) = self.most_promising() else {
            return Ok(false);
        };
        self.close(cache, position)?;
        Ok(true)
    }

    /// Leaves one ambiguous transition a single candidate. Gives whether its target has stayed.
    pub(crate) fn disambiguate(&mut self, cache: &mut QueryCache<'_>) -> Result<bool, Stop> {
        let Some(&position) = self.ambiguous.first() else {
            return Ok(true);
        };
        let before = self.successors[position].likeliest_target();
        self.identify(cache, position, CERTAIN)?;
        Ok(self.successors[position].likeliest_target() == before)
    }

    /// Sees each answer twice that the states and their transitions rest on.
    pub(crate) fn confirm(&self, cache: &mut QueryCache<'_>) -> Result<(), Stop> {
        for (index, &node) in self.nodes.iter().enumerate() {
            for input in Input::all(self.input_count) {
                let child = cache.step(node, input)?;
                cache.confirm(child)?;
            }
            cache.confirm_apart(node, &self.nodes[..index])?;
        }
        Ok(())
    }

    /// The hypothesis. Where a transition is unexplored, it guesses.
    pub(crate) fn hypothesis(&self, tree: &ObservationTree) -> Hypothesis {
        let inputs = Input::all(self.input_count);
        let mut hypothesis = Hypothesis::new(inputs.clone().collect(), tree.answer(Node::ROOT));
        let mut row = Vec::new();
        for state in (0..self.nodes.len()).map(State::new) {
            row.extend(inputs.clone().map(|input| {
                let guess = self.guess(state, input, &hypothesis);
                let child = tree.child(self.node(state), input);
                let answer = child.map_or(guess.answer, |child| tree.answer(child));
                let target = match self.successor(state, input).likeliest_target() {
                    Some(target) => target,
                    None if answer == Answer::REFUSAL => state,
                    None => guess.target,
                };
                Transition {
                    input,
                    answer,
                    target,
                }
            }));
            hypothesis.push_state(row.drain(..));
        }
        hypothesis
    }

    /// Works on a `counterexample` while transitions are still open: on the first along it that is
    /// unexplored or known to be wrong, and else as [`Self::process_counterexample`] does.
    pub(crate) fn process_early_counterexample(
        &mut self,
        cache: &mut QueryCache<'_>,
        hypothesis: &Hypothesis,
        counterexample: Node,
    ) -> Result<(), Stop> {
        let mut state = State::FIRST;
        for input in cache.tree.inputs(counterexample) {
            let position = hypothesis.position(state, input);
            let is_unexplored = matches!(self.successors[position], Successor::Unexplored);
            if is_unexplored || self.is_refuted(position, &cache.tree) {
                return self.close(cache, position);
            }
            state = hypothesis.step(state, input).target;
        }
        self.process_counterexample(cache, hypothesis, counterexample)
    }

    /// Queries until some frontier node is apart from its candidate, by a binary search after Rivest and
    /// Schapire. Each round tries the inputs after a cut from the state that `hypothesis` is in there.
    pub(crate) fn process_counterexample(
        &self,
        cache: &mut QueryCache<'_>,
        hypothesis: &Hypothesis,
        counterexample: Node,
    ) -> Result<(), Stop> {
        let predicted = |inputs: &[Input]| self.node(hypothesis.state_after(inputs));
        let mut inputs = cache.tree.inputs(counterexample);
        inputs.pop();
        // A wrong state mostly shows soon after it is entered, so the first cuts lie near the end.
        let mut longest_suffix = 1;
        loop {
            let frontier = self.length_within_basis(&inputs) + 1;
            if inputs.len() <= frontier {
                return Ok(());
            }
            let cut = usize::midpoint(frontier, inputs.len())
                .max(inputs.len().saturating_sub(longest_suffix))
                .min(inputs.len() - 1);
            longest_suffix *= 2;
            let (prefix, suffix) = inputs.split_at(cut);
            let end = cache.query(Node::ROOT, &inputs)?;
            let at_cut = cache.query(Node::ROOT, prefix)?;
            let Some(witness) = cache.tree.witness(end, predicted(&inputs)) else {
                return Ok(());
            };
            let predicted_at_cut = predicted(prefix);
            cache.query(predicted_at_cut, &[suffix, &witness].concat())?;
            inputs = match cache.tree.are_apart(at_cut, predicted_at_cut) {
                true => prefix.to_vec(),
                false => [&cache.tree.inputs(predicted_at_cut), suffix].concat(),
            };
        }
    }

    fn node(&self, state: State) -> Node {
        self.nodes[state.index()]
    }

    fn successor(&self, state: State, input: Input) -> &Successor {
        &self.successors[state.index() * self.input_count + input.index()]
    }

    fn source_and_input(&self, position: usize) -> (State, Input) {
        let source = State::new(position / self.input_count);
        (source, Input::new(position % self.input_count))
    }

    /// Of the first open transitions, an unexplored one whose input has most often shown something new.
    fn most_promising(&self) -> Option<usize> {
        let promise = |&position: &usize| match self.successors[position] {
            Successor::Unexplored => self.statistics.novelty(self.source_and_input(position).1),
            _ => 0.0,
        };
        let first = self.open.iter().take(TRANSITIONS_COMPARED).copied();
        first.min_by(|one, other| promise(other).total_cmp(&promise(one)))
    }

    /// Reopens each transition whose target is wrong, or has got a new rival.
    fn reopen(&mut self, tree: &ObservationTree) {
        if std::mem::take(&mut self.has_grown) {
            self.open.extend(&self.ambiguous);
        }
        for position in 0..self.successors.len() {
            if self.is_refuted(position, tree) {
                self.open.insert(position);
            }
        }
    }

    /// Whether a transition leads to a frontier node that is apart from its likeliest candidate.
    fn is_refuted(&self, position: usize, tree: &ObservationTree) -> bool {
        matches!(&self.successors[position], Successor::Frontier { node, candidates }
            if tree.are_apart(*node, self.node(candidates[0])))
    }

    /// Finds a likely target for a transition.
    fn close(&mut self, cache: &mut QueryCache<'_>, position: usize) -> Result<(), Stop> {
        self.identify(cache, position, LIKELY)?;
        self.open.remove(&position);
        Ok(())
    }

    /// Rules out candidates of a transition until one has this `share` of their weight. If none is
    /// left, its node becomes a state.
    fn identify(
        &mut self,
        cache: &mut QueryCache<'_>,
        position: usize,
        share: f64,
    ) -> Result<(), Stop> {
        let (source, input) = self.source_and_input(position);
        let node = cache.step(self.node(source), input)?;
        let answer = cache.tree.answer(node);
        if answer == Answer::REFUSAL {
            self.successors[position] = Successor::Refused;
            return Ok(());
        }
        let mut candidates = match &self.successors[position] {
            Successor::Unexplored => (0..self.nodes.len()).map(State::new).collect(),
            Successor::Frontier { candidates, .. } => candidates.clone(),
            Successor::Refused | Successor::Basis(_) => return Ok(()),
        };
        let observed = Observed {
            source,
            input,
            answer,
        };
        let likeliest = self.rule_out(cache, observed, node, &mut candidates, share)?;
        let is_isolated = candidates.is_empty();
        if is_isolated && cache.is_flaky() {
            cache.confirm_apart(node, &self.nodes)?;
        }

        if candidates.len() > 1 {
            self.ambiguous.insert(position);
        } else {
            self.ambiguous.remove(&position);
        }
        match self.successors[position].likeliest_target() {
            Some(earlier) => self.statistics.count(observed, earlier, -1),
            None => self.statistics.count_exploration(observed, is_isolated),
        }
        let mut target = likeliest;
        if is_isolated {
            target = self.promote(&cache.tree, position, node, likeliest);
            cache.state_count = self.nodes.len();
        } else {
            self.successors[position] = Successor::Frontier { node, candidates };
        }
        self.statistics.count(observed, target, 1);
        Ok(())
    }

    /// Sorts the `candidates` of `node` by weight, and drops those that separating sequences show it
    /// to be apart from. Gives the likeliest that is left, or else the last that was.
    fn rule_out(
        &self,
        cache: &mut QueryCache<'_>,
        observed: Observed,
        node: Node,
        candidates: &mut Vec<State>,
        share: f64,
    ) -> Result<State, Stop> {
        let in_reference = self.in_reference(observed.source, observed.input);
        let in_reference = in_reference.filter(|known| known.answer == observed.answer);
        let weight = |state: State| {
            let is_known = in_reference.is_some_and(|known| known.target == state);
            let bonus = if is_known {
                WEIGHT_OF_THE_REFERENCE
            } else {
                0.0
            };
            self.statistics.weight(observed, state) + bonus
        };
        candidates.sort_by_cached_key(|&state| Reverse(weight(state).to_bits()));

        // While the system is still there, going on costs no reset.
        let mut is_cheap = cache.is_at(node);
        let mut likeliest = candidates[0];
        loop {
            candidates.retain(|&state| !cache.tree.are_apart(node, self.node(state)));
            likeliest = candidates.first().copied().unwrap_or(likeliest);
            let total: f64 = candidates.iter().map(|&state| weight(state)).sum();
            let is_likely = share < CERTAIN && !is_cheap && weight(likeliest) >= share * total;
            if candidates.len() <= 1 || is_likely {
                return Ok(likeliest);
            }
            let weighted = |&state: &State| Candidate {
                node: self.node(state),
                weight: weight(state),
            };
            separate(cache, node, candidates.iter().map(weighted).collect())?;
            is_cheap = false;
        }
    }

    /// Makes a state of `node`, the end of the transition at `position`.
    fn promote(
        &mut self,
        tree: &ObservationTree,
        position: usize,
        node: Node,
        lookalike: State,
    ) -> State {
        let state = self.add_state(node, lookalike);
        let (source, input) = self.source_and_input(position);
        if let Some(reference) = &mut self.reference {
            reference.add_state(source, input);
        }
        self.successors[position] = Successor::Basis(state);
        for (position, successor) in self.successors.iter_mut().enumerate() {
            if let Successor::Frontier { node, candidates } = successor
                && !tree.are_apart(*node, self.nodes[state.index()])
            {
                candidates.push(state);
                self.ambiguous.insert(position);
            }
        }
        self.has_grown = true;
        state
    }

    fn add_state(&mut self, node: Node, lookalike: State) -> State {
        let row = self.successors.len()..self.successors.len() + self.input_count;
        self.successors.resize(row.end, Successor::Unexplored);
        self.open.extend(row);
        self.nodes.push(node);
        self.lookalikes.push(lookalike);
        State::new(self.nodes.len() - 1)
    }

    fn in_reference(&self, source: State, input: Input) -> Option<Transition> {
        self.reference.as_ref()?.step(source, input)
    }

    /// For an unexplored transition: that of the reference model, or else that of the state's
    /// lookalike, which `so_far` has, or else a silent loop.
    fn guess(&self, state: State, input: Input, so_far: &Hypothesis) -> Transition {
        if let Some(known) = self.in_reference(state, input) {
            return known;
        }
        let lookalike = self.lookalikes[state.index()];
        let (answer, target) = match so_far.transitions().get(so_far.position(lookalike, input)) {
            Some(like) if like.target == lookalike => (like.answer, state),
            Some(like) => (like.answer, like.target),
            None => (Answer::NOTHING, state),
        };
        Transition {
            input,
            answer,
            target,
        }
    }

    /// How many of `inputs` stay within the basis.
    fn length_within_basis(&self, inputs: &[Input]) -> usize {
        let step = |state: &mut State, &input: &Input| match self.successor(*state, input) {
            Successor::Basis(next) => Some(std::mem::replace(state, *next)),
            _ => None,
        };
        inputs.iter().scan(State::FIRST, step).count()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::tests::{COUNTER, ONE_STATE, Simulated, hypothesis, word};

    #[test]
    fn a_counterexample_adds_the_states_that_it_shows() {
        Simulated::new(COUNTER).with_cache(&[], |cache| {
            let mut basis = Basis::new(2, None);
            while basis.advance(cache).unwrap() {}
            let first = basis.hypothesis(&cache.tree);
            assert_eq!(first, hypothesis(ONE_STATE, cache));

            let counterexample = cache.query(Node::ROOT, &word("babaaa")).unwrap();
            basis
                .process_counterexample(cache, &first, counterexample)
                .unwrap();
            while basis.advance(cache).unwrap() {}
            let access_sequences = basis.nodes().iter().map(|&node| cache.tree.inputs(node));
            assert_eq!(Vec::from_iter(access_sequences), ["", "a", "aa"].map(word));
        });
    }
}
