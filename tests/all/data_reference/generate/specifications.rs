//! Random specifications that are automata.

use crate::data_reference::generate::implementations::{blank, lead_to, unguarded};
use crate::data_reference::generate::setting::Setting;
use crate::data_reference::generate::transitions::{Transitions, add, mark_of};
use crate::data_reference::syntax::{
    Automaton, GROUPS, Mark, Signature, Target, Transition, Trigger,
};

/// Writes specifications for one implementation.
pub struct Specifications<'a> {
    pub setting: &'a Setting<'a>,
    /// Whether the implementation refuses no input, so that a rule may well require them all.
    pub takes_all: bool,
}

impl Specifications<'_> {
    /// A specification over `labels`, with at most so many levels of `imports`.
    pub fn automaton(&self, labels: Vec<Signature>, is_plain: bool, imports: usize) -> Automaton {
        let setting = self.setting;
        let dice = setting.dice;
        let count = if is_plain {
            0
        } else {
            dice.pick([0, 1, 1, 1, 1, 2])
        };
        let mut automaton = blank(
            is_plain,
            labels,
            setting.variables(&["u", "w"][..count]),
            dice.among(1..=4),
        );

        // A file with `tau` has no conjunction, and so no import that might bring one.
        let has_tau = dice.chance(22);
        if !has_tau && imports > 0 && dice.chance(25) {
            // An error in an import that is never entered is left open.
            let careful = setting.careful();
            let writer = Specifications {
                setting: &careful,
                ..*self
            };
            let import = writer.automaton(
                automaton.labels.clone(),
                is_plain || dice.chance(25),
                imports - 1,
            );
            automaton.import = Some(Box::new(import));
        }
        let writer = Transitions {
            has_import: automaton.import.is_some(),
            has_conjunction: !has_tau,
            has_constants: !has_tau && !setting.is_risky,
            ..Transitions::of(setting, &automaton)
        };

        automaton.initial = writer.initial();
        let names_delta = dice.chance(25);
        for (index, state) in automaton.states.iter_mut().enumerate() {
            let is_last = index + 1 == writer.states;
            self.add_labels(state, &automaton.labels, &writer, is_last);
            if !is_last && dice.chance(60) {
                lead_to(&mut state[0].target, index + 1);
            }
            if has_tau && dice.chance(50) {
                add(state, writer.on(Trigger::Tau));
            }
            if names_delta && dice.chance(50) {
                add(state, self.perhaps_forbidden(writer.on(Trigger::Delta), 40));
            }
            self.add_fallbacks(state, index, &writer);
        }
        automaton
    }

    /// Adds keys that name labels. The last state forbids more, which makes for long counterexamples.
    fn add_labels(
        &self,
        state: &mut Vec<Transition>,
        labels: &[Signature],
        writer: &Transitions,
        is_last: bool,
    ) {
        let dice = self.setting.dice;
        for _ in 0..dice.among(1..=4) {
            let label = dice.pick(labels);
            let mut transition = writer.on_label(label, mark_of(label));
            if !self.setting.is_risky && dice.chance(4) {
                transition.target = Target::Top;
            }
            if mark_of(label) == Mark::Gives {
                transition = self.perhaps_forbidden(transition, if is_last { 55 } else { 10 });
            }
            add(state, transition);
        }
    }

    /// `transition`, or that often one with its key that goes to `bottom`.
    fn perhaps_forbidden(&self, transition: Transition, percent: u8) -> Transition {
        if self.setting.dice.chance(percent) {
            return Transition {
                target: Target::Bottom,
                ..transition
            };
        }
        transition
    }

    /// Adds groups and wildcards to the state at `index`.
    fn add_fallbacks(&self, state: &mut Vec<Transition>, index: usize, writer: &Transitions) {
        let dice = self.setting.dice;
        let percent_for_inputs = if self.takes_all { 50 } else { 6 };
        let fallbacks = [
            (Trigger::Group(GROUPS[0]), 10),
            (Trigger::Group(GROUPS[1]), 15),
            (Trigger::OtherWith(Mark::Takes), percent_for_inputs),
            (Trigger::OtherWith(Mark::Gives), 70),
            (Trigger::Other, percent_for_inputs),
        ];
        for (trigger, percent) in fallbacks {
            let is_group = matches!(trigger, Trigger::Group(_));
            if !dice.chance(percent) || (is_group && writer.is_plain) {
                continue;
            }
            let is_for_outputs =
                trigger == Trigger::Group(GROUPS[1]) || trigger == Trigger::OtherWith(Mark::Gives);
            let transition = if is_group || dice.chance(35) {
                writer.on(trigger)
            } else {
                unguarded(trigger, Target::State(index))
            };
            add(
                state,
                self.perhaps_forbidden(transition, if is_for_outputs { 5 } else { 0 }),
            );
        }
    }

    /// `implementation` itself, but mostly with one transition changed or gone.
    pub fn variant(&self, implementation: &Automaton) -> Automaton {
        let dice = self.setting.dice;
        let mut variant = implementation.clone();
        let writer = Transitions::of(self.setting, implementation);
        let state = dice.pick(&mut variant.states[1..]);
        let mut transition = state.remove(dice.below(state.len()));
        match dice.below(8) {
            0 => return implementation.clone(),
            1 | 2 => return variant,
            3 | 4 => lead_to(&mut transition.target, dice.below(writer.states)),
            _ => transition.target = writer.target(false),
        }
        add(state, transition);
        variant
    }
}
