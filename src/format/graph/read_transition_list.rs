//! A state diagram or a table as a graph, so that it means what the same machine in DOT means.

use std::rc::Rc;

use ahash::AHashMap;

use crate::error::Result;
use crate::format::dot::lexer::{Kind, Token};
use crate::format::dot::parser::{Edge, Graph, Node};
use crate::format::graph::attributes::Attributes;
use crate::format::graph::label::Text;
use crate::format::graph::read::read_graph;
use crate::format::graph::transition_list::{Diagram, Inscription, SETTING_MARK};
use crate::format::parse::options::Conventions;
use crate::format::parse::source::{Source, shown};
use crate::model::parsed::ParsedModel;

pub(crate) fn read(
    source: &Source,
    mut diagram: Diagram,
    conventions: &Conventions,
) -> Result<ParsedModel> {
    diagram.settle_start(source, conventions.initial.as_deref())?;
    diagram.warn_of_near_names(source);
    complete_labels(source, &mut diagram, conventions)?;
    let mut graph = nodes_of(&diagram);
    let mut texts = Vec::new();
    let mut places = AHashMap::new();
    for transition in &diagram.transitions {
        let label = *places.entry(&transition.label).or_insert_with(|| {
            texts.push(text_of(&transition.label));
            texts.len() as u32 - 1
        });
        graph.edges.push(Edge {
            from: transition.from,
            to: transition.to,
            label: Some(label),
            offset: transition.offset,
        });
    }
    let mut parsed = read_graph(source, &graph, texts, conventions)?;
    parsed.warnings.append(&mut diagram.warnings);
    Ok(parsed)
}

fn token(text: &str, offset: usize) -> Token<'static> {
    Token {
        kind: Kind::Bare,
        text: text.to_owned().into(),
        offset,
    }
}

fn text_of(label: &Inscription) -> Text {
    match label {
        Inscription::Whole(text) => Text::plain(text),
        Inscription::Exchange { input, output } => Text::exchange(input, output),
    }
}

/// The graph with the states, start arrows and settings of `diagram`.
fn nodes_of(diagram: &Diagram) -> Graph<'static> {
    let mut graph = Graph {
        setting_prefix: Some(format!("{} {SETTING_MARK}", diagram.comment)),
        ..Graph::default()
    };
    for state in &diagram.states {
        let mut attributes = Attributes::default();
        attributes.role = Some(Rc::new(token(state.role, state.offset)));
        graph.identifiers.add_fresh(&state.name);
        graph.nodes.push(Node {
            attributes,
            offset: state.offset,
        });
    }
    let start = graph.identifiers.add_fresh("__start0");
    graph.nodes.push(Node {
        attributes: Attributes::default(),
        offset: 0,
    });
    graph.edges.extend(diagram.initials.iter().map(|&to| Edge {
        from: start,
        to,
        label: None,
        offset: diagram.states[to].offset,
    }));
    for setting in &diagram.settings {
        let [name, value] = [&setting.name, &setting.value].map(|text| token(text, setting.offset));
        graph.settings.push((name, Rc::new(value)));
    }
    graph
}

/// In UML the output is optional, so among Mealy labels a bare name is an input without one.
fn complete_labels(
    source: &Source,
    diagram: &mut Diagram,
    conventions: &Conventions,
) -> Result<()> {
    let has_output = |text: Text| {
        text.is_clearly_mealy() || text.mealy().is_some() && !conventions.gives_directions()
    };
    let texts = || diagram.transitions.iter().map(|edge| text_of(&edge.label));
    let declared = diagram.setting("aia").map(str::to_ascii_lowercase);
    let is_mealy = match declared.as_deref() {
        Some(style) => style == "mealy",
        None => texts().any(has_output) && texts().all(|text| text.marked().is_none()),
    };
    if !is_mealy {
        return Ok(());
    }
    let mut first = None;
    for transition in &mut diagram.transitions {
        let text = text_of(&transition.label);
        let error = |problem: &str, help: &str| {
            let message = format!("the label {} {problem}", shown(text.head.trim()));
            Err(source.error(transition.offset, message, help))
        };
        let input = text
            .mealy()
            .map_or(text.head.as_str(), |(inputs, _)| inputs[0]);
        if input.is_empty() {
            let help =
                "in a Mealy machine an output answers an input; else label all edges `?a` and `!x`";
            return error("has no input", help);
        }
        let is_one_cell = matches!(transition.label, Inscription::Exchange { .. });
        if declared.is_none() && !is_one_cell && lists_names(input) {
            let comment = diagram.comment;
            let help = format!(
                "give each input a transition of its own; if it is one name, add the line `{comment} {SETTING_MARK} aia=mealy`"
            );
            return error("looks like several inputs", &help);
        }
        if text.mealy().is_none() && text.special().is_none() && text.marked().is_none() {
            first.get_or_insert_with(|| (transition.offset, shown(input)));
            transition.label = Inscription::Exchange {
                input: input.into(),
                output: String::new(),
            };
        }
    }
    if let Some((offset, label)) = first {
        let message =
            format!("a label without `/`, like {label}, is read as an input that gets no output");
        diagram.warnings.push(source.warning(offset, &message));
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
