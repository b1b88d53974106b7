//! Files to models and back, with located errors.

mod aut;
mod builder;
mod dot;
mod expression;
mod loader;
mod output;
pub(crate) mod picture;
mod reader;
mod source;
mod trace;
mod yaml;

pub use builder::ModelBuilder;
pub use loader::{Loaded, Loader};
pub(crate) use output::Outputs;
pub(crate) use source::Source;
pub(crate) use trace::parse_trace;

use crate::error::Result;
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
}

impl Model {
    /// The model as the text of a file, which means the same when it is read back.
    ///
    /// [`Format::Aut`] refuses a conjunction: see [`Model::to_interface_automaton`].
    pub fn write(&self, format: Format) -> Result<String> {
        match format {
            Format::Yaml => yaml::write(self),
            Format::Aut => aut::write(self),
            Format::Dot => dot::write(self),
            Format::Svg => picture::draw(self, &picture::Path::default()),
        }
    }
}
