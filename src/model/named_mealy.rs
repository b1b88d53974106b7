//! Mealy machines with the names of their labels and states, and their conversion from and to models.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::sync::Arc;

use foldhash::HashMap;

use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::Model;
use crate::model::alphabet::{Alphabet, Label};
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::mealy::{Mealy, MealyTransition};
use crate::model::metadata::Metadata;
use crate::model::names::{Names, StateNames};
use crate::model::numbering::Numbering;

/// A [`Mealy`] machine with the names of its labels and states, as files and reports need it.
#[derive(Clone, Debug)]
pub(crate) struct NamedMealy {
    pub(crate) machine: Mealy,
    pub(crate) alphabet: Arc<Alphabet>,
    /// By state.
    pub(crate) names: Vec<String>,
}

impl Deref for NamedMealy {
    type Target = Mealy;

    fn deref(&self) -> &Mealy {
        &self.machine
    }
}

/// The outputs from one state on, and the state at rest in which they end.
#[derive(Clone)]
struct Reply {
    outputs: Arc<[Label]>,
    end: State,
}

impl NamedMealy {
    /// The reachable part of `model`; none if it has a choice anywhere, or talks for ever.
    pub(crate) fn of(model: &Model) -> Option<Self> {
        let machine = Self::with_choices(model)?;
        let is_deterministic = |state| {
            let row = machine.row(state);
            row.is_sorted_by(|one, next| one.input < next.input)
        };
        machine.states().all(is_deterministic).then_some(machine)
    }

    /// `model`, if it was read as a Mealy or Moore machine. An input may have several transitions.
    pub(crate) fn as_read(model: &Model) -> Option<Self> {
        model
            .first_transient
            .and_then(|_| Self::with_choices(model))
    }

    /// States are numbered as a breadth-first search meets them.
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
        let mut machine = Mealy::new(inputs, greeting.outputs);
        let mut names = Vec::new();
        while let Some(&state) = found.get(machine.state_count()) {
            let mut row = Vec::new();
            for &input in &machine.inputs {
                let target = automaton.target(state, input);
                for &choice in automaton
                    .lattice
                    .operands(Operator::Or, &target)
                    .iter()
                    .filter(|choice| !choice.is_top())
                {
                    let Reply { outputs, end } = reply(choice)?;
                    row.push(MealyTransition {
                        input,
                        answer: outputs,
                        target: found.state(end).ok()?,
                    });
                }
            }
            names.push(model.names.get(state).into());
            machine.push_state(row);
        }
        Some(Self {
            machine,
            alphabet: model.alphabet().clone(),
            names,
        })
    }

    /// The greeting, and then each of `inputs` with its answer, as far as they are accepted.
    pub(crate) fn run(&self, inputs: &[Label]) -> Vec<Label> {
        let mut labels = self.greeting.to_vec();
        let mut state = State::FIRST;
        for &input in inputs {
            let Some(transition) = self.transition(state, input) else {
                break;
            };
            labels.push(input);
            labels.extend(transition.answer.iter());
            state = transition.target;
        }
        labels
    }

    /// The names of `outputs`, with `separator` between them.
    pub(crate) fn spell(&self, outputs: &[Label], separator: &str) -> String {
        joined(&self.alphabet, outputs, separator)
    }

    /// The turn-based automaton: an input, then each output from a state of its own.
    pub(crate) fn to_model(&self, metadata: Metadata) -> Model {
        let own_states = self.state_count();
        let mut transient = Vec::new();
        let mut known = HashMap::default();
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
        let initial = replying(&self.greeting, State::FIRST);
        let mut automaton = Automaton::new(self.alphabet.clone(), Lattice::default(), initial);
        let mut names = Names::default();
        for (state, name) in self.states().zip(&self.names) {
            let on_input = |own: &MealyTransition| Transition {
                label: own.input,
                target: replying(&own.answer, own.target),
            };
            let mut row: Vec<_> = self.row(state).iter().map(on_input).collect();
            row.extend(self.alphabet.delta().map(|label| Transition {
                label,
                target: state.into(),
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

/// None if there is a choice on the way, or the outputs never end.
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
