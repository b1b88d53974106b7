//! Judges what a system says, although its order against the inputs is not known.
//!
//! An input that was sent may not have arrived when the system gave an output. So the monitor keeps
//! every order of the two that the specification allows. Invariant: if the system is correct,
//! what really happened is among them. Only when none is left has the system failed.

use crate::lattice::Configuration;
use crate::model::alphabet::{Event, Label};
use crate::model::determinizer::Determinizer;
use crate::model::trace_tree::{TraceId, TraceTree};

/// One order in which the inputs and outputs may have happened.
#[derive(Clone, Copy)]
struct Order {
    configuration: Configuration,
    /// How many of the inputs sent the system has taken.
    taken: usize,
    trace: TraceId,
}

/// What the rules make of an event.
#[derive(Debug, PartialEq)]
pub(super) enum Outcome {
    Allowed,
    /// Allowed only if it came before the latest input.
    Crossed,
    /// With the trace of the likeliest order.
    Forbidden(Vec<Event>),
    /// The refusal of an input that was not just sent.
    Misplaced,
}

pub(super) struct Monitor {
    /// Never empty. Those that have taken most inputs come first.
    orders: Vec<Order>,
    sent: Vec<Label>,
    /// How many of those the system has certainly taken before its next output.
    certain: usize,
    /// Whether the last output was allowed only by having crossed an input.
    needs_crossing: bool,
    traces: TraceTree,
}

impl Monitor {
    pub(super) fn new(initial: Configuration) -> Self {
        let start = Order {
            configuration: initial,
            taken: 0,
            trace: TraceId::EMPTY,
        };
        Self {
            orders: vec![start],
            sent: Vec::new(),
            certain: 0,
            needs_crossing: false,
            traces: TraceTree::default(),
        }
    }

    /// The likeliest configuration, once the system has taken every input.
    pub(super) fn configuration(&self, determinizer: &mut Determinizer) -> Configuration {
        self.once_arrived(determinizer, &self.orders[0])
    }

    /// The configuration of `order` after the inputs that it has yet to take.
    fn once_arrived(&self, determinizer: &mut Determinizer, order: &Order) -> Configuration {
        let after = |now, &input| determinizer.after(now, input);
        self.sent[order.taken..]
            .iter()
            .fold(order.configuration, after)
    }

    /// Whether, in some order, nothing more can go wrong.
    pub(super) fn is_unconstrained(&self) -> bool {
        self.orders.iter().any(|order| order.configuration.is_top())
    }

    /// How many inputs have not been seen to arrive.
    pub(super) fn in_flight(&self) -> usize {
        self.sent.len() - self.orders.last().map_or(0, |order| order.taken)
    }

    /// An input that cannot have arrived, or what the system has said since would be a fault.
    pub(super) fn overdue(&self) -> Option<Label> {
        if !self.needs_crossing {
            return None;
        }
        self.sent.get(self.orders[0].taken).copied()
    }

    /// Whether quiescence, now that every input has arrived, breaks the rules in each order.
    pub(super) fn forbids_quiescence(&self, determinizer: &mut Determinizer, delta: Event) -> bool {
        self.orders.iter().all(|order| {
            let now = self.once_arrived(determinizer, order);
            !determinizer.allows(now, delta)
        })
    }

    /// Follows each order anew from `initial`, for rules that have changed.
    pub(super) fn replay(&mut self, determinizer: &mut Determinizer, initial: Configuration) {
        for order in &mut self.orders {
            let trace = self.traces.trace(order.trace).into_iter();
            order.configuration = trace.fold(initial, |now, event| determinizer.after(now, event));
        }
    }

    /// The inputs that every order requires.
    pub(super) fn required_inputs(&self, determinizer: &Determinizer) -> Vec<Label> {
        let mut inputs = determinizer.required_inputs(self.orders[0].configuration);
        for order in &self.orders[1..] {
            inputs
                .retain(|&input| !determinizer.allows(order.configuration, Event::refusal(input)));
        }
        inputs
    }

    /// `may_cross` is false if the system is known to be waiting for this input.
    pub(super) fn send(&mut self, input: Label, may_cross: bool) {
        self.sent.push(input);
        if !may_cross {
            self.certain = self.sent.len();
        }
    }

