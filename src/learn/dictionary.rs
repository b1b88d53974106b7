//! The inputs and answers of one system, numbered.

use std::sync::Arc;

use ahash::AHashMap;

use crate::model::alphabet::{Alphabet, Label};
use crate::model::mealy::describe;

/// A place among the inputs that are given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Input(u32);

impl Input {
    pub(super) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    pub(super) fn all(count: usize) -> impl Iterator<Item = Self> + Clone {
        (0..count).map(Self::new)
    }
}

/// All outputs up to silence, or a refusal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Answer(u32);

impl Answer {
    /// Nothing follows a refusal.
    pub(super) const REFUSAL: Self = Self(0);
    pub(super) const NOTHING: Self = Self(1);
}

/// One run of the system, from its start.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Run {
    pub(super) inputs: Vec<Input>,
    /// The greeting, then one for each input.
    pub(super) answers: Vec<Answer>,
}

impl Run {
    /// Whether both have the same inputs and answers. A new start may greet otherwise than a reset.
    pub(super) fn is_like(&self, other: &Self) -> bool {
        let is_greeting_alone = self.inputs.is_empty();
        let first = usize::from(!is_greeting_alone);
        self.inputs == other.inputs && self.answers.get(first..) == other.answers.get(first..)
    }

    /// The inputs that were not refused.
    pub(super) fn accepted_inputs(&self) -> &[Input] {
        let is_refused = self.answers.last() == Some(&Answer::REFUSAL);
        &self.inputs[..self.inputs.len() - usize::from(is_refused)]
    }
}

#[derive(Clone)]
pub(super) struct Dictionary {
    /// It grows with what the system says.
    pub(super) alphabet: Alphabet,
    /// Ascending.
    pub(super) inputs: Vec<Label>,
    outputs: Vec<Arc<[Label]>>,
    answers: AHashMap<Arc<[Label]>, Answer>,
}

impl Dictionary {
    pub(super) fn new(alphabet: Alphabet, inputs: Vec<Label>) -> Self {
        let nothing: Arc<[Label]> = Arc::default();
        Self {
            alphabet,
            inputs,
            outputs: vec![nothing.clone(); 2],
            answers: [(nothing, Answer::NOTHING)].into(),
        }
    }

    pub(super) fn answer(&mut self, outputs: &[Label]) -> Answer {
        if let Some(&known) = self.answers.get(outputs) {
            return known;
        }
        let answer = Answer(self.outputs.len() as u32);
        self.outputs.push(outputs.into());
        self.answers.insert(outputs.into(), answer);
        answer
    }

    pub(super) fn outputs(&self, answer: Answer) -> &Arc<[Label]> {
        &self.outputs[answer.0 as usize]
    }

    pub(super) fn label(&self, input: Input) -> Label {
        self.inputs[input.index()]
    }

    pub(super) fn input(&self, label: Label) -> Option<Input> {
        self.inputs.binary_search(&label).ok().map(Input::new)
    }

    pub(super) fn name(&self, input: Input) -> &str {
        self.alphabet.name(self.label(input))
    }

    pub(super) fn spell(&self, answer: Answer) -> String {
        let outputs = (answer != Answer::REFUSAL).then(|| &self.outputs(answer)[..]);
        describe(&self.alphabet, outputs)
    }
}
