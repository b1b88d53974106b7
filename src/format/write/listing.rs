//! The parts of a model in the order, and under the names, in which every format lists them.

use crate::error::{Error, Result};
use crate::format::graph::label::LabelText;
use crate::format::parse::source::shown;
use crate::lattice::{Configuration, State};
use crate::model::Model;
use crate::model::alphabet::{Direction, Label, OPTIONAL_DELTA};
use crate::model::automaton::Wildcards;

/// The `name` and the `description`, where the model has them.
pub(crate) fn titles(model: &Model) -> impl Iterator<Item = (&'static str, &str)> {
    let name = model.metadata.name.as_deref();
    let description = model.metadata.description.as_deref();
    let both = [("name", name), ("description", description)];
    both.into_iter()
        .filter_map(|(key, text)| Some((key, text?)))
}

/// The `inputs` and the `outputs` that the model declares.
pub(crate) fn declarations(model: &Model) -> [(&'static str, Vec<Label>); 2] {
    Direction::BOTH.map(|direction| {
        let labels = model.alphabet().of(direction).iter().copied();
        let declared = labels.filter(|&label| model.declares(label));
        (declaration_key(direction), declared.collect())
    })
}

pub(crate) fn declaration_key(direction: Direction) -> &'static str {
    match direction {
        Direction::Input => "inputs",
        Direction::Output => "outputs",
    }
}

/// The targets of `other_input` and `other_output`, where `state` does not have the default.
pub(crate) fn wildcards(
    model: &Model,
    state: State,
) -> impl Iterator<Item = (&'static str, Configuration)> {
    let own = model.automaton.wildcards(state);
    let keys = Direction::BOTH
        .into_iter()
        .zip(["other_input", "other_output"]);
    keys.filter(move |&(direction, _)| own.of(direction) != Wildcards::NONE.of(direction))
        .map(move |(direction, key)| (key, own.of(direction)))
}

/// `label` as the text on an edge of a graph. It is an error if `format` would read that as another.
pub(crate) fn edge_label(model: &Model, label: Label, format: &str) -> Result<String> {
    let alphabet = model.alphabet();
    if alphabet.is_optional_delta(label) {
        return Ok(OPTIONAL_DELTA.into());
    }
    let (name, spelling) = (alphabet.name(label), alphabet.spell(label));
    let reads_back = LabelText::plain(&spelling).marked() == Some((label.direction(), name));
    if !reads_back || name.contains(char::is_control) {
        return Err(Error::Unrepresentable(format!(
            "{format} cannot hold the label {}: it would be read as another; YAML can",
            shown(name)
        )));
    }
    Ok(spelling)
}
