//! Labels that no file of a run names, and models over an alphabet that has some of them.

pub(crate) mod extension;
pub(crate) mod name_classes;
pub(crate) mod stand_ins;
