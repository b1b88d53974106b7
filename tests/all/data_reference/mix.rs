//! How many problems there were of each kind.

use std::collections::BTreeMap;

use crate::data_reference::case::Case;
use crate::data_reference::decide::faults;
use crate::data_reference::syntax::{Implementation, Name, Specification};

/// With fewer problems, the shares are left to chance.
const FEWEST_TO_JUDGE: usize = 400;

/// A kind of problem.
struct Share {
    least_percent: usize,
    count: usize,
}

#[derive(Default)]
pub struct Mix {
    problems: usize,
    shares: BTreeMap<Name, Share>,
}

impl Mix {
    /// Counts `case`, which the search proved conclusively or not.
    pub fn add(&mut self, case: &Case, is_proved: bool) {
        let problem = &case.problem;
        let length = case.in_steps.counterexample;
        let is_formula = |rule: &Specification| matches!(rule, Specification::Formulas(_));
        let is_beyond_depth = problem.depth.is_some_and(|depth| length > Some(depth));
        let is_out_of_reach = faults::is_in_some_model(&case.expansion) && !case.may_meet_fault;
        let kinds = [
            ("refines", 25, length.is_none() && !case.may_meet_fault),
            ("refines, conclusively", 10, is_proved),
            ("violation", 30, length.is_some()),
            ("violation of 5 steps or more", 5, length >= Some(5)),
            (
                "violation with internal steps",
                3,
                length != case.in_labels.counterexample,
            ),
            ("violation beyond the depth", 2, is_beyond_depth),
            ("certain error", 2, case.in_steps.certain_fault.is_some()),
            ("error that no check meets", 0, is_out_of_reach),
            ("no error", 80, !case.may_meet_fault),
            (
                "processes",
                30,
                matches!(problem.implementation, Implementation::System(_)),
            ),
            ("handshakes", 20, case.expansion.machine.has_handshake()),
            (
                "formulas",
                15,
                problem.specifications.iter().any(is_formula),
            ),
            ("turns", 15, problem.is_turn_based),
        ];
        self.problems += 1;
        for (name, least_percent, is_of_kind) in kinds {
            let share = self.shares.entry(name).or_insert(Share {
                least_percent,
                count: 0,
            });
            share.count += usize::from(is_of_kind);
        }
    }

    /// Prints the counts, and asserts that no kind has grown too rare.
    pub fn assert_varied(&self) {
        for (name, share) in &self.shares {
            println!("{name}: {} of {}", share.count, self.problems);
            let is_enough = share.count * 100 >= share.least_percent * self.problems;
            assert!(
                is_enough || self.problems < FEWEST_TO_JUDGE,
                "too few of the kind: {name}"
            );
        }
    }
}
