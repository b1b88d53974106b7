//! Flat state diagrams in Mermaid and PlantUML, alone or in Markdown.

pub(crate) mod flat;
pub(crate) mod markdown;
pub(crate) mod markup;
pub(crate) mod mermaid;
pub(crate) mod plantuml;
pub(crate) mod uml;
pub(crate) mod unsupported;
pub(crate) mod words;
pub(crate) mod write;
