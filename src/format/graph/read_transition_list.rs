//! A state diagram or a table as a graph, so that it means what the same machine in DOT means.

use std::rc::Rc;

use foldhash::HashMap;

use crate::error::Result;
use crate::format::dot::lexer::{Kind, Token};
use crate::format::graph::label::LabelText;
use crate::format::graph::read::read_graph;
use crate::format::graph::transition_list::{SETTING_MARK, TransitionList};
use crate::format::graph::{Graph, Node};
use crate::format::parse::options::ReadOptions;
use crate::format::parse::source::{Source, shown};
use crate::model::parsed::ParsedModel;

pub(crate) fn read(
    source: &Source,
    mut list: TransitionList,
    options: &ReadOptions,
) -> Result<ParsedModel> {
    list.settle_start(source, options.initial.as_deref())?;
    list.warn_of_near_names(source);
    complete_labels(source, &mut list, options)?;
    let mut graph = nodes_of(&list);
    graph.settings = list.settings;
    let mut texts = Vec::new();
    let mut places = HashMap::default();
    for edge in &list.transitions {
        let label = *places.entry(&edge.label).or_insert_with(|| {
            texts.push(edge.label.clone());
            texts.len() as u32 - 1
        });
        graph.add_edge(edge.from, edge.to, Some(label), edge.offset);
    }
    let mut parsed = read_graph(source, &graph, texts, options)?;
    parsed.warnings.append(&mut list.warnings);
    Ok(parsed)
}

/// The graph with the states and start arrows of `list`.
fn nodes_of(list: &TransitionList) -> Graph<'static> {
    let mut graph = Graph {
        setting_prefix: Some(format!("{} {SETTING_MARK}", list.comment)),
        ..Graph::default()
    };
    for state in &list.states {
        let role = Token {
            kind: Kind::Bare,
            text: state.role.into(),
            offset: state.offset,
        };
        let mut node = Node {
            offset: state.offset,
            ..Node::default()
        };
        node.attributes.role = Some(Rc::new(role));
        graph.identifiers.add_fresh(&state.name);
        graph.nodes.push(node);
    }
    let start = graph.identifiers.add_fresh("__start0");
    graph.nodes.push(Node::default());
    for &initial in &list.initials {
        graph.add_edge(start, initial, None, list.states[initial].offset);
    }
    graph
}

/// In UML the output is optional, so among Mealy labels a bare name is an input without one.
fn complete_labels(
    source: &Source,
    list: &mut TransitionList,
    options: &ReadOptions,
) -> Result<()> {
    let has_output = |text: &LabelText| {
        text.is_clearly_mealy() || text.mealy().is_some() && !options.gives_directions()
    };
    let texts = || list.transitions.iter().map(|edge| &edge.label);
    let declared = list.setting("aia").map(str::to_ascii_lowercase);
    let is_mealy = match declared.as_deref() {
        Some(kind) => kind == "mealy",
        None => texts().any(has_output) && texts().all(|text| text.marked().is_none()),
    };
    if !is_mealy {
        return Ok(());
    }
    let mut first = None;
    for transition in &mut list.transitions {
        let text = &transition.label;
        let error = |problem: &str, help: &str| {
            let message = format!("the label {} {problem}", shown(text.head.trim()));
            Err(source.error(transition.offset, message, help))
        };
        let halves = text.mealy();
        let input = halves.map_or(text.head.as_str(), |(inputs, _)| inputs[0]);
        if input.is_empty() {
            let help =
                "in a Mealy machine an output answers an input; else label all edges `?a` and `!x`";
            return error("has no input", help);
        }
        if declared.is_none() && !text.is_split() && lists_names(input) {
            let comment = list.comment;
            let help = format!(
                "give each input a transition of its own; if it is one name, add the line `{comment} {SETTING_MARK} aia=mealy`"
            );
            return error("looks like several inputs", &help);
        }
        if text.mealy().is_none() && text.special().is_none() && text.marked().is_none() {
            first.get_or_insert_with(|| (transition.offset, shown(input)));
            transition.label = LabelText::exchange(input, "");
        }
    }
    if let Some((offset, label)) = first {
        let message =
            format!("a label without `/`, like {label}, is read as an input that gets no output");
        list.warnings.push(source.warning(offset, &message));
    }
    Ok(())
}

/// Whether `text` has a comma or a bar outside brackets.
fn lists_names(text: &str) -> bool {
    let mut depth = 0;
    text.chars().any(|character| {
        depth += i32::from("({[".contains(character)) - i32::from(")}]".contains(character));
        depth == 0 && matches!(character, ',' | '|')
    })
}
