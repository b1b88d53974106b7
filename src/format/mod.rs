//! Files to models and back, with located errors.
//!
//! Reading starts in `load`, which calls the parser in the folder of each format. Writing starts in
//! [`Model::write`], and `output` puts the text on the disk.

pub(crate) mod aut;
pub(crate) mod csv;
pub(crate) mod dot;
pub(crate) mod graph;
pub(crate) mod lattest;
pub(crate) mod load;
pub(crate) mod ltl;
pub(crate) mod output;
pub(crate) mod parse;
pub(crate) mod picture;
pub(crate) mod smbugfinder;
pub(crate) mod state_diagram;
pub(crate) mod trace;
pub(crate) mod write;
pub(crate) mod yaml;

use std::path::Path;

use crate::error::Result;
use crate::format::parse::source::extension;
use crate::model::Model;

/// A format that models are written in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// The native format; it holds every model.
    Yaml,
    /// Aldebaran. It holds an IA, without turns, and silence only where `delta` is in the alphabet.
    Aut,
    /// Graphviz.
    Dot,
    /// A picture; it is not read back.
    Svg,
    /// A Mermaid state diagram. It holds no conjunction.
    Mermaid,
}

/// The extensions of each format, with the usual one first.
const EXTENSIONS: &[(Format, &[&str])] = &[
    (Format::Yaml, &["yaml", "yml"]),
    (Format::Aut, &["aut"]),
    (Format::Dot, &["dot", "gv"]),
    (Format::Mermaid, &["mmd", "mermaid"]),
    (Format::Svg, &["svg"]),
];

impl Format {
    /// The format that the extension of `path` stands for, in upper or lower case.
    ///
    /// ```
    /// use aiabmc::Format;
    ///
    /// assert_eq!(Format::of_path("learned.GV"), Some(Format::Dot));
    /// assert_eq!(Format::of_path("notes.txt"), None);
    /// ```
    pub fn of_path(path: impl AsRef<Path>) -> Option<Self> {
        let extension = extension(path.as_ref());
        let mut all = EXTENSIONS.iter();
        all.find_map(|&(format, known)| known.contains(&&*extension).then_some(format))
    }

    /// Whether its files can say that a model is turn-based.
    pub(crate) fn holds_turns(self) -> bool {
        match self {
            Self::Yaml | Self::Dot | Self::Mermaid | Self::Svg => true,
            Self::Aut => false,
        }
    }

    /// The usual extension of each format, for a message: `.yaml, .aut, … or .svg`.
    pub(crate) fn usual_extensions() -> String {
        let usual = EXTENSIONS.iter().map(|(_, known)| format!(".{}", known[0]));
        let mut usual: Vec<_> = usual.collect();
        let last = usual.pop().unwrap_or_default();
        format!("{} or {last}", usual.join(", "))
    }
}

impl Model {
    /// The model as the text of a file, which means the same when it is read back, also beside
    /// labels that this run lacks. Only [`Format::Yaml`] holds patterns.
    ///
    /// [`Format::Aut`] and [`Format::Mermaid`] refuse a conjunction: see [`Model::to_interface_automaton`].
    pub fn write(&self, format: Format) -> Result<String> {
        match format {
            Format::Yaml => yaml::write::write(self),
            Format::Aut => aut::write::write(self),
            Format::Dot => dot::write::write(self),
            Format::Mermaid => state_diagram::write_mermaid::write(self),
            Format::Svg => picture::write(self),
        }
    }
}
