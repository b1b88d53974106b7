//! Reads all files of a run and gives them one alphabet.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashSet;

use crate::data::form::Form;
use crate::data::typed_labels::TypedLabels;
use crate::error::{Error, Result};
use crate::format::load::ambiguities;
use crate::format::load::file_reader::{FileOrFolder, Sources};
use crate::format::load::first_pass::{FirstPass, FirstReader};
use crate::format::load::folder::Folder;
use crate::format::load::label_directions::{DirectionResolver, LabelFilter};
use crate::format::load::model_builder::ModelBuilder;
use crate::format::load::reread_patterns::SecondPass;
use crate::format::output::files_read::Inputs;
use crate::format::parse::expansion::Side;
use crate::format::parse::options::{Extent, ReadOptions};
use crate::format::parse::source::Source;
use crate::model::Model;
use crate::model::alphabet::{Alphabet, DELTA, Direction, MealyOutputs};
use crate::model::metadata::Metadata;
use crate::model::names::composed;

#[derive(Clone, Debug)]
enum Input {
    File(PathBuf),
    Text {
        name: String,
        bytes: Vec<u8>,
    },
    /// By an earlier loader.
    Read(Arc<FileOrFolder>),
}

/// Loads the models of one run, in any mix of YAML, `.aut`, DOT, Mermaid, PlantUML, CSV and `.ltl`.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    files: Vec<Input>,
    quiescence: bool,
    options: ReadOptions,
    read: Inputs,
    /// The imports that an earlier loader read.
    imported: Sources,
    side: Option<Side>,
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
    /// If they were loaded for the search, and some have data.
    pub(crate) data: Option<LoadedData>,
}

