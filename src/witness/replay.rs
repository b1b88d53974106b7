//! Whether an automaton has a trace, straight from the transition function.
//!
//! No configuration is built. A forward pass finds the states that occur at each step, and a
//! backward pass those among them that have the rest of the trace.

use std::sync::Arc;

use ahash::AHashSet;

use crate::lattice::{Configuration, Lattice, Operator, Shape, State};
use crate::logic::evaluate::Evaluation;
use crate::model::Model;
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;
use crate::model::determinizer::Determinizer;
use crate::model::formula::CompiledFormula;

/// A loop is followed until a configuration comes back, which may take exponentially long.
const MOST_LAPS: usize = 10_000;

struct Replay {
    /// The states that occur, step after step, each with whether it has the rest of the trace.
    occurring: Vec<(State, bool)>,
    starts: Vec<usize>,
}

impl Replay {
    fn new(automaton: &Automaton, trace: &[Event]) -> Self {
        let lattice = &automaton.lattice;
        let mut occurring: Vec<_> = lattice
            .states_in(automaton.initial)
            .into_iter()
            .map(|state| (state, true))
            .collect();
        let mut starts = vec![0, occurring.len()];
        let mut last_step = vec![usize::MAX; automaton.state_count()];
        for (step, &event) in trace.iter().enumerate() {
            for index in starts[step]..starts[step + 1] {
                lattice.for_each_state(automaton.target(occurring[index].0, event), &mut |next| {
                    if std::mem::replace(&mut last_step[next.index()], step) != step {
                        occurring.push((next, true));
                    }
                });
            }
            starts.push(occurring.len());
        }
        let mut has_rest = vec![false; automaton.state_count()];
        for (step, &event) in trace.iter().enumerate().rev() {
            occurring[starts[step + 1]..starts[step + 2]]
                .iter()
                .for_each(|&(state, holds)| has_rest[state.index()] = holds);
            for (state, holds) in &mut occurring[starts[step]..starts[step + 1]] {
                *holds = lattice.evaluate(automaton.target(*state, event), &|next| {
                    has_rest[next.index()]
                });
            }
        }
        Self { occurring, starts }
    }

    /// Tells the states that have the trace from `step` on.
    fn holding(&self, step: usize) -> impl Fn(State) -> bool {
        let states = self.occurring[self.starts[step]..self.starts[step + 1]].iter();
        let mut holding: Vec<_> = states
            .filter(|(_, holds)| *holds)
            .map(|&(state, _)| state)
            .collect();
        holding.sort_unstable();
        move |state| holding.binary_search(&state).is_ok()
    }
}

pub(super) fn has_trace(automaton: &Automaton, trace: &[Event]) -> bool {
    automaton
        .lattice
        .evaluate(automaton.initial, &Replay::new(automaton, trace).holding(0))
}

/// Whether `implementation` has `trace`, given the inputs that it is offered.
pub(crate) fn is_run(implementation: &Model, trace: &[Event]) -> bool {
    has_trace(&implementation.as_implementation(), trace)
}

/// Follows one way in which `automaton` has `trace`, and calls `visit` with the conjunction of
/// states that it is in before the first event and after each.
pub(super) fn follow(
    automaton: &Automaton,
    trace: &[Event],
    mut visit: impl FnMut(usize, &[State]),
) {
    let replay = Replay::new(automaton, trace);
    let (mut targets, mut term) = (vec![automaton.initial], Vec::new());
    for step in 0..=trace.len() {
        term.clear();
        if let [Some(only)] = targets
            .iter()
            .map(|target| target.as_state())
            .collect::<Vec<_>>()[..]
        {
            term.push(only);
        } else {
            choose(
                &automaton.lattice,
                std::mem::take(&mut targets),
                &replay.holding(step),
                &mut term,
            );
        }
        visit(step, &term);
        targets.clear();
        targets.extend(trace.get(step).into_iter().flat_map(|&event| {
            term.iter()
                .map(move |&state| automaton.target(state, event))
        }));
    }
}

fn choose(
    lattice: &Lattice,
    mut pending: Vec<Configuration>,
    holds: &impl Fn(State) -> bool,
    term: &mut Vec<State>,
) {
    let mut seen = ahash::AHashSet::new();
    while let Some(formula) = pending.pop() {
        match lattice.shape(formula) {
            _ if !seen.insert(formula) => {}
            Shape::Constant(_) => {}
            Shape::State(state) => term.push(state),
            Shape::Gate(Operator::And, operands) => pending.extend(operands),
            Shape::Gate(Operator::Or, operands) => pending.extend(
                operands
                    .iter()
                    .find(|&&operand| lattice.evaluate(operand, holds)),
            ),
        }
    }
    term.sort_unstable();
}

/// Whether `automaton` can go round the loop of `trace` for ever.
pub(super) fn has_endless_trace(
    automaton: &Arc<Automaton>,
    trace: &[Event],
    loop_start: usize,
) -> bool {
    let (prefix, lap) = trace.split_at(loop_start);
    let mut determinizer = Determinizer::new(automaton);
    let start = determinizer.initial;
    let mut follow = |from, events: &[Event]| {
        events
            .iter()
            .fold(from, |now, &event| determinizer.after(now, event))
    };
    let mut now = follow(start, prefix);
    let mut seen = AHashSet::new();
    while seen.len() < MOST_LAPS && seen.insert(now) {
        now = follow(now, lap);
    }
    !now.is_bottom()
}

/// The first rule or instance within `model` that `trace` breaks.
pub(crate) fn broken_leaf<'a>(
    model: &'a Model,
    trace: &[Event],
    loop_start: Option<usize>,
) -> Option<&'a Model> {
    let is_false = |compiled: &CompiledFormula| {
        Evaluation::new(&compiled.formula, model.alphabet(), trace, loop_start).is_false()
    };
    model.leaves().into_iter().find(|leaf| match loop_start {
        Some(_) => leaf.metadata.formula.as_deref().is_some_and(is_false),
        None => !has_trace(&leaf.automaton, trace),
    })
}
