//! L#: the nodes that are known to be different states, and what lies one input behind them.
//!
//! Invariant: the nodes of the basis are pairwise apart, and a frontier node's candidates hold every
//! one of them that it is not apart from.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use crate::lattice::State;
use crate::learn::alphabet::{Answer, Input};
use crate::learn::hypothesis::{Hypothesis, Transition};
use crate::learn::lsharp::adaptive_distinguishing::{Cursor, separate};
use crate::learn::lsharp::reference_model::ReferenceModel;
use crate::learn::lsharp::transition_statistics::{Observed, TransitionStatistics};
use crate::learn::observation_tree::Node;
use crate::learn::query_cache::QueryCache;
use crate::learn::system_under_learning::Stop;

/// A candidate with this share of the weight is taken for the target, until there is time to be sure.
const LIKELY: f64 = 0.65;
/// What a target gains if the earlier model has it, on the scale of [`TransitionStatistics`].
const WEIGHT_OF_A_GUESS: f64 = 2000.0;
const EDGES_COMPARED: usize = 64;

/// What one input leads to from one state.
#[derive(Clone)]
enum Edge {
    Untried,
    Refused,
    /// The node is this state itself.
    Inner(State),
    Frontier {
        node: Node,
        candidates: Vec<State>,
    },
}

impl Edge {
    /// The likeliest target.
    fn target(&self) -> Option<State> {
        match self {
            Self::Inner(target) => Some(*target),
            Self::Frontier { candidates, .. } => Some(candidates[0]),
            Self::Untried | Self::Refused => None,
        }
    }
}

pub(crate) struct Basis {
    /// By state.
    nodes: Vec<Node>,
    /// By state: the one that it was taken for, until it turned out to be new.
    twins: Vec<State>,
    input_count: usize,
    /// By state, then by input.
    edges: Vec<Edge>,
    /// The places of the edges whose target is not even likely yet.
    pressing: BTreeSet<usize>,
    /// Those whose target is likely, but not the only candidate.
    ambiguous: BTreeSet<usize>,
    statistics: TransitionStatistics,
    /// Whether a state was added since the ambiguous edges were last weighed.
    is_grown: bool,
    reference: Option<ReferenceModel>,
}

impl Basis {
    /// `reference` is an earlier model of the system.
    pub(crate) fn new(input_count: usize, reference: Option<&Hypothesis>) -> Self {
        let mut basis = Self {
            nodes: Vec::new(),
            twins: Vec::new(),
            input_count,
            edges: Vec::new(),
            pressing: BTreeSet::new(),
            ambiguous: BTreeSet::new(),
            statistics: TransitionStatistics::default(),
            is_grown: false,
            reference: reference.cloned().map(ReferenceModel::new),
        };
        basis.add_state(Node::ROOT, State::FIRST);
        basis
    }

    fn add_state(&mut self, node: Node, twin: State) -> State {
        let first = self.edges.len();
        self.edges.resize(first + self.input_count, Edge::Untried);
        self.pressing.extend(first..self.edges.len());
        self.nodes.push(node);
        self.twins.push(twin);
        State::new(self.nodes.len() - 1)
    }

    /// Finds a likely target for one edge that lacks it. Gives whether there was one.
    pub(crate) fn advance(&mut self, cache: &mut QueryCache<'_>) -> Result<bool, Stop> {
        if self.pressing.is_empty() {
            self.review(cache);
        }
        let Some(place) = self.most_promising() else {
            return Ok(false);
        };
        self.settle(cache, place, LIKELY)?;
        self.pressing.remove(&place);
        Ok(true)
    }

    /// Of the first pressing edges, an untried one whose input has most often shown something new.
    fn most_promising(&self) -> Option<usize> {
        let promise = |&place: &usize| match self.edges[place] {
            Edge::Untried => self.statistics.yield_of(self.source_and_input(place).1),
            _ => 0.0,
        };
        let first = self.pressing.iter().take(EDGES_COMPARED).copied();
        first.min_by(|one, other| promise(other).total_cmp(&promise(one)))
    }

    /// By state.
    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// Whether each edge has one candidate. A system with no more states than the basis is then known.
    pub(crate) fn is_identified(&self) -> bool {
        self.pressing.is_empty() && self.ambiguous.is_empty()
    }

    /// Leaves one ambiguous edge a single candidate. Gives whether its target has stayed.
    pub(crate) fn disambiguate(&mut self, cache: &mut QueryCache<'_>) -> Result<bool, Stop> {
        let Some(&place) = self.ambiguous.first() else {
            return Ok(true);
        };
        let before = self.edges[place].target();
        self.settle(cache, place, 1.0)?;
        Ok(self.edges[place].target() == before)
    }

