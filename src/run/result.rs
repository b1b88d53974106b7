//! What a test answers.

use std::path::PathBuf;
use std::sync::Arc;

use crate::model::Model;
use crate::model::alphabet::Alphabet;
use crate::run::crash::Crash;
use crate::witness::Counterexample;
use crate::witness::coverage::Tally;

/// What testing showed. No test proves that there is no fault.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum TestVerdict {
    /// No fault was found, though there were chances to.
    Pass,
    /// No fault was found, but none was really looked for, for this reason.
    Inconclusive(String),
    /// The system went away or broke the protocol, in this way.
    Unknown(String),
    /// The system did this.
    Fail(Counterexample),
}

impl TestVerdict {
    pub(crate) fn gravity(&self) -> u8 {
        match self {
            Self::Pass => 0,
            Self::Inconclusive(_) => 1,
            Self::Unknown(_) => 2,
            Self::Fail(_) => 3,
        }
    }
}

/// The verdict on one rule.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestedRule {
    /// The rule.
    pub rule: Model,
    /// How it fared.
    pub verdict: TestVerdict,
    /// For a failure: what people should know beside its trace.
    pub remarks: Vec<String>,
}

/// The result of [`test`](crate::test()). It serializes to the JSON of `aiabmc test`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TestReport {
    /// The gravest verdict of any rule.
    pub verdict: TestVerdict,
    /// One for each rule, in order, with catalogues taken apart.
    pub rules: Vec<TestedRule>,
    /// How many labels were exchanged, apart from those that shrank a failure.
    pub steps: usize,
    pub(crate) details: Details,
}

/// The result of [`Job::run_suite`](crate::Job::run_suite).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SuiteReport {
    /// One for each test that was run, in order. A run that cannot go on leaves the rest out.
    pub tests: Vec<TestReport>,
}

/// The files in which failures were saved as tests.
#[derive(Clone, Debug, Default)]
pub(crate) struct Saved {
    pub(crate) faults: Vec<PathBuf>,
    pub(crate) crash: Option<PathBuf>,
}

impl TestedRule {
    /// Takes back its verdict, for this `reason`.
    pub(crate) fn withdraw(&mut self, reason: &str) {
        self.verdict = TestVerdict::Unknown(reason.into());
        self.remarks.clear();
    }
}

impl TestReport {
    /// Takes back every verdict, for this `reason`.
    pub(crate) fn withdraw(&mut self, reason: &str) {
        self.verdict = TestVerdict::Unknown(reason.into());
        self.rules.iter_mut().for_each(|rule| rule.withdraw(reason));
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Details {
    pub(crate) seed: u64,
    /// Whether each rule is to be shown with its verdict.
    pub(crate) lists_rules: bool,
    pub(crate) crash: Option<Crash>,
    pub(crate) saved: Saved,
    pub(crate) starts: usize,
    pub(crate) inputs_given: usize,
    pub(crate) is_single_test: bool,
    pub(crate) left_path: bool,
    /// Whether the rules had nothing more to say while steps were left.
    pub(crate) ended_early: bool,
    /// The length of the first failure, before it was shrunk.
    pub(crate) first_length: usize,
    pub(crate) required_inputs: Tally,
    pub(crate) forbidden_outputs: Tally,
    /// Outputs that would have been faults, had they not perhaps crossed an input.
    pub(crate) crossings: usize,
    /// What the system said that is no label of the models.
    pub(crate) foreign: Vec<String>,
    /// Of failures that were dropped.
    pub(crate) warnings: Vec<String>,
    /// That of the models, and those names.
    pub(crate) alphabet: Arc<Alphabet>,
}
