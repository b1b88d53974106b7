//! A plain model as an automaton without variables, so that it can be a process.

use std::sync::Arc;

use crate::data::model::{DataModel, Edge, Location, LocationId, Process, Rank, Target, Trigger};
use crate::data::signature::{Role, Signature, SignatureId};
use crate::data::types::{Scalar, Texts, Value};
use crate::data::variables::Variables;
use crate::lattice::{Configuration, Operator, State};
use crate::model::alphabet::{DELTA, Direction};
use crate::model::model_error::Origin;
use crate::model::parsed::{self, Key, ParsedLabel, ParsedModel};

/// Converts `parsed`, or says what it has that no process may. Each plain label becomes a signature
/// without values; `direction_of` is asked about those without a mark.
pub(crate) fn from_plain(
    parsed: &ParsedModel,
    direction_of: impl Fn(&str) -> Option<Direction>,
    origin: &Arc<Origin>,
    texts: &Arc<Texts>,
) -> Result<DataModel, String> {
    if !parsed.projected_states.is_empty() || !parsed.with_output_pattern.is_empty() {
        return Err("`ignore`, `only` or a pattern of outputs".into());
    }
    let mut signatures = Vec::new();
    for label in parsed.labels() {
        let unmarked = || format!("the label `{}` without a direction", label.name);
        let direction = label.direction.or_else(|| direction_of(&label.name));
        let role = match direction {
            _ if label.name == DELTA => Role::OUTPUT,
            None if label.name == "i" => Role::Internal,
            _ => Role::Visible(direction.ok_or_else(unmarked)?),
        };
        signatures.push(Signature::undeclared(&label.name, role));
    }
    let location = |index| Location {
        name: parsed.names.get(State::new(index)).into(),
        ..Location::default()
    };
    let mut locations: Vec<_> = (0..parsed.names.len()).map(location).collect();
    for edge in &parsed.edges {
        if let Some(trigger) = trigger(parsed, &signatures, edge)? {
            let (arguments, guard, origin) = (Vec::new(), None, origin.clone());
            let target = choice(parsed, edge.target)?;
            locations[edge.source.index()].edges.push(Edge {
                trigger,
                rank: Rank::Own,
                arguments,
                guard,
                target,
                origin,
            });
        }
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

/// What `edge` is taken on; none if it says only what holds without it.
fn trigger(
    parsed: &ParsedModel,
    signatures: &[Signature],
    edge: &parsed::Edge,
) -> Result<Option<Trigger>, String> {
    let label = parsed.label(edge.key).zip(edge.key.label_index());
    let is_loop = edge.target == edge.source.into();
    Ok(match (edge.key, label) {
        (Key::TAU, _) => Some(Trigger::Tau),
        (Key::OTHER_INPUT, _) if edge.target.is_top() => None,
        (Key::OTHER_OUTPUT, _) if edge.target.is_bottom() => None,
        (Key::OTHER_INPUT | Key::OTHER_OUTPUT, _) => return Err("a wildcard".into()),
        (_, Some((ParsedLabel { name, .. }, index))) if name != DELTA => {
            match signatures[index].role {
                Role::INPUT if edge.target.is_top() => None,
                Role::INPUT => Some(Trigger::Takes(SignatureId(index))),
                _ => Some(Trigger::Gives(SignatureId(index))),
            }
        }
        _ if is_loop || edge.target.is_bottom() => None,
        _ => return Err("a step on `delta`".into()),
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
