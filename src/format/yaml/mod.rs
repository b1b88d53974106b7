//! The native format.

pub(crate) mod configurations;
pub(crate) mod events;
pub(crate) mod import;
pub(crate) mod instances;
pub(crate) mod keys;
pub(crate) mod read;
pub(crate) mod rule;
pub(crate) mod sections;
pub(crate) mod simple;
pub(crate) mod states;
pub(crate) mod tree;
pub(crate) mod vocabulary;
pub(crate) mod write;
pub(crate) mod write_groups;
