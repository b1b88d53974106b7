//! `variables`, and the slots of a model.

use std::collections::BTreeMap;

use crate::data::types::{Kind, Scalar, Value};
use crate::data::typing::scope::{Member, Scope};
use crate::data::variables::{MOST_SLOTS, Variable, Variables};
use crate::error::Result;
use crate::format::yaml::data::definitions::named;
use crate::format::yaml::sections::Sections;
use crate::format::yaml::tree::{Node, Tree};
use crate::model::names::Names;

/// Adds the `variables` of `sections` to `all`, with `prefix` before their names. Gives them by their own names.
pub(super) fn read_variables(
    sections: &Sections<'_>,
    scope: &Scope<'_>,
    prefix: &str,
    all: &mut Variables,
) -> Result<BTreeMap<String, Variable>> {
    let tree = sections.tree;
    let mut variables = BTreeMap::new();
    for entry in named(sections, "variables", "count: 0..3")? {
        let name = entry.name;
        let declared = tree.read(entry.value, "a type", |text| scope.declaration(text))?;
        let lists_it =
            |slot: &Scalar| matches!(&slot.kind, Kind::Enumeration(names) if names.contains(&name));
        if scope.constant(&name).is_some() || declared.of_type.slots().iter().any(lists_it) {
            let message =
                format!("`{name}` is already a constant, a name of `for`, or a value of this type");
            return Err(tree.error(entry.key, message, "give the variable another name"));
        }
        let variable = all.add(format!("{prefix}{name}"), declared.of_type, &declared.start);
        ensure_room(tree, entry.key, all)?;
        variables.insert(name, variable);
    }
    Ok(variables)
}

/// Adds the slot of a process that has these `locations`. Its variables must come next.
pub(super) fn add_member(locations: Names, all: &mut Variables) -> Member {
    let last = locations.len().saturating_sub(1) as Value;
    let location = all.add_slot(Scalar::range(0, last));
    Member {
        location,
        locations,
        variables: BTreeMap::new(),
    }
}

/// Refuses what stands at `node` if the states have grown too large with it.
pub(super) fn ensure_room(tree: &Tree<'_>, node: Node, all: &Variables) -> Result<()> {
    if all.types.len() > MOST_SLOTS {
        let message = format!("with this, a state has more values than the limit of {MOST_SLOTS}");
        return Err(tree.error(
            node,
            message,
            "take smaller arrays and queues, or fewer processes",
        ));
    }
    Ok(())
}
