//! A model with data: one automaton with variables, or several processes.

use std::sync::Arc;

use crate::data::expression::{Assignment, Expression, Slot};
use crate::data::signature::{Action, Role, Signature, SignatureId, name_without_values};
use crate::data::types::{Texts, Value};
use crate::data::variables::Variables;
use crate::lattice::Operator;
use crate::model::alphabet::{Direction, LabelName};
use crate::model::model_error::Origin;

/// A state as a file lists it, without the values of the variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LocationId(pub(crate) usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ProcessId(pub(crate) usize);

/// What an edge is taken on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Trigger {
    Tau,
    /// `x?`: an input, or a label that another process gives.
    Takes(SignatureId),
    /// `x!`
    Gives(SignatureId),
    /// A wildcard. As a label, one that the model does not declare.
    Other(Direction),
}

impl Trigger {
    pub(crate) fn signature(self) -> Option<SignatureId> {
        match self {
            Self::Takes(signature) | Self::Gives(signature) => Some(signature),
            Self::Tau | Self::Other(_) => None,
        }
    }

    /// The wildcard that covers it.
    pub(crate) fn wildcard(self) -> Option<Self> {
        match self {
            Self::Takes(_) => Some(Self::Other(Direction::Input)),
            Self::Gives(_) => Some(Self::Other(Direction::Output)),
            Self::Tau | Self::Other(_) => None,
        }
    }
}

/// An edge takes a label only if no edge of an earlier rank does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Rank {
    Own,
    Group,
    /// `other_input` and `other_output`.
    OneDirection,
    /// `other`.
    BothDirections,
}

/// A configuration with assignments.
#[derive(Clone, Debug)]
pub(crate) enum Target {
    /// ⊤ or ⊥.
    Constant(bool),
    /// With all assignments that serve it, in order.
    Location(LocationId, Vec<Assignment>),
    /// The start of an imported file, by its place among the imports.
    Import(usize),
    Join(Operator, Vec<Self>),
    /// The target where the condition holds, and ⊤ elsewhere. No process has it.
    If(Expression, Box<Self>),
}

impl Target {
    /// It, and all targets within it.
    pub(crate) fn parts(&self) -> Vec<&Self> {
        match self {
            Self::Join(_, operands) => {
                let within = operands.iter().flat_map(Self::parts);
                [self].into_iter().chain(within).collect()
            }
            Self::If(_, target) => [self].into_iter().chain(target.parts()).collect(),
            _ => vec![self],
        }
    }

    /// The locations in it, each with its assignments.
    pub(crate) fn locations(&self) -> impl Iterator<Item = (LocationId, &[Assignment])> {
        self.parts().into_iter().filter_map(|part| match part {
            Self::Location(location, assignments) => Some((*location, &assignments[..])),
            _ => None,
        })
    }

    /// Calls `change` on the assignments of each location in it.
    pub(crate) fn change_assignments(&mut self, change: &mut impl FnMut(&mut Vec<Assignment>)) {
        match self {
            Self::Location(_, assignments) => change(assignments),
            Self::Join(_, operands) => {
                for operand in operands {
                    operand.change_assignments(change);
                }
            }
            Self::If(_, target) => target.change_assignments(change),
            Self::Constant(_) | Self::Import(_) => {}
        }
    }

    pub(crate) fn has_conjunction(&self) -> bool {
        let is_conjunction = |part: &Self| matches!(part, Self::Join(Operator::And, _));
        self.parts().into_iter().any(is_conjunction)
    }

    /// Whether it is a choice of locations, which is all that a process can have.
    pub(crate) fn is_choice(&self) -> bool {
        self.parts().into_iter().all(|part| {
            matches!(
                part,
                Self::Location(..) | Self::Constant(false) | Self::Join(Operator::Or, _)
            )
        })
    }
}

/// A key of a state, with its target.
#[derive(Clone, Debug)]
pub(crate) struct Edge {
    pub(crate) trigger: Trigger,
    pub(crate) rank: Rank,
    /// What each value of the label must equal; none takes any value.
    pub(crate) arguments: Vec<Option<Expression>>,
    pub(crate) guard: Option<Expression>,
    pub(crate) target: Target,
    pub(crate) origin: Arc<Origin>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Location {
    pub(crate) name: String,
    /// By rank.
    pub(crate) edges: Vec<Edge>,
    /// Whether it allows a pattern of outputs, and so has an output whatever the alphabet holds.
    pub(crate) allows_output_pattern: bool,
    /// Where one of these holds it is not silent, even if its keys allow no output.
    pub(crate) output_conditions: Vec<Expression>,
}

/// A process, or the one automaton of a model that has none.
#[derive(Clone, Debug)]
pub(crate) struct Process {
    /// Empty for that one automaton.
    pub(crate) name: String,
    /// It holds the location.
    pub(crate) slot: Slot,
    pub(crate) initial: Target,
    /// Where `initial` stands.
    pub(crate) origin: Arc<Origin>,
    pub(crate) locations: Vec<Location>,
}

impl Process {
    pub(crate) fn location(&self, state: &[Value]) -> &Location {
        &self.locations[state[self.slot.0] as usize]
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.locations.iter().flat_map(|location| &location.edges)
    }

    /// A copy for a model in which its slots lie `offset` further on.
    pub(crate) fn shifted(&self, offset: usize) -> Self {
        let mut copy = Self {
            slot: self.slot.plus(offset),
            ..self.clone()
        };
        let mut shift = |assignments: &mut Vec<Assignment>| {
            assignments.iter_mut().for_each(|own| own.shift(offset))
        };
        copy.initial.change_assignments(&mut shift);
        for edge in copy
            .locations
            .iter_mut()
            .flat_map(|location| &mut location.edges)
        {
            edge.target.change_assignments(&mut shift);
            let expressions = edge.arguments.iter_mut().flatten().chain(&mut edge.guard);
            expressions.for_each(|expression| expression.shift(offset));
        }
        copy
    }

