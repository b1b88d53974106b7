//! A small suite of singular specifications that covers a specification.
//!
//! A test goes on to whatever goal lies near. What no test passes by is then searched for, state by
//! state. All searches have a budget of work, so the determinization is only ever touched in part,
//! and the result does not depend on the machine.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use ahash::AHashSet;

use crate::error::Result;
use crate::lattice::{Configuration, State};
use crate::model::alphabet::{Direction, Event, Label};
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

/// Where the specification is, and where the guide is; without a guide that is ⊤.
type Position = (Configuration, Configuration);

enum Found {
    Path(Vec<Label>),
    Impossible,
    GaveUp,
}

struct Generator {
    determinizer: Determinizer,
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
    Ok(generate(&Model::conjunction(specifications)?, guide, seed)?.tests)
}

/// With a `guide`, tests follow only the traces of that model of the system.
pub(crate) fn generate(specification: &Model, guide: Option<&Model>, seed: u64) -> Result<Suite> {
    let guide_automaton = guide.map(Model::as_implementation);
    let mut generator = Generator {
        determinizer: Determinizer::new(&specification.automaton),
        guide: guide_automaton.as_ref().map(Determinizer::new),
        coverage: Coverage::new(specification),
        random: fastrand::Rng::with_seed(seed),
        budget: FOR_ALL,
    };
    let start = (
        generator.determinizer.initial,
        generator
            .guide
            .as_ref()
            .map_or(Configuration::TOP, |guide| guide.initial),
    );
    let mut traces = Vec::from_iter(start.0.is_bottom().then(Vec::new));
    let mut impossible = AHashSet::new();
    for state in specification.automaton.states() {
        while generator.budget > 0 && generator.coverage.open_labels(state).next().is_some() {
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
        let description = format!("Follows {}", specification.alphabet().spell_trace(trace));
        let metadata = Metadata {
            name: Some(format!("test {}", index + 1)),
            description: Some(description.trim_end().into()),
            ..Metadata::default()
        };
        maker.test(trace, metadata, guide.is_some_and(Model::is_turn_based))
    };
    let tests = traces.iter().enumerate().map(test).collect();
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
            let inputs: Vec<_> = self
                .goals(now, wanted.take())
                .filter(|label| label.is_input())
                .collect();
            self.coverage.exercise(&self.determinizer, now.0, None);
            if let Some(input) = self.random.choice(inputs) {
                self.take(&mut now, input, &mut trace);
                self.coverage.exercise(&self.determinizer, now.0, None);
            }
            match (trace.len() < LONG_ENOUGH).then(|| self.search(now, None)) {
                Some(Found::Path(onward)) => path = onward,
                _ => return trace,
            }
        }
    }

    fn take(&mut self, now: &mut Position, label: Label, trace: &mut Vec<Event>) {
        self.coverage
            .exercise(&self.determinizer, now.0, Some(label));
        *now = self.after(*now, label);
        trace.push(label.into());
    }

    fn after(&mut self, now: Position, label: Label) -> Position {
        (
            self.determinizer.after(now.0, label),
            self.guide
                .as_mut()
                .map_or(now.1, |guide| guide.after(now.1, label)),
        )
    }

    /// The labels of the open goals, of `state` or of any, that a test can exercise at `now`.
    fn goals(&self, now: Position, state: Option<State>) -> impl Iterator<Item = Label> {
        let is_offered = move |label: Label| {
            !label.is_input()
                || self
                    .guide
                    .as_ref()
                    .is_none_or(|guide| guide.allows(now.1, label))
        };
        let may_hold =
            state.is_none_or(|state| self.determinizer.lattice.states_in(now.0).contains(&state));
        let goals = if may_hold {
            self.coverage.within_reach(&self.determinizer, now.0)
        } else {
            Vec::new()
        };
        goals
            .into_iter()
            .filter(move |&(own, label)| {
                state.is_none_or(|state| state == own) && is_offered(label)
            })
            .map(|(_, label)| label)
    }

    /// Best first towards `state`, or breadth first to any goal.
    fn search(&mut self, from: Position, state: Option<State>) -> Found {
        let distances = state.map(|state| self.coverage.distances([state]));
        let floor = self.budget.saturating_sub(if state.is_some() {
            FOR_ONE_STATE
        } else {
            NEARBY
        });
        self.budget = self
            .budget
            .saturating_sub(distances.as_ref().map_or(0, Vec::len));
        let mut labels = self.determinizer.automaton.alphabet.labels().to_vec();
        self.random.shuffle(&mut labels);
        let mut nodes: Vec<(Position, Option<(usize, Label)>)> = vec![(from, None)];
        let mut seen = AHashSet::from([from]);
        let mut pending = BinaryHeap::from([Reverse((0, 0, 0))]);
        while let Some(Reverse((_, index, depth))) = pending.pop() {
            let now = nodes[index].0;
            if self.goals(now, state).next().is_some() {
                let mut path: Vec<_> =
                    std::iter::successors(nodes[index].1, |&(before, _)| nodes[before].1)
                        .map(|(_, label)| label)
                        .collect();
                path.reverse();
                return Found::Path(path);
            }
            if self.budget <= floor {
                return Found::GaveUp;
            }
            self.budget = self.budget.saturating_sub(
                labels.len() * (4 + self.determinizer.lattice.states_in(now.0).len()),
            );
            for &label in &labels {
                let next = self.after(now, label);
                let distance = distances.as_ref().map_or(0, |distances| {
                    nearest(&self.determinizer, next.0, distances)
                });
                if !next.0.is_constant()
                    && !next.1.is_bottom()
                    && distance != UNREACHABLE
                    && seen.insert(next)
                {
                    pending.push(Reverse((
                        depth + 1 + 2 * u64::from(distance),
                        nodes.len(),
                        depth + 1,
                    )));
                    nodes.push((next, Some((index, label))));
                }
            }
        }
        Found::Impossible
    }
}
