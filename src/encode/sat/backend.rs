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
