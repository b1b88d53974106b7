//! The states and events that a counterexample can pass at each step. Only these get variables.

use crate::lattice::{Configuration, State};
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;

/// For each state, the fewest events that a counterexample still needs from there.
pub(crate) struct LowerBounds {
    pub(crate) left: Vec<u32>,
    pub(crate) right: Vec<u32>,
}

impl LowerBounds {
    pub(crate) const NEVER: u32 = u32::MAX;

    /// The same `bound` for every state.
    pub(crate) fn uniform(left: &Automaton, right: &Automaton, bound: u32) -> Self {
        Self {
            left: vec![bound; left.state_count()],
            right: vec![bound; right.state_count()],
        }
    }
}

/// The states that may matter before one step.
#[derive(Default)]
pub(crate) struct Layer {
    pub(super) left: Vec<State>,
    pub(super) right: Vec<State>,
    /// Whether the left side may have become ⊤, and so can do anything.
    chaotic: bool,
}

impl Layer {
    /// Whether no counterexample can take a step from here.
    pub(crate) fn is_dead(&self) -> bool {
        self.right.is_empty() || self.left.is_empty() && !self.chaotic
    }
}

/// The way from one layer to the next.
pub(crate) struct Step {
    /// The events that can be taken, ascending.
    pub(super) events: Vec<Event>,
    pub(crate) next: Layer,
}

/// Steps from layer to layer.
pub(crate) struct Layers<'a> {
    pub(super) left: Side<'a>,
    pub(super) right: Side<'a>,
    event_marks: Marks,
}

/// A set of numbers that is emptied in one step.
struct Marks {
    rounds: Vec<u64>,
    round: u64,
}

impl Marks {
    fn new(size: usize) -> Self {
        Self {
            rounds: vec![0; size],
            round: 0,
        }
    }

    /// Says if `index` is new in this round.
    fn insert(&mut self, index: usize) -> bool {
        std::mem::replace(&mut self.rounds[index], self.round) != self.round
    }
}

/// An automaton, and which of its states are in the layer being made.
pub(super) struct Side<'a> {
    pub(super) automaton: &'a Automaton,
    marks: Marks,
}

impl Side<'_> {
    /// Adds to `live` the states of `formula` that need at most `remaining` events.
    fn collect(
        &mut self,
        formula: Configuration,
        bounds: &[u32],
        remaining: usize,
        live: &mut Vec<State>,
    ) {
        self.automaton
            .lattice
            .for_each_state(formula, &mut |state| {
                if bounds[state.index()] as usize <= remaining && self.marks.insert(state.index()) {
                    live.push(state);
                }
            });
    }
}

impl<'a> Layers<'a> {
    /// As `remaining`: any number of events.
    pub(crate) const UNBOUNDED: usize = LowerBounds::NEVER as usize - 1;

    pub(crate) fn new(left: &'a Automaton, right: &'a Automaton) -> Self {
        let side = |automaton: &'a Automaton| Side {
            automaton,
            marks: Marks::new(automaton.state_count()),
        };
        Self {
            left: side(left),
            right: side(right),
            event_marks: Marks::new(left.alphabet.event_slots()),
        }
    }

    /// Empties all marks, and gives a layer without states.
    fn start_layer(&mut self, chaotic: bool) -> Layer {
        self.left.marks.round += 1;
        self.right.marks.round += 1;
        self.event_marks.round += 1;
        Layer {
            chaotic,
            ..Layer::default()
        }
    }

    /// The layer before the first of `remaining` events.
    pub(crate) fn first(&mut self, bounds: &LowerBounds, remaining: usize) -> Layer {
        let (left, right) = (self.left.automaton.initial, self.right.automaton.initial);
        let mut layer = self.start_layer(left.is_top());
        self.left
            .collect(left, &bounds.left, remaining, &mut layer.left);
        self.right
            .collect(right, &bounds.right, remaining, &mut layer.right);
        layer
    }

    /// The step from `layer`, with `remaining` more to come. Refusals are among its events only if
    /// `may_end`. Gives `None` if `interrupted`.
    pub(crate) fn step(
        &mut self,
        layer: &Layer,
        bounds: &LowerBounds,
        remaining: usize,
        may_end: bool,
        interrupted: &mut dyn FnMut(usize) -> bool,
    ) -> Option<Step> {
        let (left, right) = (self.left.automaton, self.right.automaton);
        let mut next = self.start_layer(layer.chaotic);
        let mut events = Vec::new();
        let viable = |state: State| may_end || bounds.left[state.index()] as usize <= remaining;
        let mut admit = |event: Event| {
            let fits = may_end || !event.is_refusal();
            if fits && self.event_marks.insert(event.slot()) {
                events.push(event);
            }
        };
        for &state in &layer.left {
            if interrupted(left.alphabet.labels().len()) {
                return None;
            }
            left.for_each_move(state, |event, target| {
                let becomes_chaotic = target.is_top() && !event.is_refusal();
                // Where the whole left side goes to ⊤ on an input, its refusal is a shorter
                // counterexample.
                let refusal_is_shorter = becomes_chaotic && event.label().is_input();
                if refusal_is_shorter || !left.lattice.evaluate(target, &viable) {
                    return;
                }
                next.chaotic |= becomes_chaotic;
                admit(event);
                self.left
                    .collect(target, &bounds.left, remaining, &mut next.left);
            });
        }
        if layer.chaotic {
            left.alphabet.events().for_each(admit);
        }
        events.sort_unstable();
        for &state in &layer.right {
            if interrupted(events.len()) {
                return None;
            }
            for &event in &events {
                let target = right.target(state, event);
                self.right
                    .collect(target, &bounds.right, remaining, &mut next.right);
            }
        }
        Some(Step { events, next })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encode::tests::machine_and_rule;

    #[test]
    fn a_step_lists_its_events_and_the_states_after_them() {
        let [machine, rule] = machine_and_rule();
        let bounds = LowerBounds::uniform(&machine.automaton, &rule.automaton, 1);
        let mut layers = Layers::new(&machine.automaton, &rule.automaton);
        let spell = |step: &Step| rule.alphabet().spell_trace(&step.events);

        let start = layers.first(&bounds, 2);
        let first = layers
            .step(&start, &bounds, 1, false, &mut |_| false)
            .unwrap();
        assert_eq!(spell(&first), "?coin");
        assert_eq!(machine.names.get(first.next.left[0]), "paid");
        assert_eq!(rule.names.get(first.next.right[0]), "owing");

        // Only the last step may be a refusal, and no state matters after it.
        let last = layers
            .step(&first.next, &bounds, 0, true, &mut |_| false)
            .unwrap();
        assert_eq!(spell(&last), "~coin !tea !water");
        assert!(last.next.is_dead());
    }
}
