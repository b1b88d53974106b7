//! What the reader of one file needs of the other files of a run.

use std::rc::Rc;

use crate::error::{Error, Result};
use crate::format::source::Source;
use crate::model::draft::Draft;

pub(super) trait Imports {
    /// Reads `path`, relative to `importer`. `blame` makes an error at the place of the import.
    fn import(
        &mut self,
        importer: &Source,
        path: &str,
        blame: &dyn Fn(String, &str) -> Error,
    ) -> Result<Rc<Draft>>;

    /// Tells the user what had to be assumed.
    fn warn(&mut self, warning: String);
}
