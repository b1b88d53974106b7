//! The variables of a model, and where their values lie in a state.

use crate::data::expression::Slot;
use crate::data::signature::spell_value;
use crate::data::types::{Interval, Kind, Scalar, Texts, Type, Value};
use crate::model::observed_value::ObservedValue;

/// The most values that a state may hold.
pub(crate) const MOST_SLOTS: usize = 100_000;

/// A state of a model with data: a value for each slot.
pub(crate) type Valuation = Vec<Value>;

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    /// With its process in front, as in `sender.turn`.
    pub(crate) name: String,
    pub(crate) of_type: Type,
    pub(crate) first: Slot,
}

impl Variable {
    /// Its part of `state`.
    pub(crate) fn values<'a>(&self, state: &'a [Value]) -> &'a [Value] {
        &state[self.first.0..][..self.of_type.size()]
    }

    pub(crate) fn observe(&self, state: &[Value], texts: &Texts) -> ObservedValue {
        observe(&self.of_type, self.values(state), texts)
    }
}

/// The slots of a state: those of the variables, and one for the location of each process.
#[derive(Clone, Debug, Default)]
pub(crate) struct Variables {
    /// In the order of their slots.
    pub(crate) list: Vec<Variable>,
    /// By slot.
    pub(crate) types: Vec<Scalar>,
    /// The values before any assignment.
    pub(crate) start: Valuation,
}

impl Variables {
    /// Adds a variable whose slots begin with the values `start`.
    pub(crate) fn add(&mut self, name: String, of_type: Type, start: &[Value]) -> Variable {
        let first = Slot(self.types.len());
        self.types.extend(of_type.slots());
        self.start.extend(start);
        let variable = Variable {
            name,
            of_type,
            first,
        };
        self.list.push(variable.clone());
        variable
    }

    /// Adds a slot that belongs to no variable.
    pub(crate) fn add_slot(&mut self, scalar: Scalar) -> Slot {
        self.start.push(scalar.values.low);
        self.types.push(scalar);
        Slot(self.types.len() - 1)
    }

    /// By slot: the values that its type allows.
    pub(crate) fn intervals(&self) -> Vec<Interval> {
        self.types.iter().map(|own| own.values).collect()
    }

    /// The name of the variable that `slot` belongs to.
    pub(crate) fn name_at(&self, slot: Slot) -> &str {
        let later = self.list.partition_point(|variable| variable.first <= slot);
        self.list[..later].last().map_or("", |own| &own.name)
    }
}

/// The `values` of a variable of the type `of_type`, as people see them.
fn observe(of_type: &Type, values: &[Value], texts: &Texts) -> ObservedValue {
    let scalar = |scalar: &Scalar, value: Value| match &scalar.kind {
        Kind::Bool => ObservedValue::Bool(value != 0),
        Kind::Integer => ObservedValue::Integer(value),
        Kind::Enumeration(_) => ObservedValue::Name(spell_value(&scalar.kind, value, texts)),
        Kind::Text => ObservedValue::Text(texts.text(value)),
    };
    match of_type {
        Type::Scalar(own) => scalar(own, values[0]),
        Type::Array(element, _) => {
            let parts = values.chunks(element.size());
            ObservedValue::List(parts.map(|part| observe(element, part, texts)).collect())
        }
        Type::Queue(element, _) => {
            let held = &values[1..][..values[0] as usize];
            ObservedValue::List(held.iter().map(|&value| scalar(element, value)).collect())
        }
    }
}
