//! A small suite of singular specifications that covers a specification.
//!
//! A test goes on to whatever goal lies near. What no test passes by is then searched for, state by
//! state. All searches have a budget of work, so the determinization is only ever touched in part,
//! and the result does not depend on the machine.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::HashSet;

use crate::error::Result;
use crate::lattice::{Configuration, State};
use crate::model::alphabet::{Direction, Event, Label};
use crate::model::breadth_first::SearchTree;
use crate::model::determinizer::Determinizer;
use crate::model::metadata::Metadata;
use crate::model::{Model, shared_alphabet};
use crate::witness::coverage::{Coverage, Tally, UNREACHABLE, nearest};
use crate::witness::singular::TestMaker;

/// A test that is this long takes on no further goal: a system may leave its path at any output.
const LONG_ENOUGH: usize = 30;
/// In states looked at: for the next goal of a test, for one state, and for all searches together.
const NEARBY: usize = 30_000;
const FOR_ONE_STATE: usize = 1_500_000;
const FOR_ALL: usize = 150_000_000;

pub(crate) struct Suite {
    pub(crate) tests: Vec<Model>,
    pub(crate) inputs: Tally,
    pub(crate) outputs: Tally,
    pub(crate) missed: Vec<Missed>,
}

/// The goals of one state that no test exercises.
pub(crate) struct Missed {
    pub(crate) state: State,
    pub(crate) labels: Vec<Label>,
    /// Whether the search showed that none can, rather than gave up.
    pub(crate) impossible: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    rules: Configuration,
    /// Without a guide it is ⊤.
    guide: Configuration,
}

enum Found {
    Path(Vec<Label>),
    Impossible,
    GaveUp,
}

struct Generator {
    rules: Determinizer,
    guide: Option<Determinizer>,
    coverage: Coverage,
    random: fastrand::Rng,
    budget: usize,
}

/// A small suite of tests that together exercise each required input and each forbidden output of
/// `specifications`, as far as those can be reached. [`test`](crate::test()) runs each.
///
/// With a `guide`, they follow only the traces of that model of the system.
pub fn generate_suite(
    specifications: &[Model],
    guide: Option<&Model>,
    seed: u64,
) -> Result<Vec<Model>> {
    shared_alphabet(specifications.iter().chain(guide))?;
    Ok(generate(
        &Model::conjunction(specifications)?,
        guide,
        seed,
        &|| Ok(()),
    )?
    .tests)
}

/// With a `guide`, tests follow only the traces of that model of the system. An error of `may_go_on`
/// ends the work.
pub(crate) fn generate(
    specification: &Model,
    guide: Option<&Model>,
    seed: u64,
    may_go_on: &dyn Fn() -> Result<()>,
) -> Result<Suite> {
    let guide_automaton = guide.map(Model::as_implementation);
    let mut generator = Generator {
        rules: Determinizer::new(&specification.automaton),
        guide: guide_automaton.as_ref().map(Determinizer::new),
        coverage: Coverage::new(specification),
        random: fastrand::Rng::with_seed(seed),
        budget: FOR_ALL,
    };
    let guide_start = generator.guide.as_ref().map(|guide| guide.initial);
    let start = Position {
        rules: generator.rules.initial,
        guide: guide_start.unwrap_or(Configuration::TOP),
    };
    let mut traces = Vec::from_iter(start.rules.is_bottom().then(Vec::new));
    let mut impossible = HashSet::default();
    for state in specification.automaton.states() {
        while generator.budget > 0 && generator.coverage.open_labels(state).next().is_some() {
            may_go_on()?;
            match generator.search(start, Some(state)) {
                Found::Path(path) => traces.push(generator.test(start, path, state)),
                found => {
                    impossible.extend(matches!(found, Found::Impossible).then_some(state));
                    break;
                }
            }
        }
    }
    let mut maker = TestMaker::new(specification)?;
    let test = |(index, trace): (usize, &Vec<Event>)| {
        may_go_on()?;
        let description = format!("Follows {}", specification.alphabet().spell_trace(trace));
        let metadata = Metadata {
            name: Some(format!("test {}", index + 1)),
            description: Some(description.trim_end().into()),
            ..Metadata::default()
        };
        Ok(maker.test(trace, metadata, guide.is_some_and(Model::is_turn_based)))
    };
    let tests = traces.iter().enumerate().map(test).collect::<Result<_>>()?;
    let coverage = &generator.coverage;
    let missed = |state| Missed {
        state,
        labels: coverage.open_labels(state).collect(),
        impossible: impossible.contains(&state),
    };
    Ok(Suite {
        tests,
        inputs: coverage.tally(Direction::Input),
        outputs: coverage.tally(Direction::Output),
        missed: coverage.open_states().map(missed).collect(),
    })
}

