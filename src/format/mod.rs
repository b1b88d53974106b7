//! Files to models and back, with located errors.

pub(crate) mod aut;
pub(crate) mod csv;
pub(crate) mod dot;
pub(crate) mod graph;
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

use crate::error::Result;
use crate::format::parse::source::extension;
use crate::format::picture::highlight::Path;
use crate::format::write::open_alphabet::{for_any_alphabet, without_patterns};
use crate::model::Model;
use crate::model::open_alphabet::stand_ins::Silence;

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
const EXTENSIONS: [(Format, &[&str]); 5] = [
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
    pub fn of_path(path: impl AsRef<std::path::Path>) -> Option<Self> {
        let extension = extension(path.as_ref());
        let found = EXTENSIONS
            .iter()
            .find(|(_, known)| known.contains(&&*extension));
        found.map(|&(format, _)| format)
    }

    /// The usual extension of each format, for a message: `.yaml, .aut, .dot, .mmd or .svg`.
    pub(crate) fn usual_extensions() -> String {
        let [others @ .., last] = EXTENSIONS.map(|(_, known)| format!(".{}", known[0]));
        format!("{} or {last}", others.join(", "))
    }
}

impl Model {
    /// The model as the text of a file, which means the same when it is read back, also beside
    /// labels that this run lacks. Only [`Format::Yaml`] holds patterns.
    ///
    /// [`Format::Aut`] and [`Format::Mermaid`] refuse a conjunction: see [`Model::to_interface_automaton`].
    pub fn write(&self, format: Format) -> Result<String> {
        let plain = |name| without_patterns(self, Silence::Possible, name);
        match format {
            Format::Yaml => yaml::write::write(
                &for_any_alphabet(self, Silence::Possible)?.with_quiescent_alternatives(),
            ),
            Format::Aut => aut::write::write(self),
            Format::Dot => dot::write::write(&plain("DOT")?.with_quiescent_alternatives()),
            Format::Mermaid => state_diagram::write_mermaid::write(
                &plain("Mermaid")?.with_quiescent_alternatives(),
            ),
            Format::Svg if self.has_patterns() => {
                picture::draw(&self.opened(Silence::AsInThisRun)?, &Path::default())
            }
            Format::Svg => picture::draw(self, &Path::default()),
        }
    }
}