    /// Takes it that every input has arrived by now.
    pub(super) fn deliver_inputs(&mut self, determinizer: &mut Determinizer) {
        self.certain = self.sent.len();
        self.needs_crossing = false;
        let mut orders = std::mem::take(&mut self.orders);
        for order in &mut orders {
            while let Some(&input) = self.sent.get(order.taken) {
                *order = self.extend(determinizer, *order, input.into());
            }
        }
        self.adopt(orders);
    }

    /// Does so only if no input can have been crossed.
    pub(super) fn deliver_if_certain(&mut self, determinizer: &mut Determinizer) {
        if self.certain == self.sent.len() {
            self.deliver_inputs(determinizer);
        }
    }

    /// Judges what the system said, and keeps the orders that allow it. If none does, one is kept for its trace.
    pub(super) fn observe(&mut self, determinizer: &mut Determinizer, event: Event) -> Outcome {
        let before = self.orders[0];
        let mut next = Vec::new();
        for order in std::mem::take(&mut self.orders) {
            self.interleave(determinizer, order, event, &mut next);
        }
        next.sort_by_key(|order| std::cmp::Reverse(order.taken));
        let Some(&likeliest) = next.first() else {
            self.orders.push(before);
            return Outcome::Misplaced;
        };
        next.retain(|order| !order.configuration.is_bottom());
        let Some(best) = next.first() else {
            self.orders.push(likeliest);
            return Outcome::Forbidden(self.trace());
        };
        self.needs_crossing = best.taken < likeliest.taken;
        self.adopt(next);
        match self.needs_crossing {
            true => Outcome::Crossed,
            false => Outcome::Allowed,
        }
    }

    /// Adds to `next` an order for each place of `event` among the inputs yet to be taken.
    fn interleave(
        &mut self,
        determinizer: &mut Determinizer,
        mut order: Order,
        event: Event,
        next: &mut Vec<Order>,
    ) {
        loop {
            let pending = self.sent.get(order.taken).copied();
            let fits_here = if event.is_refusal() {
                pending == Some(event.label())
            } else {
                order.taken >= self.certain
            };
            if fits_here {
                next.push(self.extend(determinizer, order, event));
            }
            let Some(input) = pending else { break };
            order = self.extend(determinizer, order, input.into());
        }
    }

    /// The trace of the likeliest order.
    pub(super) fn trace(&self) -> Vec<Event> {
        self.traces.trace(self.orders[0].trace)
    }

    /// Goes on with `orders`. Of those that have the same future, the first is enough.
    fn adopt(&mut self, mut orders: Vec<Order>) {
        let mut seen = foldhash::HashSet::default();
        if orders.len() > 1 {
            orders.retain(|order| seen.insert((order.configuration, order.taken)));
        }
        self.orders = orders;
    }

    /// `order`, one event later.
    fn extend(&mut self, determinizer: &mut Determinizer, order: Order, event: Event) -> Order {
        Order {
            configuration: determinizer.after(order.configuration, event),
            taken: order.taken + usize::from(event.label().is_input()),
            trace: self.traces.extend(order.trace, event),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Loader;

    /// A monitor that was sent `stop`, for a rule that allows `tick` only before that. And those two events.
    fn after_stop(may_cross: bool) -> (Monitor, Determinizer, [Event; 2]) {
        let rule = "initial: on\nstates: {on: {tick!: on, stop?: off}, off: {}}";
        let models = Loader::new().text("clock", rule).load().unwrap().models;
        let events = ["?stop", "!tick"].map(|name| models[0].alphabet().find_event(name).unwrap());
        let determinizer = Determinizer::new(&models[0].automaton);
        let mut monitor = Monitor::new(determinizer.initial);
        monitor.send(events[0].label(), may_cross);
        (monitor, determinizer, events)
    }

    #[test]
    fn an_output_may_have_come_before_the_input_arrived() {
        let (mut monitor, mut rule, [stop, tick]) = after_stop(true);
        assert_eq!(monitor.observe(&mut rule, tick), Outcome::Crossed);
        assert_eq!(monitor.overdue(), Some(stop.label()));
        monitor.deliver_inputs(&mut rule);
        assert_eq!(
            monitor.observe(&mut rule, tick),
            Outcome::Forbidden(vec![tick, stop, tick])
        );
    }

    #[test]
    fn nothing_crosses_an_input_that_the_system_was_waiting_for() {
        let (mut monitor, mut rule, [stop, tick]) = after_stop(false);
        assert_eq!(
            monitor.observe(&mut rule, tick),
            Outcome::Forbidden(vec![stop, tick])
        );
    }
}
