//! Finds an accepted loop in a product, and makes it short and easy to read.

use crate::check::liveness::product::{Move, Product, Step};
use crate::lattice::State;
use crate::lattice::normal_form::StateSet;
use crate::model::alphabet::Event;
use crate::model::breadth_first::SearchTree;
use crate::model::scc::components;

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
    let successor = |node, place: usize| Some(product.steps(node).get(place)?.target);
    let all = components(product.node_count(), successor);
    let component_of = all.places();
    let is_inner = |step: &Step| component_of[step.source] == component_of[step.target];
    let accepts = |members: &&[usize]| {
        let mut outstanding = Outstanding::default();
        let steps = members.iter().flat_map(|&member| product.steps(member));
        let mut inner = steps.filter(|step| is_inner(step));
        inner.any(|step| {
            outstanding = outstanding.after(step, product);
            outstanding.is_settled()
        })
    };
    let entry = *all.iter().filter(accepts).flatten().min()?;
    let cycle = cycle(product, entry, &is_inner)?;
    Some(shorten(product, product.run_to(entry), &cycle))
}

/// A way from `entry` back to it that settles every promise.
fn cycle(
    product: &Product<'_>,
    entry: usize,
    is_inner: &dyn Fn(&Step) -> bool,
) -> Option<Vec<Step>> {
    let mut cycle = Vec::new();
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
        for step in shortest_path(product, now, is_inner, &is_goal)? {
            outstanding = outstanding.after(&step, product);
            now = step.target;
            cycle.push(step);
        }
    }
    Some(cycle)
}

fn shortest_path(
    product: &Product<'_>,
    from: usize,
    is_inner: &dyn Fn(&Step) -> bool,
    is_goal: &dyn Fn(&Step) -> bool,
) -> Option<Vec<Step>> {
    let mut tree = SearchTree::new([from]);
    while let Some((number, node)) = tree.pop() {
        for step in product.steps(node).iter().filter(|step| is_inner(step)) {
            if is_goal(step) {
                return Some(tree.path_then(number, *step));
            }
            tree.add(number, *step, step.target);
        }
    }
    None
}

/// The same run of the implementation, without what only the tableau needed. Its loop starts with an
/// input, if it has one.
fn shorten(product: &Product<'_>, mut prefix: Vec<Move>, cycle: &[Step]) -> Lasso {
    let is_waiting = cycle.iter().all(|step| product.is_waiting(step));
    let mut cycle: Vec<_> = cycle.iter().map(|step| product.move_of(step)).collect();
    let is_period = |&length: &usize| {
        cycle.len().is_multiple_of(length) && cycle[length..] == cycle[..cycle.len() - length]
    };
    cycle.truncate((1..cycle.len()).find(is_period).unwrap_or(cycle.len()));
    while prefix.pop_if(|last| Some(&*last) == cycle.last()).is_some() {
        cycle.rotate_right(1);
    }
    let is_silence = |&(_, label): &Move| Some(label) == product.left.alphabet.delta();
    if cycle.iter().all(is_silence) {
        // Silence is silence, whichever states it passes through.
        while prefix.pop_if(|last| is_silence(last)).is_some() {}
        cycle.truncate(1);
    }
    let is_input = |(_, label): &Move| label.is_input();
    let first_input = cycle.iter().position(is_input).unwrap_or(0);
    prefix.extend(&cycle[..first_input]);
    cycle.rotate_left(first_input);
    let moves = prefix.iter().chain(&cycle);
    Lasso {
        events: moves.map(|&(_, label)| label.into()).collect(),
        loop_start: prefix.len(),
        is_waiting,
    }
}
