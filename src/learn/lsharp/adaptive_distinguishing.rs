//! Chooses the input that rules out the most candidates: an adaptive distinguishing sequence, planned
//! in the tree one step at a time.

use std::borrow::Borrow;

use crate::learn::alphabet::{Answer, Input};
use crate::learn::observation_tree::{Node, ObservationTree};
use crate::learn::query_cache::QueryCache;
use crate::learn::stop_reason::Stop;

/// What is ruled out one input later counts this much.
const DISCOUNT: f64 = 0.8;
/// In nodes looked at, for one choice, beside those of the first step.
const EFFORT: usize = 3000;
const DEEPEST: usize = 12;

/// A state that a frontier node may be, after the inputs given so far.
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub(crate) node: Node,
    /// How likely it is to be the right one.
    pub(crate) weight: f64,
}

/// A candidate, with the input and the answer that led to it. Looking those up anew makes sorting slow.
#[derive(Clone, Copy)]
struct Child {
    input: Input,
    answer: Answer,
    candidate: Candidate,
}

impl Borrow<Candidate> for Child {
    fn borrow(&self) -> &Candidate {
        &self.candidate
    }
}

/// None if no input is known to lead to a difference between `candidates`.
fn best_input(tree: &ObservationTree, candidates: &[Candidate]) -> Option<Input> {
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
        let plan = planner.plan(candidates, depth);
        best = plan.map(|plan| plan.input).or(best);
        // Nothing beats ruling out all the others at once.
        if plan.is_some_and(|plan| plan.gain > candidates.len() as f64 - 1.001) {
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
    /// The best first input, looking `depth` inputs ahead.
    fn plan(&mut self, candidates: &[impl Borrow<Candidate>], depth: usize) -> Option<Plan> {
        if candidates.len() < 2 {
            return None;
        }
        if depth == 0 || self.work > 4 * EFFORT {
            self.was_cut = true;
            return None;
        }
        let tree = self.tree;
        let mut next = Vec::new();
        let mut total = 0.0;
        for &Candidate { node, weight } in candidates.iter().map(Borrow::borrow) {
            total += weight;
            next.extend(tree.children(node).map(|node| Child {
                input: tree.input(node),
                answer: tree.answer(node),
                candidate: Candidate { node, weight },
            }));
        }
        next.sort_unstable_by_key(|child| (child.input, child.answer, child.candidate.node));
        self.work += next.len();
        let mut best: Option<Plan> = None;
        for asked in next.chunk_by(|one, other| one.input == other.input) {
            let mut gain = 0.0;
            for alike in asked.chunk_by(|one, other| one.answer == other.answer) {
                let chance = alike
                    .iter()
                    .map(|child| child.candidate.weight)
                    .sum::<f64>()
                    / total;
                let later = self.plan(alike, depth - 1).map_or(0.0, |plan| plan.gain);
                gain += chance * ((asked.len() - alike.len()) as f64 + DISCOUNT * later);
            }
            if gain > best.map_or(0.0, |best| best.gain) {
                let input = asked[0].input;
                best = Some(Plan { input, gain });
            }
        }
        best
    }
}

/// Queries from `start` on until it is apart from at least one of `candidates`, the likeliest of which come first.
pub(crate) fn separate(
    cache: &mut QueryCache<'_>,
    start: Node,
    mut candidates: Vec<Candidate>,
) -> Result<(), Stop> {
    let [first, second] = [candidates[0].node, candidates[1].node];
    let (mut node, mut has_gained) = (start, false);
    while let Some(input) = best_input(&cache.tree, &candidates) {
        node = cache.step(node, input)?;
        let tree = &cache.tree;
        candidates.retain_mut(|candidate| {
            tree.child(candidate.node, input)
                .map(|child| candidate.node = child)
                .is_some()
        });
        let asked = candidates.len();
        candidates.retain(|candidate| tree.answer(candidate.node) == tree.answer(node));
        has_gained |= candidates.len() < asked;
    }
    if !has_gained && let Some(witness) = cache.tree.witness(first, second) {
        cache.query(start, &witness)?;
    }
    Ok(())
}
