//! The choice of a SAT solver.

use crate::encode::sat::varisat::Varisat;
use crate::encode::sat::{Interrupt, Sat};
use crate::error::{Error, Result};

/// A SAT solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// varisat, in pure Rust.
    Varisat,
    /// CaDiCaL; it needs the cargo feature `cadical`.
    Cadical,
}

impl Solver {
    pub(crate) fn ensure_built(self) -> Result<()> {
        if self == Self::Cadical && !cfg!(feature = "cadical") {
            return Err(Error::Usage(
                "this build has no CaDiCaL: use varisat, or build with the feature `cadical`"
                    .into(),
            ));
        }
        Ok(())
    }

    pub(crate) fn start(self, interrupt: Interrupt) -> Box<dyn Sat> {
        match self {
            #[cfg(feature = "cadical")]
            Self::Cadical => Box::new(crate::encode::sat::cadical::Cadical::new(interrupt)),
            _ => Box::new(Varisat::new(interrupt)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encode::sat::Literal;

    #[test]
    fn each_solver_keeps_its_clauses_and_forgets_its_assumption() {
        let solvers = [Solver::Varisat, Solver::Cadical].into_iter();
        for solver in solvers.filter(|solver| solver.ensure_built().is_ok()) {
            let mut sat = solver.start(std::sync::Arc::new(|| false));
            let [a, b] = [Literal(0), Literal(2)];
            sat.add_clause(&[!a, b]);
            assert_eq!(sat.solve(a), Some(true));
            assert!(sat.holds(b) && !sat.holds(!b));

            sat.add_clause(&[!b]);
            assert_eq!(sat.solve(a), Some(false));
            assert_eq!(sat.solve(!a), Some(true));
        }
    }
}
