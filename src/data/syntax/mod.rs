//! The texts within a file with data, parsed. No name has a meaning yet.

pub(crate) mod cursor;
pub(crate) mod expression;
pub(crate) mod key;
pub(crate) mod target;
