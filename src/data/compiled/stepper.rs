//! All steps from a packed state.

use crate::data::compiled::operands::{Bits, Compiler};
use crate::data::compiled::transitions::{Outcome, Transition};
use crate::data::model::{DataModel, Edge, Location, Process, Trigger};
use crate::data::packing::Packing;
use crate::data::signature::{MOST_CHOICES, Role, SignatureId};
use crate::data::types::{Interval, count_choices};

/// Where the steps go.
pub(crate) trait StepSink {
    /// Adds a step on a `visible` label, or an internal one. Gives its target, which starts as a copy of `state`.
    fn add(&mut self, state: &[u64], visible: Option<(SignatureId, &[i64])>) -> &mut [u64];
}

/// Room for the values of a label, so that no step allocates.
#[derive(Default)]
pub(crate) struct Scratch {
    intervals: Vec<Interval>,
    values: Vec<i64>,
}

/// Some transitions of one process.
struct Transitions {
    process: usize,
    location: Bits,
    /// By location; none where only the evaluator can tell.
    lists: Vec<Option<Vec<Transition>>>,
}

impl Transitions {
    #[inline(always)]
    fn at(&self, state: &[u64]) -> Option<&[Transition]> {
        self.lists[self.location.get(state) as usize].as_deref()
    }
}

pub(crate) struct Stepper {
    /// By process: those that begin a step.
    beginning: Vec<Transitions>,
    /// By signature, and then for each process that takes it in a handshake.
    taking: Vec<Vec<Transitions>>,
}

impl Stepper {
    /// None if the states of `model` hold numbers beyond 63 bits.
    pub(crate) fn new(model: &DataModel, packing: &Packing) -> Option<Self> {
        let compiler = Compiler::new(packing, model.variables.types.len())?;
        let is_handshake = |id| model.signature(id).role != Role::INPUT;
        let compile = |index: usize, is_wanted: &dyn Fn(&Edge) -> bool| {
            let process: &Process = &model.processes[index];
            let list = |location: &Location| {
                let edges = location.edges.iter().filter(|edge| is_wanted(edge));
                let all = edges.map(|edge| compiler.transition(model, process, edge));
                all.collect::<Option<Vec<_>>>()
                    .filter(|_| !has_precedence(location))
            };
            Transitions {
                process: index,
                location: compiler.field(process.slot),
                lists: process.locations.iter().map(list).collect(),
            }
        };
        let begins = |edge: &Edge| !matches!(edge.trigger, Trigger::Takes(id) if is_handshake(id));
        let takers = |id| {
            let takers = model.takers(id).iter().filter(|_| is_handshake(id));
            takers
                .map(|taker| compile(taker.0, &|edge| edge.trigger == Trigger::Takes(id)))
                .collect()
        };
        Some(Self {
            beginning: (0..model.processes.len())
                .map(|index| compile(index, &begins))
                .collect(),
            taking: model.signature_ids().map(takers).collect(),
        })
    }

    /// Adds the steps from `state` to `sink`. If it gives up, those that it has added mean nothing.
    #[inline]
    pub(crate) fn steps(
        &self,
        state: &[u64],
        scratch: &mut Scratch,
        sink: &mut impl StepSink,
    ) -> Option<()> {
        for own in &self.beginning {
            for transition in own.at(state)? {
                if !transition.may_be_enabled(state) {
                    continue;
                }
                if !transition.types.is_empty() {
                    self.steps_with_values(state, own.process, transition, scratch, sink)?;
                } else if transition.is_enabled(state, &[])? {
                    self.take(state, own.process, transition, &[], sink)?;
                }
            }
        }
        Some(())
    }

    fn steps_with_values(
        &self,
        state: &[u64],
        process: usize,
        transition: &Transition,
        scratch: &mut Scratch,
        sink: &mut impl StepSink,
    ) -> Option<()> {
        let Scratch { intervals, values } = scratch;
        values.clear();
        if transition.fixed.len() == transition.types.len() {
            values.resize(transition.types.len(), 0);
            return self.try_values(state, process, transition, values, sink);
        }
        transition.values_to_try(state, intervals)?;
        match count_choices(intervals.iter().copied()) {
            0 => return Some(()),
            1..=MOST_CHOICES => {}
            _ => return None,
        }
        for interval in intervals.iter() {
            i64::try_from(interval.high).ok()?;
            values.push(interval.low.try_into().ok()?);
        }
        loop {
            self.try_values(state, process, transition, values, sink)?;
            let can_grow = |&position: &usize| {
                intervals[position].count() > 1
                    && i128::from(values[position]) < intervals[position].high
            };
            let Some(position) = (0..values.len()).rfind(can_grow) else {
                return Some(());
            };
            values[position] += 1;
            for later in position + 1..values.len() {
                values[later] = intervals[later].low as i64;
            }
        }
    }

    /// Takes `transition` if it is enabled for the free ones of `values`. It fills in the others.
    #[inline(always)]
    fn try_values(
        &self,
        state: &[u64],
        process: usize,
        transition: &Transition,
        values: &mut [i64],
        sink: &mut impl StepSink,
    ) -> Option<()> {
        if !transition.is_enabled(state, values)? {
            return Some(());
        }
        let mut are_within_types = true;
        for (position, value) in &transition.fixed {
            values[*position] = value.get(state, values)?;
            are_within_types &= transition.types[*position].contains(values[*position].into());
        }
        match transition.trigger {
            _ if are_within_types => self.take(state, process, transition, values, sink),
            Trigger::Takes(_) => Some(()),
            _ => None,
        }
    }

    /// Adds the steps that `process` begins with the enabled `transition`.
    #[inline(always)]
    fn take(
        &self,
        state: &[u64],
        process: usize,
        transition: &Transition,
        values: &[i64],
        sink: &mut impl StepSink,
    ) -> Option<()> {
        let visible = transition
            .trigger
            .signature()
            .filter(|_| transition.is_visible)
            .map(|id| (id, values));
        let takers = match transition.trigger {
            Trigger::Gives(id) => &self.taking[id.0][..],
            _ => &[],
        };
        if takers.is_empty() {
            for outcome in &transition.outcomes {
                let next = sink.add(state, visible);
                outcome.assign(next, values)?;
                outcome.location.write(next);
            }
        }
        for taker in takers.iter().filter(|taker| taker.process != process) {
            for theirs in taker.at(state)? {
                if theirs.takes(state, values)? {
                    for (given, taken) in pairs(&transition.outcomes, &theirs.outcomes) {
                        let next = sink.add(state, visible);
                        given.assign(next, values)?;
                        taken.assign(next, values)?;
                        given.location.write(next);
                        taken.location.write(next);
                    }
                }
            }
        }
        Some(())
    }
}

fn pairs<'a>(
    given: &'a [Outcome],
    taken: &'a [Outcome],
) -> impl Iterator<Item = (&'a Outcome, &'a Outcome)> {
    given
        .iter()
        .flat_map(move |first| taken.iter().map(move |second| (first, second)))
}

/// Whether a key of `location` takes a label away from a group.
fn has_precedence(location: &Location) -> bool {
    let mut later = location
        .edges
        .iter()
        .skip_while(|edge| edge.rank == location.edges[0].rank);
    later.any(|edge| {
        location
            .edges
            .iter()
            .any(|own| own.rank < edge.rank && own.trigger == edge.trigger)
    })
}
