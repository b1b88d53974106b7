//! Finds the initial states of a graph, in the ways that real producers mark them.

use bit_set::BitSet;

use crate::error::{Error, Result};
use crate::format::graph::{Graph, Node};
use crate::format::parse::source::{Source, shown};
use crate::model::names::{Names, composed, nearest};

/// The nodes that are only the tail of an arrow into an initial state.
pub(crate) fn arrow_tails(graph: &Graph<'_>) -> Vec<bool> {
    let is_unassigned = |node: &Node<'_>| node.attributes.role.is_none();
    let nodes = graph.identifiers.iter().zip(&graph.nodes);
    let named: Vec<_> = nodes
        .map(|(name, node)| is_unassigned(node) && is_start_name(name))
        .collect();
    if named.contains(&true) {
        return named;
    }
    let mut tails = vec![false; graph.nodes.len()];
    for edge in &graph.edges {
        let node = &graph.nodes[edge.from];
        tails[edge.from] = is_unassigned(node) && node.attributes.is_inconspicuous();
    }
    for edge in &graph.edges {
        tails[edge.to] = false;
        let is_blank = |label| graph.labels[label as usize].text.trim().is_empty();
        tails[edge.from] &= edge.label.is_none_or(is_blank);
    }
    tails
}

/// `__start0`, `__start` or `__start_q1`, but not `__started`.
pub(crate) fn is_start_name(identifier: &str) -> bool {
    let rest = identifier.strip_prefix("__start");
    rest.is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
}

/// The initial node of a graph without a start arrow. `wanted` is the value of `--initial`.
pub(crate) fn without_arrow(
    source: &Source,
    graph: &Graph<'_>,
    wanted: Option<&str>,
    warnings: &mut Vec<String>,
) -> Result<usize> {
    let name = |node: usize| shown(graph.identifiers.get(node));
    let marks = graph.nodes.iter().enumerate();
    let marks: Vec<_> = marks
        .filter_map(|(index, node)| Some((index, node.attributes.start_mark()?)))
        .collect();
    match (&marks[..], wanted) {
        (&[(node, mark)], _) => {
            let mut warning = format!("{}: starts in {}, which {mark}", source.name, name(node));
            if wanted.is_some_and(|wanted| find(graph, wanted) != Some(node)) {
                warning += "; --initial is for files that mark none";
            }
            warnings.push(warning);
            Ok(node)
        }
        (_, Some(wanted)) => {
            let unknown = || unknown_initial(source, wanted, &graph.identifiers, "graph");
            find(graph, wanted).ok_or_else(unknown)
        }
        (&[(one, one_mark), (other, other_mark), ..], None) => {
            let offset = graph.nodes[other].offset;
            let [one, other] = [one, other].map(name);
            let message = format!(
                "the initial state may be {one}, which {one_mark}, or {other}, which {other_mark}"
            );
            Err(source.error(offset, message, "name it with --initial STATE"))
        }
        ([], None) => {
            let example = only_root(graph).map_or("STATE", |node| graph.identifiers.get(node));
            let help = format!(
                "name it with --initial {example}, or add the edge `__start0 -> {example};`"
            );
            let offset = graph.nodes.first().map_or(0, |node| node.offset);
            Err(source.error(offset, "the graph has no initial state", help))
        }
    }
}

/// The error for an `--initial` that is none of the `states` of this graph or file.
pub(super) fn unknown_initial(source: &Source, wanted: &str, states: &Names, what: &str) -> Error {
    let near = shown(nearest(wanted, states.iter()).unwrap_or(""));
    let wanted = shown(wanted);
    let message = format!("--initial names {wanted}, which is no state of this {what}");
    source.error(0, message, format!("the nearest is {near}"))
}

/// The node of this name, or else the one with this label.
fn find(graph: &Graph<'_>, name: &str) -> Option<usize> {
    let is_labelled = |node: &Node<'_>| node.attributes.label.iter().any(|own| own.text == name);
    let by_label = || graph.nodes.iter().position(is_labelled);
    graph.identifiers.find(&composed(name)).or_else(by_label)
}

/// The one node that no other leads to, if there is just one.
fn only_root(graph: &Graph<'_>) -> Option<usize> {
    let leaving = graph.edges.iter().filter(|edge| edge.from != edge.to);
    let entered: BitSet = leaving.map(|edge| edge.to).collect();
    let mut roots = (0..graph.nodes.len()).filter(|&node| !entered.contains(node));
    roots.next().filter(|_| roots.next().is_none())
}
