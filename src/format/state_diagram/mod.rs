//! Flat state diagrams in Mermaid and PlantUML, alone or in Markdown.

pub(crate) mod markdown;
pub(crate) mod markup;
pub(crate) mod mermaid;
pub(crate) mod plantuml;
pub(crate) mod semantics;
pub(crate) mod tokens;
pub(crate) mod unsupported_features;
pub(crate) mod write_mermaid;
