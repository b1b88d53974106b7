//! Shares the budget among the ways to look for a flaw in one hypothesis.

/// After this many tests in a row that the tree could answer, the next ones wander a step further.
const IDLE_TESTS_FOR_A_STEP: usize = 20;
/// After this many, there is nothing left to ask.
const MOST_IDLE_TESTS: usize = 2000;

/// As a share of what the suite costs.
const PROBING_BEFORE_A_SUITE: f64 = 0.25;
/// A suite counts as affordable if this many of it would fit into what is left.
const SUITE_MARGIN: f64 = 3.0;

/// Unless the budget is ample. So a large system gets some repetitions from the default budget too.
const LONGEST_WAIT_FOR_A_ROUND: usize = 9000;
/// Where it is ample, repetitions wait this many times as long.
const AMPLE_WAIT: usize = 2;

/// The ways to spend the budget on a hypothesis that fits the tree.
#[derive(Clone, Copy)]
pub(crate) enum Task {
    /// A random test.
    Probe,
    /// Ruling out the other candidates of an edge.
    Identify,
    /// A part of a complete suite.
    Complete,
    /// A test that repeats a cycle.
    Repeat,
}

/// Where learning stands, as far as the choice of a task depends on it.
pub(crate) struct Outlook {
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

/// What each task has cost on one hypothesis.
#[derive(Default)]
pub(crate) struct BudgetShares {
    probing: usize,
    identifying: usize,
    completing: usize,
    repeating: usize,
    /// How many random tests in a row the tree could answer.
    idle_tests: usize,
}

impl BudgetShares {
    /// How many inputs the next random test wanders at least.
    pub(crate) fn daring(&self) -> usize {
        self.idle_tests / IDLE_TESTS_FOR_A_STEP
    }

    /// Counts what `task` has cost. One that the tree could answer still counts, so that others get their turn.
    pub(crate) fn charge(&mut self, task: Task, cost: usize) {
        match task {
            Task::Probe => {
                self.probing += cost;
                self.idle_tests = if cost == 0 { self.idle_tests + 1 } else { 0 };
            }
            Task::Identify => self.identifying += cost,
            Task::Complete => self.completing += 1 + cost,
            Task::Repeat => self.repeating += 1 + cost,
        }
    }

    /// None once the suite that was asked for is passed, or there is nothing left to ask.
    pub(crate) fn next_task(&self, outlook: &Outlook) -> Option<Task> {
        let can_probe = self.idle_tests < MOST_IDLE_TESTS;
        if outlook.passed.is_none() {
            // Until each edge has one candidate, the two tasks get equal shares.
            let is_turn_to_probe = can_probe && self.probing <= self.identifying;
            return Some(if is_turn_to_probe {
                Task::Probe
            } else {
                Task::Identify
            });
        }
        let is_done = match outlook.wanted {
            Some(_) => outlook.passed >= outlook.wanted,
            None => !can_probe,
        };
        if is_done {
            return outlook.has_unrepeated_input.then_some(Task::Repeat);
        }
        Some(if self.is_turn_to_repeat(outlook) {
            Task::Repeat
        } else if !can_probe || self.is_turn_of_suite(outlook) {
            Task::Complete
        } else {
            Task::Probe
        })
    }

    /// Random tests find most flaws sooner, so repetitions wait until the hypothesis has stood for as
    /// long as it took to find, and as a round of them would take.
    fn is_turn_to_repeat(&self, outlook: &Outlook) -> bool {
        let least = outlook
            .settled_at
            .max(outlook.repetition_cost.min(LONGEST_WAIT_FOR_A_ROUND));
        let if_ample = AMPLE_WAIT * outlook.settled_at.max(outlook.repetition_cost);
        let wait = least.max(if_ample.min(outlook.budget_left / 2));
        let share = if outlook.has_unrepeated_input { 3 } else { 2 };
        self.repeating < share * self.probing.saturating_sub(wait)
    }

    fn is_turn_of_suite(&self, outlook: &Outlook) -> bool {
        let budget_left = outlook.budget_left as f64;
        if outlook.wanted.is_some() {
            // Random tests find most flaws sooner, so they go first.
            let head_start = PROBING_BEFORE_A_SUITE * outlook.suite_cost.min(budget_left);
            return self.probing as f64 > head_start;
        }
        // A suite that nobody asked for is run only if it may well be passed in full. It waits until
        // the hypothesis has stood for as long as it took to find, and then gets half as much as random tests.
        let cost_left = outlook.suite_cost - self.completing as f64;
        let is_affordable = SUITE_MARGIN * cost_left < budget_left;
        let probing_since_trusted = self.probing.saturating_sub(outlook.settled_at);
        is_affordable && 2 * self.completing < probing_since_trusted
    }
}
