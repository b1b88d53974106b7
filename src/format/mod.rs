//! Files to models and back, with located errors.

pub(crate) mod aut;
pub(crate) mod builder;
pub(crate) mod conventions;
pub(crate) mod diagram;
pub(crate) mod document;
pub(crate) mod dot;
pub(crate) mod doubts;
pub(crate) mod expression;
pub(crate) mod folder;
pub(crate) mod foreign;
pub(crate) mod groups;
pub(crate) mod imports;
pub(crate) mod inputs;
pub(crate) mod loader;
pub(crate) mod ltl;
pub(crate) mod mealy;
pub(crate) mod naming;
pub(crate) mod output;
pub(crate) mod pattern_defaults;
pub(crate) mod pattern_list;
pub(crate) mod picture;
pub(crate) mod reader;
pub(crate) mod reread;
pub(crate) mod source;
pub(crate) mod syntax;
pub(crate) mod table;
pub(crate) mod trace;
pub(crate) mod yaml;

use crate::error::Result;
use crate::format::picture::path::Path;
use crate::model::Model;

/// A format that models are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The native format; it holds every model.
    Yaml,
    /// Aldebaran. It holds an IA, so wildcards are spelled out and turns are lost.
    Aut,
    /// Graphviz.
    Dot,
    /// A picture; it is not read back.
    Svg,
    /// A Mermaid state diagram. It holds no conjunction.
    Mermaid,
}

impl Model {
    /// The model as the text of a file, which means the same when it is read back.
    ///
    /// [`Format::Aut`] and [`Format::Mermaid`] refuse a conjunction: see [`Model::to_interface_automaton`].
    pub fn write(&self, format: Format) -> Result<String> {
        match format {
            Format::Yaml => yaml::write::write(&self.naming_rests()),
            Format::Aut => aut::write::write(self),
            Format::Dot => dot::write::write(&self.naming_rests()),
            Format::Mermaid => diagram::write::write(&self.naming_rests()),
            Format::Svg => picture::draw(self, &Path::default()),
        }
    }
}
