//! The labels of a run, with their values.

use std::collections::BTreeSet;
use std::fmt;

use crate::data_reference::print::joined;
use crate::data_reference::syntax::{
    Argument, Automaton, Constants, Expression, Implementation, Kind, Mark, Name, Pattern, Problem,
    Scalar, Signature, Specification, Trigger, Value,
};

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Label {
    pub name: Name,
    pub values: Vec<Value>,
}

impl Label {
    /// The label that a key of a plain file names.
    fn named_by(pattern: &Pattern) -> Self {
        let values = pattern.arguments.iter().map(|argument| match argument {
            Argument::Equal(Expression::Literal(value)) => value.clone(),
            _ => unreachable!("a plain file has only values"),
        });
        Self {
            name: pattern.name,
            values: values.collect(),
        }
    }

    /// Whether its values are in their types. Only a plain file can name one whose values are not.
    pub fn is_within_types(&self, problem: &Problem) -> bool {
        let declared = problem.labels.iter().find(|label| label.name == self.name);
        let mut arguments = declared.unwrap().arguments.iter().zip(&self.values);
        arguments.all(|(scalar, value)| scalar.values(problem.constants).contains(value))
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.values.is_empty() {
            return write!(out, "{}", self.name);
        }
        write!(out, "{}({})", self.name, joined(&self.values, ","))
    }
}

/// A step as the rules see it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Input(Label),
    Output(Label),
    Delta,
}

impl Event {
    /// The event of a label that is taken or given.
    pub fn new(mark: Mark, label: Label) -> Self {
        match mark {
            Mark::Takes => Self::Input(label),
            Mark::Gives => Self::Output(label),
        }
    }

    /// Its direction. Silence is an output.
    pub fn mark(&self) -> Mark {
        match self {
            Self::Input(_) => Mark::Takes,
            Self::Output(_) | Self::Delta => Mark::Gives,
        }
    }

    /// Its label, unless it is silence.
    pub fn label(&self) -> Option<&Label> {
        match self {
            Self::Input(label) | Self::Output(label) => Some(label),
            Self::Delta => None,
        }
    }
}

impl fmt::Display for Event {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.label() {
            Some(label) => write!(out, "{}{label}", self.mark()),
            None => write!(out, "!delta"),
        }
    }
}

/// Every choice of a value for each of `scalars`.
pub fn tuples(scalars: &[Scalar], constants: Constants) -> Vec<Vec<Value>> {
    let Some((first, rest)) = scalars.split_first() else {
        return vec![Vec::new()];
    };
    let mut all = Vec::new();
    for value in first.values(constants) {
        for tail in tuples(rest, constants) {
            all.push([vec![value.clone()], tail].concat());
        }
    }
    all
}

/// The labels that `signature` declares.
pub fn labels(signature: &Signature, constants: Constants) -> Vec<Label> {
    let tuples = tuples(&signature.arguments, constants).into_iter();
    tuples
        .map(|values| Label {
            name: signature.name,
            values,
        })
        .collect()
}

/// The inputs and outputs that `signatures` declare.
pub fn declared(signatures: &[Signature], constants: Constants) -> BTreeSet<Event> {
    let mut events = BTreeSet::new();
    for signature in signatures {
        let labels = labels(signature, constants).into_iter();
        match signature.kind {
            Kind::Input => events.extend(labels.map(Event::Input)),
            Kind::Output => events.extend(labels.map(Event::Output)),
            Kind::Internal => {}
        }
    }
    events
}

/// The inputs and outputs that the file of `automaton` names.
pub fn named(automaton: &Automaton, constants: Constants) -> BTreeSet<Event> {
    if !automaton.is_plain {
        return declared(&automaton.labels, constants);
    }
    let patterns = automaton.patterns();
    patterns
        .map(|pattern| Event::new(pattern.mark, Label::named_by(pattern)))
        .collect()
}

/// The alphabet of the run.
pub fn of(problem: &Problem) -> Vec<Event> {
    let mut has_delta = problem.quiescence;
    let mut automata = Vec::new();
    if let Implementation::Automaton(automaton) = &problem.implementation {
        automata.push(automaton);
    }
    for specification in &problem.specifications {
        match specification {
            Specification::Automaton(automaton) => automata.extend(automaton.with_imports()),
            Specification::Formulas(_) => has_delta = true,
        }
    }

    let mut events = declared(&problem.labels, problem.constants);
    for automaton in automata {
        events.extend(named(automaton, problem.constants));
        has_delta |= automaton
            .transitions()
            .any(|own| own.trigger == Trigger::Delta);
    }
    events.extend(has_delta.then_some(Event::Delta));
    events.into_iter().collect()
}
