//! Expressions and assignments, once their names are resolved and their types are checked.

use std::sync::Arc;

use crate::data::types::{Interval, Value};

/// The place of one value in a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Slot(pub(crate) usize);

impl Slot {
    pub(crate) fn plus(self, offset: usize) -> Self {
        Self(self.0 + offset)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    /// It rounds down.
    Divide,
    /// It has the sign of the divisor.
    Remainder,
    ShiftLeft,
    ShiftRight,
    BitAnd,
    BitXor,
    BitOr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub(crate) fn holds<T: Ord>(self, left: T, right: T) -> bool {
        match self {
            Self::Equal => left == right,
            Self::Unequal => left != right,
            Self::Less => left < right,
            Self::AtMost => left <= right,
            Self::Greater => left > right,
            Self::AtLeast => left >= right,
        }
    }

    /// The comparison that says the same with its operands swapped.
    pub(crate) fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::AtMost => Self::AtLeast,
            Self::Greater => Self::Less,
            Self::AtLeast => Self::AtMost,
            symmetric => symmetric,
        }
    }
}

/// A `bool` is 0 or 1.
#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Constant(Value),
    /// The value at this position of the step's label.
    Argument(usize),
    Load(Place),
    Not(Box<Self>),
    Arithmetic(Arithmetic, Box<[Self; 2]>),
    Compare(Comparison, Box<[Self; 2]>),
    And(Vec<Self>),
    Or(Vec<Self>),
    /// The condition, the value if it holds, and the value if not.
    Conditional(Box<[Self; 3]>),
    /// Whether the array or queue at the place holds the value.
    Contains(Box<Self>, Place, Extent),
}

/// How many elements an array or a queue has.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Extent {
    Array(usize),
    /// As many as its first slot says, up to this capacity.
    Queue(usize),
}

impl Extent {
    /// The number of slots, if each element has one.
    pub(crate) fn size(self) -> usize {
        match self {
            Self::Array(length) => length,
            Self::Queue(capacity) => 1 + capacity,
        }
    }
}

/// A variable or an element of one. Indices that are known beforehand are already in `base`.
#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub(crate) base: Slot,
    /// Only the last can be of a queue.
    pub(crate) indices: Vec<Index>,
}

#[derive(Clone, Debug)]
pub(crate) struct Index {
    pub(crate) value: Expression,
    /// The index of the first element. Only for processes can it be other than 0.
    pub(crate) first: Value,
    pub(crate) extent: Extent,
    /// The slots of one element.
    pub(crate) stride: usize,
    /// What is indexed, for an error.
    pub(crate) name: Arc<str>,
}

#[derive(Clone, Debug)]
pub(crate) enum Assignment {
    /// All values are worked out before any is stored.
    Set(Vec<(Place, Expression)>),
    Push {
        queue: Place,
        capacity: usize,
        value: Expression,
    },
    Pop {
        queue: Place,
        capacity: usize,
        /// What an unused element holds.
        unused: Value,
    },
}

impl Place {
    pub(crate) fn of(base: Slot) -> Self {
        let indices = Vec::new();
        Self { base, indices }
    }

    /// The place `offset` slots further on.
    pub(crate) fn plus(&self, offset: usize) -> Self {
        Self {
            base: self.base.plus(offset),
            indices: self.indices.clone(),
        }
    }

    /// Its slot, if that is the same in every state.
    pub(crate) fn fixed(&self) -> Option<Slot> {
        self.indices.is_empty().then_some(self.base)
    }

    /// Every slot that it can be, each with the next `size - 1`. With an element of a queue comes the length.
    pub(crate) fn possible_slots(&self, size: usize) -> Vec<Slot> {
        let mut starts = vec![self.base];
        for index in &self.indices {
            let offsets = (0..index.extent.size()).map(|element| element * index.stride);
            let from = |start: Slot| offsets.clone().map(move |offset| start.plus(offset));
            starts = starts.into_iter().flat_map(from).collect();
        }
        let run = |start: Slot| (0..size).map(move |offset| start.plus(offset));
        starts.into_iter().flat_map(run).collect()
    }

