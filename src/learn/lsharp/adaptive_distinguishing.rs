//! Chooses the input that rules out the most candidates: an adaptive distinguishing sequence, planned
//! in the tree one step at a time.

use crate::learn::alphabet::Input;
use crate::learn::observation_tree::{Node, ObservationTree};
use crate::learn::query_cache::QueryCache;
use crate::learn::system_under_learning::Stop;

/// What is ruled out one input later counts this much.
const DISCOUNT: f64 = 0.8;
/// In nodes looked at, for one choice, beside those of the first step.
const EFFORT: usize = 3000;
const DEEPEST: usize = 12;

/// A candidate, after the inputs given so far.
#[derive(Clone, Copy)]
pub(crate) struct Cursor {
    pub(crate) node: Node,
    /// How likely it is to be the right one.
    pub(crate) weight: f64,
}

/// None if no input is known to lead to a difference between `cursors`.
fn best_input(tree: &ObservationTree, cursors: &[Cursor]) -> Option<Input> {
    let mut planner = Planner {
        tree,
        work: 0,
        was_cut: true,
    };
    let mut best = None;
    for depth in 1..=DEEPEST {
        if planner.work > EFFORT || !std::mem::take(&mut planner.was_cut) {
            break;
        }
        let plan = planner.plan(cursors, depth);
        best = plan.map(|plan| plan.input).or(best);
        // Nothing beats ruling out all the others at once.
        if plan.is_some_and(|plan| plan.gain > cursors.len() as f64 - 1.001) {
            break;
        }
    }
    best
}

#[derive(Clone, Copy)]
struct Plan {
    input: Input,
    /// How many candidates it is expected to rule out.
    gain: f64,
}

struct Planner<'a> {
    tree: &'a ObservationTree,
    work: usize,
    /// Whether a deeper plan might be better.
    was_cut: bool,
}

impl Planner<'_> {
    fn plan(&mut self, cursors: &[Cursor], depth: usize) -> Option<Plan> {
        if cursors.len() < 2 {
            return None;
        }
        if depth == 0 || self.work > 4 * EFFORT {
            self.was_cut = true;
            return None;
        }
        let tree = self.tree;
        let mut next = Vec::new();
        for cursor in cursors {
            next.extend(
                tree.children(cursor.node)
                    .map(|node| Cursor { node, ..*cursor }),
            );
        }
        next.sort_unstable_by_key(|cursor| {
            (
                tree.input(cursor.node),
                tree.answer(cursor.node),
                cursor.node,
            )
        });
        self.work += next.len();
        let total: f64 = cursors.iter().map(|cursor| cursor.weight).sum();
        let mut best: Option<Plan> = None;
        for asked in next.chunk_by(|one, other| tree.input(one.node) == tree.input(other.node)) {
            let mut gain = 0.0;
            for alike in
                asked.chunk_by(|one, other| tree.answer(one.node) == tree.answer(other.node))
            {
                let chance = alike.iter().map(|cursor| cursor.weight).sum::<f64>() / total;
                let later = self.plan(alike, depth - 1).map_or(0.0, |plan| plan.gain);
                gain += chance * ((asked.len() - alike.len()) as f64 + DISCOUNT * later);
            }
            if gain > best.map_or(0.0, |best| best.gain) {
                best = Some(Plan {
                    input: tree.input(asked[0].node),
                    gain,
                });
            }
        }
        best
    }
}

/// Runs on from `node` until it is apart from at least one of `cursors`, the likeliest of which come first.
pub(crate) fn separate(
    cache: &mut QueryCache<'_>,
    start: Node,
    mut cursors: Vec<Cursor>,
) -> Result<(), Stop> {
    let [first, second] = [cursors[0].node, cursors[1].node];
    let (mut node, mut has_gained) = (start, false);
    while let Some(input) = best_input(&cache.tree, &cursors) {
        node = cache.step(node, input)?;
        let tree = &cache.tree;
        cursors.retain_mut(|cursor| {
            tree.child(cursor.node, input)
                .map(|child| cursor.node = child)
                .is_some()
        });
        let asked = cursors.len();
        cursors.retain(|cursor| tree.answer(cursor.node) == tree.answer(node));
        has_gained |= cursors.len() < asked;
    }
    if !has_gained && let Some(witness) = cache.tree.witness(first, second) {
        cache.walk(start, &witness)?;
    }
    Ok(())
}
