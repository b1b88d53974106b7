//! A deterministic model that takes turns, as the Mealy machine that it is.

use std::collections::BTreeSet;
use std::sync::Arc;

use ahash::AHashMap;

use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::Model;
use crate::model::alphabet::{Alphabet, Label};
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::constructions::Numbering;
use crate::model::metadata::Metadata;
use crate::model::names::{Names, StateNames};

/// A dead end has at most this many states, and at most a third of all.
const LARGEST_DEAD_END: usize = 4;

/// One transition: an input, and all outputs up to silence.
#[derive(Clone, Debug)]
pub(crate) struct Exchange {
    pub(crate) input: Label,
    pub(crate) outputs: Arc<[Label]>,
    pub(crate) target: State,
}

#[derive(Clone, Debug)]
pub(crate) struct Mealy {
    pub(crate) alphabet: Arc<Alphabet>,
    /// Ascending. A state refuses those that it has no exchange for.
    pub(crate) inputs: Vec<Label>,
    pub(crate) greeting: Arc<[Label]>,
    /// By state; the first is where the greeting ends.
    pub(crate) names: Vec<String>,
    /// By state, each ascending by input.
    pub(crate) rows: Vec<Vec<Exchange>>,
}

/// The outputs from one state on, and the state at rest in which they end.
#[derive(Clone)]
struct Reply {
    outputs: Arc<[Label]>,
    end: State,
}

impl Mealy {
    /// The reachable part of `model`; none if it has a choice anywhere, or talks for ever.
    pub(crate) fn of(model: &Model) -> Option<Self> {
        let is_deterministic =
            |row: &Vec<Exchange>| row.is_sorted_by(|one, next| one.input < next.input);
        Self::with_choices(model).filter(|machine| machine.rows.iter().all(is_deterministic))
    }

    /// `model`, if it was read as a Mealy or Moore machine. An input may have several exchanges.
    pub(crate) fn as_read(model: &Model) -> Option<Self> {
        model
            .first_transient
            .and_then(|_| Self::with_choices(model))
    }

    fn with_choices(model: &Model) -> Option<Self> {
        // Behind an internal step, a state that seems to answer may also be at rest.
        if !model.internal_steps.is_empty() {
            return None;
        }
        let automaton = &*model.automaton;
        let inputs: Vec<_> = model
            .own_labels
            .iter()
            .copied()
            .filter(|label| label.is_input())
            .collect();
        let mut replies = vec![None; automaton.state_count()];
        let mut reply = |target: Configuration| {
            let state = target.as_state()?;
            replies[state.index()]
                .get_or_insert_with(|| reply_of(automaton, state))
                .clone()
        };
        let greeting = reply(automaton.initial)?;
        let mut found = Numbering::new(usize::MAX);
        found.state(greeting.end).ok()?;
        let (mut names, mut rows) = (Vec::new(), Vec::new());
        while let Some(&state) = found.get(rows.len()) {
            let mut row = Vec::new();
            for &input in &inputs {
                let target = automaton.target(state, input);
                for &choice in automaton
                    .lattice
                    .operands(Operator::Or, &target)
                    .iter()
                    .filter(|choice| !choice.is_top())
                {
                    let Reply { outputs, end } = reply(choice)?;
                    row.push(Exchange {
                        input,
                        outputs,
                        target: found.state(end).ok()?,
                    });
                }
            }
            names.push(model.names.get(state).into());
            rows.push(row);
        }
        Some(Self {
            alphabet: model.alphabet().clone(),
            inputs,
            greeting: greeting.outputs,
            names,
            rows,
        })
    }

    pub(crate) fn exchange(&self, state: State, input: Label) -> Option<&Exchange> {
        let row = &self.rows[state.index()];
        row.binary_search_by_key(&input, |exchange| exchange.input)
            .ok()
            .map(|place| &row[place])
    }

    /// The nearest state that accepts `input`.
    pub(crate) fn first_to_accept(&self, input: Label) -> Option<State> {
        (0..self.rows.len())
            .map(State::new)
            .find(|&state| self.exchange(state, input).is_some())
    }

    /// The inputs of a shortest run to `state`. States are numbered as a breadth-first search meets them.
    pub(crate) fn access(&self, mut state: State) -> Vec<Label> {
        let mut inputs = Vec::new();
        let arrival = |state: State| {
            let mut rows = self.rows[..state.index()].iter().enumerate();
            rows.find_map(|(source, row)| {
                Some((
                    State::new(source),
                    row.iter().find(|exchange| exchange.target == state)?.input,
                ))
            })
        };
        while let Some((source, input)) = arrival(state) {
            inputs.push(input);
            state = source;
        }
        inputs.reverse();
        inputs
    }

