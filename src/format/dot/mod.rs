//! Graphviz DOT, as LearnLib and AALpy write it.
//!
//! What DOT has no words for is kept in attributes that Graphviz ignores: `aia` marks a node as
//! `and`, `or`, `top` or `bottom`, and the graph may have `inputs`, `outputs` and `turn_based`.

pub(crate) mod attributes;
pub(crate) mod diagram;
pub(crate) mod graph;
pub(crate) mod label;
pub(crate) mod lexer;
pub(crate) mod machine;
pub(crate) mod pattern;
pub(crate) mod plain_edge;
pub(crate) mod read;
pub(crate) mod settings;
pub(crate) mod start;
pub(crate) mod style;
pub(crate) mod symbols;
pub(crate) mod write;
pub(crate) mod write_mealy;
