//! The free distributive lattice over states, as shared monotone formulas.
//!
//! Invariant: a gate has at least two operands, sorted and distinct, none of them a constant or a
//! gate with the same operator, and all of them older than the gate. [`Lattice::join`] is the only
//! way to make one. So a formula equals ⊤ or ⊥ exactly when it *is* that constant, and counting up
//! through the gates visits operands first.

pub(crate) mod normal_form;
#[cfg(test)]
mod tests;
pub(crate) mod traverse;

use hashbrown::HashTable;
use std::hash::BuildHasher;

/// `items` as a set: sorted, and each once.
pub(crate) fn ascending<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut set = Vec::from_iter(items);
    set.sort_unstable();
    set.dedup();
    set
}

/// A state of one automaton, numbered from 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct State(u32);

impl State {
    pub(crate) const FIRST: Self = Self(0);

    #[inline]
    pub(crate) fn new(index: usize) -> Self {
        debug_assert!(index < Configuration::GATE as usize - 2);
        Self(index as u32)
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    /// This state, in an automaton that has `offset` others before it.
    pub(crate) fn shifted(self, offset: usize) -> Self {
        Self::new(self.index() + offset)
    }
}

/// A formula. Constants and single states stand alone; any other belongs to one [`Lattice`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Configuration(u32);

impl Configuration {
    pub(crate) const BOTTOM: Self = Self(0);
    pub(crate) const TOP: Self = Self(1);
    const GATE: u32 = 1 << 31;

    #[inline]
    pub(crate) fn is_bottom(self) -> bool {
        self == Self::BOTTOM
    }

    #[inline]
    pub(crate) fn is_top(self) -> bool {
        self == Self::TOP
    }

    #[inline]
    pub(crate) fn is_constant(self) -> bool {
        self.0 < 2
    }

    #[inline]
    pub(crate) fn constant(value: bool) -> Self {
        Self(value.into())
    }

    #[inline]
    pub(crate) fn as_state(self) -> Option<State> {
        (2..Self::GATE).contains(&self.0).then(|| State(self.0 - 2))
    }

    /// A dense number: the constants, then `state_count` states, then the gates.
    #[inline]
    pub(crate) fn slot(self, state_count: usize) -> usize {
        match self.gate_index() {
            Some(gate) => 2 + state_count + gate,
            None => self.0 as usize,
        }
    }

    #[inline]
    fn gate_index(self) -> Option<usize> {
        (self.0 >= Self::GATE).then(|| (self.0 - Self::GATE) as usize)
    }

    fn gate(index: usize) -> Self {
        Self(Self::GATE + index as u32)
    }
}

impl From<State> for Configuration {
    #[inline]
    fn from(state: State) -> Self {
        Self(state.0 + 2)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operator {
    And,
    Or,
}

impl Operator {
    pub(crate) fn dual(self) -> Self {
        match self {
            Self::And => Self::Or,
            Self::Or => Self::And,
        }
    }

    /// The value of this operator on no operands.
    #[inline]
    pub(crate) fn neutral(self) -> Configuration {
        Configuration::constant(self == Self::And)
    }

    /// The operand that alone decides this operator.
    #[inline]
    pub(crate) fn absorbing(self) -> Configuration {
        Configuration::constant(self == Self::Or)
    }
}

/// The outermost layer of a formula.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shape<'a> {
    Constant(bool),
    State(State),
    Gate(Operator, &'a [Configuration]),
}

impl<'a> Shape<'a> {
    /// Those of a gate; anything else has none.
    #[inline]
    pub(crate) fn operands(self) -> &'a [Configuration] {
        match self {
            Self::Gate(_, operands) => operands,
            _ => &[],
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Gate {
    operator: Operator,
    depth: u32,
    start: u32,
    end: u32,
}

impl Gate {
    fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// The store of gates, which are the ∧ and ∨ of formulas. Equal gates are stored once.
#[derive(Clone, Debug, Default)]
pub(crate) struct Lattice {
    gates: Vec<Gate>,
    operands: Vec<Configuration>,
    known: HashTable<u32>,
    hasher: foldhash::fast::RandomState,
    scratch: Vec<Configuration>,
}

impl Lattice {
    #[inline]
    pub(crate) fn shape(&self, formula: Configuration) -> Shape<'_> {
        if let Some(state) = formula.as_state() {
            Shape::State(state)
        } else if let Some(index) = formula.gate_index() {
            let gate = self.gates[index];
            Shape::Gate(gate.operator, &self.operands[gate.range()])
        } else {
            Shape::Constant(formula.is_top())
        }
    }

    /// The operands of `formula` under `operator`; itself, if it is no such gate.
    #[inline]
    pub(crate) fn operands<'a>(
        &'a self,
        operator: Operator,
        formula: &'a Configuration,
    ) -> &'a [Configuration] {
        match self.shape(*formula) {
            Shape::Gate(own, operands) if own == operator => operands,
            _ if *formula == operator.neutral() => &[],
            _ => std::slice::from_ref(formula),
        }
    }

    /// Every gate, operands first.
    pub(crate) fn gates(&self) -> impl ExactSizeIterator<Item = (Operator, &[Configuration])> {
        self.gates
            .iter()
            .map(|gate| (gate.operator, &self.operands[gate.range()]))
    }

    /// The number of operands of all gates together.
    pub(crate) fn size(&self) -> usize {
        self.operands.len()
    }

    /// How many gates lie on the longest way down to a state.
    pub(crate) fn depth(&self, formula: Configuration) -> usize {
        formula
            .gate_index()
            .map_or(0, |index| self.gates[index].depth as usize)
    }

    /// The conjunction or disjunction of `parts`, flattened and without constants.
    pub(crate) fn join(
        &mut self,
        operator: Operator,
        parts: impl IntoIterator<Item = Configuration>,
    ) -> Configuration {
        let mut flat = std::mem::take(&mut self.scratch);
        flat.clear();
        for part in parts {
            flat.extend_from_slice(self.operands(operator, &part));
        }
        flat.sort_unstable();
        flat.dedup();
        let joined = match flat[..] {
            [] => operator.neutral(),
            [only] => only,
            [first, ..] if first == operator.absorbing() => first,
            _ => self.intern(operator, &flat),
        };
        self.scratch = flat;
        joined
    }

    fn intern(&mut self, operator: Operator, flat: &[Configuration]) -> Configuration {
        let hash = self.hasher.hash_one((operator, flat));
        let contents = |&index: &u32| {
            let gate = self.gates[index as usize];
            (gate.operator, &self.operands[gate.range()])
        };
        let is_it = |index: &u32| contents(index) == (operator, flat);
        if let Some(&index) = self.known.find(hash, is_it) {
            return Configuration::gate(index as usize);
        }
        let index = self.gates.len();
        self.known.insert_unique(hash, index as u32, |index| {
            self.hasher.hash_one(contents(index))
        });
        let depths = flat.iter().map(|&operand| self.depth(operand));
        let depth = 1 + depths.max().unwrap_or(0) as u32;
        let start = self.operands.len() as u32;
        self.operands.extend_from_slice(flat);
        self.gates.push(Gate {
            operator,
            depth,
            start,
            end: self.operands.len() as u32,
        });
        Configuration::gate(index)
    }
}
