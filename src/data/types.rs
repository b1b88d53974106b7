//! The types of values and of variables.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::model::names::Names;

/// An integer, or the number of a `bool`, of a name in a list, or of a text.
pub(crate) type Value = i128;

/// What a value is, apart from its bounds. Only values of one kind can be compared.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Bool,
    Integer,
    Text,
    Enumeration(Arc<[String]>),
}

impl fmt::Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => formatter.write_str("a bool"),
            Self::Integer => formatter.write_str("a number"),
            Self::Text => formatter.write_str("a text"),
            Self::Enumeration(names) => write!(formatter, "one of [{}]", names.join(", ")),
        }
    }
}

/// The values from `low` to `high`, both included. It is empty if `high` is less.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub(crate) low: Value,
    pub(crate) high: Value,
}

impl Interval {
    pub(crate) const BOOL: Self = Self::new(0, 1);

    pub(crate) const fn new(low: Value, high: Value) -> Self {
        Self { low, high }
    }

    pub(crate) fn only(value: Value) -> Self {
        Self::new(value, value)
    }

    pub(crate) fn contains(self, value: Value) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub(crate) fn is_empty(self) -> bool {
        self.high < self.low
    }

    /// The number of its values, as far as that can be counted.
    pub(crate) fn count(self) -> u128 {
        match self.is_empty() {
            true => 0,
            false => self.high.abs_diff(self.low).saturating_add(1),
        }
    }

    /// The smallest interval that holds both.
    pub(crate) fn hull(self, other: Self) -> Self {
        match (self.is_empty(), other.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ => Self::new(self.low.min(other.low), self.high.max(other.high)),
        }
    }

    pub(crate) fn intersection(self, other: Self) -> Self {
        Self::new(self.low.max(other.low), self.high.min(other.high))
    }
}

/// The number of ways to choose a value from each of `intervals`.
pub(crate) fn count_choices(intervals: impl IntoIterator<Item = Interval>) -> u128 {
    let counts = intervals.into_iter().map(Interval::count);
    counts.fold(1, u128::saturating_mul)
}

/// Each way to choose a value from each of `intervals`. The last one changes fastest.
pub(crate) fn choices(intervals: Vec<Interval>) -> impl Iterator<Item = Vec<Value>> {
    let is_possible = !intervals.iter().any(|interval| interval.is_empty());
    let first = is_possible.then(|| intervals.iter().map(|interval| interval.low).collect());
    std::iter::successors(first, move |last: &Vec<Value>| {
        let position = (0..last.len()).rfind(|&place| last[place] < intervals[place].high)?;
        let mut next = last.clone();
        next[position] += 1;
        for later in position + 1..next.len() {
            next[later] = intervals[later].low;
        }
        Some(next)
    })
}

/// The type of one value.
#[derive(Clone, Debug)]
pub(crate) struct Scalar {
    pub(crate) kind: Kind,
    pub(crate) values: Interval,
    /// What its file calls it under `types`.
    pub(crate) name: Option<Arc<str>>,
}

impl Scalar {
    pub(crate) fn boolean() -> Self {
        Self::unnamed(Kind::Bool, Interval::BOOL)
    }

    pub(crate) fn text() -> Self {
        Self::unnamed(Kind::Text, Interval::new(0, u32::MAX.into()))
    }

    pub(crate) fn range(low: Value, high: Value) -> Self {
        Self::unnamed(Kind::Integer, Interval::new(low, high))
    }

    pub(crate) fn enumeration(names: Arc<[String]>) -> Self {
        let values = Interval::new(0, names.len() as Value - 1);
        Self::unnamed(Kind::Enumeration(names), values)
    }

    /// The range that its names spell, if they are numbers that count up; else itself.
    pub(crate) fn as_range_if_numbers(&self) -> Self {
        let Kind::Enumeration(names) = &self.kind else {
            return self.clone();
        };
        let low = names[0].parse::<i32>().map_or(0, Value::from);
        match names
            .iter()
            .zip(low..)
            .all(|(name, number)| *name == number.to_string())
        {
            true => Self::range(low, low + self.values.high),
            false => self.clone(),
        }
    }

