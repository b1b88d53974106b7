//! The input and output alphabets of the machine that is learned, as numbers. One symbol of the output
//! alphabet is a whole answer.

use std::sync::Arc;

use foldhash::HashMap;

use crate::model::alphabet::{Alphabet, Direction, Label};
use crate::model::named_mealy::describe;

/// An index into the inputs that the learner gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Input(u32);

impl Input {
    pub(crate) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    pub(crate) fn all(count: usize) -> impl ExactSizeIterator<Item = Self> + Clone {
        (0..count).map(Self::new)
    }

    /// All words of `length` over `count` inputs, in lexicographic order.
    pub(crate) fn words(count: usize, length: usize) -> impl Iterator<Item = Vec<Self>> {
        std::iter::successors(Some(vec![Self(0); length]), move |word| {
            let mut next = word.clone();
            Self::next_word(&mut next, count).then_some(next)
        })
    }

    /// Counts `word` up, with the `count` inputs as digits; false if it wraps around.
    pub(crate) fn next_word(word: &mut [Self], count: usize) -> bool {
        for digit in word.iter_mut().rev() {
            *digit = Self::new((digit.index() + 1) % count);
            if digit.index() > 0 {
                return true;
            }
        }
        false
    }
}

/// All outputs up to silence, or a refusal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Answer(u32);

impl Answer {
    /// Nothing follows a refusal.
    pub(crate) const REFUSAL: Self = Self(0);
    pub(crate) const NOTHING: Self = Self(1);
}

/// One run of the system, from its start.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Run {
    pub(crate) inputs: Vec<Input>,
    /// The greeting, then one for each input.
    pub(crate) answers: Vec<Answer>,
}

impl Run {
    /// Whether both have the same inputs and answers. A new start may greet otherwise than a reset.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let is_greeting_alone = self.inputs.is_empty();
        let first = usize::from(!is_greeting_alone);
        self.inputs == other.inputs && self.answers.get(first..) == other.answers.get(first..)
    }

    /// Each answer with its input; the greeting has none.
    pub(crate) fn steps(&self) -> impl Iterator<Item = (Option<Input>, Answer)> {
        let inputs = [None]
            .into_iter()
            .chain(self.inputs.iter().copied().map(Some));
        inputs.zip(self.answers.iter().copied())
    }

    pub(crate) fn ends_in_refusal(&self) -> bool {
        self.answers.last() == Some(&Answer::REFUSAL)
    }

    /// The inputs that were not refused.
    pub(crate) fn accepted_inputs(&self) -> &[Input] {
        &self.inputs[..self.inputs.len() - usize::from(self.ends_in_refusal())]
    }
}

/// Translates between labels and the numbers of inputs and answers.
#[derive(Clone)]
pub(crate) struct MealyAlphabet {
    /// It grows with what the system says.
    pub(crate) names: Alphabet,
    /// Ascending.
    inputs: Vec<Label>,
    /// By answer.
    outputs: Vec<Arc<[Label]>>,
    answers: HashMap<Arc<[Label]>, Answer>,
}

impl MealyAlphabet {
    pub(crate) fn new(names: Alphabet, inputs: Vec<Label>) -> Self {
        let nothing: Arc<[Label]> = Arc::default();
        Self {
            names,
            inputs,
            outputs: vec![nothing.clone(); 2],
            answers: [(nothing, Answer::NOTHING)].into_iter().collect(),
        }
    }

    pub(crate) fn inputs(&self) -> impl ExactSizeIterator<Item = Input> + use<> {
        Input::all(self.inputs.len())
    }

    pub(crate) fn add_output(&mut self, name: &str) -> Label {
        self.names.add(Direction::Output, name)
    }

    /// The number of this sequence of outputs, which is new if they are.
    pub(crate) fn answer(&mut self, outputs: &[Label]) -> Answer {
        if let Some(&known) = self.answers.get(outputs) {
            return known;
        }
        let answer = Answer(self.outputs.len() as u32);
        self.outputs.push(outputs.into());
        self.answers.insert(outputs.into(), answer);
        answer
    }

    pub(crate) fn outputs(&self, answer: Answer) -> &Arc<[Label]> {
        &self.outputs[answer.0 as usize]
    }

    pub(crate) fn label(&self, input: Input) -> Label {
        self.inputs[input.index()]
    }

    pub(crate) fn input(&self, label: Label) -> Option<Input> {
        self.inputs.binary_search(&label).ok().map(Input::new)
    }

    pub(crate) fn name(&self, input: Input) -> &str {
        self.names.name(self.label(input))
    }

    pub(crate) fn spell(&self, answer: Answer) -> String {
        let outputs = (answer != Answer::REFUSAL).then(|| &self.outputs(answer)[..]);
        describe(&self.names, outputs)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learn::tests::word;

    #[test]
    fn words_are_counted_like_numbers() {
        let words: Vec<_> = Input::words(2, 2).collect();
        assert_eq!(words, ["aa", "ab", "ba", "bb"].map(word));
    }
}
