//! Verdicts as documents: plain text, one HTML page and JUnit XML.

pub(crate) mod check_documents;
pub(crate) mod counterexample;
pub(crate) mod diff_listing;
pub(crate) mod html;
pub(crate) mod junit;
pub(crate) mod phrases;
pub(crate) mod rule_result;
pub(crate) mod sequence_diagram;
