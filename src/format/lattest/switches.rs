//! The locations of a model, and the switches between them.

use indexmap::IndexMap;

use crate::data::expression::{Assignment, Place, Slot};
use crate::data::model::{LocationId, Target};
use crate::data::signature::SignatureId;
use crate::data::typing::scope::did_you_mean;
use crate::error::Result;
use crate::format::lattest::expressions::Scope;
use crate::format::lattest::json::{Json, Object};
use crate::format::lattest::term::Term;
use crate::format::parse::source::shown;
use crate::model::names::Names;

/// Of all expressions of a model together, with a copy for each use.
const LARGEST_SIZE: usize = 2_000_000;

/// A transition.
pub(super) struct Switch<'a> {
    pub(super) guard: Term,
    pub(super) target: Target,
    pub(super) json: Json<'a>,
}

/// The switches of each location on each gate.
pub(super) type Switches<'a> = IndexMap<(LocationId, SignatureId), Vec<Switch<'a>>>;

/// The size of the expressions that were made so far.
#[derive(Default)]
pub(super) struct TotalSize(usize);

impl TotalSize {
    /// Counts an expression of this `size` for the switch at `json`, or refuses it.
    pub(super) fn add(&mut self, size: usize, json: Json<'_>) -> Result<()> {
        self.0 = self.0.saturating_add(size);
        if self.0 <= LARGEST_SIZE {
            return Ok(());
        }
        let message = format!(
            "with this switch, the expressions grow past the limit of {LARGEST_SIZE} parts"
        );
        Err(json.error(
            message,
            "simplify its guard, or split the model into several files",
        ))
    }
}

/// The names under `locations`.
pub(super) fn read_locations(model: &Object<'_>) -> Result<Names> {
    let mut locations = Names::default();
    for json in model.required("locations")?.list("`locations`")? {
        locations.intern(&json.identifier("a location")?);
    }
    Ok(locations)
}

/// The one of `locations` that `json` names.
pub(super) fn find_location(locations: &Names, json: Json<'_>) -> Result<LocationId> {
    let name = json.identifier("a location")?;
    locations.find(&name).map(LocationId).ok_or_else(|| {
        let message = format!("unknown location {}", shown(&name));
        json.error(message, "list it under `locations`")
    })
}

/// Reads `switches`, with the guards and the assignments that they name.
pub(super) fn read_switches<'a>(
    model: &Object<'a>,
    scope: Scope<'_>,
    locations: &Names,
    size: &mut TotalSize,
) -> Result<Switches<'a>> {
    let named = Named {
        guards: model.section("guards")?,
        assignments: model.optional_section("assignments")?,
    };
    named.check(scope)?;
    let declarations = scope.declarations;
    let mut switches = Switches::new();
    for &json in model.section("switches")?.values() {
        let switch = json.object("a switch")?;
        switch.ensure_no_slip(&["guard", "assignments"])?;
        let source = find_location(locations, switch.required("init_loc")?)?;
        let end = find_location(locations, switch.required("end_loc")?)?;
        let id = *find(
            &declarations.gate_identifiers,
            switch.required("gate")?,
            "gate",
        )?;
        let gate = Some(&declarations.gates[id.0]);
        let scope = Scope { gate, ..scope };

        let guard = named.guard_of(&switch, scope)?;
        size.add(guard.size(), json)?;
        let values = named.assignments_of(&switch, scope, size)?;
        let target = target(end, &values);
        let same_gate = switches.entry((source, id)).or_default();
        same_gate.push(Switch {
            guard,
            target,
            json,
        });
    }
    Ok(switches)
}

/// The guards and the assignments, which switches refer to by name.
struct Named<'a> {
    guards: IndexMap<String, Json<'a>>,
    assignments: IndexMap<String, Json<'a>>,
}

impl Named<'_> {
    /// Checks them all, as Lattest does, even those that no switch uses.
    fn check(&self, scope: Scope<'_>) -> Result<()> {
        for &json in self.guards.values() {
            scope.guard(json)?;
        }
        for &json in self.assignments.values() {
            scope.assignment(json)?;
        }
        Ok(())
    }

    /// The guard of `switch`.
    fn guard_of(&self, switch: &Object<'_>, scope: Scope<'_>) -> Result<Term> {
        let Some(name) = switch.optional("guard") else {
            return Ok(Term::TRUE);
        };
        if name.as_string().is_none() {
            let help = "name one entry of `guards`; join several conditions there with `&&`";
            return Err(name.error("the guard of a switch must be one name", help));
        }
        scope.guard(*find(&self.guards, name, "guard")?)
    }

    /// The new value of each variable that `switch` assigns.
    fn assignments_of(
        &self,
        switch: &Object<'_>,
        scope: Scope<'_>,
        size: &mut TotalSize,
    ) -> Result<IndexMap<Slot, Term>> {
        let mut values = IndexMap::new();
        let Some(names) = switch.optional("assignments") else {
            return Ok(values);
        };
        for name in names.list("the assignments of a switch")? {
            let (slot, value) = scope.assignment(*find(&self.assignments, name, "assignment")?)?;
            size.add(value.size(), switch.json)?;
            if values.get(&slot).is_some_and(|known| *known != value) {
                let variable = shown(scope.declarations.variables.name_at(slot));
                let help = "assignments are simultaneous, so keep one of the two";
                return Err(name.error(format!("this switch assigns {variable} twice"), help));
            }
            values.insert(slot, value);
        }
        Ok(values)
    }
}

/// The location `end`, where the variables have got their new `values` all at once.
fn target(end: LocationId, values: &IndexMap<Slot, Term>) -> Target {
    let pair = |(&slot, value): (&Slot, &Term)| (Place::of(slot), value.expression());
    let pairs: Vec<_> = values.iter().map(pair).collect();
    let assignment = (!pairs.is_empty()).then_some(Assignment::Set(pairs));
    Target::Location(end, assignment.into_iter().collect())
}

/// The one of the `known` entries that `json` names. An error calls it a `what`.
fn find<'m, T>(known: &'m IndexMap<String, T>, json: Json<'_>, what: &str) -> Result<&'m T> {
    let name = json.identifier(&format!("the name of the {what}"))?;
    known.get(&name).ok_or_else(|| {
        let near = did_you_mean(&name, known.keys());
        let message = format!("unknown {what} {}{near}", shown(&name));
        json.error(
            message,
            &format!("write the key under which the {what} is declared"),
        )
    })
}
