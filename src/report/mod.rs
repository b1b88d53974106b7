//! The results of commands as JSON, as text, as one HTML page and as JUnit XML.

pub(crate) mod after;
pub(crate) mod certify;
pub(crate) mod check;
pub(crate) mod check_documents;
pub(crate) mod command_result;
pub(crate) mod counterexample;
pub(crate) mod crash;
pub(crate) mod diff;
pub(crate) mod diff_listing;
pub(crate) mod gave_up;
pub(crate) mod generate;
pub(crate) mod html;
pub(crate) mod json_fields;
pub(crate) mod junit;
pub(crate) mod lanes;
pub(crate) mod learn;
pub(crate) mod lint;
pub(crate) mod phrases;
pub(crate) mod rule_list;
pub(crate) mod rule_result;
pub(crate) mod run_diagram;
pub(crate) mod run_rows;
pub(crate) mod sequence_diagram;
pub(crate) mod test;
pub(crate) mod text;
