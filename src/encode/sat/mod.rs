//! The one interface to the SAT solvers.

pub(crate) mod backend;
#[cfg(feature = "cadical")]
pub(crate) mod cadical;
pub(crate) mod varisat;

use std::sync::Arc;

/// Says when to give up. It is asked often, also from within a SAT call.
pub(crate) type Interrupt = Arc<dyn Fn() -> bool + Send + Sync>;

/// A variable or its negation: the variable's number, above the sign.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Literal(pub(super) u32);

impl Literal {
    /// The variable's number counted from 1, negative for a negation.
    pub(super) fn dimacs(self) -> i32 {
        let variable = (self.0 >> 1) as i32 + 1;
        if self.0 & 1 == 0 { variable } else { -variable }
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

pub(crate) trait ClauseSink {
    fn add_clause(&mut self, clause: &[Literal]);
}

/// An incremental solver.
pub(crate) trait Sat: ClauseSink {
    /// Whether the clauses hold together with `assumption`; `None` if interrupted, which is final.
    fn solve(&mut self, assumption: Literal) -> Option<bool>;

    /// The value of `literal` in the model that was just found.
    fn holds(&self, literal: Literal) -> bool;
}
