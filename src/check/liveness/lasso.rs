//! Finds an accepted loop in a product, and makes it short and easy to read.

use std::collections::VecDeque;

use ahash::AHashSet;

use crate::check::liveness::product::{Product, Step};
use crate::lattice::State;
use crate::lattice::normal_form::StateSet;
use crate::model::alphabet::Event;
use crate::model::scc::components;
use crate::model::trace_tree::{TraceId, TraceTree};

/// An endless trace.
pub(crate) struct Lasso {
    pub(crate) events: Vec<Event>,
    /// The events from here on repeat for ever.
    pub(crate) loop_start: usize,
    /// Whether the loop is silence while an input is possible. That is no run for a formula that ignores silence.
    pub(crate) is_waiting: bool,
}

/// The promises that every step so far has put off; none until the formula has seen a step.
#[derive(Clone, Default, PartialEq)]
struct Outstanding(Option<StateSet>);

impl Outstanding {
    fn after(&self, step: &Step, product: &Product<'_>) -> Self {
        let Some(postponed) = step.postponed else {
            return self.clone();
        };
        let postponed = product.tableau.promises(postponed).iter().copied();
        let is_still_open =
            |promise: &State| self.0.as_ref().is_none_or(|open| open.contains(promise));
        Self(Some(postponed.filter(is_still_open).collect()))
    }

    fn is_settled(&self) -> bool {
        self.0.as_ref().is_some_and(Vec::is_empty)
    }
}

/// A loop in the accepting component that is nearest to the start.
pub(super) fn find(product: &Product<'_>) -> Option<Lasso> {
    let nodes = &product.nodes;
    let all = components(nodes.len(), |node, place| {
        Some(nodes[node].steps.get(place)?.target)
    });
    let component_of = all.places();
    let is_inner = |step: &Step| component_of[step.source] == component_of[step.target];
    let accepts = |members: &&[usize]| {
        let mut outstanding = Outstanding::default();
        let mut inner = members
            .iter()
            .flat_map(|&member| &nodes[member].steps)
            .filter(|step| is_inner(step));
        inner.any(|step| {
            outstanding = outstanding.after(step, product);
            outstanding.is_settled()
        })
    };
    let entry = *all.iter().filter(accepts).flatten().min()?;
    let mut prefix: Vec<_> =
        std::iter::successors(nodes[entry].arrival, |step| nodes[step.source].arrival).collect();
    prefix.reverse();
    Some(tidy(product, &prefix, &lap(product, entry, &is_inner)?))
}

/// A way from `entry` back to it that settles every promise.
fn lap(product: &Product<'_>, entry: usize, is_inner: &dyn Fn(&Step) -> bool) -> Option<Vec<Step>> {
    let mut lap = Vec::new();
    let mut outstanding = Outstanding::default();
    let mut now = entry;
    while !outstanding.is_settled() || now != entry {
        let is_goal = |step: &Step| {
            if outstanding.is_settled() {
                step.target == entry
            } else {
                outstanding.after(step, product) != outstanding
            }
        };
        for step in shortest_way(product, now, is_inner, &is_goal)? {
            outstanding = outstanding.after(&step, product);
            now = step.target;
            lap.push(step);
        }
    }
    Some(lap)
}

fn shortest_way(
    product: &Product<'_>,
    from: usize,
    is_inner: &dyn Fn(&Step) -> bool,
    is_goal: &dyn Fn(&Step) -> bool,
) -> Option<Vec<Step>> {
    let mut tree = TraceTree::default();
    let mut seen = AHashSet::from([from]);
    let mut pending = VecDeque::from([(from, TraceId::EMPTY)]);
    while let Some((node, way)) = pending.pop_front() {
        for step in product.nodes[node]
            .steps
            .iter()
            .filter(|step| is_inner(step))
        {
            if is_goal(step) {
                let whole = tree.extend(way, *step);
                return Some(tree.trace(whole));
            }
            if seen.insert(step.target) {
                pending.push_back((step.target, tree.extend(way, *step)));
            }
        }
    }
    None
}

/// The same run of the implementation, without what only the tableau needed. Its loop starts with an
/// input, if it has one.
fn tidy(product: &Product<'_>, prefix: &[Step], lap: &[Step]) -> Lasso {
    let delta = product.left.alphabet.delta();
    let waits = |step: &Step| Some(step.label) == delta && !product.nodes[step.source].is_dead_end;
    let is_waiting = lap.iter().all(waits);
    let moves = |steps: &[Step]| -> Vec<_> {
        steps
            .iter()
            .map(|step| (product.nodes[step.source].term(), step.label))
            .collect()
    };
    let (mut prefix, mut lap) = (moves(prefix), moves(lap));
    let is_period = |&length: &usize| {
        lap.len().is_multiple_of(length) && lap[length..] == lap[..lap.len() - length]
    };
    lap.truncate((1..lap.len()).find(is_period).unwrap_or(lap.len()));
    while prefix.pop_if(|last| Some(&*last) == lap.last()).is_some() {
        lap.rotate_right(1);
    }
    if lap.iter().all(|&(_, label)| Some(label) == delta) {
        // Silence is silence, whichever states it passes through.
        while prefix
            .pop_if(|&mut (_, label)| Some(label) == delta)
            .is_some()
        {}
        lap.truncate(1);
    }
    let first_input = lap
        .iter()
        .position(|(_, label)| label.is_input())
        .unwrap_or(0);
    prefix.extend(&lap[..first_input]);
    lap.rotate_left(first_input);
    Lasso {
        loop_start: prefix.len(),
        is_waiting,
        events: prefix
            .iter()
            .chain(&lap)
            .map(|&(_, label)| label.into())
            .collect(),
    }
}
