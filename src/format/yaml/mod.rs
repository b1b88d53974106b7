//! The native format.

pub(crate) mod configuration_parser;
pub(crate) mod configurations;
pub(crate) mod data;
pub(crate) mod declarations;
pub(crate) mod fast_parser;
pub(crate) mod full_parser;
pub(crate) mod import;
pub(crate) mod name_resolution;
pub(crate) mod parameters;
pub(crate) mod read;
pub(crate) mod rule;
pub(crate) mod sections;
pub(crate) mod states;
pub(crate) mod transition_keys;
pub(crate) mod tree;
pub(crate) mod write;
pub(crate) mod write_stand_ins;
