//! Monotone formulas over solver literals, and their clauses.
//!
//! The formulas live in a [`Lattice`] whose "states" are literals, which folds constants and shares
//! equal gates. Monotonicity makes one direction enough: a gate's variable implies the gate
//! (Plaisted and Greenbaum).

use foldhash::HashMap;

use crate::encode::sat::{ClauseSink, Literal};
use crate::lattice::{Configuration, Lattice, Operator, State};

/// Joining copies the operands of nested gates, so a gate that is used again is kept this small.
const WIDEST_OPEN_GATE: usize = 6;
const DEEPEST_OPEN_GATE: usize = 2;

/// A formula over literals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Signal(Configuration);

impl Signal {
    pub(super) const FALSE: Self = Self(Configuration::BOTTOM);

    pub(super) fn constant(value: bool) -> Self {
        Self(Configuration::constant(value))
    }
}

impl From<Literal> for Signal {
    fn from(literal: Literal) -> Self {
        Self(State::new(literal.0 as usize).into())
    }
}

pub(super) struct Tseitin<S: ?Sized> {
    gates: Lattice,
    named: HashMap<Configuration, Literal>,
    pub(super) variables: u32,
    pub(super) sink: Box<S>,
}

impl<S: ClauseSink + ?Sized> Tseitin<S> {
    pub(super) fn new(sink: Box<S>) -> Self {
        Self {
            gates: Lattice::default(),
            named: HashMap::default(),
            variables: 0,
            sink,
        }
    }

    /// A measure of all that has been encoded.
    pub(super) fn size(&self) -> usize {
        self.gates.size() + self.variables as usize
    }

    /// A new variable.
    pub(super) fn variable(&mut self) -> Literal {
        self.variables += 1;
        Literal((self.variables - 1) << 1)
    }

    pub(super) fn join(
        &mut self,
        operator: Operator,
        parts: impl IntoIterator<Item = Signal>,
    ) -> Signal {
        let formulas = parts.into_iter().map(|part| part.0);
        Signal(self.gates.join(operator, formulas))
    }

    /// `signal`, or a variable for it if it is too large to be copied into other gates.
    pub(super) fn reusable(&mut self, signal: Signal) -> Signal {
        let width = |operator| self.gates.operands(operator, &signal.0).len();
        let is_deep = self.gates.depth(signal.0) > DEEPEST_OPEN_GATE;
        if is_deep || width(Operator::And).max(width(Operator::Or)) > WIDEST_OPEN_GATE {
            self.literal(signal.0).into()
        } else {
            signal
        }
    }

    /// Adds `guard → signal`.
    pub(super) fn require(&mut self, guard: Literal, signal: Signal) {
        let conjuncts = self.gates.operands(Operator::And, &signal.0).to_vec();
        for conjunct in conjuncts {
            let disjuncts = self.gates.operands(Operator::Or, &conjunct).to_vec();
            let literals = disjuncts.into_iter().map(|part| self.literal(part));
            let clause: Vec<_> = literals.chain([!guard]).collect();
            self.sink.add_clause(&clause);
        }
    }

    /// A literal that implies `formula`. A gate gets its clauses the first time.
    fn literal(&mut self, formula: Configuration) -> Literal {
        if let Some(atom) = formula.as_state() {
            return Literal(atom.index() as u32);
        }
        if let Some(&literal) = self.named.get(&formula) {
            return literal;
        }
        let literal = self.variable();
        self.named.insert(formula, literal);
        self.require(literal, Signal(formula));
        literal
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    impl ClauseSink for Vec<Vec<i32>> {
        fn add_clause(&mut self, clause: &[Literal]) {
            self.push(clause.iter().map(|literal| literal.dimacs()).collect());
        }
    }

    #[test]
    fn a_nested_gate_gets_one_variable_which_implies_it() {
        let mut clauses = Tseitin::new(Box::new(Vec::new()));
        let [guard, a, b, c] = [(); 4].map(|()| clauses.variable());
        let both = clauses.join(Operator::And, [b.into(), (!c).into()]);
        let either = clauses.join(Operator::Or, [a.into(), both]);
        clauses.require(guard, either);
        assert_eq!(*clauses.sink, [vec![3, -5], vec![-4, -5], vec![2, 5, -1]]);

        clauses.require(!guard, either);
        assert_eq!(clauses.sink[3..], [[2, 5, 1]]);
    }

    #[test]
    fn constants_fold() {
        let mut clauses = Tseitin::new(Box::new(Vec::new()));
        let a = clauses.variable().into();
        assert_eq!(
            clauses.join(Operator::And, [a, Signal::FALSE]),
            Signal::FALSE
        );
        assert_eq!(clauses.join(Operator::Or, [a, Signal::FALSE]), a);
    }
}
