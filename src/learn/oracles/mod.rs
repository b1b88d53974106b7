//! Equivalence oracles: the ways to search for a counterexample to a hypothesis.

pub(crate) mod breadth_first;
pub(crate) mod budget_shares;
pub(crate) mod hsi;
pub(crate) mod hypothesis_analysis;
pub(crate) mod random_walk;
pub(crate) mod repeated_cycles;
pub(crate) mod rule_product;
pub(crate) mod test_run;
