//! The Aldebaran format, as mCRL2, CADP and Lattest write it.

pub(crate) mod mealy;
pub(crate) mod read;
pub(crate) mod stand_ins;
pub(crate) mod write;