    fn unnamed(kind: Kind, values: Interval) -> Self {
        let name = None;
        Self { kind, values, name }
    }
}

/// Types are the same if their values are, whatever they are called.
impl PartialEq for Scalar {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind && self.values == other.values
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = match &self.kind {
            Kind::Bool => "bool".into(),
            Kind::Text => "text".into(),
            Kind::Integer => format!("{}..{}", self.values.low, self.values.high),
            Kind::Enumeration(names) => format!("[{}]", names.join(", ")),
        };
        match &self.name {
            Some(name) => write!(formatter, "`{name}` ({values})"),
            None => write!(formatter, "`{values}`"),
        }
    }
}

/// The type of a variable.
///
/// Its values lie in consecutive slots. A queue has its length and then its elements, and the
/// unused elements hold their lowest value, so equal queues have equal slots.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Type {
    Scalar(Scalar),
    Array(Box<Type>, usize),
    Queue(Scalar, usize),
}

impl Type {
    /// The number of its slots.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Scalar(_) => 1,
            Self::Array(element, length) => element.size().saturating_mul(*length),
            Self::Queue(_, capacity) => capacity.saturating_add(1),
        }
    }

    /// The number of indices that lead to a single value.
    pub(crate) fn dimensions(&self) -> usize {
        match self {
            Self::Scalar(_) => 0,
            Self::Array(element, _) => 1 + element.dimensions(),
            Self::Queue(..) => 1,
        }
    }

    /// Whether the two can be copied and compared slot by slot.
    pub(crate) fn has_shape_of(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Scalar(own), Self::Scalar(theirs)) => own.kind == theirs.kind,
            (Self::Array(own, length), Self::Array(theirs, same)) => {
                length == same && own.has_shape_of(theirs)
            }
            (Self::Queue(own, capacity), Self::Queue(theirs, same)) => {
                capacity == same && own.kind == theirs.kind && own.values.low == theirs.values.low
            }
            _ => false,
        }
    }

    /// The type of each of its slots.
    pub(crate) fn slots(&self) -> Vec<Scalar> {
        match self {
            Self::Scalar(scalar) => vec![scalar.clone()],
            Self::Array(element, length) => vec![element.slots(); *length].concat(),
            Self::Queue(element, capacity) => {
                let mut slots = vec![Scalar::range(0, *capacity as Value)];
                slots.resize(1 + capacity, element.clone());
                slots
            }
        }
    }
}

/// The texts of the models of a run, each with its number. The empty one has 0.
#[derive(Debug)]
pub(crate) struct Texts(Mutex<Names>);

impl Default for Texts {
    fn default() -> Self {
        let mut names = Names::default();
        names.intern("");
        Self(Mutex::new(names))
    }
}

impl Texts {
    pub(crate) fn number(&self, text: &str) -> Value {
        self.names().intern(text) as Value
    }

    pub(crate) fn text(&self, number: Value) -> String {
        self.names().get(number as usize).into()
    }

    fn names(&self) -> MutexGuard<'_, Names> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn choices_count_up_from_the_right() {
        let all = choices(vec![Interval::new(-1, 0), Interval::BOOL]);
        assert_eq!(Vec::from_iter(all), [[-1, 0], [-1, 1], [0, 0], [0, 1]]);
        assert_eq!(choices(Vec::new()).count(), 1);
        assert_eq!(choices(vec![Interval::new(1, 0)]).count(), 0);
    }

    #[test]
    fn a_queue_has_a_slot_for_its_length() {
        let queue = Type::Queue(Scalar::boolean(), 2);
        assert_eq!(queue.slots()[0], Scalar::range(0, 2));
        assert_eq!(Type::Array(Box::new(queue), 4).size(), 12);
    }
}
