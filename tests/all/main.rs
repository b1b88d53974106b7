//! The binary and the library as users meet them. One test program, since each would link the solvers.

mod catalogues;
mod certificates;
mod choices;
mod clock;
mod commands;
mod conclusive;
mod constructions;
mod corpus;
mod differences;
mod docs;
mod engines;
mod errors;
mod files;
mod formulas;
mod guard;
mod hostile;
mod invariance;
mod layout;
mod learning;
mod limits;
mod paper;
mod patterns;
mod producers;
mod promises;
mod random;
mod reduction;
mod reference;
#[cfg(unix)]
mod running;
mod suites;
mod support;
mod temporal;
mod timing;
mod turns;
