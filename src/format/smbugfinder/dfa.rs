//! One of SMBugFinder's DFAs: a pattern, which accepts the faulty runs, or a specification, which
//! accepts the correct ones.

use indexmap::IndexSet;

use crate::error::{Error, Result};
use crate::format::graph::label::LabelText;
use crate::format::graph::{Edge, Graph, Node, initial_state};
use crate::format::parse::label_groups::PatternMatcher;
use crate::format::parse::source::{Source, shown};
use crate::format::smbugfinder::edge_label::has_registers;
use crate::format::smbugfinder::expansion::{RegisterAutomaton, RegisterState};
use crate::format::smbugfinder::graph_labels::{arrows, note_labels, parse_labels, takings};
use crate::format::smbugfinder::pattern_language::PatternLanguage;
use crate::format::smbugfinder::symbols::{Match, has_pattern_symbol};
use crate::lattice::{Configuration, State};
use crate::logic::syntax::scope::SyntaxError;
use crate::model::alphabet::{DELTA, Direction};
use crate::model::formula::Letter;
use crate::model::names::{Names, StateNames};
use crate::model::parsed::{Key, ParsedModel};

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

/// Whether `graph` is a pattern, in a list with a `patternLanguage`. There, registers tell one too.
pub(super) fn is_parametric_pattern(graph: &Graph<'_>) -> bool {
    is_pattern(graph) || (graph.has_accepting_state() && uses_registers(graph))
}

/// Whether an edge of `graph` has an update or a guard.
fn uses_registers(graph: &Graph<'_>) -> bool {
    let mut texts = graph.labels.iter().map(|label| label.unescaped(false));
    texts.any(|text| has_registers(&text))
}

/// Which runs a DFA accepts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Language {
    Bugs,
    Specification,
}

/// Reads a DFA that comes without a `patternLanguage`. If it has registers, it is only marked as such.
pub(crate) fn read(
    source: &Source,
    graph: &Graph<'_>,
    language: Language,
    matcher: &PatternMatcher,
) -> Result<ParsedModel> {
    if uses_registers(graph) {
        let mut parsed = ParsedModel::new(&source.name);
        parsed.metadata.has_registers = true;
        parsed.initial = Configuration::TOP;
        return Ok(parsed);
    }
    read_parametric(
        source,
        graph,
        language,
        &PatternLanguage::default(),
        matcher,
    )
}

/// Reads a DFA whose messages, fields and functions are those of `declarations`.
pub(super) fn read_parametric(
    source: &Source,
    graph: &Graph<'_>,
    language: Language,
    declarations: &PatternLanguage<'_>,
    matcher: &PatternMatcher,
) -> Result<ParsedModel> {
    let tails = initial_state::arrow_tails(graph);
    let (starts, edges): (Vec<&Edge>, Vec<_>) =
        graph.edges.iter().partition(|edge| tails[edge.from]);
    let start = match starts[..] {
        [start] if !tails[start.to] => start.to,
        _ => {
            let message = "a pattern needs one initial state";
            let help = "mark it with an edge `__start0 -> start`";
            return Err(source.error(0, message, help));
        }
    };
    let texts = graph.labels.iter().map(|label| label.unescaped(false));
    let texts: Vec<_> = texts.collect();
    let labels = parse_labels(&edges, &tails, &texts, declarations);
    let labels = labels.map_err(|error| located(source, error))?;
    let accepts_bugs = language == Language::Bugs;
    let is_bug = |node: &Node<'_>| node.attributes.is_accepting() == accepts_bugs;
    let automaton = RegisterAutomaton {
        leaving: arrows(graph.nodes.len(), &edges, &labels),
        is_bug: graph.nodes.iter().map(is_bug).collect(),
    };
    let mut parsed = ParsedModel::new(&source.name);
    note_labels(&mut parsed, &labels, declarations, matcher);

    let nodes = (0..graph.nodes.len()).filter(|&node| !tails[node]);
    let states = if uses_registers(graph) {
        let size = automaton.check_size(nodes.count(), parsed.labels().len());
        let states = size.and_then(|()| automaton.reachable(start));
        states.map_err(|error| located(source, error))?
    } else {
        nodes.map(RegisterState::at).collect()
    };
    let mut names = state_names(graph, &states);
    let rejected =
        (language == Language::Specification).then(|| State::new(names.add_fresh("rejected")));
    parsed.names = StateNames::Listed(names);

    let mut letters = Vec::from(Direction::BOTH.map(Letter::Other));
    letters.extend(matcher.labels().map(Letter::Named));
    let takings = takings(&labels, &letters, matcher).map_err(|error| located(source, error))?;
    let reader = DfaReader {
        source,
        automaton: &automaton,
        states: &states,
        rejected,
        letters: &letters,
        takings,
        parsed,
    };
    reader.finish(start)
}

