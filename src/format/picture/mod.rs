//! Models as SVG pictures, with no other program involved.

pub(crate) mod automaton;
pub(crate) mod drawing;
pub(crate) mod highlight;
pub(crate) mod layout;
pub(crate) mod mealy;
pub(crate) mod svg;

use crate::error::{Error, Result};
use crate::format::picture::highlight::Path;
use crate::format::picture::mealy::Marks;
use crate::lattice::State;
use crate::model::Model;
use crate::model::alphabet::Event;
use crate::model::named_mealy::NamedMealy;
use crate::model::open_alphabet::stand_ins::Silence;

/// Past this many states and transitions nobody reads a picture at a glance.
const LARGEST: usize = 3000;

/// Past this many states, a path is lost among the others.
const MOST_STATES_AROUND_A_PATH: usize = 60;
/// In states and transitions. Those of a Mealy machine take less room.
const LARGEST_MACHINE: usize = 6000;
const TESTER_LEGEND: [&str; 3] = [
    "!a: the tester gives the input a.  !~a: it gives a, and the system refuses it.",
    "?x: the system says x.  ?delta: the system stays silent.",
    "A run ends in `pass` or `fail`.",
];

fn too_large(name: &str) -> Error {
    Error::TooLarge(format!(
        "`{name}` is too large to draw; write DOT and use Graphviz"
    ))
}

/// Draws `model` as a whole, with an edge for each of its patterns.
pub(crate) fn write(model: &Model) -> Result<String> {
    if model.has_patterns() {
        return draw(&model.opened(Silence::AsInThisRun)?, &Path::default());
    }
    draw(model, &Path::default())
}

/// Draws `model` with `path` marked. Of a large one, only the states of the path are drawn.
pub(crate) fn draw(model: &Model, path: &Path) -> Result<String> {
    if path.visited.is_empty()
        && let Some(machine) = NamedMealy::as_read(model)
    {
        return draw_machine(model.name(), &machine, &Marks::default());
    }
    let size = |states: &[State]| -> usize {
        let rows = states.iter().map(|&state| model.automaton.row(state));
        rows.map(|row| 1 + row.len()).sum()
    };
    let mut states = model.automaton.reachable();
    let state_count = states.len();
    if size(&states) > LARGEST
        || state_count > MOST_STATES_AROUND_A_PATH && !path.visited.is_empty()
    {
        states.retain(|state| path.visited.contains(state));
    }
    if size(&states) > LARGEST || states.is_empty() && state_count > 0 {
        return Err(too_large(model.name()));
    }
    let mut drawing = automaton::drawing(model, &states, path);
    if states.len() < state_count {
        let drawn = states.len();
        let note = format!("Only {drawn} of {state_count} states are drawn in full.");
        drawing.legend.push(note);
    }
    if model.metadata.is_tester {
        drawing.legend.extend(TESTER_LEGEND.map(String::from));
    }
    drawing
        .paint(model.name())
        .ok_or_else(|| too_large(model.name()))
}

pub(crate) fn draw_machine(name: &str, machine: &NamedMealy, marks: &Marks) -> Result<String> {
    let states = mealy::chosen_states(machine, marks);
    let rows = states.iter().map(|&state| machine.row(state));
    let size: usize = rows.map(|row| 1 + row.len()).sum();
    let picture =
        (size <= LARGEST_MACHINE).then(|| mealy::drawing(machine, &states, marks).paint(name));
    picture.flatten().ok_or_else(|| too_large(name))
}

/// Draws `model` as the Mealy machine that it was read as, if so, with `trace` marked.
pub(crate) fn draw_run(model: &Model, trace: &[Event]) -> Option<Result<String>> {
    let machine = NamedMealy::as_read(model)?;
    let marks = mealy::marks_of(&machine, trace);
    Some(draw_machine(model.name(), &machine, &marks))
}

/// Draws a rule that `trace` breaks, along `path`.
pub(crate) fn draw_broken(rule: &Model, trace: &[Event], path: &Path) -> Result<String> {
    draw_run(rule, trace).unwrap_or_else(|| draw(rule, path))
}
