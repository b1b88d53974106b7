//! Shares the budget among the equivalence oracles, for one hypothesis.

/// After this many tests in a row that the tree could answer, the next ones walk a step further.
const IDLE_TESTS_FOR_A_STEP: usize = 20;
/// After this many, there is nothing left to ask.
const MOST_IDLE_TESTS: usize = 2000;

/// As a share of what the suite costs.
const WALKING_BEFORE_A_SUITE: f64 = 0.25;
/// A suite counts as affordable if this many of it would fit into what is left.
const SUITE_MARGIN: f64 = 3.0;

/// Unless the budget is ample. So a large system gets some repetitions from the default budget too.
const LONGEST_WAIT_FOR_A_ROUND: usize = 9000;
/// Where it is ample, repetitions wait this many times as long.
const AMPLE_WAIT: usize = 2;

/// The ways to spend the budget on a hypothesis that fits the tree.
#[derive(Clone, Copy)]
pub(crate) enum Oracle {
    RandomWalk,
    /// Ruling out the other candidates of a frontier node.
    Identification,
    Hsi,
    RepeatedCycles,
}

/// Where learning stands, as far as the choice of an oracle depends on it.
pub(crate) struct Status {
    /// The most extra states whose suite has been passed, and those that were asked for.
    pub(crate) passed: Option<usize>,
    pub(crate) wanted: Option<usize>,
    /// What had been spent when the hypothesis last changed.
    pub(crate) settled_at: usize,
    pub(crate) budget_left: usize,
    /// About what it takes to pass the next suite.
    pub(crate) suite_cost: f64,
    /// About what it takes to repeat each input in each state.
    pub(crate) repetition_cost: usize,
    /// Whether some single input has yet to be repeated in some state.
    pub(crate) has_unrepeated_input: bool,
}

/// What each oracle has cost on one hypothesis.
#[derive(Default)]
pub(crate) struct BudgetShares {
    random_walk: usize,
    identification: usize,
    hsi: usize,
    repeated_cycles: usize,
    /// How many random tests in a row the tree could answer.
    idle_tests: usize,
}

impl BudgetShares {
    /// How many inputs the next random test walks at least.
    pub(crate) fn shortest_walk(&self) -> usize {
        self.idle_tests / IDLE_TESTS_FOR_A_STEP
    }

    /// Counts what `oracle` has cost. A test that the tree could answer still counts, so that others get their turn.
    pub(crate) fn charge(&mut self, oracle: Oracle, cost: usize) {
        match oracle {
            Oracle::RandomWalk => {
                self.random_walk += cost;
                self.idle_tests = if cost == 0 { self.idle_tests + 1 } else { 0 };
            }
            Oracle::Identification => self.identification += cost,
            Oracle::Hsi => self.hsi += 1 + cost,
            Oracle::RepeatedCycles => self.repeated_cycles += 1 + cost,
        }
    }

    /// None once the suite that was asked for is passed, or there is nothing left to ask.
    pub(crate) fn next_oracle(&self, status: &Status) -> Option<Oracle> {
        let can_walk = self.idle_tests < MOST_IDLE_TESTS;
        if status.passed.is_none() {
            // Until each frontier node has one candidate, these two get equal shares.
            let is_turn_to_walk = can_walk && self.random_walk <= self.identification;
            return Some(if is_turn_to_walk {
                Oracle::RandomWalk
            } else {
                Oracle::Identification
            });
        }
        let is_done = match status.wanted {
            Some(_) => status.passed >= status.wanted,
            None => !can_walk,
        };
        if is_done {
            return status
                .has_unrepeated_input
                .then_some(Oracle::RepeatedCycles);
        }
        Some(if self.is_turn_to_repeat(status) {
            Oracle::RepeatedCycles
        } else if !can_walk || self.is_turn_of_suite(status) {
            Oracle::Hsi
        } else {
            Oracle::RandomWalk
        })
    }

    /// Random tests find most counterexamples sooner, so repetitions wait until the hypothesis has stood for as
    /// long as it took to find, and as a round of them would take.
    fn is_turn_to_repeat(&self, status: &Status) -> bool {
        let for_a_round = status.repetition_cost.min(LONGEST_WAIT_FOR_A_ROUND);
        let least = status.settled_at.max(for_a_round);
        let if_ample = AMPLE_WAIT * status.settled_at.max(status.repetition_cost);
        let wait = least.max(if_ample.min(status.budget_left / 2));
        let share = if status.has_unrepeated_input { 3 } else { 2 };
        self.repeated_cycles < share * self.random_walk.saturating_sub(wait)
    }

    fn is_turn_of_suite(&self, status: &Status) -> bool {
        let budget_left = status.budget_left as f64;
        if status.wanted.is_some() {
            // Random tests find most counterexamples sooner, so they go first.
            let head_start = WALKING_BEFORE_A_SUITE * status.suite_cost.min(budget_left);
            return self.random_walk as f64 > head_start;
        }
        // A suite that nobody asked for is run only if it may well be passed in full. It waits until
        // the hypothesis has stood for as long as it took to find, and then gets half as much as random tests.
        let cost_left = status.suite_cost - self.hsi as f64;
        let is_affordable = SUITE_MARGIN * cost_left < budget_left;
        let walked_since_trusted = self.random_walk.saturating_sub(status.settled_at);
        is_affordable && 2 * self.hsi < walked_since_trusted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn random_walks_and_identification_take_turns_until_a_suite_is_passed() {
        let mut status = Status {
            passed: None,
            wanted: Some(0),
            settled_at: 10,
            budget_left: 1000,
            suite_cost: 100.0,
            repetition_cost: 100,
            has_unrepeated_input: false,
        };
        let mut shares = BudgetShares::default();
        assert!(matches!(
            shares.next_oracle(&status),
            Some(Oracle::RandomWalk)
        ));
        shares.charge(Oracle::RandomWalk, 5);
        assert!(matches!(
            shares.next_oracle(&status),
            Some(Oracle::Identification)
        ));
        status.passed = Some(0);
        assert!(shares.next_oracle(&status).is_none());
    }
}
