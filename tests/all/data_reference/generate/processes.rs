//! Random implementations that are several processes.

use crate::data_reference::generate::expressions::{Source, binary, number};
use crate::data_reference::generate::implementations::{blank, lead_to, unguarded};
use crate::data_reference::generate::setting::Setting;
use crate::data_reference::generate::transitions::{Transitions, add, any_values};
use crate::data_reference::syntax::{
    COPIES, Expression, Form, Kind, Mark, Name, Process, ProcessName, Scalar, Signature, System,
    Target, Trigger, Variable,
};

const NAMES: [Name; 3] = ["p", "q", "r"];
const SHARED: Name = "g";

/// A label that a process may have in a key, and its mark there.
type Role<'a> = (&'a Signature, Mark);

/// A system over `labels`. One that `takes_all` refuses no input.
pub fn system(setting: &Setting, labels: Vec<Signature>, takes_all: bool) -> System {
    let dice = setting.dice;
    let shared = setting.variables(&[SHARED][..usize::from(dice.chance(65))]);
    let names = &NAMES[..dice.pick([1, 2, 2, 2, 2, 2, 3, 3])];
    let mut processes: Vec<_> = names
        .iter()
        .map(|name| outline(setting, name, &labels))
        .collect();

    for index in 0..processes.len() {
        let writer = writer(setting, &processes, index, &shared);
        let roles = roles(setting, &labels, index, processes[index].form);
        fill(setting, &mut processes[index], &writer, &roles);
    }
    let host = processes
        .iter_mut()
        .find(|process| process.form != Form::File);
    if let Some(host) = host.filter(|_| takes_all) {
        for (index, state) in host.body.states.iter_mut().enumerate() {
            for input in labels.iter().filter(|label| label.kind == Kind::Input) {
                let trigger = any_values(input, Mark::Takes);
                state.retain(|own| own.trigger != trigger);
                add(state, unguarded(trigger, Target::State(index)));
            }
        }
    }
    System {
        labels,
        shared,
        processes,
    }
}

/// A process with variables and states, but no transitions yet.
fn outline(setting: &Setting, name: Name, labels: &[Signature]) -> Process {
    let dice = setting.dice;
    let form = match dice.below(10) {
        0 | 1 => Form::Copies,
        2 | 3 => Form::File,
        _ => Form::Single,
    };
    let is_plain = form == Form::File && dice.chance(30);
    let own = if dice.chance(8) { SHARED } else { "u" };
    let variables = setting.variables(&[own][..usize::from(!is_plain && dice.chance(65))]);
    let body = blank(is_plain, labels.to_vec(), variables, dice.among(2..=3));
    Process { name, form, body }
}

/// The writer for the process at `index`, with all that it can read and assign.
fn writer<'a>(
    setting: &'a Setting,
    processes: &[Process],
    index: usize,
    shared: &[Variable],
) -> Transitions<'a> {
    let dice = setting.dice;
    let process = &processes[index];
    let mut writer = Transitions::of(setting, &process.body);
    if process.form == Form::File {
        return writer;
    }
    let is_shadowed = process.body.variables.iter().any(|own| own.name == SHARED);
    if !is_shadowed {
        writer.assignable.extend_from_slice(shared);
        writer
            .expressions
            .sources
            .extend(shared.iter().map(Source::of));
    }

    let mut further = Vec::new();
    let mut copy = writer.expressions.index();
    if process.form == Form::Copies {
        // Every type `small` has room for the numbers of the copies.
        further.push(Source::single(Expression::Name("i"), Scalar::Small));
        let neighbour = binary(
            binary(Expression::Name("i"), "+", number(1)),
            "%",
            number(COPIES),
        );
        copy = dice.pick([copy, neighbour]);
    }
    for other in processes.iter().filter(|other| other.form != Form::File) {
        let index = (other.form == Form::Copies).then(|| Box::new(copy.clone()));
        let name = ProcessName {
            name: other.name,
            index,
        };
        if dice.chance(50) {
            let is_in = Expression::IsIn(name.clone(), dice.below(other.body.states.len()));
            further.push(Source::single(is_in, Scalar::Bool));
        }
        for variable in other.body.variables.iter().filter(|_| dice.chance(40)) {
            let expression = Expression::VariableOf(name.clone(), variable.name);
            further.push(Source {
                expression,
                ..Source::of(variable)
            });
        }
    }
    writer.expressions.sources.extend(further);
    writer
}

/// The roles of the process at `index`, the likelier ones repeated. A file has each label in one direction.
fn roles<'a>(
    setting: &Setting,
    labels: &'a [Signature],
    index: usize,
    form: Form,
) -> Vec<Role<'a>> {
    let dice = setting.dice;
    let mut roles = Vec::new();
    for label in labels {
        // The first process mostly gives `m` and takes `n`, and the others answer it.
        let usually_gives = (label.name == "m") == (index == 0);
        let gives = match label.kind {
            Kind::Input => false,
            Kind::Output => dice.chance(85),
            Kind::Internal => usually_gives == dice.chance(85),
        };
        let marks = if gives {
            [Mark::Gives, Mark::Takes]
        } else {
            [Mark::Takes, Mark::Gives]
        };
        roles.push((label, marks[0]));
        if label.kind == Kind::Internal {
            let is_two_way = form == Form::Copies || (form == Form::Single && dice.chance(20));
            roles.push((label, marks[usize::from(is_two_way)]));
        }
        if label.name == "m" {
            roles.extend([(label, marks[0]); 2]);
        }
    }
    roles
}

/// Gives `process` its transitions.
fn fill(setting: &Setting, process: &mut Process, writer: &Transitions, roles: &[Role]) {
    let dice = setting.dice;
    if dice.chance(8) {
        process.body.initial = Target::Or(Box::new(Target::State(0)), Box::new(Target::State(1)));
    }
    for (index, state) in process.body.states.iter_mut().enumerate() {
        for _ in 0..dice.among(2..=3) {
            let &(label, mark) = dice.pick(roles);
            add(state, writer.on_label(label, mark));
        }
        if dice.chance(25) {
            add(state, writer.on(Trigger::Tau));
        }
        if dice.chance(70) {
            lead_to(&mut state[0].target, (index + 1) % writer.states);
        }
    }
}