impl Generator {
    /// Follows `path` to a goal of `state`, and then goes on to goals nearby.
    fn test(&mut self, mut now: Position, mut path: Vec<Label>, state: State) -> Vec<Event> {
        let (mut trace, mut wanted) = (Vec::new(), Some(state));
        loop {
            for label in path {
                self.take(&mut now, label, &mut trace);
            }
            let goals = self.goals(now, wanted.take());
            let inputs: Vec<_> = goals.filter(|label| label.is_input()).collect();
            self.coverage.exercise(&self.rules, now.rules, None);
            if let Some(input) = self.random.choice(inputs) {
                self.take(&mut now, input, &mut trace);
                self.coverage.exercise(&self.rules, now.rules, None);
            }
            match (trace.len() < LONG_ENOUGH).then(|| self.search(now, None)) {
                Some(Found::Path(onward)) => path = onward,
                _ => return trace,
            }
        }
    }

    fn take(&mut self, now: &mut Position, label: Label, trace: &mut Vec<Event>) {
        self.coverage.exercise(&self.rules, now.rules, Some(label));
        *now = self.after(*now, label);
        trace.push(label.into());
    }

    fn after(&mut self, now: Position, label: Label) -> Position {
        let guide = self.guide.as_mut();
        Position {
            rules: self.rules.after(now.rules, label),
            guide: guide.map_or(now.guide, |guide| guide.after(now.guide, label)),
        }
    }

    /// The labels of the open goals, of `state` or of any, that a test can exercise at `now`.
    fn goals(&self, now: Position, state: Option<State>) -> impl Iterator<Item = Label> {
        let guide = self.guide.as_ref();
        let is_offered = move |&label: &Label| {
            !label.is_input() || guide.is_none_or(|guide| guide.allows(now.guide, label))
        };
        let is_current = |state| self.rules.lattice.states_in(now.rules).contains(&state);
        let mut goals = Vec::new();
        if state.is_none_or(is_current) {
            goals = self.coverage.within_reach(&self.rules, now.rules);
            goals.retain(|&(own, _)| state.is_none_or(|state| state == own));
        }
        goals.into_iter().map(|(_, label)| label).filter(is_offered)
    }

    /// Best first towards `state`, or breadth first to any goal.
    fn search(&mut self, from: Position, state: Option<State>) -> Found {
        let distances = state.map(|state| self.coverage.distances([state]));
        let allowance = state.map_or(NEARBY, |_| FOR_ONE_STATE);
        let floor = self.budget.saturating_sub(allowance);
        self.spend(distances.as_ref().map_or(0, Vec::len));
        let mut labels = self.rules.automaton.alphabet.labels().to_vec();
        self.random.shuffle(&mut labels);
        let mut tree = SearchTree::new([from]);
        // The estimate of each node that is yet to be expanded, and its number.
        let mut pending = BinaryHeap::from([Reverse((0, 0))]);
        while let Some(Reverse((_, number))) = pending.pop() {
            let now = tree.node(number);
            if self.goals(now, state).next().is_some() {
                return Found::Path(tree.path(number));
            }
            if self.budget <= floor {
                return Found::GaveUp;
            }
            self.spend(labels.len() * (4 + self.rules.lattice.states_in(now.rules).len()));
            for &label in &labels {
                let next = self.after(now, label);
                let distance = match &distances {
                    Some(distances) => nearest(&self.rules, next.rules, distances),
                    None => 0,
                };
                if next.rules.is_constant() || next.guide.is_bottom() || distance == UNREACHABLE {
                    continue;
                }
                let new = tree.len();
                if tree.add(number, label, next) == new {
                    let estimate = tree.depth(new) + 2 * distance as usize;
                    pending.push(Reverse((estimate, new)));
                }
            }
        }
        Found::Impossible
    }

    fn spend(&mut self, work: usize) {
        self.budget = self.budget.saturating_sub(work);
    }
}
