//! The commands, from files to results and the files that are written about them.
//!
//! Each file with a command's name adds that method to [`Job`](job::Job).

pub(crate) mod after;
pub(crate) mod certify;
pub(crate) mod check;
pub(crate) mod connection;
pub(crate) mod context;
pub(crate) mod convert;
pub(crate) mod data;
pub(crate) mod diff;
pub(crate) mod engines;
pub(crate) mod export;
pub(crate) mod generate;
pub(crate) mod job;
pub(crate) mod learn;
pub(crate) mod lint;
pub(crate) mod outcome;
pub(crate) mod sides;
pub(crate) mod simulate;
pub(crate) mod test;
pub(crate) mod unknown_labels;
pub(crate) mod unmatched_patterns;
pub(crate) mod watchdog;
pub(crate) mod witness_files;
