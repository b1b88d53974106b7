//! CaDiCaL behind [`Sat`].

use crate::encode::sat::{ClauseSink, Interrupt, Literal, Sat};

pub(super) struct Cadical(cadical::Solver<Terminator>);

struct Terminator(Interrupt);

impl cadical::Callbacks for Terminator {
    fn terminate(&mut self) -> bool {
        self.0()
    }
}

impl Cadical {
    pub(super) fn new(interrupt: Interrupt) -> Self {
        let mut solver = cadical::Solver::new();
        solver.set_callbacks(Some(Terminator(interrupt)));
        Self(solver)
    }
}

impl ClauseSink for Cadical {
    fn add_clause(&mut self, clause: &[Literal]) {
        self.0
            .add_clause(clause.iter().map(|literal| literal.dimacs()));
    }
}

impl Sat for Cadical {
    fn solve(&mut self, assumption: Literal) -> Option<bool> {
        self.0.solve_with([assumption.dimacs()])
    }

    fn holds(&self, literal: Literal) -> bool {
        self.0.value(literal.dimacs()) == Some(true)
    }
}
