//! Temporal formulas: LTL with past operators, deadlines and counts.
//!
//! [`syntax`] reads a formula. [`compile`] makes an alternating automaton of what a finite trace can
//! break, and [`tableau`] a Büchi automaton of the endless runs that break it; both take their steps
//! by the laws in `expansion`. [`evaluate`] gives the truth on one trace without either of them.
//!
//! A **promise** is an eventuality, such as `eventually p`: it is broken by putting it off for ever.

pub(crate) mod compile;
pub(crate) mod evaluate;
mod expansion;
mod past;
pub(crate) mod syntax;
pub(crate) mod tableau;
pub(crate) mod unmet_obligation;
