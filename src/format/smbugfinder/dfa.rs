//! One of SMBugFinder's DFAs: a pattern, which accepts the faulty runs, or a specification, which
//! accepts the correct ones.

use crate::error::{Error, Result};
use crate::format::dot::parser;
use crate::format::graph::label::LabelText;
use crate::format::graph::{Edge, Graph, Node, initial_state};
use crate::format::parse::label_groups::PatternMatcher;
use crate::format::parse::source::{Source, shown};
use crate::format::smbugfinder::symbols::{Match, Symbols, has_pattern_symbol, has_registers};
use crate::lattice::{Configuration, State};
use crate::model::alphabet::{DELTA, Direction};
use crate::model::formula::Letter;
use crate::model::names::{Names, StateNames};
use crate::model::parsed::{Key, ParsedModel};

const HELP: &str =
    "an edge of a pattern is labelled like `I_x`, `{O_a, O_b}`, `F_regex` or `other - {I_x}`";

/// Whether `graph` has accepting states and the symbols of a pattern, and no other reading.
pub(crate) fn is_pattern(graph: &Graph<'_>) -> bool {
    let is_declared = graph.settings.iter().any(|setting| setting.name == "aia");
    let is_symbols = |text: &LabelText| {
        has_pattern_symbol(&text.head) && text.mealy().is_none() && text.marked().is_none()
    };
    let shows_output = |node: &Node<'_>| {
        let label = node.attributes.label.as_deref();
        label.is_some_and(|label| LabelText::of(label).moore_output().is_some())
    };
    graph.has_accepting_state()
        && !is_declared
        && graph.label_texts().iter().any(is_symbols)
        && !graph.nodes.iter().any(shows_output)
}

/// Which runs a DFA accepts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Language {
    Bugs,
    Specification,
}

/// Reads the `specificationLanguage` of a list of patterns.
pub(crate) fn read_specification(source: &Source, matcher: &PatternMatcher) -> Result<ParsedModel> {
    let graph = parser::parse(source)?;
    read(source, &graph, Language::Specification, matcher)
}

pub(crate) fn read(
    source: &Source,
    graph: &Graph<'_>,
    language: Language,
    matcher: &PatternMatcher,
) -> Result<ParsedModel> {
    let mut parsed = ParsedModel::new(&source.name);
    let labels = graph.labels.iter();
    let texts: Vec<_> = labels.map(|label| label.unescaped(false)).collect();
    if texts.iter().any(|text| has_registers(text)) {
        parsed.metadata.has_registers = true;
        parsed.initial = Configuration::TOP;
        return Ok(parsed);
    }
    let tails = initial_state::arrow_tails(graph);
    let (starts, edges): (Vec<&Edge>, Vec<_>) =
        graph.edges.iter().partition(|edge| tails[edge.from]);
    let [start] = starts[..] else {
        let message = "a pattern needs one initial state";
        let help = "mark it with an edge `__start0 -> start`";
        return Err(source.error(0, message, help));
    };
    let mut letters = Vec::from(Direction::BOTH.map(Letter::Other));
    letters.extend(matcher.labels().map(Letter::Named));

    let mut names = Names::default();
    let number = |(name, &is_tail): (&str, &bool)| {
        State::new(if is_tail { 0 } else { names.add_fresh(name) })
    };
    let states = graph.identifiers.iter().zip(&tails).map(number).collect();
    let rejected =
        (language == Language::Specification).then(|| State::new(names.add_fresh("rejected")));
    let mut reader = DfaReader {
        rejected,
        matcher,
        source,
        graph,
        states,
        letters,
        takings: vec![Vec::new(); texts.len()],
        parsed,
    };
    let mut leaving = vec![Vec::new(); graph.nodes.len()];
    for edge in edges {
        let error = |message: &str| source.error(edge.offset, message, HELP);
        let Some(label) = edge.label.filter(|_| !tails[edge.to]) else {
            return Err(error("this edge has no label, or leads to no state"));
        };
        let label = label as usize;
        let outcome = reader.read_label(label, &texts[label]);
        outcome.map_err(|message| error(&message))?;
        leaving[edge.from].push(Arrow { edge, label });
    }
    for node in (0..graph.nodes.len()).filter(|&node| !tails[node]) {
        reader.add_state(node, &leaving[node])?;
    }
    if let Some(rejected) = rejected {
        reader.add_bug(rejected);
    }
    reader.parsed.initial = reader.entering(Some(start.to), Direction::Output);
    reader.parsed.names = StateNames::Listed(names);
    Ok(reader.parsed)
}

