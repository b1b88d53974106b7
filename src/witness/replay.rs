//! Whether a model has a trace, straight from the transition function.
//!
//! No configuration is built. A forward pass finds the states that occur at each step, and a
//! backward pass those among them that have the rest of the trace.

use std::sync::Arc;

use foldhash::HashSet;

use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Lattice, Operator, Shape, State};
use crate::logic::evaluate::Evaluation;
use crate::model::Model;
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;
use crate::model::determinizer::Determinizer;
use crate::model::formula::CompiledFormula;
use crate::model::on_the_fly::{Explicit, StateSpace};

/// A loop is followed until a configuration comes back, which may take exponentially long.
const MOST_REPETITIONS: usize = 10_000;

/// A state that occurs at some step.
struct Occurrence {
    state: State,
    /// Where the event of that step leads it.
    target: Configuration,
    has_rest: bool,
}

struct Replay {
    /// Step after step; the last step is the one after the trace.
    occurrences: Vec<Occurrence>,
    starts: Vec<usize>,
}

impl Replay {
    fn new(model: &mut impl StateSpace, trace: &[Event]) -> Self {
        let occurrence = |state| Occurrence {
            state,
            target: Configuration::TOP,
            has_rest: true,
        };
        let initial = model.lattice().states_in(model.initial());
        let mut occurrences: Vec<_> = initial.into_iter().map(occurrence).collect();
        let mut starts = vec![0, occurrences.len()];
        // By state: the last step that has led to it.
        let mut last_step = Vec::new();
        for (step, &event) in trace.iter().enumerate() {
            for index in starts[step]..starts[step + 1] {
                let target = model.target(occurrences[index].state, event);
                occurrences[index].target = target;
                model.lattice().for_each_state(target, &mut |next| {
                    if last_step.len() <= next.index() {
                        last_step.resize(next.index() + 1, usize::MAX);
                    }
                    if std::mem::replace(&mut last_step[next.index()], step) != step {
                        occurrences.push(occurrence(next));
                    }
                });
            }
            starts.push(occurrences.len());
        }

        let mut has_rest = vec![false; last_step.len()];
        for step in (0..trace.len()).rev() {
            for later in &occurrences[starts[step + 1]..starts[step + 2]] {
                has_rest[later.state.index()] = later.has_rest;
            }
            let holds = |next: State| has_rest[next.index()];
            for own in &mut occurrences[starts[step]..starts[step + 1]] {
                own.has_rest = model.lattice().evaluate(own.target, &holds);
            }
        }
        Self {
            occurrences,
            starts,
        }
    }

    /// Tells the states that have the trace from `step` on.
    fn holding(&self, step: usize) -> impl Fn(State) -> bool {
        let occurrences = &self.occurrences[self.starts[step]..self.starts[step + 1]];
        let holding = occurrences.iter().filter(|own| own.has_rest);
        let mut states: Vec<_> = holding.map(|own| own.state).collect();
        states.sort_unstable();
        move |state| states.binary_search(&state).is_ok()
    }
}

pub(crate) fn has_trace(model: &mut impl StateSpace, trace: &[Event]) -> bool {
    let replay = Replay::new(model, trace);
    model
        .lattice()
        .evaluate(model.initial(), &replay.holding(0))
}

/// Whether `implementation` has `trace`, given the inputs that it is offered.
pub(crate) fn is_run(implementation: &Model, trace: &[Event]) -> bool {
    has_trace(
        &mut Explicit::new(&implementation.as_implementation()),
        trace,
    )
}

/// Whether `rule` lacks `trace`.
pub(super) fn breaks(rule: &Model, trace: &[Event]) -> bool {
    !has_trace(&mut Explicit::new(&rule.automaton), trace)
}

/// One way in which `model` has `trace`: the conjunction of states that it is in before the first
/// event, and after each.
pub(super) fn run(model: &mut impl StateSpace, trace: &[Event]) -> Vec<StateSet> {
    let replay = Replay::new(model, trace);
    let mut terms = Vec::with_capacity(trace.len() + 1);
    let mut targets = vec![model.initial()];
    for step in 0..=trace.len() {
        let term = if let [only] = targets[..]
            && let Some(state) = only.as_state()
        {
            vec![state]
        } else {
            choose(
                model.lattice(),
                std::mem::take(&mut targets),
                &replay.holding(step),
            )
        };
        targets.clear();
        if let Some(&event) = trace.get(step) {
            targets.extend(term.iter().map(|&state| model.target(state, event)));
        }
        terms.push(term);
    }
    terms
}

/// A term of the conjunction of `pending`. At each ∨ it takes the first operand that `holds`.
fn choose(
    lattice: &Lattice,
    mut pending: Vec<Configuration>,
    holds: &impl Fn(State) -> bool,
) -> StateSet {
    let mut term = Vec::new();
    let mut seen = HashSet::default();
    while let Some(formula) = pending.pop() {
        match lattice.shape(formula) {
            _ if !seen.insert(formula) => {}
            Shape::Constant(_) => {}
            Shape::State(state) => term.push(state),
            Shape::Gate(Operator::And, operands) => pending.extend(operands),
            Shape::Gate(Operator::Or, operands) => {
                let is_true = |operand: &&Configuration| lattice.evaluate(**operand, holds);
                pending.extend(operands.iter().find(is_true));
            }
        }
    }
    term.sort_unstable();
    term
}

/// Whether `automaton` can go round the loop of `trace` for ever.
pub(super) fn has_endless_trace(
    automaton: &Arc<Automaton>,
    trace: &[Event],
    loop_start: usize,
) -> bool {
    let (prefix, cycle) = trace.split_at(loop_start);
    let mut determinizer = Determinizer::new(automaton);
    let start = determinizer.initial;
    let mut follow = |from, events: &[Event]| {
        events
            .iter()
            .fold(from, |now, &event| determinizer.after(now, event))
    };
    let mut now = follow(start, prefix);
    let mut seen = HashSet::default();
    while seen.len() < MOST_REPETITIONS && seen.insert(now) {
        now = follow(now, cycle);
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
        None => breaks(leaf, trace),
    })
}
