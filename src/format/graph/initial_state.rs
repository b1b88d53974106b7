//! Finds the initial states of a graph, in the ways that real producers mark them.

use bit_set::BitSet;

use crate::error::Result;
use crate::format::dot::parser::{Graph, Node};
use crate::format::parse::source::{Source, shown};
use crate::model::names::{composed, nearest};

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
        tails[edge.from] &= edge
            .label
            .is_none_or(|label| graph.labels[label as usize].text.trim().is_empty());
    }
    tails
}

/// `__start0`, `__start` or `__start_q1`, but not `__started`.
pub(crate) fn is_start_name(identifier: &str) -> bool {
    identifier
        .strip_prefix("__start")
        .is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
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
            let overruled = wanted.filter(|&wanted| find(graph, wanted) != Some(node));
            let aside = if overruled.is_some() {
                "; --initial is for files that mark none"
            } else {
                ""
            };
            warnings.push(format!(
                "{}: starts in {}, which {mark}{aside}",
                source.name,
                name(node)
            ));
            Ok(node)
        }
        (_, Some(wanted)) => find(graph, wanted).ok_or_else(|| {
            let near = shown(nearest(wanted, graph.identifiers.iter()).unwrap_or(""));
            let message = format!(
                "--initial names {}, which is no state of this graph",
                shown(wanted)
            );
            source.error(0, message, format!("the nearest is {near}"))
        }),
        (&[(one, one_mark), (other, other_mark), ..], None) => {
            let choice = format!(
                "{}, which {one_mark}, or {}, which {other_mark}",
                name(one),
                name(other)
            );
            let message = format!("the initial state may be {choice}");
            Err(source.error(
                graph.nodes[other].offset,
                message,
                "name it with --initial STATE",
            ))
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

/// The node of this name, or else the one with this label.
fn find(graph: &Graph<'_>, name: &str) -> Option<usize> {
    let is_labelled = |node: &Node<'_>| {
        node.attributes
            .label
            .as_ref()
            .is_some_and(|label| label.text == name)
    };
    graph
        .identifiers
        .find(&composed(name))
        .or_else(|| graph.nodes.iter().position(is_labelled))
}

/// The one node that no other leads to, if there is just one.
fn only_root(graph: &Graph<'_>) -> Option<usize> {
    let entered: BitSet = graph
        .edges
        .iter()
        .filter(|edge| edge.from != edge.to)
        .map(|edge| edge.to)
        .collect();
    let mut roots = (0..graph.nodes.len()).filter(|&node| !entered.contains(node));
    roots.next().filter(|_| roots.next().is_none())
}
