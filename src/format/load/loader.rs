//! Reads all files of a run and gives them one alphabet.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use ahash::AHashSet;

use crate::error::{Error, Result};
use crate::format::load::ambiguities;
use crate::format::load::file_reader::{Given, Reader, Sources};
use crate::format::load::folder;
use crate::format::load::label_directions::{Meanings, Naming, Pattern};
use crate::format::load::model_builder::ModelBuilder;
use crate::format::load::second_pass::Rereading;
use crate::format::output::files_read::Inputs;
use crate::format::parse::imports::Imports;
use crate::format::parse::label_groups::Matcher;
use crate::format::parse::options::Conventions;
use crate::format::parse::parsed_model::Document;
use crate::format::parse::source::Source;
use crate::format::smbugfinder::output_defaults::Defaults;
use crate::model::Model;
use crate::model::alphabet::MealyOutputs;
use crate::model::alphabet::{DELTA, Direction};
use crate::model::metadata::Metadata;

#[derive(Clone, Debug)]
enum Input {
    File(PathBuf),
    Text { name: String, bytes: Vec<u8> },
}

/// A file as it reads before the alphabet is known.
struct FirstReading {
    document: Document,
    /// Whether it has patterns, or keys for a silence that the run may lack.
    needs_alphabet: bool,
    /// Its text, if it needs the alphabet.
    to_read_again: Option<Given>,
    warnings: Vec<String>,
}

/// All files of a run as they read before the alphabet is known.
struct Pass {
    files: Vec<FirstReading>,
    imported: Sources,
    has_bug_patterns: bool,
}

/// Loads the models of one run, in any mix of YAML, `.aut`, DOT, Mermaid, PlantUML, CSV and `.ltl`.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    files: Vec<Input>,
    quiescence: bool,
    conventions: Conventions,
    read: Inputs,
}

/// What a [`Loader`] read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The models, in the order in which they were added.
    pub models: Vec<Model>,
    /// What had to be assumed; people should see these.
    pub warnings: Vec<String>,
    /// How the outputs of machines were read.
    pub(crate) outputs: MealyOutputs,
}

