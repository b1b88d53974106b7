//! Parses a file of Lattest's into one automaton with data.

use std::sync::Arc;

use crate::data::expand::declare_labels;
use crate::data::model::{DataModel, Location, Process, Target};
use crate::data::types::{Scalar, Value};
use crate::data::typing::definitions::Definitions;
use crate::error::Result;
use crate::format::lattest::declarations::Declarations;
use crate::format::lattest::edges::{Conjunction, EdgeBuilder};
use crate::format::lattest::expressions::Scope;
use crate::format::lattest::json::{Json, Object};
use crate::format::lattest::switches::{TotalSize, find_location, read_locations, read_switches};
use crate::format::parse::expansion::Side;
use crate::format::parse::options::ReadOptions;
use crate::format::parse::parsed_file::{ParsedFile, Symbolic};
use crate::format::parse::source::Source;
use crate::model::parsed::ParsedModel;
use crate::model::projection::Projection;

const TELLING_KEYS: [&str; 5] = [
    "\"initial_location\"",
    "\"locationVariables\"",
    "\"inputGates\"",
    "\"outputGates\"",
    "\"switches\"",
];

/// Whether `text` was meant as such a model, even if it is no valid JSON.
pub(crate) fn starts(text: &str) -> bool {
    let keys = TELLING_KEYS.iter().filter(|key| text.contains(*key));
    text.trim_start().starts_with(['{', '[']) && keys.count() >= 2
}

/// Reads `source`, which is on this `side` of a refinement.
pub(crate) fn read(source: &Source, options: &ReadOptions, side: Side) -> Result<ParsedFile> {
    let root = Json::parse(source)?.object("a model of Lattest's")?;
    root.ensure_no_slip(&["initialValuation", "assignments"])?;
    let declarations = Declarations::read(&root, &source.name, options)?;
    let scope = Scope {
        declarations: &declarations,
        texts: &options.texts,
        gate: None,
    };
    let mut builder = EdgeBuilder {
        side,
        size: TotalSize::default(),
        warnings: Vec::new(),
    };
    let automaton = read_automaton(&root, scope, &mut builder)?;
    let model = assemble(declarations, automaton, options);

    let mut parsed = ParsedModel::with_metadata(source.metadata());
    parsed.metadata.description = root.optional("description").and_then(Json::as_string);
    parsed.warnings = builder.warnings;
    // A run without `delta` must be able to add it, or a written copy would allow more silence.
    let mut locations = model.automaton().locations.iter();
    parsed.has_optional_delta = locations.any(|own| !own.output_conditions.is_empty());
    declare_labels(&model.signatures, &model.texts, &mut parsed);
    // With these, a YAML file that imports it has its labels, and can give them bounds.
    let definitions = Definitions {
        signatures: model.signatures.clone(),
        texts: model.texts.clone(),
        ..Definitions::default()
    };
    let symbolic = Symbolic::new(Arc::new(model), Vec::new(), Projection::default());
    Ok(ParsedFile {
        definitions: Some(definitions),
        symbolic: Some(symbolic),
        ..parsed.into()
    })
}

/// The locations of the model at `root`, with their edges.
fn read_automaton(
    root: &Object<'_>,
    scope: Scope<'_>,
    builder: &mut EdgeBuilder,
) -> Result<Process> {
    let names = read_locations(root)?;
    let start = root.required("initial_location")?;
    let initial = find_location(&names, start)?;
    let without_edges = |name: &str| Location {
        name: name.into(),
        ..Location::default()
    };
    let mut locations: Vec<_> = names.iter().map(without_edges).collect();
    for ((source, id), switches) in &read_switches(root, scope, &names, &mut builder.size)? {
        let conjunction = Conjunction {
            id: *id,
            gate: &scope.declarations.gates[id.0],
            switches,
        };
        builder.add(&conjunction, &mut locations[source.0])?;
    }
    Ok(Process {
        name: String::new(),
        slot: scope.declarations.location,
        initial: Target::Location(initial, Vec::new()),
        origin: start.origin(),
        locations,
    })
}

/// The model that has these `declarations` and this `automaton`.
fn assemble(declarations: Declarations, automaton: Process, options: &ReadOptions) -> DataModel {
    let mut variables = declarations.variables;
    let last_location = automaton.locations.len() as Value - 1;
    variables.types[automaton.slot.0] = Scalar::range(0, last_location);
    let gates = declarations.gates.into_values();
    let signatures = gates.map(|gate| gate.signature).collect();
    DataModel::new(
        signatures,
        variables,
        vec![automaton],
        options.texts.clone(),
    )
}
