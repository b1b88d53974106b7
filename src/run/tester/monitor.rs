//! Judges what a system says, although its order against the inputs is not known.
//!
//! An input that was sent may not have arrived when the system gave an output. So the monitor keeps
//! every reading of the exchange that the specification allows. Invariant: if the system is correct,
//! what really happened is among them. Only when none is left has the system failed.

use crate::lattice::Configuration;
use crate::model::alphabet::{Event, Label};
use crate::model::determinizer::Determinizer;

/// One order in which the inputs and outputs may have happened.
#[derive(Clone, Copy)]
struct Reading {
    configuration: Configuration,
    /// How many of the inputs sent the system has taken.
    taken: usize,
    /// The last event, as a place in `Monitor::history`.
    last: Option<usize>,
}

/// An event of some readings, which share what came before it.
struct Step {
    event: Event,
    /// A place in `Monitor::history`.
    previous: Option<usize>,
}

pub(crate) enum Judgement {
    Allowed,
    /// Allowed only if it came before the latest input.
    Crossed,
    /// With the trace of the likeliest reading.
    Forbidden(Vec<Event>),
    /// The refusal of an input that was not just sent.
    Misplaced,
}

pub(crate) struct Monitor {
    /// Never empty. Those that have taken most inputs come first.
    readings: Vec<Reading>,
    sent: Vec<Label>,
    /// How many of those the system has certainly taken before its next output.
    certain: usize,
    /// Whether the last output was allowed only by having crossed an input.
    is_excusing: bool,
    history: Vec<Step>,
}

impl Monitor {
    pub(crate) fn new(initial: Configuration) -> Self {
        let start = Reading {
            configuration: initial,
            taken: 0,
            last: None,
        };
        Self {
            readings: vec![start],
            sent: Vec::new(),
            certain: 0,
            is_excusing: false,
            history: Vec::new(),
        }
    }

    /// The likeliest configuration, once the system has taken every input.
    pub(crate) fn configuration(&self, determinizer: &mut Determinizer) -> Configuration {
        self.once_arrived(determinizer, &self.readings[0])
    }

    /// The configuration of `reading` after the inputs that it has yet to take.
    fn once_arrived(&self, determinizer: &mut Determinizer, reading: &Reading) -> Configuration {
        self.sent[reading.taken..]
            .iter()
            .fold(reading.configuration, |now, &input| {
                determinizer.after(now, input)
            })
    }

    /// Whether, in some reading, nothing more can go wrong.
    pub(crate) fn is_unconstrained(&self) -> bool {
        self.readings
            .iter()
            .any(|reading| reading.configuration.is_top())
    }

    /// How many inputs have not been seen to arrive.
    pub(crate) fn in_flight(&self) -> usize {
        self.sent.len() - self.readings.last().map_or(0, |reading| reading.taken)
    }

    /// An input that cannot have arrived, or what the system has said since would be a fault.
    pub(crate) fn overdue(&self) -> Option<Label> {
        if !self.is_excusing {
            return None;
        }
        self.sent.get(self.readings[0].taken).copied()
    }

    /// Whether silence, now that every input has arrived, breaks the rules in each reading.
    pub(crate) fn forbids_silence(&self, determinizer: &mut Determinizer, delta: Event) -> bool {
        self.readings.iter().all(|reading| {
            let now = self.once_arrived(determinizer, reading);
            !determinizer.allows(now, delta)
        })
    }

    /// Follows each reading anew from `initial`, for rules that have changed.
    pub(crate) fn follow_again(&mut self, determinizer: &mut Determinizer, initial: Configuration) {
        for place in 0..self.readings.len() {
            let trace = self.trace_of(self.readings[place]);
            self.readings[place].configuration = trace
                .into_iter()
                .fold(initial, |now, event| determinizer.after(now, event));
        }
    }

    /// The inputs that every reading requires.
    pub(crate) fn required_inputs(&self, determinizer: &Determinizer) -> Vec<Label> {
        let mut inputs = determinizer.required_inputs(self.readings[0].configuration);
        inputs.retain(|&input| {
            self.readings[1..]
                .iter()
                .all(|reading| !determinizer.allows(reading.configuration, Event::refusal(input)))
        });
        inputs
    }