    /// Sees each answer twice that the states and their edges rest on.
    pub(crate) fn confirm(&self, cache: &mut QueryCache<'_>) -> Result<(), Stop> {
        for (place, &node) in self.nodes.iter().enumerate() {
            for input in Input::all(self.input_count) {
                let child = cache.step(node, input)?;
                cache.confirm(child)?;
            }
            self.nodes[..place]
                .iter()
                .try_for_each(|&other| cache.confirm_apart(node, other))?;
        }
        Ok(())
    }

    /// Reopens each edge whose target has since turned out to be another state.
    fn review(&mut self, cache: &QueryCache<'_>) {
        if std::mem::take(&mut self.is_grown) {
            self.pressing.extend(&self.ambiguous);
        }
        for place in 0..self.edges.len() {
            if self.is_refuted(place, cache) {
                self.pressing.insert(place);
            }
        }
    }

    /// Whether the edge at `place` is known not to lead to its likeliest target.
    fn is_refuted(&self, place: usize, cache: &QueryCache<'_>) -> bool {
        matches!(&self.edges[place], Edge::Frontier { node, candidates }
            if cache.tree.are_apart(*node, self.nodes[candidates[0].index()]))
    }

    fn guessed_step(&self, source: State, input: Input) -> Option<Transition> {
        self.reference.as_ref()?.step(source, input)
    }

    fn source_and_input(&self, place: usize) -> (State, Input) {
        (
            State::new(place / self.input_count),
            Input::new(place % self.input_count),
        )
    }

    /// Rules out candidates of the edge at `place`, until one has this `share` of their weight.
    fn settle(&mut self, cache: &mut QueryCache<'_>, place: usize, share: f64) -> Result<(), Stop> {
        let (source, input) = self.source_and_input(place);
        let node = cache.step(self.nodes[source.index()], input)?;
        let answer = cache.tree.answer(node);
        let mut candidates = match &self.edges[place] {
            _ if answer == Answer::REFUSAL => {
                self.edges[place] = Edge::Refused;
                return Ok(());
            }
            Edge::Untried => (0..self.nodes.len()).map(State::new).collect(),
            Edge::Frontier { candidates, .. } => candidates.clone(),
            Edge::Refused | Edge::Inner(_) => return Ok(()),
        };
        let seen = Observed {
            source,
            input,
            answer,
        };
        let earlier = self.edges[place].target();
        let guessed = self
            .guessed_step(source, input)
            .filter(|step| step.answer == answer);
        let weight = |state: State| {
            let is_guessed = guessed.is_some_and(|step| step.target == state);
            self.statistics.weight(seen, state) + if is_guessed { WEIGHT_OF_A_GUESS } else { 0.0 }
        };
        candidates.sort_by_cached_key(|&state| Reverse(weight(state).to_bits()));

        // While the system is still there, going on costs no reset.
        let mut is_cheap = cache.is_at(node);
        let mut twin = candidates[0];
        loop {
            candidates.retain(|state| !cache.tree.are_apart(node, self.nodes[state.index()]));
            twin = candidates.first().copied().unwrap_or(twin);
            let total: f64 = candidates.iter().map(|&state| weight(state)).sum();
            let is_likely = share < 1.0 && !is_cheap && weight(twin) >= share * total;
            if candidates.len() <= 1 || is_likely {
                break;
            }
            let cursor = |&state: &State| Cursor {
                node: self.nodes[state.index()],
                weight: weight(state),
            };
            separate(cache, node, candidates.iter().map(cursor).collect())?;
            is_cheap = false;
        }

        if candidates.is_empty() && cache.outvoted > 0 {
            self.nodes
                .iter()
                .try_for_each(|&other| cache.confirm_apart(node, other))?;
        }
        if candidates.len() > 1 {
            self.ambiguous.insert(place);
        } else {
            self.ambiguous.remove(&place);
        }
        match earlier {
            Some(earlier) => self.statistics.forget(seen, earlier),
            None => self.statistics.note_try(seen, candidates.is_empty()),
        }
        if candidates.is_empty() {
            self.promote(cache, place, node, twin);
        } else {
            self.edges[place] = Edge::Frontier { node, candidates };
        }
        if let Some(target) = self.edges[place].target() {
            self.statistics.note(seen, target);
        }
        Ok(())
    }

    /// Makes a state of `node`, which lies behind the edge at `place`.
    fn promote(&mut self, cache: &mut QueryCache<'_>, place: usize, node: Node, twin: State) {
        let state = self.add_state(node, twin);
        let (source, input) = self.source_and_input(place);
        if let Some(reference) = &mut self.reference {
            reference.add_state(source, input);
        }
        cache.states = self.nodes.len();
        self.edges[place] = Edge::Inner(state);
        for (place, edge) in self.edges.iter_mut().enumerate() {
            if let Edge::Frontier {
                node: other,
                candidates,
            } = edge
                && !cache.tree.are_apart(*other, node)
            {
                candidates.push(state);
                self.ambiguous.insert(place);
            }
        }
        self.is_grown = true;
    }

