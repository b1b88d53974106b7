//! Parses all files of a run before its alphabet is known, and again where one changes how another reads.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::data::typed_labels::TypedLabels;
use crate::data::typing::scope::did_you_mean;
use crate::error::{Error, Result};
use crate::format::load::file_reader::{FileOrFolder, Reader, Sources};
use crate::format::load::respell::respell;
use crate::format::output::files_read::Inputs;
use crate::format::parse::expansion::Side;
use crate::format::parse::imports::Imports;
use crate::format::parse::label_groups::PatternMatcher;
use crate::format::parse::options::{Extent, ReadOptions};
use crate::format::parse::parsed_file::ParsedFile;
use crate::format::smbugfinder::implied_flags::Defaults;
use crate::model::parsed::ParsedModel;

/// A file as it reads before the alphabet is known.
pub(super) struct FirstParse {
    pub(super) contents: ParsedFile,
    pub(super) side: Side,
    /// Whether it has patterns, or keys for a silence that the run may lack.
    pub(super) needs_alphabet: bool,
    pub(super) warnings: Vec<String>,
}

/// All files of a run as they read before the alphabet is known.
pub(super) struct FirstPass {
    pub(super) files: Vec<FirstParse>,
    pub(super) imported: Sources,
    has_bug_patterns: bool,
    pub(super) typed: TypedLabels,
}

impl FirstPass {
    pub(super) fn parsed_models(&self) -> Vec<&ParsedModel> {
        let contents = self.files.iter().map(|file| &file.contents);
        contents.flat_map(ParsedFile::parsed_models).collect()
    }
}

/// Makes a [`FirstPass`].
pub(super) struct FirstReader<'a> {
    /// They take in what the files imply.
    pub(super) options: &'a mut ReadOptions,
    pub(super) read: &'a Inputs,
    /// That of every model; by default the first is the implementation.
    pub(super) side: Option<Side>,
}

impl FirstReader<'_> {
    /// Parses `all_given`; twice if SMBugFinder's defaults turn out to change how a machine is read.
    pub(super) fn read(
        mut self,
        all_given: &[Arc<FileOrFolder>],
        known: Sources,
        warnings: &mut Vec<String>,
    ) -> Result<FirstPass> {
        let mut pass = self.parse_all(all_given, known)?;
        if pass.has_bug_patterns {
            let defaults = Defaults::of(&self.options.outputs, &pass.parsed_models());
            self.options.outputs = defaults.outputs;
            if defaults.change_a_machine {
                pass = self.parse_all(all_given, pass.imported)?;
            }
            warnings.extend(defaults.notice);
        }
        self.read.set_loading(false);
        Ok(pass)
    }

    /// Parses `all_given`. Imports are taken from `known` if they are there.
    fn parse_all(&mut self, all_given: &[Arc<FileOrFolder>], known: Sources) -> Result<FirstPass> {
        let mut reader = Reader::new(self.options, self.read, PatternMatcher::default(), known);
        reader.parse_ahead(all_given);
        let mut files = Vec::new();
        for given in all_given {
            let side = self.side(files.len());
            let contents = reader.read_given(given, side)?;
            let parsed_models = contents.parsed_models();
            let awaits_delta = parsed_models.iter().any(|parsed| parsed.has_optional_delta);
            files.push(FirstParse {
                contents,
                side,
                needs_alphabet: reader.matcher().take_was_asked() || awaits_delta,
                warnings: std::mem::take(&mut reader.warnings),
            });
        }
        self.ensure_constants_exist(&reader.constants)?;
        let typed = TypedLabels {
            listed: std::mem::take(&mut reader.listed_with_values),
            ..TypedLabels::of(&reader.signatures, &self.options.texts)?
        };
        let Reader {
            awaits_label_types: mut awaits_types,
            has_bug_patterns,
            sources: imported,
            ..
        } = reader;
        for file in &mut files {
            for (declared, others) in respell(&mut file.contents, &typed, &mut file.warnings) {
                self.options
                    .spellings
                    .entry(declared)
                    .or_default()
                    .extend(others);
                // Keys, groups and formulas were told apart by the old spelling.
                awaits_types = true;
            }
        }
        if awaits_types && self.options.label_types.is_none() {
            self.options.label_types = Some(typed);
            return self.parse_all(all_given, imported);
        }
        if let (Extent::Whole | Extent::WholeWithErrors, Some(too_wide)) =
            (&self.options.extent, typed.too_wide())
        {
            return Err(too_wide.into());
        }
        if let (Extent::Along(trace), Some(first)) = (&self.options.extent, files.first_mut()) {
            for label in trace {
                first.contents.parsed.key(label.direction, &label.text);
            }
        }
        Ok(FirstPass {
            files,
            typed,
            has_bug_patterns,
            imported,
        })
    }

    /// Refuses a replacement for a name that is none of the `known` constants.
    fn ensure_constants_exist(&self, known: &BTreeSet<String>) -> Result<()> {
        match self
            .options
            .constants
            .keys()
            .find(|&name| !known.contains(name))
        {
            Some(name) => Err(Error::Usage(format!(
                "--set: no file has a constant `{name}`{}",
                did_you_mean(name, known)
            ))),
            None => Ok(()),
        }
    }

    /// The side of the model at `place`.
    fn side(&self, place: usize) -> Side {
        self.side.unwrap_or(match place {
            0 => Side::Implementation,
            _ => Side::Specification,
        })
    }
}
