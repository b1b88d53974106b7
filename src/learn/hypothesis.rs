//! The hypothesis: a complete, deterministic Mealy machine over numbered inputs and answers.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::lattice::State;
use crate::learn::alphabet::{Answer, Input, MealyAlphabet};
use crate::learn::observation_tree::{Node, ObservationTree};
use crate::model::alphabet::{Direction, Label};
use crate::model::mealy::{Mealy, MealyTransition};
use crate::model::named_mealy::NamedMealy;

/// Each state has one transition for each input. A refusal is a loop with [`Answer::REFUSAL`].
pub(crate) type Hypothesis = Mealy<Input, Answer>;
pub(crate) type Transition = MealyTransition<Input, Answer>;

impl Hypothesis {
    /// `machine`, on the inputs of `alphabet`. One that it lacks is taken to do nothing.
    pub(crate) fn from_named(machine: &NamedMealy, alphabet: &mut MealyAlphabet) -> Self {
        let label_in_machine = |input| {
            let name = alphabet.name(input);
            let label = machine.alphabet.find(Direction::Input, name)?;
            machine.inputs.contains(&label).then_some(label)
        };
        let labels: Vec<_> = alphabet.inputs().map(label_in_machine).collect();
        let mut hypothesis = Self::new(alphabet.inputs().collect(), Answer::NOTHING);
        let mut number = |outputs: &[Label]| {
            let names = outputs.iter().map(|&output| machine.alphabet.name(output));
            let own: Vec<_> = names.map(|name| alphabet.add_output(name)).collect();
            alphabet.answer(&own)
        };
        for state in machine.states() {
            let transition = |input: Input| {
                let known = labels[input.index()].map(|label| machine.transition(state, label));
                let (answer, target) = match known {
                    Some(Some(known)) => (number(&known.answer), known.target),
                    Some(None) => (Answer::REFUSAL, state),
                    None => (Answer::NOTHING, state),
                };
                Transition {
                    input,
                    answer,
                    target,
                }
            };
            hypothesis.push_state(Input::all(labels.len()).map(transition));
        }
        hypothesis.greeting = number(&machine.greeting);
        hypothesis
    }

    /// The same machine over labels, with the states named `s0`, `s1` and so on.
    pub(crate) fn to_named(&self, alphabet: &MealyAlphabet) -> NamedMealy {
        let inputs = self.inputs().map(|input| alphabet.label(input)).collect();
        let mut machine = Mealy::new(inputs, alphabet.outputs(self.greeting).clone());
        let is_accepted = |transition: &&Transition| transition.answer != Answer::REFUSAL;
        let labelled = |transition: &Transition| MealyTransition {
            input: alphabet.label(transition.input),
            answer: alphabet.outputs(transition.answer).clone(),
            target: transition.target,
        };
        for state in self.states() {
            machine.push_state(self.row(state).iter().filter(is_accepted).map(labelled));
        }
        let name = |state: State| format!("s{}", state.index());
        NamedMealy {
            machine,
            alphabet: Arc::new(alphabet.names.clone()),
            names: self.states().map(name).collect(),
        }
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = Input> + use<> {
        Input::all(self.inputs.len())
    }

    /// Where a transition is in [`Self::transitions`]. It stays there from one hypothesis to the next.
    pub(crate) fn position(&self, state: State, input: Input) -> usize {
        state.index() * self.inputs.len() + input.index()
    }

    pub(crate) fn step(&self, state: State, input: Input) -> Transition {
        self.transitions()[self.position(state, input)]
    }

    /// The state that `inputs` lead to from the start.
    pub(crate) fn state_after(&self, inputs: &[Input]) -> State {
        let next = |state, &input| self.step(state, input).target;
        inputs.iter().fold(State::FIRST, next)
    }

    /// A node nearest the root whose answer the hypothesis gets wrong.
    pub(crate) fn counterexample_in(&self, tree: &ObservationTree) -> Option<Node> {
        let mut pending = VecDeque::from([(Node::ROOT, State::FIRST)]);
        while let Some((node, state)) = pending.pop_front() {
            for child in tree.children(node) {
                let expected = self.step(state, tree.input(child));
                if expected.answer != tree.answer(child) {
                    return Some(child);
                }
                pending.push_back((child, expected.target));
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::tests::{COUNTER, ONE_STATE, Simulated, hypothesis, word};

    #[test]
    fn the_tree_refutes_a_hypothesis_at_its_first_wrong_answer() {
        Simulated::new(COUNTER).with_cache(&[], |cache| {
            cache.query(Node::ROOT, &word("baaaaaa")).unwrap();
            let wrong = hypothesis(ONE_STATE, cache).counterexample_in(&cache.tree);
            assert_eq!(cache.tree.inputs(wrong.unwrap()), word("baaa"));
            assert_eq!(
                hypothesis(COUNTER, cache).counterexample_in(&cache.tree),
                None
            );
        });
    }

    #[test]
    fn a_refusal_is_a_loop_that_a_named_machine_leaves_out() {
        Simulated::new(COUNTER).with_cache(&[], |cache| {
            let partial = hypothesis("0 a/ok 1, 1 b/ok 0", cache);
            let refusal = partial.step(State::new(1), Input::new(0));
            assert_eq!(
                (refusal.answer, refusal.target),
                (Answer::REFUSAL, State::new(1))
            );
            assert_eq!(partial.to_named(&cache.sul.alphabet).transitions().len(), 2);
        });
    }
}
