//! Merges the branching bisimilar states of an automaton whose internal steps are still in it.
//!
//! Refusals and quiescence survive that. Both are about the bottom components of the `tau` graph, and
//! a class has no `tau` left exactly if it holds such a component. A state with a wildcard, a
//! conjunction or a constant as a target is merged with no other.

use bit_set::BitSet;

use crate::lattice::{Lattice, Operator, State};
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::bisimulation::partition::{self, Action, Edge, Graph};
use crate::model::scc::Components;
use crate::model::tau::closure::Unclosed;
use crate::model::tau::steps::InternalSteps;

/// The smaller automaton, and how it stands to the one that was written.
pub(in crate::model) struct Quotient {
    pub(in crate::model) unclosed: Unclosed,
    pub(in crate::model) steps: InternalSteps,
    /// By written state.
    pub(in crate::model) classes: Vec<State>,
    /// By class, ascending: the written state whose name it has.
    pub(in crate::model) representatives: Vec<State>,
}

/// The automaton, with each cycle of internal steps seen as one node.
pub(in crate::model) struct Condensed<'a> {
    written: &'a Unclosed,
    steps: &'a InternalSteps,
    components: Components,
    /// By state.
    nodes: Vec<u32>,
    silent: BitSet,
    graph: Graph,
}

impl<'a> Condensed<'a> {
    pub(in crate::model) fn new(written: &'a Unclosed, steps: &'a InternalSteps) -> Self {
        let components = steps.components(written.automaton.state_count());
        let mut condensed = Self {
            written,
            steps,
            nodes: components.places(),
            components,
            silent: written.silent.iter().map(|state| state.index()).collect(),
            graph: Graph::default(),
        };
        condensed.graph = condensed.to_graph();
        condensed
    }

    fn members(&self, node: usize) -> impl Iterator<Item = State> + Clone {
        self.components.get(node).iter().copied().map(State::new)
    }

    /// The targets of the internal steps that leave `node`.
    fn below(&self, node: usize) -> impl Iterator<Item = State> {
        let all = self
            .members(node)
            .flat_map(|member| self.steps.from(member));
        all.copied()
            .filter(move |next| self.nodes[next.index()] as usize != node)
    }

    /// The transitions of `node`. An implicit loop on `delta` stands only if the node is quiescent.
    fn transitions(&self, node: usize) -> impl Iterator<Item = Transition> {
        let automaton = &self.written.automaton;
        let is_quiescent = !self.silent.is_empty()
            && self.below(node).next().is_none()
            && self
                .members(node)
                .all(|member| !self.written.has_output(member));
        self.members(node).flat_map(move |member| {
            let void = automaton
                .alphabet
                .delta()
                .filter(|_| !is_quiescent && self.silent.contains(member.index()));
            automaton
                .row(member)
                .iter()
                .copied()
                .filter(move |entry| Some(entry.label) != void)
        })
    }

    /// Whether `state` is one of a plain transition system.
    fn is_plain(&self, state: State) -> bool {
        let Unclosed {
            automaton,
            chaotic,
            with_output_pattern,
            ..
        } = self.written;
        let is_choice = |entry: &Transition| {
            !entry.target.is_constant() && !automaton.lattice.has_conjunction(entry.target)
        };
        automaton.wildcards(state) == Wildcards::NONE
            && !chaotic.contains(state.index())
            && !with_output_pattern.contains(state.index())
            && automaton.row(state).iter().all(is_choice)
    }

    fn to_graph(&self) -> Graph {
        let automaton = &self.written.automaton;
        let mut graph = Graph::default();
        graph.edges.reserve(automaton.size() + self.steps.len());
        for node in 0..self.components.iter().len() {
            let mut add = |action, target: State| {
                graph.edges.push(Edge {
                    action,
                    target: self.nodes[target.index()],
                })
            };
            if self.members(node).all(|member| self.is_plain(member)) {
                self.below(node).for_each(|next| add(Action::TAU, next));
                self.transitions(node)
                    .for_each(|Transition { label, target }| {
                        automaton
                            .lattice
                            .for_each_state(target, &mut |next| add(Action::of(label), next));
                    });
            } else {
                graph.unique.push(node as u32);
            }
            graph.ends.push(graph.edges.len() as u32);
        }
        graph
    }

    fn is_unique(&self, node: usize) -> bool {
        self.graph.unique.binary_search(&(node as u32)).is_ok()
    }

    /// None if finding the classes takes more work than so many `passes` over the automaton.
    pub(in crate::model) fn quotient(&self, passes: usize) -> Option<Quotient> {
        let blocks = partition::partition(&self.graph, passes)?;
        // Blocks are numbered in the order of their first nodes.
        let mut first_states = Vec::new();
        for (node, &block) in blocks.iter().enumerate() {
            if block as usize == first_states.len() {
                first_states.extend(self.members(node).min());
            }
        }
        let representative = |state: State| match self.nodes[state.index()] as usize {
            node if self.is_unique(node) => state,
            node => first_states[blocks[node] as usize],
        };
        let states = || self.written.automaton.states();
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

    fn build(&self, classes: Vec<State>, representatives: Vec<State>) -> Quotient {
        let written = &self.written.automaton;
        let class = |state: State| classes[state.index()];
        let mut lattice = Lattice::default();
        let translate = lattice.absorb(&written.lattice, class);
        let mut automaton = Automaton::new(
            written.alphabet.clone(),
            lattice,
            translate(written.initial),
        );
        let (mut steps, mut silent) = (Vec::new(), Vec::new());
        for &state in &representatives {
            let node = self.nodes[state.index()] as usize;
            let mut row = Vec::new();
            if self.is_unique(node) {
                row.extend_from_slice(written.row(state));
                steps.extend(
                    self.steps
                        .from(state)
                        .iter()
                        .map(|&next| (class(state), class(next))),
                );
                silent.extend(self.silent.contains(state.index()).then(|| class(state)));
            } else {
                row.extend(self.transitions(node));
                steps.extend(self.below(node).map(|next| (class(state), class(next))));
            }
            row.sort_unstable_by_key(|entry| entry.label);
            let join = |alike: &[Transition]| Transition {
                label: alike[0].label,
                target: automaton.lattice.join(
                    Operator::Or,
                    alike.iter().map(|entry| translate(entry.target)),
                ),
            };
            let row: Vec<_> = row
                .chunk_by(|one, next| one.label == next.label)
                .map(join)
                .collect();
            let Wildcards { input, output } = written.wildcards(state);
            automaton.push_state(
                Wildcards {
                    input: translate(input),
                    output: translate(output),
                },
                row,
            );
        }
        drop(translate);
        let classes_of =
            |states: &BitSet| states.iter().map(|state| classes[state].index()).collect();
        Quotient {
            unclosed: Unclosed {
                automaton,
                chaotic: classes_of(&self.written.chaotic),
                silent,
                with_output_pattern: classes_of(&self.written.with_output_pattern),
                projected_states: Vec::new(),
            },
            steps: InternalSteps::new(representatives.len(), &steps),
            classes,
            representatives,
        }
    }
}

/// `automaton` with its bisimilar states merged; none if that takes more than so many `passes`.
pub(crate) fn minimized(automaton: &Automaton, passes: usize) -> Option<Automaton> {
    let plain = Unclosed {
        automaton: automaton.clone(),
        chaotic: BitSet::new(),
        silent: Vec::new(),
        with_output_pattern: BitSet::new(),
        projected_states: Vec::new(),
    };
    let quotient = Condensed::new(&plain, &InternalSteps::default()).quotient(passes)?;
    Some(quotient.unclosed.automaton)
}
