//! Merges the branching bisimilar states of an automaton whose internal steps are still in it.
//!
//! Refusals and quiescence survive that. Both are about the bottom components of the `tau` graph, and
//! a class has no `tau` left exactly if it holds such a component. A state with a wildcard, a
//! conjunction or a constant as a target is merged with no other.

use bit_set::BitSet;

use crate::lattice::{Operator, State};
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::bisimulation::branching::{Edge, Graph};
use crate::model::scc::Components;
use crate::model::tau::closure::Unclosed;
use crate::model::tau::steps::InternalSteps;

/// The smaller automaton, and how it stands to the original.
pub(crate) struct Quotient {
    pub(crate) unclosed: Unclosed,
    pub(crate) steps: InternalSteps,
    /// By original state.
    pub(crate) classes: Vec<State>,
    /// By class, ascending: the original state whose name it has.
    pub(crate) representatives: Vec<State>,
}

/// The automaton, with each cycle of internal steps seen as one node.
pub(crate) struct Condensed<'a> {
    original: &'a Unclosed,
    steps: &'a InternalSteps,
    components: Components,
    /// By state.
    nodes: Vec<u32>,
    graph: Graph,
}

impl<'a> Condensed<'a> {
    pub(crate) fn new(original: &'a Unclosed, steps: &'a InternalSteps) -> Self {
        let components = steps.components(original.automaton.state_count());
        let mut condensed = Self {
            original,
            steps,
            nodes: components.places(),
            components,
            graph: Graph::default(),
        };
        condensed.graph = condensed.to_graph();
        condensed
    }

    fn node(&self, state: State) -> usize {
        self.nodes[state.index()] as usize
    }

    fn members(&self, node: usize) -> impl Iterator<Item = State> + Clone {
        self.components.get(node).iter().copied().map(State::new)
    }

    /// The targets of the internal steps that leave `node`.
    fn below(&self, node: usize) -> impl Iterator<Item = State> {
        let steps = |member| self.steps.from(member).iter().copied();
        let leaves = move |next: &State| self.node(*next) != node;
        self.members(node).flat_map(steps).filter(leaves)
    }

    /// The transitions of `node`. An implicit loop on `delta` stands only if the node is quiescent.
    fn transitions(&self, node: usize) -> impl Iterator<Item = Transition> {
        let original = self.original;
        let is_silent = |state: State| original.silent.contains(state.index());
        let is_quiescent = self.members(node).any(is_silent)
            && self.below(node).next().is_none()
            && self.members(node).all(|state| !original.has_output(state));
        self.members(node).flat_map(move |member| {
            let void = original.void_loop(member, is_quiescent);
            let row = original.automaton.row(member).iter().copied();
            row.filter(move |entry| Some(entry.label) != void)
        })
    }

    /// Whether `state` is one of a plain transition system.
    fn is_plain(&self, state: State) -> bool {
        let automaton = &self.original.automaton;
        let is_choice = |entry: &Transition| {
            !entry.target.is_constant() && !automaton.lattice.has_conjunction(entry.target)
        };
        automaton.wildcards(state) == Wildcards::NONE
            && !self.original.chaotic.contains(state.index())
            && !self.original.with_output_pattern.contains(state.index())
            && automaton.row(state).iter().all(is_choice)
    }

    fn to_graph(&self) -> Graph {
        let automaton = &self.original.automaton;
        let mut graph = Graph::default();
        let node_count = self.components.len();
        graph
            .edges
            .reserve(node_count, automaton.size() + self.steps.len());
        let edge = |label, target: State| Edge::new(label, self.nodes[target.index()]);
        let mut edges = Vec::new();
        for node in 0..node_count {
            if self.members(node).all(|member| self.is_plain(member)) {
                self.below(node)
                    .for_each(|next| edges.push(edge(None, next)));
                self.transitions(node).for_each(|entry| {
                    let mut add = |next| edges.push(edge(Some(entry.label), next));
                    automaton.lattice.for_each_state(entry.target, &mut add);
                });
            } else {
                graph.unique.push(node as u32);
            }
            graph.edges.push(edges.iter().copied());
            edges.clear();
        }
        graph
    }