impl Loader {
    /// A loader without models.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file; `-` is standard input. A folder is read as one catalogue of its model files.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Self {
        self.files.push(Input::File(path.into()));
        self
    }

    /// Adds the contents of a file. Errors cite `name`, and imports are relative to it.
    pub fn text(mut self, name: impl Into<String>, contents: impl Into<Vec<u8>>) -> Self {
        self.files.push(Input::Text {
            name: name.into(),
            bytes: contents.into(),
        });
        self
    }

    /// Adds a model that was written in code.
    pub fn model(self, model: ModelBuilder) -> Self {
        let (name, text) = model.into_file();
        self.text(name, text)
    }

    /// Adds the output `delta`, "nothing comes", to the alphabet.
    pub fn quiescence(mut self, quiescence: bool) -> Self {
        self.quiescence = quiescence;
        self
    }

    /// Splits the outputs of Mealy and Moore machines at `separator`. Implies quiescence.
    pub fn split_outputs(mut self, separator: impl Into<String>) -> Self {
        self.conventions.outputs.separator = Some(separator.into());
        self
    }

    /// Takes this output of Mealy and Moore machines for none. Implies quiescence.
    pub fn empty_output(mut self, name: impl Into<String>) -> Self {
        self.conventions.outputs.empty.push(name.into());
        self
    }

    /// Makes inputs of the unmarked labels of `.aut` and DOT that `regex` matches: whole, unless it has `^` or `$`.
    pub fn inputs(mut self, regex: impl Into<String>) -> Self {
        self.conventions.inputs = Some(regex.into());
        self
    }

    /// Makes internal steps of the labels of `.aut` and DOT that `regex` matches, as for [`Self::inputs`].
    pub fn hide(mut self, regex: impl Into<String>) -> Self {
        self.conventions.hide = Some(regex.into());
        self
    }

    /// Names the initial state of DOT files that mark none.
    pub fn initial(mut self, state: impl Into<String>) -> Self {
        self.conventions.initial = Some(state.into());
        self
    }

    /// Lets a Moore machine first give the output of its initial state.
    pub fn initial_output(mut self, initial_output: bool) -> Self {
        self.conventions.initial_output = initial_output;
        self
    }

    /// A loader that reads only `path`, in the same way.
    pub(crate) fn only(&self, path: &Path) -> Self {
        Self {
            files: vec![Input::File(path.into())],
            ..self.clone()
        }
    }

    /// The path of the first model, if that is a file.
    pub(crate) fn first_file(&self) -> Option<&Path> {
        match self.files.first()? {
            Input::File(path) => Some(path),
            Input::Text { .. } => None,
        }
    }

    /// What is known of each model before it is read: where it comes from.
    pub(crate) fn unread(&self) -> Vec<Metadata> {
        let source = |input: &Input| match input {
            Input::File(path) => path.display().to_string(),
            Input::Text { name, .. } => name.clone(),
        };
        self.files
            .iter()
            .map(source)
            .map(Metadata::of_source)
            .collect()
    }

    /// Notes in `read` each file that is read, imports included.
    pub(crate) fn recording(mut self, read: &Inputs) -> Self {
        self.read = read.clone();
        self
    }

    /// Reads everything that was added.
    pub fn load(mut self) -> Result<Loaded> {
        if self.conventions.outputs.separator.as_deref() == Some("") {
            return Err(Error::Usage(
                "--split-outputs needs a separator, such as +".into(),
            ));
        }
        if self
            .files
            .iter()
            .filter(|file| matches!(file, Input::File(path) if path.as_os_str() == "-"))
            .count()
            > 1
        {
            return Err(Error::Usage(
                "standard input (`-`) can be read only once".into(),
            ));
        }
        let inputs = self
            .conventions
            .inputs
            .as_ref()
            .map(|regex| Pattern::new("--inputs", regex))
            .transpose()?;
        let hide = self
            .conventions
            .hide
            .as_ref()
            .map(|regex| Pattern::new("--hide", regex))
            .transpose()?;
        let mut run_warnings = Vec::new();
        let (files, imported) = self.read_files(&mut run_warnings)?;
        let parsed_models: Vec<_> = files
            .iter()
            .flat_map(|file| file.document.parsed_models())
            .collect();
        ambiguities::weigh(&parsed_models, &mut run_warnings)?;
        let mut naming = Naming::new(&parsed_models, inputs, hide);
        let mut all_meanings = vec![Meanings::default(); files.len()];
        for (file, meanings) in files.iter().zip(&mut all_meanings) {
            file.document
                .parsed_models()
                .into_iter()
                .try_for_each(|parsed| naming.add(parsed, meanings))?;
        }
        let mut alphabet = naming.finish(&mut run_warnings);
        let outputs = &self.conventions.outputs;
        if self.quiescence || outputs.separator.is_some() || !outputs.empty.is_empty() {
            alphabet.add(Direction::Output, DELTA);
        }
        alphabet.answers = outputs.clone();
        let alphabet = Arc::new(alphabet);

        let (mut models, mut warnings) = (Vec::new(), Vec::new());
        for (file, meanings) in files.into_iter().zip(all_meanings) {
            let Some(given) = file.to_read_again else {
                models.push(
                    file.document
                        .resolve(&alphabet, &|label| meanings.of(label, &alphabet))?,
                );
                warnings.extend(file.warnings);
                continue;
            };
            let rereading = Rereading {
                given,
                imported: imported.clone(),
                conventions: self.conventions.clone(),
                meanings,
            };
            let reread = rereading.finish(&alphabet)?;
            models.push(reread.model);
            warnings.extend(reread.warnings);
        }
        warnings.append(&mut run_warnings);
        let mut seen = AHashSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        Ok(Loaded {
            models,
            warnings,
            outputs: self.conventions.outputs,
        })
    }

    fn read_folder(&self, folder: &Path) -> Result<Given> {
        Ok(Given::Folder {
            name: folder.display().to_string(),
            listing: folder::list(folder, &self.read)?,
        })
    }

    /// Reads each file once, and gives the texts of those that they import too.
    fn read_files(&mut self, warnings: &mut Vec<String>) -> Result<(Vec<FirstReading>, Sources)> {
        for file in &self.files {
            if let Input::File(path) = file {
                self.read.add(path);
            }
        }
        self.read.set_loading(true);
        let mut all_given = Vec::new();
        for file in std::mem::take(&mut self.files) {
            all_given.push(match file {
                Input::File(path) if is_folder(&path) => self.read_folder(&path)?,
                Input::File(path) => Given::File(Source::read(&path)?),
                Input::Text { name, bytes } => Given::File(Source::decode(name, bytes)?),
            });
        }
        let mut pass = self.parse_all(&all_given, Sources::new())?;
        if pass.has_bug_patterns {
            let parsed_models: Vec<_> = pass
                .files
                .iter()
                .flat_map(|file| file.document.parsed_models())
                .collect();
            let defaults = Defaults::of(&self.conventions.outputs, &parsed_models);
            self.conventions.outputs = defaults.outputs;
            if defaults.change_a_machine {
                pass = self.parse_all(&all_given, pass.imported)?;
            }
            warnings.extend(defaults.notice);
        }
        for (file, given) in pass.files.iter_mut().zip(all_given) {
            file.to_read_again = file.needs_alphabet.then_some(given);
        }
        self.read.set_loading(false);
        Ok((pass.files, pass.imported))
    }

    /// Parses `all_given`. Imports are taken from `known` if they are there.
    fn parse_all(&self, all_given: &[Given], known: Sources) -> Result<Pass> {
        let mut reader = Reader::new(&self.conventions, &self.read, Matcher::default(), known);
        reader.parse_ahead(all_given);
        let mut files = Vec::new();
        for given in all_given {
            let document = reader.read_given(given)?;
            let awaits_delta = document
                .parsed_models()
                .iter()
                .any(|parsed| parsed.has_optional_delta);
            files.push(FirstReading {
                document,
                needs_alphabet: reader.matcher().take_was_asked() || awaits_delta,
                to_read_again: None,
                warnings: std::mem::take(&mut reader.warnings),
            });
        }
        Ok(Pass {
            files,
            has_bug_patterns: reader.has_bug_patterns,
            imported: reader.sources,
        })
    }
}

fn is_folder(path: &Path) -> bool {
    path != Path::new("-") && path.is_dir()
}
