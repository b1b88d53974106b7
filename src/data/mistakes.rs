//! The signs that a model with data does not say what was meant, by its keys alone.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::data::evaluate::Evaluator;
use crate::data::expression::Expression;
use crate::data::model::{DataModel, Edge, Location, ProcessId, Target, Trigger};
use crate::data::signature::SignatureId;
use crate::data::types::Value;
use crate::model::alphabet::{Direction, LabelName};
use crate::model::mistake::{Design, Mistake};

impl DataModel {
    /// The likely mistakes of an automaton, as a rule.
    pub(crate) fn mistakes_as_rule(&self) -> Vec<Mistake> {
        let locations = self.automaton().locations.iter();
        let of_bans = locations.filter_map(undone_ban);
        of_bans.chain(self.outputs_in_vain()).collect()
    }

    /// What a rule may get wrong, where this is the implementation. `parts` are the files of its processes.
    pub(crate) fn design(&self, parts: &[Arc<Design>]) -> Design {
        let mut design = Design::default();
        for signature in &self.signatures {
            match signature.direction() {
                Some(direction) => design
                    .labels
                    .push(LabelName::new(direction, &signature.name)),
                None => design.internal_labels.push(signature.name.clone()),
            }
        }
        if self.has_processes {
            design.processes = self
                .processes
                .iter()
                .map(|own| without_indices(&own.name).into())
                .collect();
            design.mistakes = self.handshakes_with_oneself();
        }
        for part in parts {
            design
                .internal_labels
                .extend_from_slice(&part.internal_labels);
            design.mistakes.extend_from_slice(&part.mistakes);
        }
        design
    }

    /// The mistake of each label that a process gives and takes, where one of the two has no partner.
    fn handshakes_with_oneself(&self) -> Vec<Mistake> {
        let mut givers = vec![BTreeSet::new(); self.signatures.len()];
        for (index, process) in self.processes.iter().enumerate() {
            for edge in process.edges() {
                if let Trigger::Gives(id) = edge.trigger {
                    givers[id.0].insert(ProcessId(index));
                }
            }
        }
        let mistake = |id: SignatureId| {
            let (givers, takers) = (&givers[id.0], self.takers(id));
            let lone = takers.iter().find(|taker| givers.contains(taker));
            let lone = lone.filter(|_| givers.len() == 1 || takers.len() == 1)?;
            let (process, label) = (&self.processes[lone.0].name, &self.signature(id).name);
            let lacking = if takers.len() == 1 { "takes" } else { "gives" };
            (!self.is_only_copy(process)).then(|| {
                Mistake(format!(
                    "in the implementation, `{process}` gives and takes `{label}`, but no other process {lacking} it, and a handshake needs two; check the marks, or declare `{label}` under both `inputs` and `outputs`"
                ))
            })
        };
        self.signature_ids().filter_map(mistake).collect()
    }

    /// Whether `process` is the only one of a `for`. A constant may well leave it without its partners.
    fn is_only_copy(&self, process: &str) -> bool {
        let family = without_indices(process);
        let copies = self
            .processes
            .iter()
            .filter(|own| without_indices(&own.name) == family);
        family != process && copies.count() == 1
    }

    /// Whether each state has a wildcard for all labels, and no key forbids any.
    pub(crate) fn only_watches(&self) -> bool {
        let takes_all = |location: &Location, direction| {
            let mut edges = location.edges.iter();
            edges.any(|edge| edge.trigger == Trigger::Other(direction) && edge.guard.is_none())
        };
        let watches = |own| {
            Direction::BOTH
                .into_iter()
                .all(|direction| takes_all(own, direction))
        };
        self.automaton().locations.iter().all(watches)
            && !self.edges().any(|edge| edge.target.is_bottom())
    }

    /// The mistake of listing outputs in a rule that allows all others too, and never comes to ask more.
    fn outputs_in_vain(&self) -> Option<Mistake> {
        let mut parts = self.automaton().targets().flat_map(Target::parts);
        let stays_here = parts.all(|part| matches!(part, Target::Location(..) | Target::Join(..)));
        let name = self.edges().find_map(|edge| match edge.trigger {
            Trigger::Gives(id) if !self.is_internal(edge.trigger) => Some(&self.signature(id).name),
            _ => None,
        })?;
        (stays_here && self.only_watches()).then(|| {
            Mistake(format!(
                "it forbids no output, since a wildcard takes what no key does; `{name}!: bottom` forbids the rest of `{name}`"
            ))
        })
    }
}

/// `worker` for `worker[0]`.
pub(crate) fn without_indices(process: &str) -> &str {
    process.split_once('[').map_or(process, |(name, _)| name)
}

/// The mistake of a key that forbids only what another key of `location` allows.
fn undone_ban(location: &Location) -> Option<Mistake> {
    let (bans, others): (Vec<_>, Vec<_>) = location
        .edges
        .iter()
        .partition(|edge| edge.target.is_bottom());
    let is_switched_on = |ban: &&Edge| {
        let mut conjuncts = ban.guard.iter().flat_map(Expression::conjuncts);
        conjuncts.all(|own| own.as_constant() != Some(0))
    };
    bans.into_iter().filter(is_switched_on).find_map(|ban| {
        let wider = others.iter().find(|other| always_takes(other, ban))?;
        Some(Mistake(format!(
            "the ban at line {} has no effect: line {} allows the same, and each key is a choice; give that one a guard",
            ban.origin.line, wider.origin.line
        )))
    })
}

/// Whether `edge` takes each label that `other` does, whatever the variables hold.
fn always_takes(edge: &Edge, other: &Edge) -> bool {
    let constant = |argument: &Option<Expression>| argument.as_ref()?.as_constant();
    let covers = |(own, theirs): (&Option<_>, _)| {
        own.is_none() || constant(own).is_some_and(|value| constant(theirs) == Some(value))
    };
    let values = || {
        other
            .arguments
            .iter()
            .map(constant)
            .collect::<Option<Vec<_>>>()
    };
    edge.trigger == other.trigger
        && edge.rank == other.rank
        && edge.arguments.iter().zip(&other.arguments).all(covers)
        && edge
            .guard
            .as_ref()
            .is_none_or(|guard| values().is_some_and(|values| always_holds(guard, &values)))
}

/// Whether `guard` reads no variable, and holds for these `arguments`.
fn always_holds(guard: &Expression, arguments: &[Value]) -> bool {
    let is_read =
        |part: &Expression| matches!(part, Expression::Load(_) | Expression::Contains(..));
    let evaluator = Evaluator {
        state: &[],
        arguments,
    };
    !guard.any(&is_read) && evaluator.holds(guard) == Ok(true)
}
