//! How much of a rule an implementation puts to the test.
//!
//! A state of the rule is tested where it requires an input that the implementation is offered, or
//! forbids an output while it is the implementation's turn. Pairs of states are followed one by one,
//! whatever else their configurations hold. That may take a state for reached that is not, so
//! "never reached" is always true.

use std::collections::VecDeque;
use std::sync::Arc;

use ahash::AHashSet;
use bit_set::BitSet;

use crate::check::meter::{Limits, Meter, Watch};
use crate::error::{Error, Result};
use crate::lattice::{Configuration, State};
use crate::model::alphabet::{Direction, Event, Label};
use crate::model::automaton::Automaton;
use crate::model::{Model, shared_alphabet};

/// A rule of at most this many states may have been written by hand, and is worth more work.
const SMALL_RULE: usize = 200;
/// In transitions looked at: for the unreached states of a large rule, and of a small one.
const LISTING_BUDGET: usize = 5_000;
const SMALL_RULE_BUDGET: usize = 500_000;
/// For the first test, beside a multiple of the two sides.
const TEST_BUDGET: usize = 20_000_000;

/// What is known about a rule that holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Vacuity {
    /// The rule's states that no trace of the implementation leads to.
    pub unreached: Vec<String>,
    /// Whether the implementation never came to a point where it could have broken the rule.
    pub vacuous: bool,
}

/// Finds the states of `rule` that `implementation` never reaches.
pub fn vacuity(implementation: &Model, rule: &Model) -> Result<Vacuity> {
    shared_alphabet([implementation, rule])?;
    let examiner = Examiner {
        is_thorough: true,
        ..Examiner::new(implementation, Limits::new(None, None))
    };
    let found = examiner.examine(rule, None).vacuity;
    found.ok_or_else(|| Error::TooLarge("memory ran out in the search for unreached states".into()))
}

/// Why a rule that holds may not have been checked at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Doubt {
    Vacuous,
    /// Nothing within the depth could have broken it.
    BeyondDepth,
    /// The search for a point where it could break was given up.
    Undecided,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Examination {
    pub(crate) doubt: Option<Doubt>,
    /// Missing where listing the unreached states would cost too much.
    pub(crate) vacuity: Option<Vacuity>,
}

/// Examines rules that hold for one implementation.
pub(crate) struct Examiner {
    pub(crate) left: Arc<Automaton>,
    pub(crate) takes_turns: bool,
    /// Whether to list the unreached states whatever it costs.
    pub(crate) is_thorough: bool,
    pub(crate) limits: Limits,
}

impl Examiner {
    pub(crate) fn new(implementation: &Model, limits: Limits) -> Self {
        let left = implementation.as_implementation();
        Self {
            left,
            takes_turns: implementation.turn_based,
            is_thorough: false,
            limits,
        }
    }

    /// `depth` is that of a bounded verdict.
    pub(crate) fn examine(&self, rule: &Model, depth: Option<usize>) -> Examination {
        let mut walk = Walk::new(self, rule);
        let is_complete = walk.run();
        // A state that takes every input by a wildcard only watches, unless that is all the rule does.
        let only_watches = || {
            !rule
                .automaton
                .reachable()
                .into_iter()
                .any(|state| demands(rule, state))
        };
        let first_test = walk
            .first_test
            .or_else(|| walk.first_watch.filter(|_| only_watches()));
        let doubt = match first_test {
            Some(length) if depth.is_some_and(|depth| length > depth) => Some(Doubt::BeyondDepth),
            Some(_) => None,
            None if is_complete => Some(Doubt::Vacuous),
            None => Some(Doubt::Undecided),
        };
        let vacuity = is_complete.then(|| Vacuity {
            unreached: walk.unreached(),
            vacuous: first_test.is_none(),
        });
        Examination { doubt, vacuity }
    }

    /// How many transitions to look at for the list of unreached states.
    fn listing_budget(&self, rule: &Model) -> usize {
        match rule.state_count() {
            _ if self.is_thorough => usize::MAX,
            ..=SMALL_RULE => SMALL_RULE_BUDGET + self.left.size(),
            _ => LISTING_BUDGET,
        }
    }
}

/// Whether `state` forbids an output, or requires an input that it names.
fn demands(rule: &Model, state: State) -> bool {
    let right = &rule.automaton;
    let names_an_input = right.row(state).iter().any(|entry| entry.label.is_input());
    right.forbids_an_output(state) || right.wildcards(state).input.is_top() && names_an_input
}

/// A point that some trace leads to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Point {
    /// `None` is ⊤.
    left: Option<State>,
    right: State,
    /// Whether the implementation may have something to say. One that takes turns has not, at first.
    has_begun: bool,
}

/// The points that one trace leads to: each state on the left with each on the right. They are
/// listed only when their turn comes, since there may be millions.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Arrival {
    lefts: Configuration,
    rights: Configuration,
    has_begun: bool,
}

