//! Questions that are built on `check`.

pub(crate) mod diff;
pub(crate) mod further_counterexamples;
pub(crate) mod lint;
pub(crate) mod mistakes;
pub(crate) mod rule_reachability;
pub(crate) mod vacuity;
pub(crate) mod vacuous_premises;
