//! Mealy and Moore machines as automata: an input, then each output from a state of its own.

use ahash::{AHashMap, AHashSet};

use crate::format::parse::source::shown;
use crate::lattice::{Configuration, State};
use crate::model::alphabet::{DELTA, Direction, MealyOutputs};
use crate::model::names::{Names, StateNames};
use crate::model::parsed::Edge;
use crate::model::parsed::{Key, OtherReading, ParsedModel};

/// What dtls-fuzzer writes for the inputs that a state does not list.
const OTHER: &str = "Other";
/// A state within a transition is named after at most this many outputs that are still to come.
const NAMED_OUTPUTS: usize = 4;
const MOST_SPLITS: usize = 16;
pub(crate) const SPLIT_CLEARLY: &str =
    "put spaces around the one slash that splits it, or in DOT write `label=<in<br/>out>`";

/// The outputs of one transition, each with the start of the name of the state that gives it.
pub(crate) struct Reply(Vec<(Key, String)>);

/// Adds the transitions of a machine to a parsed model.
pub(crate) struct MealyBuilder<'a> {
    parsed: &'a mut ParsedModel,
    outputs: &'a MealyOutputs,
    /// The machine's own states, then those within transitions.
    names: Names,
    own_states: usize,
    /// The state that gives one output and goes on as the configuration.
    transient: AHashMap<(Key, Configuration), State>,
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
            transient: AHashMap::new(),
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

    pub(crate) fn reply(&mut self, output: &str) -> Reply {
        // Without `delta`, to say nothing would refine every answer.
        if matches!(output, DELTA | "") {
            self.parsed.key(Direction::Output, DELTA);
        }
        let names = self.outputs.split(output);
        let mut reply = Vec::new();
        for (index, name) in names.iter().enumerate() {
            let pending = names[index..names.len().min(index + NAMED_OUTPUTS)].join(",");
            reply.push((self.parsed.key(Direction::Output, name), pending + ">"));
        }
        Reply(reply)
    }

    /// The state that gives `reply` and then is `end`.
    pub(crate) fn replying(&mut self, reply: &Reply, end: State) -> Configuration {
        let mut target = end.into();
        for &(key, ref pending) in reply.0.iter().rev() {
            let state = self.transient.entry((key, target)).or_insert_with(|| {
                let name = [pending, self.names.get(end.index())].concat();
                let source = State::new(self.names.add_fresh(&name));
                self.parsed.edges.push(Edge {
                    source,
                    key,
                    target,
                });
                source
            });
            target = (*state).into();
        }
        target
    }

    pub(crate) fn add(&mut self, source: State, input: Key, reply: &Reply, end: State) {
        let target = self.replying(reply, end);
        self.parsed.edges.push(Edge {
            source,
            key: input,
            target,
        });
    }

    pub(crate) fn finish(mut self) {
        let others: Vec<_> = self
            .parsed
            .edges
            .extract_if(.., |edge| edge.key == Key::OTHER_INPUT)
            .collect();
        if !others.is_empty() {
            self.spell_out(&others);
        }
        self.parsed.names = StateNames::Listed(self.names);
    }

    /// `Other` stands for the remaining inputs, if each state that has it lacks some.
    fn spell_out(&mut self, others: &[Edge]) {
        let inputs = self.parsed.keys_of(Direction::Input);
        let own_edges = self
            .parsed
            .edges
            .iter()
            .filter(|edge| edge.source.index() < self.own_states);
        let listed: AHashSet<_> = own_edges.map(|edge| (edge.source, edge.key)).collect();
        let lacking = |other: &Edge| -> Vec<Key> {
            inputs
                .iter()
                .copied()
                .filter(|&input| !listed.contains(&(other.source, input)))
                .collect()
        };
        let incomplete = others
            .iter()
            .filter(|other| !lacking(other).is_empty())
            .count();
        let file = self.parsed.metadata.source.clone();
        if incomplete == others.len() {
            for other in others {
                self.parsed
                    .edges
                    .extend(lacking(other).into_iter().map(|key| Edge { key, ..*other }));
            }
            self.parsed.warnings.push(format!(
                "{file}: `Other` is read as the inputs that its state does not list"
            ));
            return;
        }
        if incomplete > 0 {
            let reason = "since a state that lists all other inputs has it too";
            self.parsed.warnings.push(format!(
                "{file}: `Other` is read as an input of that name, {reason}"
            ));
        }
        let key = self.parsed.key(Direction::Input, OTHER);
        self.parsed
            .edges
            .extend(others.iter().map(|other| Edge { key, ..*other }));
    }
}

/// The separator of `input / output`. A slash between spaces wins over a bare one.
fn separator(label: &str) -> &'static str {
    if label.contains(" / ") { " / " } else { "/" }
}

/// The input and the output of a label, split at its first separator.
pub(crate) fn halves(label: &str) -> Option<(&str, &str)> {
    label
        .split_once(separator(label))
        .map(|(input, output)| (input.trim(), output.trim()))
}

/// The same, split at each later one.
pub(crate) fn other_splits(label: &str) -> Vec<(&str, &str)> {
    let later = label
        .match_indices(separator(label))
        .skip(1)
        .take(MOST_SPLITS);
    later
        .map(|(at, separator)| (label[..at].trim(), label[at + separator.len()..].trim()))
        .collect()
}

/// Records that `label` was read as `taken`, though it could be `other`.
pub(crate) fn other_reading(label: &str, taken: (&str, &str), other: (&str, &str)) -> OtherReading {
    let [taken_text, other_text] = [taken, other].map(|(input, output)| {
        format!(
            "the input {} with the output {}",
            shown(input),
            shown(output)
        )
    });
    let message = format!("the label {label} may be {taken_text}, or {other_text}");
    OtherReading {
        input: other.0.into(),
        output: other.1.into(),
        message,
    }
}
