//! Random implementations that are one automaton.

use crate::data_reference::generate::setting::Setting;
use crate::data_reference::generate::transitions::{Transitions, add, mark_of};
use crate::data_reference::meaning::alphabet::labels;
use crate::data_reference::syntax::{
    Argument, Automaton, Expression, GROUPS, Kind, Mark, Pattern, Signature, Target, Transition,
    Trigger, Value, Variable,
};

/// An automaton with so many states, but no transitions yet.
pub fn blank(
    is_plain: bool,
    labels: Vec<Signature>,
    variables: Vec<Variable>,
    states: usize,
) -> Automaton {
    Automaton {
        is_plain,
        labels,
        variables,
        initial: Target::State(0),
        states: vec![Vec::new(); states],
        import: None,
    }
}

/// A transition without a guard.
pub fn unguarded(trigger: Trigger, target: Target) -> Transition {
    Transition {
        trigger,
        guard: None,
        target,
    }
}

/// An implementation over `declared`. One that `takes_all` refuses no input.
pub fn automaton(
    setting: &Setting,
    declared: Vec<Signature>,
    is_plain: bool,
    takes_all: bool,
) -> Automaton {
    let dice = setting.dice;
    let count = if is_plain { 0 } else { dice.among(1..=2) };
    let variables = setting.variables(&["u", "w"][..count]);
    let mut automaton = blank(is_plain, declared, variables, dice.among(2..=5));
    let writer = Transitions::of(setting, &automaton);
    let has_tau = dice.chance(55);

    automaton.initial = writer.initial();
    for (index, state) in automaton.states.iter_mut().enumerate() {
        for _ in 0..dice.among(1..=3) {
            let label = dice.pick(&automaton.labels);
            add(state, writer.on_label(label, mark_of(label)));
        }
        // A chain through the states makes for long runs.
        if dice.chance(70) {
            lead_to(&mut state[0].target, (index + 1) % writer.states);
        }
        if has_tau && dice.chance(50) {
            add(state, writer.on(Trigger::Tau));
        }
        if dice.chance(3) {
            add(state, writer.on(Trigger::Delta));
        }
        if !is_plain && dice.chance(10) {
            add(state, writer.on(Trigger::Group(dice.pick(GROUPS))));
        }
        if is_plain && dice.chance(4) {
            add_stray_output(setting, &writer, state);
        }
        if takes_all {
            add(
                state,
                unguarded(Trigger::OtherWith(Mark::Takes), Target::State(index)),
            );
        }
    }
    if is_plain && takes_all {
        name_all_inputs(setting, &mut automaton);
    }
    automaton
}

/// Makes the first state of `target` be `state`.
pub fn lead_to(target: &mut Target, state: usize) {
    match target {
        Target::And(first, _) | Target::Or(first, _) | Target::With(first, _) => {
            lead_to(first, state)
        }
        _ => *target = Target::State(state),
    }
}

/// A key of a plain file.
fn literal_key(label: &Signature, values: Vec<Value>) -> Trigger {
    let arguments = values
        .into_iter()
        .map(|value| Argument::Equal(Expression::Literal(value)));
    Trigger::Label(Pattern {
        name: label.name,
        mark: mark_of(label),
        arguments: arguments.collect(),
    })
}

/// Lets a state of a plain file give `x(7)`, if that is a number outside its type.
fn add_stray_output(setting: &Setting, writer: &Transitions, state: &mut Vec<Transition>) {
    let label = setting
        .labels
        .iter()
        .find(|label| label.name == "x")
        .unwrap();
    if label.arguments[0].is_integer() {
        add(
            state,
            writer.on(literal_key(label, vec![Value::Integer(7)])),
        );
    }
}

/// Has the first state of a plain file name every input, so that turns offer them all.
fn name_all_inputs(setting: &Setting, automaton: &mut Automaton) {
    for input in automaton
        .labels
        .iter()
        .filter(|label| label.kind == Kind::Input)
    {
        for label in labels(input, setting.constants) {
            add(
                &mut automaton.states[0],
                unguarded(literal_key(input, label.values), Target::State(0)),
            );
        }
    }
}
