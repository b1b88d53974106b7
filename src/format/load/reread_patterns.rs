//! A file with patterns, read again once the alphabet that they range over is known.

use std::sync::{Arc, Mutex, PoisonError};

use crate::data::form::Form;
use crate::data::typed_labels::TypedLabels;
use crate::error::Result;
use crate::format::load::file_reader::{FileOrFolder, Reader, Sources};
use crate::format::load::label_directions::LabelMap;
use crate::format::load::respell::respell;
use crate::format::output::files_read::Inputs;
use crate::format::parse::expansion::Side;
use crate::format::parse::imports::Imports;
use crate::format::parse::label_groups::PatternMatcher;
use crate::format::parse::options::ReadOptions;
use crate::model::alphabet::Alphabet;
use crate::model::pattern::Distinctions;
use crate::model::{Model, Rebuilder};

/// All that it takes to read one file again, without the disk.
pub(super) struct SecondPass {
    pub(super) given: Arc<FileOrFolder>,
    pub(super) side: Side,
    pub(super) typed: TypedLabels,
    pub(super) imported: Sources,
    pub(super) options: ReadOptions,
    pub(super) label_map: LabelMap,
}

impl SecondPass {
    /// Reads the file over `alphabet`. The model and its rules can do so again over a wider one.
    pub(super) fn finish(
        self,
        alphabet: &Arc<Alphabet>,
        warnings: &mut Vec<String>,
    ) -> Result<(Model, Vec<Form>)> {
        let (model, distinctions, forms) = self.over(alphabet, warnings)?;
        // The rules of a catalogue are widened one after the other, and share one reading.
        let latest = Mutex::new(None::<Model>);
        let remake = move |wider: &Arc<Alphabet>| -> Result<Model> {
            let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
            match &*latest {
                Some(model) if Arc::ptr_eq(model.alphabet(), wider) => Ok(model.clone()),
                _ => Ok(latest.insert(self.over(wider, &mut Vec::new())?.0).clone()),
            }
        };
        Ok((
            model.with_rebuilder(Rebuilder::new(Arc::new(distinctions), remake)),
            forms,
        ))
    }

    fn over(
        &self,
        alphabet: &Arc<Alphabet>,
        warnings: &mut Vec<String>,
    ) -> Result<(Model, Distinctions, Vec<Form>)> {
        let (read, matcher) = (Inputs::default(), PatternMatcher::over(alphabet));
        let mut reader = Reader::new(&self.options, &read, matcher, self.imported.clone());
        let mut file = reader.read_given(&self.given, self.side)?;
        respell(&mut file, &self.typed, warnings);
        let forms = file.forms();
        let mut model = self.label_map.resolve(file, alphabet)?;
        model.metadata.idle_patterns = reader.matcher().take_idle().into_iter().collect();
        warnings.append(&mut reader.warnings);
        Ok((model, reader.matcher().distinctions.take(), forms))
    }
}
