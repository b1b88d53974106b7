//! Tells from the labels what kind of machine a graph draws, and refuses where that is in doubt.

use crate::error::Result;
use crate::format::graph::Graph;
use crate::format::graph::label::LabelText;
use crate::format::parse::options::ReadOptions;
use crate::format::parse::source::{Source, shown};
use crate::model::alphabet::Direction;

pub(super) const LABELS: &str = "label edges `in / out` for a Mealy machine, or `?a` and `!x` for an interface automaton; or name the inputs with --inputs REGEX";

/// One line of an edge's label. Many edges share it.
pub(super) struct Line {
    pub(super) text: LabelText,
    /// How many transitions have it, and where in the file the first is.
    pub(super) uses: usize,
    pub(super) offset: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ModelKind {
    Plain,
    Mealy,
    Moore,
}

impl ModelKind {
    pub(super) fn named(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().as_str() {
            "plain" => Some(Self::Plain),
            "mealy" => Some(Self::Mealy),
            "moore" => Some(Self::Moore),
            _ => None,
        }
    }

    /// The style that most edges have. The reader refuses those that do not fit it.
    ///
    /// `entering` counts the transitions into a node that shows an output.
    pub(super) fn guess(
        source: &Source,
        graph: &Graph<'_>,
        lines: &[Line],
        entering: usize,
        options: &ReadOptions,
    ) -> Result<Self> {
        let Some(first) = lines.first() else {
            return Ok(Self::Plain);
        };
        let refuse = |message: &str, help: &str| Err(source.error(first.offset, message, help));
        let count = |test: &dyn Fn(&LabelText) -> bool| -> usize {
            let passing = lines.iter().filter(|line| test(&line.text));
            passing.map(|line| line.uses).sum()
        };
        let all = |test: &dyn Fn(&LabelText) -> bool| lines.iter().all(|line| test(&line.text));
        let is_plain = |text: &LabelText| {
            text.special().is_some() || text.marked().is_some() && !text.is_clearly_mealy()
        };
        let is_input = |text: &LabelText| matches!(text.marked(), Some((Direction::Input, _)));
        let total = count(&|_| true);
        let plain = count(&is_plain);
        let mealy = count(&|text| text.mealy().is_some());

        if plain == total && mealy == total && all(&|text| text.head.trim().starts_with('?')) {
            let message = shown(&first.text.head) + " may be one input, or an input and an output";
            let help = format!("say which with {}", graph.declaring(&["plain", "mealy"]));
            return refuse(&message, &help);
        }
        if entering == total && all(&is_input) {
            let message = "this may be a Moore machine with its outputs on the nodes, or an automaton without outputs";
            let help = "say which with `aia=moore;` or `aia=plain;` in the graph";
            return refuse(message, help);
        }
        if plain == total {
            return Ok(Self::Plain);
        }
        if is_probabilistic(lines) {
            let message =
                "this is a probabilistic model (an MDP or a Markov chain), which is not supported";
            let help = "drop the probabilities to check it as a nondeterministic model";
            return refuse(message, help);
        }
        if mealy == total && entering == total && !all(&LabelText::is_clearly_mealy) {
            let message = "this may be a Mealy machine, or a Moore machine with `/` in its inputs";
            let help = "say which with `aia=mealy;` or `aia=moore;` in the graph";
            return refuse(message, help);
        }
        if mealy < total && entering > 0 && plain * 2 <= total {
            return Ok(Self::Moore);
        }
        let accepts = graph.has_accepting_state();
        if options.gives_directions() && mealy * 2 < total && !accepts {
            return Ok(Self::Plain);
        }
        if plain + mealy == 0 {
            let verb = if accepts { "is" } else { "looks like" };
            let message =
                format!("this {verb} a DFA: its edges have neither outputs nor directions");
            return refuse(&message, LABELS);
        }
        let only_mealy = count(&|text| text.mealy().is_some() && !is_plain(text));
        let is_plain = plain > only_mealy;
        Ok(if is_plain { Self::Plain } else { Self::Mealy })
    }
}

/// Whether every label ends in a probability. A last `:1` alone may be part of an output's name.
fn is_probabilistic(lines: &[Line]) -> bool {
    let texts = || lines.iter().map(|line| &line.text);
    let has_colon = |text: &LabelText| text.head.contains(':');
    let may_be = |text: &LabelText| {
        text.probability().is_some() && (has_colon(text) || text.mealy().is_none())
    };
    let is_clear = |text: &LabelText| has_colon(text) && text.mealy().is_none();
    let mut numbers = texts().filter_map(LabelText::probability);
    texts().all(may_be) && (numbers.any(|number| number.contains('.')) || texts().all(is_clear))
}
