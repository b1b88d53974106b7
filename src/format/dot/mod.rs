//! Graphviz DOT, as LearnLib and AALpy write it.
//!
//! What DOT has no words for is kept in attributes that Graphviz ignores: `aia` marks a node as
//! `and`, `or`, `top` or `bottom`, and the graph may have `inputs`, `outputs` and `turn_based`.

mod graph;
mod label;
mod lexer;
mod read;
mod style;
mod write;

pub(super) use label::MealyOutputs;
pub(super) use lexer::skip_comments;
pub(super) use read::read;
pub(super) use write::write;
