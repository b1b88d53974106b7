//! The `.aut` files of StateLearner, whose labels `'in / out'` make a Mealy machine.

use crate::error::Result;
use crate::format::parse::mealy_builder::{MealyBuilder, halves, other_reading, other_splits};
use crate::format::parse::source::{Source, shown};
use crate::lattice::State;
use crate::model::alphabet::MealyOutputs;
use crate::model::names::Names;
use crate::model::parsed::{Edge, ParsedLabel, ParsedModel};

fn is_exchange(label: &ParsedLabel) -> bool {
    label.direction.is_none() && label.name.contains(" / ")
}

/// `plain` as a Mealy machine if its labels are those of one, and otherwise as it is.
pub(super) fn recognise(
    source: &Source,
    plain: ParsedModel,
    outputs: &MealyOutputs,
) -> Result<ParsedModel> {
    let Some(exchange) = plain.labels().iter().find(|label| is_exchange(label)) else {
        return Ok(plain);
    };
    let fits = |edge: &Edge| plain.label(edge.key).is_some_and(is_exchange);
    if !plain.edges.iter().all(fits) {
        let Some(offset) = source.text.find(&format!("'{}'", exchange.name)) else {
            return Ok(plain);
        };
        let message = "this label may be an input with its output, or one name like the other labels of the file";
        let help = "write every label `'in / out'`, or put this one in double quotes";
        return Err(source.error(offset, message, help));
    }

    let mut parsed = ParsedModel::new(&source.name);
    parsed.initial = plain.initial;
    parsed.warnings.push(format!(
        "{}: its labels `in / out` are read as those of a Mealy machine",
        source.name
    ));
    for ParsedLabel { name, .. } in plain.labels() {
        let taken = halves(name).unwrap_or_default();
        for other in other_splits(name) {
            let reading = other_reading(&shown(name), taken, other);
            parsed.other_readings.push(reading);
        }
    }
    let mut names = Names::default();
    for state in (0..plain.names.len()).map(State::new) {
        names.add_fresh(&plain.names.get(state));
    }
    let mut builder = MealyBuilder::new(&mut parsed, outputs, names);
    for edge in &plain.edges {
        let halves = plain.label(edge.key).and_then(|label| halves(&label.name));
        let halves = halves.filter(|(input, _)| !input.is_empty());
        let Some(((input, output), end)) = halves.zip(edge.target.as_state()) else {
            let message = "a label of this Mealy machine has no input";
            return Err(source.error(0, message, "write it `'in / out'`"));
        };
        let (input, answer) = (builder.input(input), builder.answer(output));
        builder.add(edge.source, input, &answer, end);
    }
    builder.finish();
    Ok(parsed)
}