    /// The initial configuration, and the target of each edge.
    pub(crate) fn targets(&self) -> impl Iterator<Item = &Target> {
        let of_edges = self.edges().map(|edge| &edge.target);
        [&self.initial].into_iter().chain(of_edges)
    }
}

#[derive(Debug)]
pub(crate) struct DataModel {
    pub(crate) signatures: Vec<Signature>,
    pub(crate) variables: Variables,
    pub(crate) processes: Vec<Process>,
    /// Whether its file has `processes`. If not, it has one automaton.
    pub(crate) has_processes: bool,
    pub(crate) texts: Arc<Texts>,
    /// By signature: the processes that have a key which takes it.
    takers: Vec<Vec<ProcessId>>,
}

impl DataModel {
    pub(crate) fn new(
        signatures: Vec<Signature>,
        variables: Variables,
        processes: Vec<Process>,
        texts: Arc<Texts>,
    ) -> Self {
        let mut takers = vec![Vec::new(); signatures.len()];
        for (index, process) in processes.iter().enumerate() {
            for edge in process.edges() {
                if let Trigger::Takes(signature) = edge.trigger
                    && takers[signature.0].last() != Some(&ProcessId(index))
                {
                    takers[signature.0].push(ProcessId(index));
                }
            }
        }
        Self {
            signatures,
            variables,
            has_processes: processes.iter().any(|process| !process.name.is_empty()),
            processes,
            texts,
            takers,
        }
    }

    pub(crate) fn signature(&self, id: SignatureId) -> &Signature {
        &self.signatures[id.0]
    }

    pub(crate) fn signature_ids(&self) -> impl Iterator<Item = SignatureId> + use<> {
        (0..self.signatures.len()).map(SignatureId)
    }

    /// The processes that can take `signature`. If there are any, giving it is a handshake.
    pub(crate) fn takers(&self, signature: SignatureId) -> &[ProcessId] {
        &self.takers[signature.0]
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.processes.iter().flat_map(Process::edges)
    }

    /// The automaton of a model without processes.
    pub(crate) fn automaton(&self) -> &Process {
        &self.processes[0]
    }

    /// Whether the length of its counterexamples counts internal steps.
    pub(crate) fn counts_internal_steps(&self) -> bool {
        self.has_processes || !self.variables.list.is_empty()
    }

    /// Whether no one outside sees a step on `trigger`.
    pub(crate) fn is_internal(&self, trigger: Trigger) -> bool {
        let is_internal = |id| self.signature(id).role == Role::Internal;
        trigger == Trigger::Tau || trigger.signature().is_some_and(is_internal)
    }

    pub(crate) fn has_internal_steps(&self) -> bool {
        self.edges().any(|edge| self.is_internal(edge.trigger))
    }

    /// Whether [`Self::steps`] says all about it: it has only what a process may have.
    pub(crate) fn has_only_steps(&self) -> bool {
        let is_step = |edge: &Edge| match edge.trigger {
            Trigger::Other(_) => false,
            Trigger::Gives(signature) => !self.signature(signature).is_delta(),
            Trigger::Tau | Trigger::Takes(_) => true,
        };
        let has_pattern = |process: &Process| {
            process
                .locations
                .iter()
                .any(|own| own.allows_output_pattern || !own.output_conditions.is_empty())
        };
        let mut targets = self.processes.iter().flat_map(Process::targets);
        self.edges().all(is_step)
            && targets.all(Target::is_choice)
            && !self.processes.iter().any(has_pattern)
    }

    /// What `label` is to this model, if it declares it.
    pub(crate) fn action(&self, label: &LabelName) -> Option<Action> {
        find_action(&self.signatures, label, &self.texts)
    }

    /// The plain label of `action`; none if it is internal.
    pub(crate) fn label(&self, action: &Action) -> Option<LabelName> {
        self.signature(action.signature)
            .label(&action.values, &self.texts)
    }

    /// `?put(7)` or `!ok`; an internal label has no mark, and no label at all is `tau`.
    pub(crate) fn spell(&self, action: Option<&Action>) -> String {
        let Some(action) = action else {
            return "tau".into();
        };
        match self.label(action) {
            Some(label) => label.spell(),
            None => self
                .signature(action.signature)
                .spell(&action.values, &self.texts),
        }
    }

    /// `idle{count=1}`, or for processes `{sender=idle,sender.turn=0}`. No two states have one name.
    pub(crate) fn state_name(&self, state: &[Value]) -> String {
        let mut parts = Vec::new();
        let mut name = String::new();
        for process in &self.processes {
            let location = &process.location(state).name;
            match self.has_processes {
                true => parts.push(format!("{}={location}", process.name)),
                false => name.clone_from(location),
            }
        }
        for variable in &self.variables.list {
            parts.push(format!(
                "{}={}",
                variable.name,
                variable.observe(state, &self.texts)
            ));
        }
        match parts.is_empty() {
            true => name,
            false => format!("{name}{{{}}}", parts.join(",")),
        }
    }
}

/// The visible one of `signatures` that `label` belongs to, with its values.
pub(crate) fn find_action(
    signatures: &[Signature],
    label: &LabelName,
    texts: &Texts,
) -> Option<Action> {
    let name = name_without_values(&label.text);
    signatures
        .iter()
        .enumerate()
        .find_map(|(index, signature)| {
            let is_named = signature.name == name || signature.name == label.text;
            if !is_named || signature.direction() != Some(label.direction) {
                return None;
            }
            Some(Action {
                signature: SignatureId(index),
                values: signature.parse(&label.text, texts)?,
            })
        })
}
