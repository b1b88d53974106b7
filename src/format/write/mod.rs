//! What the writers of all formats share.

pub(crate) mod listing;
pub(crate) mod mealy_labels;
pub(crate) mod open_alphabet;
