//! What the parser of one file needs of the other files of a run.

use std::rc::Rc;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::format::parse::label_groups::PatternMatcher;
use crate::format::parse::options::ReadOptions;
use crate::format::parse::parsed_file::ParsedFile;
use crate::format::parse::source::Source;

/// Makes an error at the place of an import, from a message and a help.
pub(crate) type Blame<'a> = &'a dyn Fn(String, &str) -> Error;

pub(crate) trait Imports {
    /// Parses the file that `from` calls `path`.
    fn import(&mut self, from: &Source, path: &str, blame: Blame) -> Result<Rc<ParsedFile>>;

    /// The text of such a file, for a parser that knows better what it holds.
    fn text(&mut self, from: &Source, path: &str, blame: Blame) -> Result<Arc<Source>>;

    /// Counts the labels of an imported `file` as declared by the run, since it stands as a rule of its own.
    fn share_labels(&mut self, file: &ParsedFile);

    fn options(&self) -> &ReadOptions;

    /// Matches patterns against the labels of the run.
    fn matcher(&self) -> Rc<PatternMatcher>;
}