    /// The hypothesis. Where an edge is unsettled, it guesses.
    pub(crate) fn hypothesis(&self, cache: &QueryCache<'_>) -> Hypothesis {
        let inputs = Input::all(self.input_count);
        let mut hypothesis =
            Hypothesis::new(inputs.clone().collect(), cache.tree.answer(Node::ROOT));
        let mut row = Vec::new();
        for (state, &node) in self.nodes.iter().enumerate() {
            let state = State::new(state);
            for input in inputs.clone() {
                let likely = self.likely_step(state, input, &hypothesis);
                let child = cache.tree.child(node, input);
                let answer = child.map_or(likely.answer, |child| cache.tree.answer(child));
                let guessed = if answer == Answer::REFUSAL {
                    state
                } else {
                    likely.target
                };
                let known = self.edges[hypothesis.position(state, input)].target();
                row.push(Transition {
                    input,
                    answer,
                    target: known.unwrap_or(guessed),
                });
            }
            hypothesis.push_state(row.drain(..));
        }
        hypothesis
    }

    /// For an untried edge: what the earlier model does, or else the state's twin, which `so_far` has.
    fn likely_step(&self, state: State, input: Input, so_far: &Hypothesis) -> Transition {
        let twin = self.twins[state.index()];
        let of_twin = so_far.transitions().get(so_far.position(twin, input));
        let own = |step: &Transition| Transition {
            target: if step.target == twin {
                state
            } else {
                step.target
            },
            ..*step
        };
        let likely = self.guessed_step(state, input).or(of_twin.map(own));
        likely.unwrap_or(Transition {
            input,
            answer: Answer::NOTHING,
            target: state,
        })
    }

    /// Works on `counterexample` while other edges are still unsettled: on the first doubtful edge on the way to it.
    pub(crate) fn mend(
        &mut self,
        cache: &mut QueryCache<'_>,
        hypothesis: &Hypothesis,
        counterexample: Node,
    ) -> Result<(), Stop> {
        let mut state = State::FIRST;
        for input in cache.tree.inputs(counterexample) {
            let place = state.index() * self.input_count + input.index();
            if matches!(self.edges[place], Edge::Untried) || self.is_refuted(place, cache) {
                self.settle(cache, place, LIKELY)?;
                self.pressing.remove(&place);
                return Ok(());
            }
            state = hypothesis.step(state, input).target;
        }
        self.refute(cache, hypothesis, counterexample)
    }

    /// Turns `counterexample`, a node whose answer `hypothesis` gets wrong, into a frontier node that is apart from
    /// its candidate. Each round tries the inputs after a cut from the state that the hypothesis is in there.
    pub(crate) fn refute(
        &self,
        cache: &mut QueryCache<'_>,
        hypothesis: &Hypothesis,
        counterexample: Node,
    ) -> Result<(), Stop> {
        let mut inputs = cache.tree.inputs(counterexample);
        inputs.pop();
        // A fault mostly shows soon after it is entered, so the first cuts lie near the end.
        let mut reach = 1;
        loop {
            let frontier = self.inner_length(&inputs) + 1;
            if inputs.len() <= frontier {
                return Ok(());
            }
            let cut = usize::midpoint(frontier, inputs.len())
                .max(inputs.len().saturating_sub(reach))
                .min(inputs.len() - 1);
            reach *= 2;
            let believed =
                |length: usize| self.nodes[hypothesis.state_after(&inputs[..length]).index()];
            let (end, at_cut) = (
                cache.walk(Node::ROOT, &inputs)?,
                cache.walk(Node::ROOT, &inputs[..cut])?,
            );
            let Some(witness) = cache.tree.witness(end, believed(inputs.len())) else {
                return Ok(());
            };
            cache.walk(believed(cut), &[&inputs[cut..], &witness].concat())?;
            inputs = match cache.tree.are_apart(at_cut, believed(cut)) {
                true => inputs[..cut].to_vec(),
                false => [&cache.tree.inputs(believed(cut)), &inputs[cut..]].concat(),
            };
        }
    }

    /// How many of `inputs` stay within the basis.
    fn inner_length(&self, inputs: &[Input]) -> usize {
        let step = |state: &mut State, input: &Input| match self.edges
            [state.index() * self.input_count + input.index()]
        {
            Edge::Inner(next) => Some(std::mem::replace(state, next)),
            _ => None,
        };
        inputs.iter().scan(State::FIRST, step).count()
    }
}
