//! All that the search asks of an implementation.

use crate::check::limits::Resource;
use crate::data::signature::{Signature, TooWide};
use crate::model::alphabet::{Event, Label};
use crate::model::model_error::ModelError;
use crate::model::run::Run;

/// Why a state cannot be expanded.
#[derive(Clone, Debug)]
pub(crate) enum Halt {
    TooWide(TooWide),
    Exhausted(Resource),
    /// The search contradicts itself.
    Internal(&'static str),
}

impl From<TooWide> for Halt {
    fn from(too_wide: TooWide) -> Self {
        Self::TooWide(too_wide)
    }
}

/// The steps from some states, one after the other.
#[derive(Default)]
pub(crate) struct Successors {
    /// None for an internal step.
    pub(super) labels: Vec<Option<Label>>,
    /// The packed target of each.
    pub(super) words: Vec<u64>,
    /// The steps from the last state that are errors of the model.
    pub(super) failures: Vec<(Option<Label>, ModelError)>,
}

impl Successors {
    #[inline(always)]
    pub(super) fn add(&mut self, label: Option<Label>, target: &[u64]) -> &mut [u64] {
        let start = self.words.len();
        self.labels.push(label);
        self.words.extend_from_slice(target);
        &mut self.words[start..]
    }

    #[inline(always)]
    pub(super) fn target(&self, step: usize, width: usize) -> &[u64] {
        &self.words[step * width..][..width]
    }

    /// Keeps the first `count` steps, whose targets have this `width`.
    pub(super) fn truncate(&mut self, count: usize, width: usize) {
        self.labels.truncate(count);
        self.words.truncate(count * width);
        self.failures.clear();
    }

    /// The labels of the steps from `first` on, and of the failures.
    pub(super) fn labels_from(&self, first: usize) -> impl Iterator<Item = Option<Label>> + Clone {
        let failing = self.failures.iter().map(|&(label, _)| label);
        self.labels[first..].iter().copied().chain(failing)
    }
}

/// A way through an implementation.
#[derive(Clone, Debug, Default)]
pub(crate) struct Path {
    pub(super) start: Vec<u64>,
    pub(crate) steps: Vec<PathStep>,
}

#[derive(Clone, Debug)]
pub(crate) struct PathStep {
    /// None for an internal step.
    pub(crate) event: Option<Event>,
    /// None for a refusal, and for a step that fails.
    pub(super) target: Option<Vec<u64>>,
}

/// An implementation without conjunction, whose states are packed in words.
///
/// It refuses an input, or is silent, only where its internal steps have come to rest. The search works that out.
pub(crate) trait Implementation: Sync {
    /// What one thread keeps between calls.
    type Scratch: Default + Send;

    /// The words of a state.
    fn width(&self) -> usize;

    /// Its initial states, or the error on the way to one.
    fn initial(&self) -> Result<Result<Vec<Vec<u64>>, ModelError>, Halt>;

    /// Adds the steps from `state` to `found`, and puts its failures there.
    fn successors(
        &self,
        state: &[u64],
        scratch: &mut Self::Scratch,
        found: &mut Successors,
    ) -> Result<(), Halt>;

    /// Whether it gets an input only where internal steps lead to no output.
    fn takes_turns(&self) -> bool;

    /// Whether the run counts its refusals at all.
    fn can_refuse(&self) -> bool;

    /// Whether it has `input` anywhere, or declares it.
    fn names(&self, input: Label) -> bool;

    /// Whether it is a refusal if `state` does not accept `input`.
    fn is_offered(&self, state: &[u64], input: Label) -> bool;

    /// Whether that is so for some of the inputs of a `wide` declaration.
    fn is_offered_wide(&self, wide: &Signature) -> bool;

    /// Whether `state` loops on `delta` if it is at rest without an output.
    fn may_be_silent(&self, state: &[u64]) -> bool;

    /// `path` as people see it, if the implementation has data.
    fn describe(&self, path: &Path) -> Result<Option<Run>, Halt>;
}
