//! varisat behind [`Sat`].
//!
//! varisat cannot be interrupted, but it stops when it cannot write its proof. So it gets a proof
//! target that keeps nothing and fails on demand; its buffer fills every few hundred conflicts.

use std::io;

use varisat::{ExtendFormula, Lit, ProofFormat};

use crate::encode::sat::{ClauseSink, Interrupt, Literal, Sat};

pub(super) struct Varisat {
    solver: varisat::Solver<'static>,
    clause: Vec<Lit>,
    /// By [`Lit::code`].
    model: bit_set::BitSet,
}

/// The proof target, which fails once it is time to give up.
struct InterruptibleProof(Interrupt);

impl io::Write for InterruptibleProof {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0() {
            Err(io::Error::other("interrupted"))
        } else {
            Ok(bytes.len())
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Varisat {
    pub(super) fn new(interrupt: Interrupt) -> Self {
        let mut solver = varisat::Solver::new();
        solver.write_proof(InterruptibleProof(interrupt), ProofFormat::Varisat);
        Self {
            solver,
            clause: Vec::new(),
            model: bit_set::BitSet::new(),
        }
    }
}

fn native(literal: Literal) -> Lit {
    Lit::from_dimacs(literal.dimacs() as isize)
}

impl ClauseSink for Varisat {
    fn add_clause(&mut self, clause: &[Literal]) {
        self.clause.clear();
        self.clause.extend(clause.iter().copied().map(native));
        self.solver.add_clause(&self.clause);
    }
}

impl Sat for Varisat {
    fn solve(&mut self, assumption: Literal) -> Option<bool> {
        self.solver.assume(&[native(assumption)]);
        let satisfiable = self.solver.solve().ok()?;
        let true_literals = self.solver.model().unwrap_or_default();
        self.model = true_literals.into_iter().map(Lit::code).collect();
        Some(satisfiable)
    }

    fn holds(&self, literal: Literal) -> bool {
        self.model.contains(native(literal).code())
    }
}
