//! The Aldebaran format, as mCRL2, CADP and Lattest write it.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