#[derive(Clone, Copy)]
struct Arrow<'a> {
    edge: &'a Edge,
    label: usize,
}

struct DfaReader<'a> {
    source: &'a Source,
    graph: &'a Graph<'a>,
    matcher: &'a PatternMatcher,
    /// By node.
    states: Vec<State>,
    /// In a specification: where a label without an edge leads. After that, a pattern finds no bug.
    rejected: Option<State>,
    /// The two wildcards come first.
    letters: Vec<Letter>,
    /// By label of the graph, then by letter.
    takings: Vec<Vec<Match>>,
    parsed: ParsedModel,
}

impl DfaReader<'_> {
    fn read_label(&mut self, label: usize, text: &str) -> Result<(), String> {
        if !self.takings[label].is_empty() {
            return Ok(());
        }
        let symbols = Symbols::parse(text)?;
        symbols.add_distinctions(&mut self.matcher.distinctions.borrow_mut());
        for named in symbols.labels() {
            self.parsed.key(named.direction, &named.text);
        }
        let takings = self.letters.iter().map(|letter| symbols.takes(letter));
        self.takings[label] = takings.collect::<Result<_, _>>()?;
        Ok(())
    }

    /// Whether a run that comes to `node` is faulty.
    fn is_bug(&self, node: usize) -> bool {
        self.graph.nodes[node].attributes.is_accepting() == self.rejected.is_none()
    }

    /// Where a label leads whose edge, if it has one, ends in `node`. No input goes to ⊥, so one
    /// that completes the bug enters a state that allows nothing.
    fn entering(&self, node: Option<usize>, by: Direction) -> Configuration {
        let Some(state) = node.map(|node| self.states[node]).or(self.rejected) else {
            return Configuration::TOP;
        };
        if by == Direction::Output && node.is_none_or(|node| self.is_bug(node)) {
            Configuration::BOTTOM
        } else {
            state.into()
        }
    }

    /// Lets `source` allow no output and no silence.
    fn add_bug(&mut self, source: State) {
        let silence = self.parsed.key(Direction::Output, DELTA);
        self.parsed.add_edge(source, silence, Configuration::BOTTOM);
        self.parsed
            .add_edge(source, Key::OTHER_INPUT, source.into());
    }

    fn add_state(&mut self, node: usize, arrows: &[Arrow<'_>]) -> Result<()> {
        let source = self.states[node];
        if self.is_bug(node) {
            self.add_bug(source);
            return Ok(());
        }
        let silence = self.parsed.key(Direction::Output, DELTA);
        self.parsed.add_edge(source, silence, source.into());
        let mut wildcards = [Configuration::TOP; 2];
        for (place, letter) in self.letters.iter().enumerate() {
            let direction = letter.direction();
            let target = self.entering(self.follow(arrows, place)?, direction);
            let key = match letter {
                Letter::Named(_) if target == wildcards[direction as usize] => continue,
                Letter::Named(label) => self.parsed.key(direction, &label.text),
                Letter::Other(_) => {
                    wildcards[direction as usize] = target;
                    Key::wildcard(direction)
                }
            };
            self.parsed.add_edge(source, key, target);
        }
        Ok(())
    }

    /// The node that the letter at `place` leads to, if any edge takes it.
    fn follow(&self, arrows: &[Arrow<'_>], place: usize) -> Result<Option<usize>> {
        let taking = |arrow: &Arrow<'_>| self.takings[arrow.label][place];
        let takings = arrows.iter().map(taking);
        let best = takings.max().filter(|&best| best != Match::Not);
        let mut takers = arrows.iter().filter(|arrow| Some(taking(arrow)) == best);
        let Some(first) = takers.next() else {
            return Ok(None);
        };
        match takers.find(|arrow| arrow.edge.to != first.edge.to) {
            Some(second) => Err(self.ambiguous(second.edge, place)),
            None => Ok(Some(first.edge.to)),
        }
    }

    fn ambiguous(&self, edge: &Edge, place: usize) -> Error {
        let symbol = match &self.letters[place] {
            Letter::Named(label) => label.spell(),
            Letter::Other(_) => "other".into(),
        };
        let symbol = shown(&symbol);
        let message = format!("this edge and an earlier one of its state both take {symbol}");
        let help = "a pattern is deterministic; take the symbol out of one, with ` - `";
        self.source.error(edge.offset, message, help)
    }
}
