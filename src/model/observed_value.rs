//! The value of a variable, apart from its model.

use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ObservedValue {
    Bool(bool),
    /// It fits 64 bits, with a sign or without.
    Integer(i128),
    Name(String),
    Text(String),
    /// An array, or what a queue holds.
    List(Vec<Self>),
}

impl ObservedValue {
    pub(crate) fn to_json(&self) -> serde_json::Value {
        match self {
            Self::Bool(value) => (*value).into(),
            Self::Integer(value @ ..0) => (*value as i64).into(),
            Self::Integer(value) => (*value as u64).into(),
            Self::Name(text) | Self::Text(text) => text.as_str().into(),
            Self::List(items) => items.iter().map(Self::to_json).collect(),
        }
    }
}

/// As an expression of a model file, without spaces.
impl fmt::Display for ObservedValue {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => formatter.write_str(name),
            Self::List(items) => {
                let items: Vec<_> = items.iter().map(Self::to_string).collect();
                write!(formatter, "[{}]", items.join(","))
            }
            _ => self.to_json().fmt(formatter),
        }
    }
}