/// A breadth-first walk through the pairs of states.
struct Walk<'a> {
    examiner: &'a Examiner,
    rule: &'a Model,
    seen: AHashSet<Point>,
    queued: AHashSet<Arrival>,
    /// Each with the number of labels that lead to it.
    pending: VecDeque<(Arrival, usize)>,
    reached: BitSet,
    reached_count: usize,
    work: usize,
    /// The length of the shortest trace that tests a demand, and that gives a watching state an input.
    first_test: Option<usize>,
    first_watch: Option<usize>,
}

impl<'a> Walk<'a> {
    fn new(examiner: &'a Examiner, rule: &'a Model) -> Self {
        Self {
            examiner,
            rule,
            seen: AHashSet::new(),
            queued: AHashSet::new(),
            pending: VecDeque::new(),
            reached: BitSet::new(),
            reached_count: 0,
            work: 0,
            first_test: None,
            first_watch: None,
        }
    }

    /// Gives whether all states that can be reached were.
    fn run(&mut self) -> bool {
        let (left, right) = (&*self.examiner.left, &*self.rule.automaton);
        let listing_budget = self.examiner.listing_budget(self.rule);
        let test_budget = listing_budget.max(TEST_BUDGET + 20 * (left.size() + right.size()));
        let watch = Watch::new(self.examiner.limits, None);
        let mut meter = Meter::new(&watch, usize::MAX);
        let has_begun = !self.examiner.takes_turns;
        self.enter(
            Arrival {
                lefts: left.initial,
                rights: right.initial,
                has_begun,
            },
            0,
        );
        while let Some((arrival, depth)) = self.pending.pop_front() {
            for point in self.points(arrival) {
                let before = self.work;
                self.visit(point, depth);
                let is_tested = self.first_test.is_some();
                if is_tested && self.reached_count == right.state_count() {
                    return true;
                }
                let budget = if is_tested {
                    listing_budget
                } else {
                    test_budget
                };
                if self.work > budget || meter.spend(8 * (self.work - before)).is_err() {
                    return false;
                }
            }
        }
        true
    }

    fn points(&mut self, arrival: Arrival) -> impl Iterator<Item = Point> + use<> {
        let Arrival {
            lefts,
            rights,
            has_begun,
        } = arrival;
        let rights = self.rule.automaton.lattice.states_in(rights);
        let mut sides: Vec<_> = self
            .examiner
            .left
            .lattice
            .states_in(lefts)
            .into_iter()
            .map(Some)
            .collect();
        if lefts.is_top() {
            sides.push(None);
        }
        self.work += sides.len() + rights.len();
        let places = 0..sides.len() * rights.len();
        places.map(move |place| Point {
            left: sides[place / rights.len()],
            right: rights[place % rights.len()],
            has_begun,
        })
    }

    fn visit(&mut self, point: Point, depth: usize) {
        self.work += 1;
        if self.seen.insert(point) {
            self.reached_count += usize::from(self.reached.insert(point.right.index()));
            self.judge(point, depth + 1);
            self.expand(point, depth);
        }
    }

    /// Notes whether an event at `point`, the last of `length`, could break the rule.
    fn judge(&mut self, point: Point, length: usize) {
        if self.first_test.is_some() {
            return;
        }
        let (left, right) = (&*self.examiner.left, &*self.rule.automaton);
        let is_offered = |input: Label| {
            point
                .left
                .is_none_or(|state| !left.target(state, input).is_bottom())
        };
        let is_required = |input: Label| !right.target(point.right, input).is_top();
        let inputs = right.alphabet.of(Direction::Input);
        let gets_input = inputs
            .iter()
            .any(|&input| is_required(input) && is_offered(input));
        let may_speak = point.has_begun || point.left.is_none_or(|state| left.has_output(state));
        let watches = !right.wildcards(point.right).input.is_top();
        if may_speak && right.forbids_an_output(point.right) || gets_input && !watches {
            self.first_test = Some(length);
        } else if gets_input {
            self.first_watch.get_or_insert(length);
        }
        self.work += inputs.len();
    }

    fn expand(&mut self, point: Point, depth: usize) {
        let (left, right) = (&*self.examiner.left, &*self.rule.automaton);
        let mut follow = |event: Event, target: Configuration| {
            let has_begun = point.has_begun || Some(event.label()) != left.alphabet.delta();
            self.enter(
                Arrival {
                    lefts: target,
                    rights: right.target(point.right, event),
                    has_begun,
                },
                depth + 1,
            );
        };
        match point.left {
            Some(state) => left.for_each_move(state, follow),
            None => left
                .alphabet
                .events()
                .for_each(|event| follow(event, Configuration::TOP)),
        }
    }

    fn enter(&mut self, arrival: Arrival, depth: usize) {
        self.work += 1;
        if !arrival.rights.is_constant() && self.queued.insert(arrival) {
            self.pending.push_back((arrival, depth));
        }
    }

    fn unreached(mut self) -> Vec<String> {
        let rule = self.rule;
        rule.internal.close(&mut self.reached);
        let is_unreached =
            |state: &State| !self.reached.contains(state.index()) && !rule.is_transient(*state);
        rule.automaton
            .states()
            .filter(is_unreached)
            .map(|state| rule.names.get(state).into())
            .collect()
    }
}
