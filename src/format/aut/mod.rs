//! The Aldebaran format, as mCRL2, CADP and Lattest write it.

pub(crate) mod read;
pub(crate) mod read_mealy;
pub(crate) mod wildcards;
pub(crate) mod write;