/// `error`, whose offset is one in `source`.
fn located(source: &Source, error: SyntaxError) -> Error {
    source.error(error.offset, error.message, error.help)
}

/// The names of `states`, in their order.
fn state_names(graph: &Graph<'_>, states: &IndexSet<RegisterState<'_>>) -> Names {
    let identifiers: Vec<_> = graph.identifiers.iter().collect();
    let mut names = Names::default();
    for state in states {
        names.add_fresh(&state.name(identifiers[state.node]));
    }
    names
}

struct DfaReader<'a> {
    source: &'a Source,
    automaton: &'a RegisterAutomaton<'a>,
    /// In the order of the model's states.
    states: &'a IndexSet<RegisterState<'a>>,
    /// In a specification: where a label without an edge leads. After that, a pattern finds no bug.
    rejected: Option<State>,
    /// The two wildcards come first.
    letters: &'a [Letter],
    /// By the `label_index` of an arrow, then by letter.
    takings: Vec<Vec<Match>>,
    parsed: ParsedModel,
}

impl<'a> DfaReader<'a> {
    /// The model, with the transitions of all states. It begins at the node `start`.
    fn finish(mut self, start: usize) -> Result<ParsedModel> {
        for (index, state) in self.states.iter().enumerate() {
            self.add_state(State::new(index), state)?;
        }
        if let Some(rejected) = self.rejected {
            self.add_bug(rejected);
        }
        let start = RegisterState::at(start);
        self.parsed.initial = self.entering(Some(&start), Direction::Output);
        Ok(self.parsed)
    }

    /// Where a label leads whose edge, if it has one, ends in `target`. No input goes to ⊥, so one
    /// that completes the bug enters a state that allows nothing.
    fn entering(&self, target: Option<&RegisterState<'a>>, by: Direction) -> Configuration {
        let number = |target| {
            let index = self.states.get_index_of(target);
            State::new(index.expect("the expansion follows every edge with every value"))
        };
        let Some(state) = target.map(number).or(self.rejected) else {
            return Configuration::TOP;
        };
        let is_bug = target.is_none_or(|target| self.automaton.is_bug[target.node]);
        if by == Direction::Output && is_bug {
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

    /// Adds the transitions of `state`, which is `source` in the model.
    fn add_state(&mut self, source: State, state: &RegisterState<'a>) -> Result<()> {
        if self.automaton.is_bug[state.node] {
            self.add_bug(source);
            return Ok(());
        }
        let silence = self.parsed.key(Direction::Output, DELTA);
        self.parsed.add_edge(source, silence, source.into());
        let mut wildcards = [Configuration::TOP; 2];
        for (place, letter) in self.letters.iter().enumerate() {
            let direction = letter.direction();
            let successor = self.follow(state, place)?;
            let target = self.entering(successor.as_ref(), direction);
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

    /// The state that the letter at `place` leads to, if any edge takes it. An edge whose guard
    /// fails leaves the letter to `other`.
    fn follow(&self, state: &RegisterState<'a>, place: usize) -> Result<Option<RegisterState<'a>>> {
        match self.follow_as(Match::ByName, state, place)? {
            None => self.follow_as(Match::AsOther, state, place),
            named => Ok(named),
        }
    }

    /// The same, by only those edges that take the letter in this `way`.
    fn follow_as(
        &self,
        way: Match,
        state: &RegisterState<'a>,
        place: usize,
    ) -> Result<Option<RegisterState<'a>>> {
        let mut found = None;
        for arrow in &self.automaton.leaving[state.node] {
            if self.takings[arrow.label_index][place] != way {
                continue;
            }
            let value = match &self.letters[place] {
                Letter::Named(label) => arrow.label.value_in(&label.text),
                Letter::Other(_) => None,
            };
            let successor = self.automaton.successor(state, arrow, value);
            let Some(successor) = successor.map_err(|error| located(self.source, error))? else {
                continue;
            };
            if found.as_ref().is_some_and(|earlier| *earlier != successor) {
                return Err(self.ambiguous(arrow.edge, place));
            }
            found = Some(successor);
        }
        Ok(found)
    }

    fn ambiguous(&self, edge: &Edge, place: usize) -> Error {
        let symbol = match &self.letters[place] {
            Letter::Named(label) => label.spell(),
            Letter::Other(_) => "other".into(),
        };
        let symbol = shown(&symbol);
        let message = format!("this edge and an earlier one of its state both take {symbol}");
        let help = "a pattern is deterministic; take the symbol out of one, with ` - ` or a guard";
        self.source.error(edge.offset, message, help)
    }
}
