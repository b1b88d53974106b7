//! Tells from the labels what kind of machine a graph draws, and refuses where that is in doubt.

use crate::error::Result;
use crate::format::dot::graph::{Edge, Graph};
use crate::format::dot::label::Text;
use crate::format::source::{Source, shown};
use crate::lattice::State;

pub(super) const LABELS: &str =
    "label edges `in / out` for a Mealy machine, or `?a` and `!x` for an interface automaton";

pub(super) type Labelled<'a> = (&'a Edge<'a>, State, Text);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Plain,
    Mealy,
    Moore,
}

impl Style {
    pub(super) fn named(name: &str) -> Option<Self> {
        [("plain", Self::Plain), ("mealy", Self::Mealy), ("moore", Self::Moore)]
            .into_iter()
            .find_map(|(known, style)| name.eq_ignore_ascii_case(known).then_some(style))
    }

    /// The style that most edges have. The reader refuses those that do not fit it.
    pub(super) fn guess(source: &Source, graph: &Graph<'_>, transitions: &[Labelled<'_>]) -> Result<Self> {
        let Some((first, _, first_text)) = transitions.first() else { return Ok(Self::Plain) };
        let refuse = |message: &str, help: &str| Err(source.error(first.offset, message, help));
        let count = |test: &dyn Fn(&Text) -> bool| transitions.iter().filter(|(.., text)| test(text)).count();
        let all = |test: &dyn Fn(&Text) -> bool| count(test) == transitions.len();
        let is_plain = |text: &Text| text.special().is_some() || text.marked().is_some() && !text.is_clearly_mealy();
        let (plain, mealy) = (count(&is_plain), count(&|text| text.mealy().is_some()));
        if plain == transitions.len() && all(&|text| text.mealy().is_some() && text.head.trim().starts_with('?')) {
            return refuse(
                &format!("{} may be one input, or an input and an output", shown(&first_text.head)),
                "say which with `aia=plain;` or `aia=mealy;` in the graph",
            );
        }
        if plain == transitions.len() {
            return Ok(Self::Plain);
        }
        // A last `:1` alone may be part of an output's name.
        if all(&|text| text.probability().is_some() && (text.head.contains(':') || text.mealy().is_none()))
            && (count(&|text| text.probability().is_some_and(|number| number.contains('.'))) > 0
                || all(&|text| text.head.contains(':') && text.mealy().is_none()))
        {
            return refuse(
                "this is a probabilistic model (an MDP or a Markov chain), which is not supported",
                "drop the probabilities to check it as a nondeterministic model",
            );
        }
        let entering = transitions.iter().filter(|(edge, ..)| moore_output(graph, edge.to).is_some()).count();
        if mealy == transitions.len() && entering == mealy && !all(&Text::is_clearly_mealy) {
            return refuse(
                "this may be a Mealy machine, or a Moore machine with `/` in its inputs",
                "say which with `aia=mealy;` or `aia=moore;` in the graph",
            );
        }
        if mealy < transitions.len() && entering > 0 && plain * 2 <= transitions.len() {
            return Ok(Self::Moore);
        }
        if plain + mealy == 0 {
            let mut shapes = graph.nodes.iter().filter_map(|node| node.attributes.shape.as_ref());
            let verb = if shapes.any(|shape| shape.text == "doublecircle") { "is" } else { "looks like" };
            return refuse(&format!("this {verb} a DFA: its edges have neither outputs nor directions"), LABELS);
        }
        Ok(if plain > count(&|text| text.mealy().is_some() && !is_plain(text)) { Self::Plain } else { Self::Mealy })
    }
}

pub(super) fn moore_output(graph: &Graph<'_>, node: usize) -> Option<String> {
    Text::of(graph.nodes[node].attributes.label.as_deref()?).moore_output().map(str::to_owned)
}
