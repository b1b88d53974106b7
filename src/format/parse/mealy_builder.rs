//! Mealy and Moore machines as automata: an input, then each output from a state of its own.

use foldhash::{HashMap, HashSet};

use crate::format::parse::source::shown;
use crate::lattice::{Configuration, State};
use crate::model::alphabet::{DELTA, Direction, MealyOutputs};
use crate::model::names::{Names, StateNames};
use crate::model::parsed::{Edge, Key, OtherReading, ParsedModel};

/// What dtls-fuzzer writes for the inputs that a state does not list.
const OTHER: &str = "Other";
/// A state within a transition is named after at most this many outputs that are still to come.
const NAMED_OUTPUTS: usize = 4;
const MOST_SPLITS: usize = 16;
pub(crate) const SPLIT_CLEARLY: &str =
    "put spaces around the one slash that splits it, or in DOT write `label=<in<br/>out>`";

/// The outputs of one transition, each with the start of the name of the state that gives it.
pub(crate) struct Answer(Vec<(Key, String)>);

/// Adds the transitions of a machine to a parsed model.
pub(crate) struct MealyBuilder<'a> {
    parsed: &'a mut ParsedModel,
    outputs: &'a MealyOutputs,
    /// The machine's own states, then those within transitions.
    names: Names,
    own_states: usize,
    /// The state that gives one output and goes on as the configuration.
    transient: HashMap<(Key, Configuration), State>,
}

impl<'a> MealyBuilder<'a> {
    pub(crate) fn new(
        parsed: &'a mut ParsedModel,
        outputs: &'a MealyOutputs,
        names: Names,
    ) -> Self {
        parsed.turn_based = true;
        parsed.first_transient = Some(State::new(names.len()));
        Self {
            parsed,
            outputs,
            own_states: names.len(),
            names,
            transient: HashMap::default(),
        }
    }

    /// The key of an input. What `Other` means is settled at the end.
    pub(crate) fn input(&mut self, name: &str) -> Key {
        if name == OTHER {
            Key::OTHER_INPUT
        } else {
            self.parsed.key(Direction::Input, name)
        }
    }

    /// The outputs that the text `output` of a transition consists of.
    pub(crate) fn answer(&mut self, output: &str) -> Answer {
        // Without `delta`, to say nothing would refine every answer.
        if matches!(output, DELTA | "") {
            self.parsed.key(Direction::Output, DELTA);
        }
        let names = self.outputs.split(output);
        let mut answer = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let pending = names[index..names.len().min(index + NAMED_OUTPUTS)].join(",");
            answer.push((self.parsed.key(Direction::Output, name), pending + ">"));
        }
        Answer(answer)
    }

    /// What gives `answer` and then is `initial`, if that is a state.
    pub(crate) fn greeting(&mut self, answer: &Answer, initial: Configuration) -> Configuration {
        let state = initial.as_state();
        state.map_or(initial, |state| self.answering(answer, state))
    }

    /// The state that gives `answer` and then is `end`.
    fn answering(&mut self, answer: &Answer, end: State) -> Configuration {
        let mut target = end.into();
        for &(key, ref pending) in answer.0.iter().rev() {
            let state = self.transient.entry((key, target)).or_insert_with(|| {
                let name = [pending, self.names.get(end.index())].concat();
                let source = State::new(self.names.add_fresh(&name));
                self.parsed.add_edge(source, key, target);
                source
            });
            target = (*state).into();
        }
        target
    }

    pub(crate) fn add(&mut self, source: State, input: Key, answer: &Answer, end: State) {
        let target = self.answering(answer, end);
        self.parsed.add_edge(source, input, target);
    }

    pub(crate) fn finish(mut self) {
        let is_other = |edge: &mut Edge| edge.key == Key::OTHER_INPUT;
        let others: Vec<_> = self.parsed.edges.extract_if(.., is_other).collect();
        if !others.is_empty() {
            self.spell_out(&others);
        }
        self.parsed.names = StateNames::Listed(self.names);
    }

    /// `Other` stands for the remaining inputs, if each state that has it lacks some.
    fn spell_out(&mut self, others: &[Edge]) {
        let inputs = self.parsed.keys_of(Direction::Input);
        let is_own = |edge: &&Edge| edge.source.index() < self.own_states;
        let own_edges = self.parsed.edges.iter().filter(is_own);
        let listed: HashSet<_> = own_edges.map(|edge| (edge.source, edge.key)).collect();
        let lacking = |other: &Edge| -> Vec<Key> {
            let is_lacking = |&input: &Key| !listed.contains(&(other.source, input));
            inputs.iter().copied().filter(is_lacking).collect()
        };
        let lacks_some = |other: &Edge| !lacking(other).is_empty();
        let is_wildcard = others.iter().all(lacks_some);
        for other in others {
            let keys = if is_wildcard {
                lacking(other)
            } else {
                vec![self.parsed.key(Direction::Input, OTHER)]
            };
            for key in keys {
                self.parsed.add_edge(other.source, key, other.target);
            }
        }
        let meaning = if is_wildcard {
            "the inputs that its state does not list"
        } else if others.iter().any(lacks_some) {
            "an input of that name, since a state that lists all other inputs has it too"
        } else {
            return;
        };
        let file = &self.parsed.metadata.source;
        let warning = format!("{file}: `Other` is read as {meaning}");
        self.parsed.warnings.push(warning);
    }
}

/// The separator of `input / output`. A slash between spaces wins over a bare one.
fn separator(label: &str) -> &'static str {
    if label.contains(" / ") { " / " } else { "/" }
}

/// The input and the output of a label, split at its first separator.
pub(crate) fn halves(label: &str) -> Option<(&str, &str)> {
    let (input, output) = label.split_once(separator(label))?;
    Some((input.trim(), output.trim()))
}

/// The same, split at each later one.
pub(crate) fn other_splits(label: &str) -> Vec<(&str, &str)> {
    let later = label.match_indices(separator(label)).skip(1);
    let split = |(at, slash): (usize, &str)| (label[..at].trim(), label[at + slash.len()..].trim());
    later.take(MOST_SPLITS).map(split).collect()
}

/// Records that `label` was read as `taken`, though it could be `other`.
pub(crate) fn other_reading(label: &str, taken: (&str, &str), other: (&str, &str)) -> OtherReading {
    let [taken_text, other_text] = [taken, other].map(|(input, output)| {
        let [input, output] = [input, output].map(shown);
        format!("the input {input} with the output {output}")
    });
    let message = format!("the label {label} may be {taken_text}, or {other_text}");
    OtherReading {
        input: other.0.into(),
        output: other.1.into(),
        message,
    }
}
