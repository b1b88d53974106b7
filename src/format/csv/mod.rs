//! Tables of transitions in CSV, as spreadsheets save them.

pub(crate) mod header;
pub(crate) mod read;
pub(crate) mod rows;
