//! Judges what a system says, although its order against the inputs is not known.
//!
//! An input that was sent may not have arrived when the system gave an output. So the monitor keeps
//! every reading of the exchange that the specification allows. Invariant: if the system is correct,
//! what really happened is among them. Only when none is left has the system failed.

use crate::lattice::Configuration;
use crate::model::alphabet::{Event, Label};
use crate::model::explorer::Explorer;

#[derive(Clone, Copy)]
struct Reading {
    configuration: Configuration,
    /// How many of the inputs sent the system has taken.
    taken: usize,
    /// The last event, as a place in `Monitor::history`.
    last: Option<usize>,
}

pub(super) enum Judgement {
    Allowed,
    /// Allowed only if it came before the latest input.
    Crossed,
    /// With the trace of the likeliest reading.
    Forbidden(Vec<Event>),
    /// The refusal of an input that was not just sent.
    Misplaced,
}

pub(super) struct Monitor {
    /// Never empty. Those that have taken most inputs come first.
    readings: Vec<Reading>,
    sent: Vec<Label>,
    /// How many of those the system has certainly taken before its next output.
    certain: usize,
    history: Vec<(Event, Option<usize>)>,
    /// The readings before each silence that may only have been a slow start.
    before_start: Vec<Reading>,
}

impl Monitor {
    pub(super) fn new(initial: Configuration) -> Self {
        let start = Reading {
            configuration: initial,
            taken: 0,
            last: None,
        };
        Self {
            readings: vec![start],
            sent: Vec::new(),
            certain: 0,
            history: Vec::new(),
            before_start: Vec::new(),
        }
    }

    /// The likeliest configuration, once the system has taken every input.
    pub(super) fn configuration(&self, explorer: &mut Explorer<'_>) -> Configuration {
        let first = self.readings[0];
        self.sent[first.taken..]
            .iter()
            .fold(first.configuration, |now, &input| {
                explorer.after(now, input)
            })
    }

    /// Whether, in some reading, nothing more can go wrong.
    pub(super) fn is_unconstrained(&self) -> bool {
        self.readings
            .iter()
            .any(|reading| reading.configuration.is_top())
    }

    pub(super) fn has_input_in_flight(&self) -> bool {
        self.readings
            .iter()
            .any(|reading| reading.taken < self.sent.len())
    }

    /// The inputs that every reading requires.
    pub(super) fn required_inputs(&self, explorer: &Explorer<'_>) -> Vec<Label> {
        let mut inputs = explorer.required_inputs(self.readings[0].configuration);
        inputs.retain(|&input| {
            self.readings[1..]
                .iter()
                .all(|reading| !explorer.allows(reading.configuration, Event::refusal(input)))
        });
        inputs
    }

    /// `may_cross` is false if the system is known to be waiting for this input.
    pub(super) fn send(&mut self, input: Label, may_cross: bool) {
        self.sent.push(input);
        if !may_cross {
            self.rule_out_crossing();
        }
    }

    /// Notes that the silence to be judged next may only mean that the system has not started.
    pub(super) fn doubt_silence(&mut self) {
        self.before_start.extend(&self.readings);
    }

    /// Takes for real the doubted silences that followed fewer than this many `inputs`.
    pub(super) fn trust_silences(&mut self, inputs: usize) {
        self.before_start.retain(|reading| reading.taken >= inputs);
    }

    /// Allows that the next output comes in place of any doubted silence.
    pub(super) fn allow_late_start(&mut self) {
        if let Some(earliest) = self.before_start.first() {
            self.certain = self.certain.min(earliest.taken);
        }
        self.readings.extend(self.before_start.drain(..).rev());
    }

    /// Takes it that the system is waiting for the inputs sent, so that no output crosses them.
    pub(super) fn rule_out_crossing(&mut self) {
        self.certain = self.sent.len();
    }

    /// Takes it that every input has arrived by now.
    pub(super) fn settle(&mut self, explorer: &mut Explorer<'_>) {
        self.certain = self.sent.len();
        let mut readings = std::mem::take(&mut self.readings);
        for reading in &mut readings {
            while let Some(&input) = self.sent.get(reading.taken) {
                *reading = self.extend(explorer, *reading, input.into());
            }
        }
        self.adopt(readings);
    }

    /// Settles if no input can have been crossed.
    pub(super) fn settle_if_certain(&mut self, explorer: &mut Explorer<'_>) {
        if self.certain == self.sent.len() {
            self.settle(explorer);
        }
    }

    pub(super) fn observe(&mut self, explorer: &mut Explorer<'_>, event: Event) -> Judgement {
        let (mut next, before) = (Vec::new(), self.readings[0]);
        for mut reading in std::mem::take(&mut self.readings) {
            loop {
                let pending = self.sent.get(reading.taken).copied();
                if if event.is_refusal() {
                    pending == Some(event.label())
                } else {
                    reading.taken >= self.certain
                } {
                    next.push(self.extend(explorer, reading, event));
                }
                let Some(input) = pending else { break };
                reading = self.extend(explorer, reading, input.into());
            }
        }
        next.sort_by_key(|reading| std::cmp::Reverse(reading.taken));
        let Some(&likeliest) = next.first() else {
            return self.end(before, Judgement::Misplaced);
        };
        next.retain(|reading| !reading.configuration.is_bottom());
        let Some(best) = next.first() else {
            return self.end(likeliest, Judgement::Forbidden(self.trace_of(likeliest)));
        };
        let judgement = if best.taken < likeliest.taken {
            Judgement::Crossed
        } else {
            Judgement::Allowed
        };
        self.adopt(next);
        judgement
    }

    /// The trace of the likeliest reading.
    pub(super) fn trace(&self) -> Vec<Event> {
        self.trace_of(self.readings[0])
    }

    fn end(&mut self, reading: Reading, judgement: Judgement) -> Judgement {
        self.readings.push(reading);
        judgement
    }

    fn adopt(&mut self, mut readings: Vec<Reading>) {
        let mut seen = ahash::AHashSet::new();
        if readings.len() > 1 {
            readings.retain(|reading| seen.insert((reading.configuration, reading.taken)));
        }
        self.readings = readings;
    }

    fn extend(&mut self, explorer: &mut Explorer<'_>, reading: Reading, event: Event) -> Reading {
        self.history.push((event, reading.last));
        let taken = reading.taken + usize::from(event.label().is_input());
        Reading {
            configuration: explorer.after(reading.configuration, event),
            taken,
            last: Some(self.history.len() - 1),
        }
    }

    fn trace_of(&self, reading: Reading) -> Vec<Event> {
        let mut trace: Vec<_> = std::iter::successors(reading.last, |&place| self.history[place].1)
            .map(|place| self.history[place].0)
            .collect();
        trace.reverse();
        trace
    }
}
