//! What the writers of all formats share.

pub(crate) mod open_alphabet;
