//! A complete Mealy machine over the learner's inputs and answers.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::lattice::State;
use crate::learn::alphabet::{Answer, Input, MealyAlphabet};
use crate::learn::observation_tree::{Node, ObservationTree};
use crate::model::alphabet::{Alphabet, Direction, Label};
use crate::model::mealy::{Exchange, Mealy};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Step {
    pub(crate) answer: Answer,
    /// After a refusal, this is the state itself.
    pub(crate) target: State,
}

#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Hypothesis {
    pub(crate) greeting: Answer,
    pub(crate) input_count: usize,
    /// By state, then by input.
    pub(crate) steps: Vec<Step>,
}

impl Hypothesis {
    /// `machine`, on the inputs of `dictionary`. One that it lacks is taken to do nothing.
    pub(crate) fn of(machine: &Mealy, dictionary: &mut MealyAlphabet) -> Self {
        let own_input = |&input: &Label| {
            machine
                .alphabet
                .find(Direction::Input, dictionary.alphabet.name(input))
                .filter(|own| machine.inputs.contains(own))
        };
        let inputs: Vec<_> = dictionary.inputs.iter().map(own_input).collect();
        let mut answer = |outputs: &[Label]| {
            let own: Vec<_> = outputs
                .iter()
                .map(|&output| {
                    dictionary
                        .alphabet
                        .add(Direction::Output, machine.alphabet.name(output))
                })
                .collect();
            dictionary.answer(&own)
        };
        let mut steps = Vec::new();
        for state in (0..machine.rows.len()).map(State::new) {
            steps.extend(inputs.iter().map(|input| {
                match input.map(|input| machine.exchange(state, input)) {
                    Some(Some(exchange)) => Step {
                        answer: answer(&exchange.outputs),
                        target: exchange.target,
                    },
                    Some(None) => Step {
                        answer: Answer::REFUSAL,
                        target: state,
                    },
                    None => Step {
                        answer: Answer::NOTHING,
                        target: state,
                    },
                }
            }));
        }
        Self {
            greeting: answer(&machine.greeting),
            input_count: inputs.len(),
            steps,
        }
    }

    /// The machine over `alphabet`, which holds all names of `dictionary`.
    pub(crate) fn to_mealy(&self, dictionary: &MealyAlphabet, alphabet: &Arc<Alphabet>) -> Mealy {
        let row = |state| {
            let accepted = self
                .inputs()
                .filter(|&input| self.get(state, input).answer != Answer::REFUSAL);
            let exchange = |input| {
                let Step { answer, target } = self.get(state, input);
                Exchange {
                    input: dictionary.label(input),
                    outputs: dictionary.outputs(answer).clone(),
                    target,
                }
            };
            accepted.map(exchange).collect()
        };
        Mealy {
            alphabet: alphabet.clone(),
            inputs: dictionary.inputs.clone(),
            greeting: dictionary.outputs(self.greeting).clone(),
            names: self
                .states()
                .map(|state| format!("s{}", state.index()))
                .collect(),
            rows: self.states().map(row).collect(),
        }
    }

    pub(crate) fn state_count(&self) -> usize {
        self.steps.len() / self.input_count
    }

    pub(crate) fn states(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.state_count()).map(State::new)
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = Input> + Clone + use<> {
        Input::all(self.input_count)
    }

    pub(crate) fn get(&self, state: State, input: Input) -> Step {
        self.steps[state.index() * self.input_count + input.index()]
    }

    pub(crate) fn after(&self, state: State, inputs: &[Input]) -> State {
        inputs
            .iter()
            .fold(state, |now, &input| self.get(now, input).target)
    }

    /// A shortest way to each state that can be reached.
    pub(crate) fn access_sequences(&self) -> Vec<Vec<Input>> {
        let mut access_sequences = vec![None; self.state_count()];
        let mut pending = VecDeque::from([(State::FIRST, Vec::new())]);
        while let Some((state, access)) = pending.pop_front() {
            if access_sequences[state.index()].is_some() {
                continue;
            }
            let is_new =
                |&input: &Input| access_sequences[self.get(state, input).target.index()].is_none();
            pending.extend(self.inputs().filter(is_new).map(|input| {
                (
                    self.get(state, input).target,
                    [&access[..], &[input]].concat(),
                )
            }));
            access_sequences[state.index()] = Some(access);
        }
        access_sequences
            .into_iter()
            .map(Option::unwrap_or_default)
            .collect()
    }

    /// A nearest node whose answer it gets wrong.
    pub(crate) fn counterexample_in(&self, tree: &ObservationTree) -> Option<Node> {
        let mut pending = VecDeque::from([(Node::ROOT, State::FIRST)]);
        while let Some((node, state)) = pending.pop_front() {
            for child in tree.children(node) {
                let Step { answer, target } = self.get(state, tree.input(child));
                if answer != tree.answer(child) {
                    return Some(child);
                }
                pending.push_back((child, target));
            }
        }
        None
    }
}
