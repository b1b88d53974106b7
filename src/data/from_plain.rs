//! A plain model as an automaton without variables, so that it can be a process.

use std::sync::Arc;

use crate::data::expression::Expression;
use crate::data::model::{DataModel, Edge, Location, LocationId, Process, Rank, Target, Trigger};
use crate::data::signature::{Action, Role, Signature, SignatureId};
use crate::data::types::{Scalar, Texts, Value};
use crate::data::variables::Variables;
use crate::lattice::{Configuration, Operator, State};
use crate::model::alphabet::{DELTA, Direction, LabelName};
use crate::model::model_error::Origin;
use crate::model::parsed::{self, Key, ParsedLabel, ParsedModel};

/// Converts `parsed`, or says what it has that no process may. If it is the expansion of a `source`,
/// its labels keep their types. `direction_of` is asked about those without a mark.
pub(crate) fn from_plain(
    parsed: &ParsedModel,
    source: Option<&DataModel>,
    direction_of: impl Fn(&str) -> Option<Direction>,
    origin: &Arc<Origin>,
    texts: &Arc<Texts>,
) -> Result<DataModel, String> {
    if !parsed.projected_states.is_empty() || !parsed.with_output_pattern.is_empty() {
        return Err("`ignore`, `only` or a pattern of outputs".into());
    }
    let (signatures, actions) = signatures_of(parsed, source, direction_of)?;
    let location = |index| Location {
        name: parsed.names.get(State::new(index)).into(),
        ..Location::default()
    };
    let mut locations: Vec<_> = (0..parsed.names.len()).map(location).collect();
    for edge in &parsed.edges {
        let action = edge.key.label_index().map(|index| &actions[index]);
        if let Some(trigger) = trigger(&signatures, action, edge)? {
            let values = action.map_or(&[][..], |own| &own.values);
            let own = edge_on(trigger, values, choice(parsed, edge.target)?, origin);
            locations[edge.source.index()].edges.push(own);
        }
    }
    if let (Some(source), Some(first)) = (source, locations.first_mut()) {
        first.edges.extend(idle_takers(source, origin));
    }
    if parsed
        .edges
        .iter()
        .any(|edge| is_silence(parsed, edge) && may_go_on_alone(&locations[edge.source.index()]))
    {
        return Err("silence in a state with an output or an internal step".into());
    }
    let mut variables = Variables::default();
    let process = Process {
        name: String::new(),
        slot: variables.add_slot(Scalar::range(0, locations.len().saturating_sub(1) as Value)),
        initial: choice(parsed, parsed.initial)?,
        origin: origin.clone(),
        locations,
    };
    Ok(DataModel::new(
        signatures,
        variables,
        vec![process],
        texts.clone(),
    ))
}

/// The signatures for `parsed`, and what each of its labels is among them.
fn signatures_of(
    parsed: &ParsedModel,
    source: Option<&DataModel>,
    direction_of: impl Fn(&str) -> Option<Direction>,
) -> Result<(Vec<Signature>, Vec<Action>), String> {
    let mut signatures = source.map_or(Vec::new(), |own| own.signatures.clone());
    let mut actions = Vec::new();
    for label in parsed.labels() {
        let role = role_of(label, &direction_of)?;
        let name = label.direction.map(|own| LabelName::new(own, &label.name));
        let declared = name.and_then(|name| source?.action(&name));
        actions.push(declared.unwrap_or_else(|| {
            signatures.push(Signature::undeclared(&label.name, role));
            Action {
                signature: SignatureId(signatures.len() - 1),
                values: Vec::new(),
            }
        }));
    }
    Ok((signatures, actions))
}

/// An edge for just the label with these `values`.
fn edge_on(trigger: Trigger, values: &[Value], target: Target, origin: &Arc<Origin>) -> Edge {
    let fixed = |&value: &Value| Some(Expression::Constant(value));
    Edge {
        trigger,
        rank: Rank::Own,
        arguments: values.iter().map(fixed).collect(),
        guard: None,
        target,
        origin: origin.clone(),
    }
}

/// An edge that is never taken, for each input that `source` has a key for.
///
/// A key makes a handshake even if its guard never holds, and the expansion has lost such keys.
fn idle_takers(source: &DataModel, origin: &Arc<Origin>) -> Vec<Edge> {
    let is_taken =
        |&id: &_| source.signature(id).role == Role::INPUT && !source.takers(id).is_empty();
    let idle = |id| {
        let lowest = source.signature(id).lowest_values();
        Edge {
            guard: Some(Expression::Constant(0)),
            ..edge_on(Trigger::Takes(id), &lowest, Target::Constant(false), origin)
        }
    };
    source.signature_ids().filter(is_taken).map(idle).collect()
}

/// Whether `edge` lets its state be silent.
fn is_silence(parsed: &ParsedModel, edge: &parsed::Edge) -> bool {
    let is_delta = |label: &ParsedLabel| label.name == DELTA;
    let is_on_delta =
        edge.key == Key::OPTIONAL_DELTA || parsed.label(edge.key).is_some_and(is_delta);
    is_on_delta && !edge.target.is_bottom()
}

/// Whether `location` has a step that needs no input. A process is not silent while it has one.
fn may_go_on_alone(location: &Location) -> bool {
    let mut steps = location
        .edges
        .iter()
        .filter(|edge| !edge.target.is_bottom());
    steps.any(|edge| !matches!(edge.trigger, Trigger::Takes(_)))
}

/// Who takes part in `label`.
fn role_of(
    label: &ParsedLabel,
    direction_of: impl Fn(&str) -> Option<Direction>,
) -> Result<Role, String> {
    match label.direction.or_else(|| direction_of(&label.name)) {
        _ if label.name == DELTA => Ok(Role::OUTPUT),
        Some(direction) => Ok(Role::Visible(direction)),
        None if label.name == "i" => Ok(Role::Internal),
        None => Err(format!("the label `{}` without a direction", label.name)),
    }
}

/// What `edge`, whose label is `action`, is taken on; none if it says only what holds without it.
fn trigger(
    signatures: &[Signature],
    action: Option<&Action>,
    edge: &parsed::Edge,
) -> Result<Option<Trigger>, String> {
    let is_loop = edge.target == edge.source.into();
    Ok(match (edge.key, action.map(|own| own.signature)) {
        (Key::TAU, _) => Some(Trigger::Tau),
        (Key::OTHER_INPUT, _) if edge.target.is_top() => None,
        (Key::OTHER_OUTPUT, _) if edge.target.is_bottom() => None,
        (Key::OTHER_INPUT | Key::OTHER_OUTPUT, _) => return Err("a wildcard".into()),
        (_, Some(id)) if !signatures[id.0].is_delta() => match signatures[id.0].role {
            Role::INPUT if edge.target.is_top() => None,
            Role::INPUT => Some(Trigger::Takes(id)),
            _ => Some(Trigger::Gives(id)),
        },
        _ if is_loop || edge.target.is_bottom() => None,
        _ => {
            return Err(
                "a step on silence, as a converted model with `tau` has; take its source".into(),
            );
        }
    })
}

fn choice(parsed: &ParsedModel, target: Configuration) -> Result<Target, String> {
    if target.is_top() {
        return Err("`top`".into());
    }
    if parsed.lattice.has_conjunction(target) {
        return Err("a conjunction".into());
    }
    let location = |state: State| Target::Location(LocationId(state.index()), Vec::new());
    Ok(Target::Join(
        Operator::Or,
        parsed
            .lattice
            .states_in(target)
            .into_iter()
            .map(location)
            .collect(),
    ))
}
