//! Reads all files of a run and gives them one alphabet.

use std::path::PathBuf;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::format::builder::ModelBuilder;
use crate::format::conventions::Conventions;
use crate::format::doubts;
use crate::format::inputs::Inputs;
use crate::format::naming::{Naming, Pattern};
use crate::format::reader::Reader;
use crate::format::source::Source;
use crate::model::Model;
use crate::model::alphabet::{DELTA, Direction};

#[derive(Clone, Debug)]
enum Input {
    File(PathBuf),
    Text { name: String, bytes: Vec<u8> },
}

/// Loads the models of one run, in any mix of YAML, `.aut` and DOT.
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
}

impl Loader {
    /// A loader without models.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file; `-` is standard input.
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

    /// Notes in `read` each file that is read, imports included.
    pub(crate) fn recording(mut self, read: &Inputs) -> Self {
        self.read = read.clone();
        self
    }

    /// Reads everything that was added.
    pub fn load(self) -> Result<Loaded> {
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
        for file in &self.files {
            if let Input::File(path) = file {
                self.read.add(path);
            }
        }
        self.read.set_loading(true);
        let mut reader = Reader::new(&self.conventions, &self.read);
        let mut drafts = Vec::new();
        for file in self.files {
            drafts.push(reader.read(&match file {
                Input::File(path) => Source::read(&path)?,
                Input::Text { name, bytes } => Source::decode(name, bytes)?,
            })?);
        }
        self.read.set_loading(false);
        let mut warnings = reader.warnings;
        doubts::weigh(&drafts, &mut warnings)?;
        let mut naming = Naming::new(&drafts, inputs, hide);
        let meanings: Vec<_> = drafts
            .iter()
            .map(|draft| naming.meanings(draft))
            .collect::<Result<_>>()?;
        let mut alphabet = naming.finish(&mut warnings);
        if self.quiescence
            || self.conventions.outputs.separator.is_some()
            || !self.conventions.outputs.empty.is_empty()
        {
            alphabet.add(Direction::Output, DELTA);
        }
        let alphabet = Arc::new(alphabet);
        let models = drafts
            .into_iter()
            .zip(meanings)
            .map(|(draft, meanings)| draft.resolve(&alphabet, &meanings));
        Ok(Loaded {
            models: models.collect::<Result<_>>()?,
            warnings,
        })
    }
}