    pub(crate) fn index_values(&self) -> impl Iterator<Item = &Expression> {
        self.indices.iter().map(|index| &index.value)
    }

    fn shift(&mut self, offset: usize) {
        self.base = self.base.plus(offset);
        for index in &mut self.indices {
            index.value.shift(offset);
        }
    }
}

impl Expression {
    pub(crate) fn arithmetic(operator: Arithmetic, left: Self, right: Self) -> Self {
        Self::Arithmetic(operator, Box::new([left, right]))
    }

    pub(crate) fn compare(comparison: Comparison, left: Self, right: Self) -> Self {
        Self::Compare(comparison, Box::new([left, right]))
    }

    pub(crate) fn as_constant(&self) -> Option<Value> {
        match *self {
            Self::Constant(value) => Some(value),
            _ => None,
        }
    }

    /// The expressions directly within it.
    pub(crate) fn operands(&self) -> Vec<&Self> {
        match self {
            Self::Constant(_) | Self::Argument(_) => Vec::new(),
            Self::Load(place) => place.index_values().collect(),
            Self::Not(operand) => vec![operand],
            Self::Arithmetic(_, operands) | Self::Compare(_, operands) => operands.iter().collect(),
            Self::And(operands) | Self::Or(operands) => operands.iter().collect(),
            Self::Conditional(operands) => operands.iter().collect(),
            Self::Contains(value, place, _) => place.index_values().chain([&**value]).collect(),
        }
    }

    /// Whether it, or an expression within it, passes `test`.
    pub(crate) fn any(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.operands().into_iter().any(|operand| operand.any(test))
    }

    pub(crate) fn uses_arguments(&self) -> bool {
        self.any(&|part| matches!(part, Self::Argument(_)))
    }

    /// The number of its operators and operands.
    pub(crate) fn size(&self) -> usize {
        1 + self.operands().into_iter().map(Self::size).sum::<usize>()
    }

    /// Whether it has a part that can be an error. If not, it may be skipped unnoticed.
    pub(crate) fn may_fail(&self) -> bool {
        use Arithmetic::{Divide, Remainder, ShiftLeft, ShiftRight};
        self.any(&|part| match part {
            Self::Load(place) | Self::Contains(_, place, _) => place.fixed().is_none(),
            Self::Arithmetic(Divide | Remainder | ShiftLeft | ShiftRight, operands) => {
                let is_harmless = |value| Interval::new(1, 64).contains(value);
                !operands[1].as_constant().is_some_and(is_harmless)
            }
            _ => false,
        })
    }

    /// The operands of its outermost `and`, in order; or itself.
    pub(crate) fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::And(operands) => operands.iter().flat_map(Self::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// Moves it to a model in which its variables lie `offset` slots further on.
    pub(crate) fn shift(&mut self, offset: usize) {
        let operands: &mut [Self] = match self {
            Self::Constant(_) | Self::Argument(_) => return,
            Self::Load(place) => return place.shift(offset),
            Self::Not(operand) => std::slice::from_mut(operand),
            Self::Arithmetic(_, operands) | Self::Compare(_, operands) => &mut operands[..],
            Self::And(operands) | Self::Or(operands) => operands,
            Self::Conditional(operands) => &mut operands[..],
            Self::Contains(value, place, _) => {
                place.shift(offset);
                std::slice::from_mut(value)
            }
        };
        for operand in operands {
            operand.shift(offset);
        }
    }
}

impl Assignment {
    /// As [`Expression::shift`].
    pub(crate) fn shift(&mut self, offset: usize) {
        match self {
            Self::Set(pairs) => {
                for (place, value) in pairs {
                    place.shift(offset);
                    value.shift(offset);
                }
            }
            Self::Push { queue, value, .. } => {
                queue.shift(offset);
                value.shift(offset);
            }
            Self::Pop { queue, .. } => queue.shift(offset),
        }
    }
}
