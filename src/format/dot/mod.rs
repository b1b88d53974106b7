//! Graphviz DOT, as LearnLib and AALpy write it.
//!
//! What DOT has no words for is kept in attributes that Graphviz ignores: `aia` marks a node as
//! `and`, `or`, `top` or `bottom`, and the graph may have `inputs`, `outputs` and `turn_based`.

pub(crate) mod fast_edge_parser;
pub(crate) mod lexer;
pub(crate) mod parser;
pub(crate) mod write;
pub(crate) mod write_mealy;
