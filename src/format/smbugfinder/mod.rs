//! SMBugFinder's bug patterns: DFAs in DOT, the XML file that lists them, and the language of their registers.

pub(crate) mod dfa;
mod edge_label;
mod expansion;
mod graph_labels;
mod guard;
pub(crate) mod implied_flags;
mod language_parser;
mod missed_labels;
mod pattern_language;
pub(crate) mod pattern_list;
pub(crate) mod symbols;
mod tokens;
