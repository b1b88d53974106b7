//! What a labelled graph means as a model.
//!
//! DOT, state diagrams and CSV all become such a graph, so a label means the same in each.

pub(crate) mod attributes;
pub(crate) mod initial_state;
pub(crate) mod label;
pub(crate) mod model_kind;
pub(crate) mod read;
pub(crate) mod read_mealy;
pub(crate) mod read_transition_list;
pub(crate) mod settings;
pub(crate) mod transition_list;

use std::rc::Rc;

use crate::format::dot::lexer::Token;
use crate::format::graph::attributes::Attributes;
use crate::format::graph::label::LabelText;
use crate::model::names::Names;

#[derive(Default)]
pub(crate) struct Node<'a> {
    pub(crate) attributes: Attributes<'a>,
    pub(crate) offset: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub(crate) from: usize,
    pub(crate) to: usize,
    /// A place in [`Graph::labels`].
    pub(crate) label: Option<u32>,
    pub(crate) offset: usize,
}

/// An attribute of the graph itself, such as `aia=mealy`.
pub(crate) struct Setting {
    pub(crate) name: String,
    pub(crate) value: String,
    pub(crate) offset: usize,
}

#[derive(Default)]
pub(crate) struct Graph<'a> {
    /// By node.
    pub(crate) identifiers: Names,
    pub(crate) nodes: Vec<Node<'a>>,
    pub(crate) edges: Vec<Edge>,
    /// The distinct labels of the edges of a DOT file.
    pub(crate) labels: Vec<Rc<Token<'a>>>,
    pub(crate) settings: Vec<Setting>,
    /// For a graph that was written in another notation: how a comment with a setting starts there.
    pub(crate) setting_prefix: Option<String>,
}

impl Graph<'_> {
    #[inline]
    pub(crate) fn add_edge(&mut self, from: usize, to: usize, label: Option<u32>, offset: usize) {
        self.edges.push(Edge {
            from,
            to,
            label,
            offset,
        });
    }

    pub(crate) fn label_texts(&self) -> Vec<LabelText> {
        Vec::from_iter(self.labels.iter().map(|label| LabelText::of(label)))
    }

    pub(crate) fn has_accepting_state(&self) -> bool {
        self.nodes.iter().any(|node| node.attributes.is_accepting())
    }

    /// How its file would say that it is of one of these `kinds`, for advice.
    fn declaring(&self, kinds: &[&str]) -> String {
        let (before, after, place) = match &self.setting_prefix {
            Some(prefix) => (format!("{prefix} "), "", "on a line of its own"),
            None => (String::new(), ";", "in the graph"),
        };
        let spell = |kind| format!("`{before}aia={kind}{after}`");
        let choices: Vec<_> = kinds.iter().map(spell).collect();
        format!("{} {place}", choices.join(" or "))
    }
}