    /// `may_cross` is false if the system is known to be waiting for this input.
    pub(crate) fn send(&mut self, input: Label, may_cross: bool) {
        self.sent.push(input);
        if !may_cross {
            self.certain = self.sent.len();
        }
    }

    /// Takes it that every input has arrived by now.
    pub(crate) fn settle(&mut self, determinizer: &mut Determinizer) {
        self.certain = self.sent.len();
        self.is_excusing = false;
        let mut readings = std::mem::take(&mut self.readings);
        for reading in &mut readings {
            while let Some(&input) = self.sent.get(reading.taken) {
                *reading = self.extend(determinizer, *reading, input.into());
            }
        }
        self.adopt(readings);
    }

    /// Settles if no input can have been crossed.
    pub(crate) fn settle_if_certain(&mut self, determinizer: &mut Determinizer) {
        if self.certain == self.sent.len() {
            self.settle(determinizer);
        }
    }

    /// Judges what the system said, and keeps the readings that allow it.
    pub(crate) fn observe(&mut self, determinizer: &mut Determinizer, event: Event) -> Judgement {
        let before = self.readings[0];
        let mut next = Vec::new();
        for reading in std::mem::take(&mut self.readings) {
            self.interleave(determinizer, reading, event, &mut next);
        }
        next.sort_by_key(|reading| std::cmp::Reverse(reading.taken));
        let Some(&likeliest) = next.first() else {
            return self.end(before, Judgement::Misplaced);
        };
        next.retain(|reading| !reading.configuration.is_bottom());
        let Some(best) = next.first() else {
            return self.end(likeliest, Judgement::Forbidden(self.trace_of(likeliest)));
        };
        self.is_excusing = best.taken < likeliest.taken;
        let judgement = if self.is_excusing {
            Judgement::Crossed
        } else {
            Judgement::Allowed
        };
        self.adopt(next);
        judgement
    }

    /// Adds to `next` a reading for each place of `event` among the inputs yet to be taken.
    fn interleave(
        &mut self,
        determinizer: &mut Determinizer,
        mut reading: Reading,
        event: Event,
        next: &mut Vec<Reading>,
    ) {
        loop {
            let pending = self.sent.get(reading.taken).copied();
            let fits_here = if event.is_refusal() {
                pending == Some(event.label())
            } else {
                reading.taken >= self.certain
            };
            if fits_here {
                next.push(self.extend(determinizer, reading, event));
            }
            let Some(input) = pending else { break };
            reading = self.extend(determinizer, reading, input.into());
        }
    }

    /// The trace of the likeliest reading.
    pub(crate) fn trace(&self) -> Vec<Event> {
        self.trace_of(self.readings[0])
    }

    /// Keeps `reading` when none is left, so that there is still a trace to report.
    fn end(&mut self, reading: Reading, judgement: Judgement) -> Judgement {
        self.readings.push(reading);
        judgement
    }

    /// Goes on with `readings`. Of those that have the same future, the first is enough.
    fn adopt(&mut self, mut readings: Vec<Reading>) {
        let mut seen = ahash::AHashSet::new();
        if readings.len() > 1 {
            readings.retain(|reading| seen.insert((reading.configuration, reading.taken)));
        }
        self.readings = readings;
    }

    /// `reading`, one event later.
    fn extend(
        &mut self,
        determinizer: &mut Determinizer,
        reading: Reading,
        event: Event,
    ) -> Reading {
        self.history.push(Step {
            event,
            previous: reading.last,
        });
        let taken = reading.taken + usize::from(event.label().is_input());
        Reading {
            configuration: determinizer.after(reading.configuration, event),
            taken,
            last: Some(self.history.len() - 1),
        }
    }

    fn trace_of(&self, reading: Reading) -> Vec<Event> {
        let places = std::iter::successors(reading.last, |&place| self.history[place].previous);
        let mut trace: Vec<_> = places.map(|place| self.history[place].event).collect();
        trace.reverse();
        trace
    }
}
