//! A run that has an endless trace, and comes back to the very state in which its loop began.
//!
//! The loop of a trace does not show the internal steps, nor how many rounds that takes.

use std::sync::Mutex;

use crate::check::data::clauses::{ClauseId, Clauses};
use crate::check::data::implementation::{Halt, Implementation, Path, PathStep};
use crate::check::data::labels::Labels;
use crate::check::data::product::{Obstacle, Product, Source};
use crate::check::data::rules::{Leaf, Trace};
use crate::check::data::table::StateId;
use crate::check::limits::Limits;
use crate::check::parallel::lock;
use crate::model::alphabet::{Event, Label};
use crate::model::breadth_first::SearchTree;
use crate::model::flat_lists::FlatLists;
use crate::model::numbering::Interned;
use crate::model::run::Run;
use crate::model::scc::components;

/// The nodes between two looks at the limits.
const LIMIT_INTERVAL: usize = 4096;

pub(crate) struct Lasso {
    pub(crate) run: Run,
    /// How many labels the rules see before the loop, and in all.
    pub(crate) loop_start: usize,
    pub(crate) length: usize,
}

/// The runs of an implementation along a trace.
#[derive(Default)]
struct Graph {
    /// Each a packed state and a place in the trace, nearest first.
    nodes: Interned<(Vec<u64>, ClauseId)>,
    /// The first so many are initial.
    starts: usize,
    /// By node.
    steps: FlatLists<Step>,
}

#[derive(Clone, Copy, Default)]
struct Step {
    /// None if it is internal.
    label: Option<Label>,
    target: usize,
}

/// A lasso of `implementation` with the endless `trace`, if it has one and has data.
pub(crate) fn lasso(
    implementation: &impl Implementation,
    trace: Trace,
    labels: &Labels,
    limits: &Limits,
) -> Result<Option<Lasso>, Halt> {
    let graph = Graph::along(implementation, with_earliest_loop(trace), labels, limits)?;
    let Some((entry, first)) = graph.first_step_of_a_loop() else {
        return Ok(None);
    };
    let (start, mut steps) = graph.path(0..graph.starts, entry);
    let count_visible = |steps: &[Step]| steps.iter().filter_map(|step| step.label).count();
    let loop_start = count_visible(&steps);
    steps.push(first);
    steps.extend(graph.path([first.target], entry).1);

    let words = |node: usize| graph.nodes[node].0.clone();
    let of_path = |step: &Step| PathStep {
        event: step.label.map(Event::from),
        target: Some(words(step.target)),
    };
    let path = Path {
        start: words(start),
        steps: steps.iter().map(of_path).collect(),
    };
    Ok(implementation.describe(&path)?.map(|run| Lasso {
        run,
        loop_start,
        length: count_visible(&steps),
    }))
}

/// The same endless trace, with all that repeats within its loop.
fn with_earliest_loop(mut trace: Trace) -> Trace {
    while let Some(before) = trace.loop_start.and_then(|start| start.checked_sub(1))
        && trace.events.last() == Some(&trace.events[before])
    {
        trace.events.pop();
        trace.loop_start = Some(before);
    }
    trace
}

impl Graph {
    fn along(
        implementation: &impl Implementation,
        trace: Trace,
        labels: &Labels,
        limits: &Limits,
    ) -> Result<Self, Halt> {
        let leaves = [Leaf::Trace(trace)];
        let clauses = Mutex::new(Clauses::new(&leaves, labels, |_| false));
        let mut graph = Self::default();
        let first_clauses = lock(&clauses).initial().unwrap_or_default();
        for state in implementation.initial()?.unwrap_or_default() {
            graph
                .nodes
                .extend(first_clauses.iter().map(|&clause| (state.clone(), clause)));
        }
        graph.starts = graph.nodes.len();

        let mut product = Product::new(implementation, labels, &clauses, limits, false);
        while let Some((words, clause)) = graph.nodes.get_index(graph.steps.len()).cloned() {
            if graph.steps.len().is_multiple_of(LIMIT_INTERVAL)
                && let Some(resource) = limits.exhausted()
            {
                return Err(Halt::Exhausted(resource));
            }
            product.clear();
            let source = Source {
                id: StateId::NONE,
                words: &words,
                clause,
            };
            // An error of the model only ends one of the runs.
            if let Err(Obstacle::Halt(halt)) = product.expand(source) {
                return Err(halt);
            }
            graph.steps.push(product.candidates.iter().map(|candidate| {
                let target = product.successors.target(candidate.step, words.len());
                Step {
                    label: product.successors.labels[candidate.step],
                    target: graph
                        .nodes
                        .insert_full((target.to_vec(), candidate.clause))
                        .0,
                }
            }));
        }
        Ok(graph)
    }

    /// The nearest visible step that lies on a cycle, with its source.
    fn first_step_of_a_loop(&self) -> Option<(usize, Step)> {
        let successor = |node, place: usize| Some(self.steps.get(node).get(place)?.target);
        let component = components(self.nodes.len(), successor).places();
        (0..self.nodes.len()).find_map(|node| {
            let comes_back =
                |step: &&Step| step.label.is_some() && component[step.target] == component[node];
            Some((node, *self.steps.get(node).iter().find(comes_back)?))
        })
    }

    /// The fewest steps to `goal` from one of the `roots`, and that root. One of them must reach it.
    fn path(&self, roots: impl IntoIterator<Item = usize>, goal: usize) -> (usize, Vec<Step>) {
        let mut tree = SearchTree::new(roots);
        while let Some((number, node)) = tree.pop() {
            if node == goal {
                let path = tree.path(number);
                let root = path.first().map_or(goal, |&(source, _)| source);
                return (root, path.into_iter().map(|(_, step)| step).collect());
            }
            for &step in self.steps.get(node) {
                tree.add(number, (node, step), step.target);
            }
        }
        (goal, Vec::new())
    }
}
