//! A choice of states and values.

use std::collections::BTreeMap;
use std::fmt;

use crate::data_reference::syntax::{ARRAY_LENGTH, Constants, Name, Shape, Value, Variable};

/// What has a state or a variable.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Owner {
    /// A single automaton, or all processes together.
    Model,
    Process(Name),
    Copy(Name, i128),
}

impl fmt::Display for Owner {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Model => Ok(()),
            Self::Process(name) => write!(out, "{name}"),
            Self::Copy(name, index) => write!(out, "{name}[{index}]"),
        }
    }
}

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Store {
    pub states: BTreeMap<Owner, usize>,
    pub values: BTreeMap<(Owner, Name), Value>,
}

impl Store {
    /// Gives `owner` these variables, with the values that they start as.
    pub fn declare(&mut self, owner: Owner, variables: &[Variable], constants: Constants) {
        for variable in variables {
            let first = variable.scalar.values(constants).remove(0);
            let default = match variable.shape {
                Shape::Single => first,
                Shape::Array => Value::List(vec![first; ARRAY_LENGTH]),
                Shape::Queue => Value::List(Vec::new()),
            };
            let value = variable.initial.clone().unwrap_or(default);
            self.values.insert((owner, variable.name), value);
        }
    }
}
