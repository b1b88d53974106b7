//! Several counterexamples to one specification, each ending in another transition of the implementation.
//!
//! The engines stop at the first. This is a plain breadth-first search over the product with the
//! determinized specification, which goes on.

use foldhash::HashSet;

use crate::check::limits::Resource;
use crate::check::options::Options;
use crate::check::problem::is_useful;
use crate::check::verdict::{Report, Verdict};
use crate::check::work_budget::{Budget, Control, Halt};
use crate::error::Result;
use crate::lattice::{Configuration, Lattice, Operator};
use crate::model::alphabet::Event;
use crate::model::breadth_first::SearchTree;
use crate::model::determinizer::Determinizer;
use crate::model::{Model, conjoin};
use crate::witness::{Counterexample, replay};

/// About what one step of a determinizer costs, for the budget.
const WORK_OF_A_STEP: usize = 200;

/// A transition of the implementation: where it is taken, and on what.
type Transition = (Configuration, Event);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    left: Configuration,
    right: Configuration,
    /// Where the implementation takes turns: the input that it is answering. All of that is one transition.
    exchange: Option<Transition>,
}

impl Node {
    /// A node for each alternative of its left side.
    fn alternatives<'a>(&'a self, lattice: &'a Lattice) -> impl Iterator<Item = Self> {
        let lefts = lattice.operands(Operator::Or, &self.left);
        lefts.iter().map(|&left| Self { left, ..*self })
    }
}

struct Search<'a> {
    implementation: &'a Model,
    left: Determinizer,
    right: Determinizer,
    tree: SearchTree<Node>,
    blamed: HashSet<Transition>,
    found: Vec<Vec<Event>>,
}

/// Gives `report`, if it is a violation of `rules`, up to `wanted` faults, the first of which becomes its
/// counterexample. Says what ran out, if the search was cut short.
pub(crate) fn add_faults(
    report: &mut Report,
    implementation: &Model,
    rules: &[Model],
    wanted: usize,
    options: &Options,
) -> Result<Option<Resource>> {
    let Verdict::Violation(first) = &mut report.verdict else {
        return Ok(None);
    };
    report.faults = vec![first.clone()];
    if wanted == 1 || first.loop_start().is_some() || first.events.is_empty() {
        return Ok(None);
    }
    let mut silent = None;
    if !replay::is_run(implementation, &first.events) {
        silent = implementation.silent_where_stuck()?;
    }
    let implementation = silent.as_ref().unwrap_or(implementation);
    let left = implementation.as_implementation();
    let control = Control::new(&options.limits(), None);
    let mut search = Search {
        implementation,
        left: Determinizer::new(&left),
        right: Determinizer::new(&conjoin(rules)?),
        tree: SearchTree::new([]),
        blamed: HashSet::default(),
        found: Vec::new(),
    };
    let depth = options.depth.unwrap_or(usize::MAX);
    // If it halts, what it has found so far stands, and `control` knows what ran out.
    let _ = search.run(wanted, depth, &mut Budget::new(&control, usize::MAX));
    let confirm = |trace| Counterexample::confirm(implementation, &left, rules, trace);
    let traces = search.found.into_iter().take(wanted);
    let faults = traces.map(confirm).collect::<Result<Vec<_>>>()?;
    if let Some(shortest) = faults.first() {
        *first = shortest.clone();
        report.faults = faults;
    }
    Ok(control.exhausted().map(|(resource, _)| resource))
}

impl Search<'_> {
    fn run(&mut self, wanted: usize, depth: usize, budget: &mut Budget<'_>) -> Result<(), Halt> {
        let start = Node {
            left: self.left.initial,
            right: self.right.initial,
            exchange: None,
        };
        for root in start.alternatives(&self.left.lattice) {
            self.tree.add_root(root);
        }
        while let Some((number, node)) = self.tree.pop() {
            if self.tree.depth(number) >= depth || self.found.len() >= wanted {
                break;
            }
            for event in self.events(node.left) {
                self.step(number, event);
                budget.spend(WORK_OF_A_STEP)?;
            }
        }
        Ok(())
    }

    fn events(&self, left: Configuration) -> Vec<Event> {
        let mut events = Vec::new();
        // Any event may lead a conjunction somewhere, as it does ⊤.
        let automaton = &self.left.automaton;
        automaton.for_each_move_or_top(left.as_state(), |event, _| events.push(event));
        events
    }

    /// Takes `event` from the node of this `number`, which leads to new nodes or to a fault.
    fn step(&mut self, number: usize, event: Event) {
        let node = self.tree.node(number);
        let left = self.left.after(node.left, event);
        if left.is_bottom() || !is_useful(event, left) {
            return;
        }
        let is_input = event.label().is_input();
        let exchange = if is_input && self.implementation.turn_based {
            Some((node.left, event))
        } else {
            node.exchange
        };
        let right = self.right.after(node.right, event);
        if right.is_top() {
            return;
        }
        if !right.is_bottom() {
            let next = Node {
                left,
                right,
                exchange,
            };
            for alternative in next.alternatives(&self.left.lattice) {
                self.tree.add(number, event, alternative);
            }
            return;
        }
        let transition = match (exchange, node.left.as_state()) {
            (Some(exchange), _) => exchange,
            (None, Some(state)) => (self.implementation.source_of(state, event).into(), event),
            (None, None) => (node.left, event),
        };
        if !self.blamed.insert(transition) {
            return;
        }
        // Where the implementation has a choice, one trace may end in several transitions.
        let trace = self.tree.path_then(number, event);
        if !self.found.contains(&trace) {
            self.found.push(trace);
        }
    }
}
