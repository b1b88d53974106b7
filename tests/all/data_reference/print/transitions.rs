//! Keys and targets as text.

use std::fmt::{Display, Formatter, Result};

use crate::data_reference::print::joined;
use crate::data_reference::syntax::{
    Argument, Assignment, Mark, Pattern, STATES, Target, Transition, Trigger,
};

impl Display for Mark {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Takes => write!(out, "?"),
            Self::Gives => write!(out, "!"),
        }
    }
}

impl Display for Argument {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Any => write!(out, "_"),
            Self::Binder(name) => write!(out, "{name}"),
            Self::Equal(expression) => write!(out, "{expression}"),
        }
    }
}

impl Pattern {
    /// Its name and arguments.
    pub fn without_mark(&self) -> String {
        if self.arguments.is_empty() {
            return self.name.into();
        }
        format!("{}({})", self.name, joined(&self.arguments, ", "))
    }
}

impl Display for Pattern {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        write!(out, "{}{}", self.without_mark(), self.mark)
    }
}

impl Display for Trigger {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Label(pattern) => write!(out, "{pattern}"),
            Self::Group(group) => write!(out, "{}", group.name),
            Self::OtherWith(Mark::Takes) => write!(out, "other_input"),
            Self::OtherWith(Mark::Gives) => write!(out, "other_output"),
            Self::Other => write!(out, "other"),
            Self::Tau => write!(out, "tau"),
            Self::Delta => write!(out, "delta"),
        }
    }
}

impl Transition {
    /// Its trigger and guard.
    pub fn key(&self) -> String {
        match &self.guard {
            Some(guard) => format!("{} when {guard}", self.trigger),
            None => self.trigger.to_string(),
        }
    }
}

impl Display for Assignment {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Set(name, value) => write!(out, "{name} = {value}"),
            Self::SetElement(name, index, value) => write!(out, "{name}[{index}] = {value}"),
            Self::Push(name, value) => write!(out, "push({name}, {value})"),
            Self::Pop(name) => write!(out, "pop({name})"),
        }
    }
}

impl Target {
    /// Its text beside a `|` or before a `with`.
    fn alternative(&self) -> String {
        match self {
            Self::With(..) => format!("({self})"),
            _ => self.to_string(),
        }
    }

    /// Its text beside a `&`.
    fn conjunct(&self) -> String {
        match self {
            Self::With(..) | Self::Or(..) => format!("({self})"),
            _ => self.to_string(),
        }
    }
}

impl Display for Target {
    fn fmt(&self, out: &mut Formatter<'_>) -> Result {
        match self {
            Self::Top => write!(out, "top"),
            Self::Bottom => write!(out, "bottom"),
            Self::State(state) => write!(out, "{}", STATES[*state]),
            Self::Import => write!(out, "lib"),
            Self::And(one, other) => write!(out, "{} & {}", one.conjunct(), other.conjunct()),
            Self::Or(one, other) => write!(out, "{} | {}", one.alternative(), other.alternative()),
            Self::With(served, assignments) => {
                write!(
                    out,
                    "{} with {}",
                    served.alternative(),
                    joined(assignments, ", ")
                )
            }
        }
    }
}