    /// The greeting, and then each of `inputs` with its answer, as far as they are accepted.
    pub(crate) fn run(&self, inputs: &[Label]) -> Vec<Label> {
        let mut labels = self.greeting.to_vec();
        let mut state = State::FIRST;
        for &input in inputs {
            let Some(exchange) = self.exchange(state, input) else {
                break;
            };
            labels.push(input);
            labels.extend(exchange.outputs.iter());
            state = exchange.target;
        }
        labels
    }

    /// The names of `outputs`, with `separator` between them.
    pub(crate) fn spell(&self, outputs: &[Label], separator: &str) -> String {
        joined(&self.alphabet, outputs, separator)
    }

    /// The turn-based automaton: an input, then each output from a state of its own.
    pub(crate) fn to_model(&self, metadata: Metadata) -> Model {
        let own_states = self.rows.len();
        let mut transient = Vec::new();
        let mut known = AHashMap::new();
        let mut replying = |outputs: &[Label], end: State| {
            let giving = |next: State, &label: &Label| {
                *known.entry((label, next)).or_insert_with(|| {
                    transient.push((
                        Transition {
                            label,
                            target: next.into(),
                        },
                        end,
                    ));
                    State::new(own_states + transient.len() - 1)
                })
            };
            Configuration::from(outputs.iter().rev().fold(end, giving))
        };
        let initial = replying(&self.greeting, State::new(0));
        let mut automaton = Automaton::new(self.alphabet.clone(), Lattice::default(), initial);
        let mut names = Names::default();
        for (state, (name, exchanges)) in self.names.iter().zip(&self.rows).enumerate() {
            let transition = |exchange: &Exchange| Transition {
                label: exchange.input,
                target: replying(&exchange.outputs, exchange.target),
            };
            let mut row: Vec<_> = exchanges.iter().map(transition).collect();
            row.extend(self.alphabet.delta().map(|label| Transition {
                label,
                target: State::new(state).into(),
            }));
            row.sort_unstable_by_key(|entry| entry.label);
            automaton.push_state(Wildcards::NONE, row);
            names.add_fresh(name);
        }
        let mut own_labels: BTreeSet<_> = self.inputs.iter().copied().collect();
        for (transition, end) in transient {
            automaton.push_state(Wildcards::NONE, [transition]);
            names.add_fresh(&format!(
                "{}>{}",
                self.alphabet.name(transition.label),
                self.names[end.index()]
            ));
            own_labels.insert(transition.label);
        }
        Model {
            turn_based: true,
            first_transient: Some(State::new(own_states)),
            own_labels: own_labels.into_iter().collect(),
            ..Model::from_automaton(automaton, StateNames::Listed(names), metadata)
        }
    }
}

fn reply_of(automaton: &Automaton, mut state: State) -> Option<Reply> {
    let delta = automaton.alphabet.delta();
    let mut outputs = Vec::new();
    while outputs.len() <= automaton.state_count() && automaton.wildcards(state).output.is_bottom()
    {
        let mut listed = automaton
            .row(state)
            .iter()
            .filter(|entry| !entry.label.is_input());
        match (listed.next(), listed.next()) {
            (Some(only), None) if Some(only.label) != delta => {
                outputs.push(only.label);
                state = only.target.as_state()?;
            }
            (silence, None) if silence.map(|entry| entry.target) == delta.map(|_| state.into()) => {
                return Some(Reply {
                    outputs: outputs.into(),
                    end: state,
                });
            }
            _ => return None,
        }
    }
    None
}

/// An answer for people. None is a refusal.
pub(crate) fn describe(alphabet: &Alphabet, outputs: Option<&[Label]>) -> String {
    match outputs {
        None => "(refused)".into(),
        Some([]) => "(nothing)".into(),
        Some(outputs) => joined(alphabet, outputs, ", "),
    }
}

fn joined(alphabet: &Alphabet, outputs: &[Label], separator: &str) -> String {
    let names: Vec<_> = outputs
        .iter()
        .map(|&output| alphabet.name(output))
        .collect();
    names.join(separator)
}

/// Whether `start` lies in a small region that nothing leads out of, such as a closed connection.
pub(crate) fn is_dead_end<Targets: Iterator<Item = State>>(
    start: State,
    state_count: usize,
    targets: impl Fn(State) -> Targets,
) -> bool {
    let largest = (state_count / 3).clamp(1, LARGEST_DEAD_END);
    let mut region = vec![start];
    let mut done = 0;
    while done < region.len() && region.len() <= largest {
        for target in targets(region[done]) {
            if !region.contains(&target) {
                region.push(target);
            }
        }
        done += 1;
    }
    region.len() <= largest && !region.contains(&State::FIRST)
}
