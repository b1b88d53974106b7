//! Verdicts as documents: plain text, one HTML page and JUnit XML.

pub(crate) mod differences;
pub(crate) mod documents;
pub(crate) mod explain;
pub(crate) mod html;
pub(crate) mod junit;
pub(crate) mod results;
pub(crate) mod sequence;
pub(crate) mod text;
