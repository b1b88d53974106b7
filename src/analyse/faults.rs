//! Several counterexamples to one specification, each ending in another transition of the implementation.
//!
//! The engines stop at the first. This is a plain breadth-first search over the product with the
//! determinized specification, which goes on.

use ahash::AHashSet;

use crate::check::budget::{Budget, Control, Halt};
use crate::check::limits::Resource;
use crate::check::options::Options;
use crate::check::problem::is_useful;
use crate::check::verdict::{Report, Verdict};
use crate::error::Result;
use crate::lattice::{Configuration, Operator};
use crate::model::alphabet::Event;
use crate::model::determinizer::Determinizer;
use crate::model::trace_tree::{TraceId, TraceTree};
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

struct Search<'a> {
    implementation: &'a Model,
    left: Determinizer,
    right: Determinizer,
    traces: TraceTree,
    seen: AHashSet<Node>,
    /// The next level.
    pending: Vec<(Node, TraceId)>,
    blamed: AHashSet<Transition>,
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
        traces: TraceTree::default(),
        seen: AHashSet::new(),
        pending: Vec::new(),
        blamed: AHashSet::new(),
        found: Vec::new(),
    };
    let _ = search.run(
        wanted,
        options.depth.unwrap_or(usize::MAX),
        &mut Budget::new(&control, usize::MAX),
    );
    let confirm = |trace| Counterexample::confirm(implementation, &left, rules, trace);
    let faults = search
        .found
        .into_iter()
        .take(wanted)
        .map(confirm)
        .collect::<Result<Vec<_>>>()?;
    if let Some(shortest) = faults.first() {
        *first = shortest.clone();
        report.faults = faults;
    }
    Ok(control.exhausted().map(|(resource, _)| resource))
}

impl Search<'_> {
    fn run(&mut self, wanted: usize, depth: usize, budget: &mut Budget<'_>) -> Result<(), Halt> {
        self.enter(
            Node {
                left: self.left.initial,
                right: self.right.initial,
                exchange: None,
            },
            TraceId::EMPTY,
        );
        for _ in 0..depth {
            if self.pending.is_empty() {
                break;
            }
            for (node, trace) in std::mem::take(&mut self.pending) {
                for event in self.events(node.left) {
                    self.step(node, trace, event);
                    budget.spend(WORK_OF_A_STEP)?;
                }
                if self.found.len() >= wanted {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    fn events(&self, left: Configuration) -> Vec<Event> {
        let automaton = &self.left.automaton;
        let Some(state) = left.as_state() else {
            return automaton.alphabet.events().collect();
        };
        let mut events = Vec::new();
        automaton.for_each_move(state, |event, _| events.push(event));
        events
    }

    fn step(&mut self, node: Node, trace: TraceId, event: Event) {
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
        let trace = self.traces.extend(trace, event);
        if !right.is_bottom() {
            return self.enter(
                Node {
                    left,
                    right,
                    exchange,
                },
                trace,
            );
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
        let trace = self.traces.trace(trace);
        if !self.found.contains(&trace) {
            self.found.push(trace);
        }
    }

    /// Enters each alternative of the left side of `node` by itself.
    fn enter(&mut self, node: Node, trace: TraceId) {
        for &left in self.left.lattice.operands(Operator::Or, &node.left) {
            let node = Node { left, ..node };
            if self.seen.insert(node) {
                self.pending.push((node, trace));
            }
        }
    }
}