    fn is_unique(&self, node: usize) -> bool {
        self.graph.unique.binary_search(&(node as u32)).is_ok()
    }

    /// None if finding the classes takes more work than so many `passes` over the automaton.
    pub(crate) fn quotient(&self, passes: usize) -> Option<Quotient> {
        let blocks = self.graph.blocks(passes)?;
        // Blocks are numbered in the order of their first nodes.
        let mut first_states = Vec::new();
        for (node, &block) in blocks.iter().enumerate() {
            if block as usize == first_states.len() {
                first_states.extend(self.members(node).min());
            }
        }
        let representative = |state: State| match self.node(state) {
            node if self.is_unique(node) => state,
            node => first_states[blocks[node] as usize],
        };
        let states = || self.original.automaton.states();
        let representatives: Vec<_> = states()
            .filter(|&state| representative(state) == state)
            .collect();
        let mut classes = vec![State::FIRST; self.nodes.len()];
        for (class, state) in representatives.iter().enumerate() {
            classes[state.index()] = State::new(class);
        }
        for state in states() {
            classes[state.index()] = classes[representative(state).index()];
        }
        Some(self.build(classes, representatives))
    }

    /// The automaton of the `representatives`, with each target replaced by its class.
    fn build(&self, classes: Vec<State>, representatives: Vec<State>) -> Quotient {
        let original = &self.original.automaton;
        let class = |state: State| classes[state.index()];
        let mut merged = Unclosed::from(Automaton::empty(&original.alphabet));
        let automaton = &mut merged.automaton;
        let translate = automaton.lattice.absorb(&original.lattice, class);
        automaton.initial = translate(original.initial);
        let mut steps = Vec::new();
        for &state in &representatives {
            let node = self.node(state);
            let step = |next| (class(state), class(next));
            let mut row = Vec::new();
            if self.is_unique(node) {
                row.extend_from_slice(original.row(state));
                steps.extend(self.steps.from(state).iter().copied().map(step));
                if self.original.silent.contains(state.index()) {
                    merged.silent.insert(class(state).index());
                }
            } else {
                row.extend(self.transitions(node));
                steps.extend(self.below(node).map(step));
            }
            row.sort_unstable_by_key(|entry| entry.label);
            let join = |alike: &[Transition]| {
                let targets = alike.iter().map(|entry| translate(entry.target));
                let target = automaton.lattice.join(Operator::Or, targets);
                Transition::new(alike[0].label, target)
            };
            let by_label = row.chunk_by(|one, next| one.label == next.label);
            let row: Vec<_> = by_label.map(join).collect();
            automaton.push_state(original.wildcards(state).map(&translate), row);
        }
        drop(translate);
        let classes_of =
            |states: &BitSet| states.iter().map(|state| classes[state].index()).collect();
        merged.chaotic = classes_of(&self.original.chaotic);
        merged.with_output_pattern = classes_of(&self.original.with_output_pattern);
        Quotient {
            unclosed: merged,
            steps: InternalSteps::new(representatives.len(), &steps),
            classes,
            representatives,
        }
    }
}

/// `automaton` with its bisimilar states merged; none if that takes more than so many `passes`.
pub(crate) fn minimized(automaton: &Automaton, passes: usize) -> Option<Automaton> {
    let plain = Unclosed::from(automaton.clone());
    let quotient = Condensed::new(&plain, &InternalSteps::default()).quotient(passes)?;
    Some(quotient.unclosed.automaton)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::tests::load;

    #[test]
    fn an_unrolled_loop_is_rolled_up() {
        let [model] =
            load(["initial: p\nstates: {p: {a?: q}, q: {x!: r}, r: {a?: s}, s: {x!: p}}"]);
        assert_eq!(minimized(&model.automaton, 9).unwrap().state_count(), 2);
    }
}
