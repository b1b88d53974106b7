//! Which states of a rule an implementation reaches, and how soon it could break the rule.
//!
//! A state of the rule is tested where it requires an input that the implementation is offered, or
//! forbids an output while it is the implementation's turn. Pairs of states are followed one by one,
//! whatever else their configurations hold. That may take a state for reached that is not, so
//! "never reached" is always true.

use std::sync::{Arc, OnceLock};

use bit_set::BitSet;
use foldhash::HashSet;

use crate::check::limits::Limits;
use crate::check::work_budget::{Budget, Control};
use crate::lattice::{Configuration, State};
use crate::model::Model;
use crate::model::alphabet::{Direction, Label};
use crate::model::automaton::{Automaton, Transition};
use crate::model::breadth_first::SearchTree;

/// In transitions looked at: for the first test, beside a multiple of the two sides.
const TEST_BUDGET: usize = 20_000_000;

/// An implementation, as the walk needs it.
pub(super) struct Implementation {
    pub(super) left: Arc<Automaton>,
    takes_turns: bool,
    /// If not, no demand for an input can be broken.
    can_refuse: bool,
    /// The inputs that it names, ascending.
    inputs: Vec<Label>,
    has_dead_end: OnceLock<bool>,
}

impl Implementation {
    pub(super) fn of(implementation: &Model) -> Self {
        let labels = implementation.own_labels.iter().copied();
        Self {
            left: implementation.as_implementation(),
            takes_turns: implementation.turn_based,
            can_refuse: implementation.offered.is_none(),
            inputs: labels.filter(|label| label.is_input()).collect(),
            has_dead_end: OnceLock::new(),
        }
    }

    /// Whether some state takes no input and has no output.
    pub(super) fn has_dead_end(&self) -> bool {
        let left = &self.left;
        let is_dead_end = |state| {
            let mut inputs = left.alphabet.of(Direction::Input).iter();
            !left.has_output(state) && inputs.all(|&input| left.target(state, input).is_constant())
        };
        *self
            .has_dead_end
            .get_or_init(|| left.states().any(is_dead_end))
    }
}

pub(super) struct Reachability {
    /// The length of the shortest trace whose last event could have broken the rule.
    pub(super) first_test: Option<usize>,
    pub(super) reaches_promise: bool,
    /// None if the walk was given up; empty if no list was asked for.
    pub(super) unreached: Option<Vec<String>>,
}

/// Walks until the rule is tested, and on to its unreached states within a `listing_budget`.
pub(super) fn explore(
    implementation: &Implementation,
    rule: &Model,
    listing_budget: Option<usize>,
    limits: &Limits,
) -> Reachability {
    let mut walk = Walk::new(implementation, rule);
    let is_complete = walk.run(listing_budget, limits);
    let is_promise = |state: usize| {
        rule.obligation(State::new(state))
            .is_some_and(|obligation| obligation.is_promise)
    };
    let first_watch = || walk.first_watch.filter(|_| rule.only_watches());
    Reachability {
        first_test: walk.first_test.or_else(first_watch),
        reaches_promise: rule.has_promise() && walk.reached.iter().any(is_promise),
        unreached: is_complete.then(|| listing_budget.map_or(Vec::new(), |_| walk.unreached())),
    }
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
    implementation: &'a Implementation,
    rule: &'a Model,
    seen: HashSet<Point>,
    tree: SearchTree<Arrival, ()>,
    reached: BitSet,
    reached_count: usize,
    work: usize,
    /// The length of the shortest trace that tests a demand, and that gives a watching state an input.
    first_test: Option<usize>,
    first_watch: Option<usize>,
}

impl<'a> Walk<'a> {
    fn new(implementation: &'a Implementation, rule: &'a Model) -> Self {
        let start = Arrival {
            lefts: implementation.left.initial,
            rights: rule.automaton.initial,
            has_begun: !implementation.takes_turns,
        };
        Self {
            implementation,
            rule,
            seen: HashSet::default(),
            tree: SearchTree::new([start]),
            reached: BitSet::new(),
            reached_count: 0,
            work: 1,
            first_test: None,
            first_watch: None,
        }
    }

