//! The native format.

pub(crate) mod events;
pub(crate) mod keys;
pub(crate) mod read;
pub(crate) mod simple;
pub(crate) mod tree;
pub(crate) mod write;
