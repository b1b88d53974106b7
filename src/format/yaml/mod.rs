//! The native format.

mod events;
mod keys;
mod read;
mod simple;
mod tree;
mod write;

pub(super) use read::read;
pub(super) use write::write;
