//! What the parsers of all formats share.

pub(crate) mod encoding;
pub(crate) mod expansion;
pub(crate) mod imports;
pub(crate) mod label_groups;
pub(crate) mod mealy_builder;
pub(crate) mod options;
pub(crate) mod parsed_file;
pub(crate) mod source;
pub(crate) mod unsupported_formats;