    /// Gives whether all states that can be reached were.
    fn run(&mut self, listing_budget: Option<usize>, limits: &Limits) -> bool {
        let (left, right) = (&*self.implementation.left, &*self.rule.automaton);
        let is_listing = listing_budget.is_some();
        let listing_budget = listing_budget.unwrap_or(0);
        let test_budget = listing_budget.max(TEST_BUDGET + 20 * (left.size() + right.size()));
        let control = Control::new(limits, None);
        let mut budget = Budget::new(&control, usize::MAX);
        while let Some((number, arrival)) = self.tree.pop() {
            for point in self.points(arrival) {
                let before = self.work;
                self.visit(point, number);
                let is_tested = self.first_test.is_some();
                if is_tested && (!is_listing || self.reached_count == right.state_count()) {
                    return true;
                }
                let most_work = if is_tested {
                    listing_budget
                } else {
                    test_budget
                };
                if self.work > most_work || budget.spend(8 * (self.work - before)).is_err() {
                    return false;
                }
            }
        }
        true
    }

    fn points(&mut self, arrival: Arrival) -> impl Iterator<Item = Point> + use<> {
        let rights = self.rule.automaton.lattice.states_in(arrival.rights);
        let states = self.implementation.left.lattice.states_in(arrival.lefts);
        let top = arrival.lefts.is_top().then_some(None);
        let lefts: Vec<_> = states.into_iter().map(Some).chain(top).collect();
        self.work += lefts.len() + rights.len();
        let places = 0..lefts.len() * rights.len();
        places.map(move |place| Point {
            left: lefts[place / rights.len()],
            right: rights[place % rights.len()],
            has_begun: arrival.has_begun,
        })
    }

    /// `number` is that of the arrival that holds `point`.
    fn visit(&mut self, point: Point, number: usize) {
        self.work += 1;
        if self.seen.insert(point) {
            self.reached_count += usize::from(self.reached.insert(point.right.index()));
            self.judge(point, self.tree.depth(number) + 1);
            self.expand(point, number);
        }
    }

    /// Notes whether an event at `point`, the last of `length`, could break the rule.
    fn judge(&mut self, point: Point, length: usize) {
        if self.first_test.is_some() {
            return;
        }
        let (left, right) = (&*self.implementation.left, &*self.rule.automaton);
        let is_required = |input: Label| !right.target(point.right, input).is_top();
        let mut gets_input = false;
        left.for_each_move_or_top(point.left, |event, _| {
            gets_input |= event.label().is_input() && is_required(event.label())
        });
        gets_input &= self.implementation.can_refuse;
        // An input that would break the rule is a test too, if the implementation knows it at all.
        let inputs = &self.implementation.inputs;
        let is_trap = |entry: &Transition| {
            inputs.binary_search(&entry.label).is_ok() && self.rule.allows_nothing(entry.target)
        };
        let has_trap = right.row(point.right).iter().any(is_trap)
            || !inputs.is_empty() && self.rule.allows_nothing(right.wildcards(point.right).input);
        let may_speak = point.has_begun || point.left.is_none_or(|state| left.has_output(state));
        let watches = self.rule.watches(point.right);
        if has_trap
            || may_speak && self.rule.constrains_outputs(point.right)
            || gets_input && !watches
        {
            self.first_test = Some(length);
        } else if gets_input {
            self.first_watch.get_or_insert(length);
        }
        self.work += right.row(point.right).len();
    }

    fn expand(&mut self, point: Point, number: usize) {
        let (left, right) = (&*self.implementation.left, &*self.rule.automaton);
        left.for_each_move_or_top(point.left, |event, lefts| {
            self.work += 1;
            let next = Arrival {
                lefts,
                rights: right.target(point.right, event),
                has_begun: point.has_begun || Some(event.label()) != left.alphabet.delta(),
            };
            if !next.rights.is_constant() {
                self.tree.add(number, (), next);
            }
        });
    }

    fn unreached(mut self) -> Vec<String> {
        let rule = self.rule;
        rule.internal_steps.close(&mut self.reached);
        // A state that allows nothing is the fault itself, such as a pattern's bug.
        let is_bug = |state: State| rule.allows_nothing(state.into());
        let is_unreached = |state: &State| {
            !self.reached.contains(state.index()) && !rule.is_transient(*state) && !is_bug(*state)
        };
        rule.automaton
            .states()
            .filter(is_unreached)
            .map(|state| rule.names.get(state).into())
            .collect()
    }
}
