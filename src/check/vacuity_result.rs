//! Whether a rule that holds was really put to the test. `analyse::vacuity` finds that out.

use crate::model::mistake::Mistake;

/// What is known about a rule that holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Vacuity {
    /// The rule's states that no trace of the implementation leads to.
    pub unreached: Vec<String>,
    /// Whether the implementation never came to a point where it could have broken the rule.
    pub vacuous: bool,
}

/// Why a rule that holds may not have been checked at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Doubt {
    /// Nothing within the depth could have broken it.
    BeyondDepth,
    /// The search for a point where it could break was given up.
    Undecided,
    Vacuous,
    /// It asks for a step that need not come.
    MayStop,
    /// It may not say what was meant.
    Mistake,
}

/// All that was found out about a rule that holds.
#[derive(Clone, Debug, Default)]
pub(crate) struct Examination {
    pub(crate) doubt: Option<Doubt>,
    pub(crate) mistakes: Vec<Mistake>,
    /// Of a rule with parameters: the instances that were not put to the test.
    pub(crate) idle_instances: Vec<String>,
    /// Of a formula: the premises that were found never to hold.
    pub(crate) idle_premises: Vec<String>,
    /// Missing where listing the unreached states would cost too much.
    pub(crate) vacuity: Option<Vacuity>,
}
