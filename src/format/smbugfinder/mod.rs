//! SMBugFinder's bug patterns: DFAs in DOT, and the XML file that lists them.

pub(crate) mod dfa;
pub(crate) mod implied_flags;
pub(crate) mod pattern_list;
pub(crate) mod symbols;
