//! What the unit tests of models and formulas share.

use crate::Loader;
use crate::model::Model;
use crate::model::alphabet::Event;

/// The models of one run, from the texts of their files.
pub(crate) fn load<const COUNT: usize>(texts: [&str; COUNT]) -> [Model; COUNT] {
    let mut loader = Loader::new();
    for (name, text) in ('a'..).zip(texts) {
        loader = loader.text(name, text);
    }
    loader.load().unwrap().models.try_into().unwrap()
}

/// The events of a `trace` such as `?a !x`.
pub(crate) fn events(model: &Model, trace: &str) -> Vec<Event> {
    let find = |spelling| model.alphabet().find_event(spelling).unwrap();
    trace.split_whitespace().map(find).collect()
}

/// Where the event `spelling` leads the state called `state`.
pub(crate) fn target(model: &Model, state: &str, spelling: &str) -> String {
    let state = model.names.find(state).unwrap();
    let target = model.automaton.target(state, events(model, spelling)[0]);
    model
        .names
        .spell(&model.automaton.lattice, target, usize::MAX)
}

pub(crate) fn state_names(model: &Model) -> Vec<String> {
    let name = |state| model.names.get(state).into();
    model.automaton.states().map(name).collect()
}
