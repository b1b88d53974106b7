//! What the reader of one file needs of the other files of a run.

use std::rc::Rc;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::format::parse::label_groups::Matcher;
use crate::format::parse::parsed_model::Document;
use crate::format::parse::source::Source;

pub(crate) trait Imports {
    /// Reads `path`, relative to `importer`. `blame` makes an error at the place of the import.
    fn import(
        &mut self,
        importer: &Source,
        path: &str,
        blame: &dyn Fn(String, &str) -> Error,
    ) -> Result<Rc<Document>>;

    /// The text of such a file, for a reader that knows better what it holds.
    fn text(
        &mut self,
        importer: &Source,
        path: &str,
        blame: &dyn Fn(String, &str) -> Error,
    ) -> Result<Arc<Source>>;

    /// Holds patterns against the labels of the run.
    fn matcher(&self) -> Rc<Matcher>;
}
