//! The parts of a YAML file that only a file with data has.

pub(crate) mod automaton;
pub(crate) mod definitions;
pub(crate) mod file_process;
pub(crate) mod keys;
pub(crate) mod label_values;
pub(crate) mod locations;
pub(crate) mod parameters;
pub(crate) mod processes;
pub(crate) mod signatures;
pub(crate) mod variables;