/// What the search needs of a run with data, beside its plain models.
#[derive(Clone, Debug)]
pub(crate) struct LoadedData {
    /// By model, and then by leaf.
    pub(crate) forms: Vec<Vec<Form>>,
    pub(crate) typed: TypedLabels,
    /// Loads the same texts again, without the disk.
    pub(crate) again: Loader,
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
        let (name, bytes) = (name.into(), contents.into());
        self.files.push(Input::Text { name, bytes });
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
        self.options.outputs.separator = Some(separator.into());
        self
    }

    /// Takes this output of Mealy and Moore machines for none. Implies quiescence.
    pub fn empty_output(mut self, name: impl Into<String>) -> Self {
        self.options.outputs.empty.push(name.into());
        self
    }

    /// Makes inputs of the unmarked labels of `.aut` and DOT that `regex` matches: whole, unless it has `^` or `$`.
    pub fn inputs(mut self, regex: impl Into<String>) -> Self {
        self.options.inputs = Some(regex.into());
        self
    }

    /// Makes internal steps of the labels of `.aut` and DOT that `regex` matches, as for [`Self::inputs`].
    pub fn hide(mut self, regex: impl Into<String>) -> Self {
        self.options.hide = Some(regex.into());
        self
    }

    /// Names the initial state of DOT files that mark none.
    pub fn initial(mut self, state: impl Into<String>) -> Self {
        self.options.initial = Some(state.into());
        self
    }

    /// Lets a Moore machine first give the output of its initial state.
    pub fn initial_output(mut self, initial_output: bool) -> Self {
        self.options.initial_output = initial_output;
        self
    }

    /// Replaces the constant `name` in every file that has it. `value` is an expression of its type.
    pub fn set(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.options
            .constants
            .insert(composed(&name.into()).into(), value.into());
        self
    }

    /// Expands the models with data only to this `extent`.
    pub(crate) fn expanding(mut self, extent: Extent) -> Self {
        self.options.extent = extent;
        self
    }

    /// Reads every model as one on this `side` of a refinement.
    pub(crate) fn all_on(mut self, side: Side) -> Self {
        self.side = Some(side);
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
            Input::Text { .. } | Input::Read(_) => None,
        }
    }

    /// What is known of each model before it is read: where it comes from.
    pub(crate) fn unread(&self) -> Vec<Metadata> {
        let source = |input: &Input| match input {
            Input::File(path) => path.display().to_string(),
            Input::Text { name, .. } => name.clone(),
            Input::Read(given) => given.name().into(),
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
        self.check_usage()?;
        let inputs = LabelFilter::new("--inputs", &self.options.inputs)?;
        let hide = LabelFilter::new("--hide", &self.options.hide)?;
        let mut run_warnings = Vec::new();
        let all_given = self.read_files()?;
        let reader = FirstReader {
            options: &mut self.options,
            read: &self.read,
            side: self.side,
        };
        let pass = reader.read(&all_given, self.imported.clone(), &mut run_warnings)?;
        let again = self.for_search(&all_given, &pass);
        // A large text is freed before its model is built, unless it is needed again.
        let texts = all_given.into_iter().zip(&pass.files);
        let kept: Vec<_> = texts
            .map(|(given, file)| file.needs_alphabet.then_some(given))
            .collect();

        let parsed_models = pass.parsed_models();
        ambiguities::check(&parsed_models, &mut run_warnings)?;
        let mut resolver = DirectionResolver::new(&parsed_models, inputs, hide);
        let label_maps = pass.files.iter().map(|file| resolver.add(&file.contents));
        let label_maps = label_maps.collect::<Result<Vec<_>>>()?;
        let mut alphabet = resolver.finish(&mut run_warnings);
        alphabet.spellings.has_values = !pass.typed.is_empty();
        alphabet.spellings.written = self.options.spellings.clone();
        let alphabet = self.with_quiescence(alphabet);

        let (mut models, mut forms, mut warnings) = (Vec::new(), Vec::new(), Vec::new());
        for ((file, label_map), given) in pass.files.into_iter().zip(label_maps).zip(kept) {
            let Some(given) = given else {
                forms.push(file.contents.forms());
                models.push(label_map.resolve(file.contents, &alphabet)?);
                warnings.extend(file.warnings);
                continue;
            };
            let second_pass = SecondPass {
                given,
                side: file.side,
                typed: pass.typed.clone(),
                imported: pass.imported.clone(),
                options: self.options.clone(),
                label_map,
            };
            let (model, own_forms) = second_pass.finish(&alphabet, &mut warnings)?;
            models.push(model);
            forms.push(own_forms);
        }
        warnings.append(&mut run_warnings);
        let mut seen = HashSet::default();
        warnings.retain(|warning| seen.insert(warning.clone()));
        Ok(Loaded {
            models,
            warnings,
            outputs: self.options.outputs,
            data: again.map(|again| LoadedData {
                forms,
                typed: pass.typed,
                again,
            }),
        })
    }

    /// A loader of the same texts, if the search is to follow models with data in them.
    fn for_search(&self, all_given: &[Arc<FileOrFolder>], pass: &FirstPass) -> Option<Self> {
        let mut forms = pass.files.iter().flat_map(|file| file.contents.forms());
        let has_data = forms.any(|form| !matches!(form, Form::Plain)) || !pass.typed.is_empty();
        (has_data && matches!(self.options.extent, Extent::ForSearch)).then(|| Self {
            files: all_given.iter().cloned().map(Input::Read).collect(),
            imported: pass.imported.clone(),
            ..self.clone()
        })
    }

    fn check_usage(&self) -> Result<()> {
        let is_stdin = |file: &&Input| matches!(file, Input::File(path) if path.as_os_str() == "-");
        let message = if self.options.outputs.separator.as_deref() == Some("") {
            "--split-outputs needs a separator, such as +"
        } else if self.files.iter().filter(is_stdin).count() > 1 {
            "standard input (`-`) can be read only once"
        } else {
            return Ok(());
        };
        Err(Error::Usage(message.into()))
    }

    /// `alphabet` with the way in which outputs are split, and with `delta` if an option asks for it.
    fn with_quiescence(&self, mut alphabet: Alphabet) -> Arc<Alphabet> {
        let outputs = &self.options.outputs;
        if self.quiescence || outputs.separator.is_some() || !outputs.empty.is_empty() {
            alphabet.add(Direction::Output, DELTA);
        }
        alphabet.answers = outputs.clone();
        Arc::new(alphabet)
    }

    /// The texts of all that was added.
    fn read_files(&mut self) -> Result<Vec<Arc<FileOrFolder>>> {
        for file in &self.files {
            if let Input::File(path) = file {
                self.read.add(path);
            }
        }
        self.read.set_loading(true);
        let read = |file| match file {
            Input::File(path) if is_folder(&path) => Folder::read(&path, &self.read)
                .map(FileOrFolder::Folder)
                .map(Arc::new),
            Input::File(path) => Source::read(&path).map(FileOrFolder::File).map(Arc::new),
            Input::Text { name, bytes } => Source::decode(name, bytes)
                .map(FileOrFolder::File)
                .map(Arc::new),
            Input::Read(given) => Ok(given),
        };
        self.files.drain(..).map(read).collect()
    }
}

fn is_folder(path: &Path) -> bool {
    path != Path::new("-") && path.is_dir()
}
