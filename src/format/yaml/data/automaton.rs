//! One automaton with data.

use std::sync::Arc;

use crate::data::model::{DataModel, Target};
use crate::data::typing::definitions::Definitions;
use crate::data::typing::scope::{Layout, Scope};
use crate::data::variables::Variables;
use crate::error::Result;
use crate::format::parse::parsed_file::{Content, UsedImport};
use crate::format::yaml::data::keys::KeyReader;
use crate::format::yaml::data::locations::{LocationReader, location_names};
use crate::format::yaml::data::signatures::Signatures;
use crate::format::yaml::data::variables::{add_member, read_variables};
use crate::format::yaml::import::{Import, repeated_import};
use crate::format::yaml::name_resolution::RuleScope;
use crate::format::yaml::sections::Sections;

/// An automaton, and the imports that its targets stand for.
pub(in crate::format::yaml) struct Automaton {
    pub(in crate::format::yaml) model: Arc<DataModel>,
    pub(in crate::format::yaml) imports: Vec<UsedImport>,
}

/// Reads the automaton of `rule`. It has its own copy of the variables of its `catalogue`, if it is in one.
pub(in crate::format::yaml) fn read_automaton(
    names: RuleScope<'_>,
    definitions: &Definitions,
    rule: &Sections<'_>,
    catalogue: Option<&Sections<'_>>,
    imports: &[Import],
) -> Result<Automaton> {
    let parameters = &names.parameters.constants;
    let constants = Scope::new(definitions, parameters);
    let mut variables = Variables::default();
    let mut member = add_member(location_names(rule, names)?, &mut variables);
    for sections in catalogue.into_iter().chain([rule]) {
        member
            .variables
            .extend(read_variables(sections, &constants, "", &mut variables)?);
    }
    let has_states = |import: &&Import| !matches!(import.file.content, Content::Declarations);
    let imports: Vec<_> = imports.iter().filter(has_states).collect();
    if let Some(import) = imports
        .iter()
        .find(|import| member.locations.find(&import.name).is_some())
    {
        return Err(repeated_import(names.tree, import.key, &import.name));
    }
    let signatures = Signatures::new(&definitions.signatures, false);
    let mut keys = KeyReader {
        names,
        definitions,
        signatures,
    };
    let reader = LocationReader {
        keys: &mut keys,
        layout: &Layout::default(),
        member: &member,
        parameters,
        imports: &imports,
    };
    let process = reader.read(rule, String::new())?;

    let parts: Vec<_> = process.targets().flat_map(Target::parts).collect();
    let is_used = |place| {
        parts
            .iter()
            .any(|part| matches!(part, Target::Import(own) if *own == place))
    };
    let imports = (0..)
        .zip(&imports)
        .map(|(place, import)| import.used(names.tree, is_used(place)))
        .collect();
    let model = DataModel::new(
        keys.signatures.list,
        variables,
        vec![process],
        definitions.texts.clone(),
    );
    ensure_closable(&model)?;
    Ok(Automaton {
        model: Arc::new(model),
        imports,
    })
}

/// Refuses internal steps beside a conjunction.
fn ensure_closable(model: &DataModel) -> Result<()> {
    let has_conjunction = model.automaton().targets().any(Target::has_conjunction);
    match model
        .edges()
        .find(|edge| has_conjunction && model.is_internal(edge.trigger))
    {
        Some(edge) => Err(edge.origin.error(
            "an internal step is not allowed in a model with a conjunction",
            "move the part with `tau` to a file of its own and import it",
        )),
        None => Ok(()),
    }
}
