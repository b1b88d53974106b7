//! Reads all files of a run and gives them one alphabet.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashSet;

use crate::data::form::Form;
use crate::data::typed_labels::TypedLabels;
use crate::data::typing::scope::did_you_mean;
use crate::error::{Error, Result};
use crate::format::load::ambiguities;
use crate::format::load::file_reader::{FileOrFolder, Reader, Sources};
use crate::format::load::folder::Folder;
use crate::format::load::label_directions::{DirectionResolver, LabelFilter};
use crate::format::load::model_builder::ModelBuilder;
use crate::format::load::reread_patterns::SecondPass;
use crate::format::load::respell::respell;
use crate::format::output::files_read::Inputs;
use crate::format::parse::expansion::Side;
use crate::format::parse::imports::Imports;
use crate::format::parse::label_groups::PatternMatcher;
use crate::format::parse::options::{Extent, ReadOptions};
use crate::format::parse::parsed_file::ParsedFile;
use crate::format::parse::source::Source;
use crate::format::smbugfinder::implied_flags::Defaults;
use crate::model::Model;
use crate::model::alphabet::{Alphabet, DELTA, Direction, MealyOutputs};
use crate::model::metadata::Metadata;
use crate::model::names::composed;
use crate::model::parsed::ParsedModel;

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

/// A file as it reads before the alphabet is known.
struct FirstParse {
    contents: ParsedFile,
    /// Whether it has patterns, or keys for a silence that the run may lack.
    needs_alphabet: bool,
    warnings: Vec<String>,
}

/// All files of a run as they read before the alphabet is known.
struct FirstPass {
    files: Vec<FirstParse>,
    imported: Sources,
    has_bug_patterns: bool,
    typed: TypedLabels,
}

impl FirstPass {
    fn parsed_models(&self) -> Vec<&ParsedModel> {
        let contents = self.files.iter().map(|file| &file.contents);
        contents.flat_map(ParsedFile::parsed_models).collect()
    }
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
    is_comparing: bool,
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

    /// Reads each model as one that may stand on the left of a refinement.
    pub(crate) fn comparing(mut self) -> Self {
        self.is_comparing = true;
        self
    }

    /// The side of the model at `place`.
    fn side(&self, place: usize) -> Side {
        match place == 0 || self.is_comparing {
            true => Side::Implementation,
            false => Side::Specification,
        }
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
        let pass = self.first_pass(&all_given, &mut run_warnings)?;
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
        alphabet.has_values = !pass.typed.is_empty();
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
                side: self.side(models.len()),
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

    /// Parses `all_given`; twice if SMBugFinder's defaults turn out to change how a machine is read.
    fn first_pass(
        &mut self,
        all_given: &[Arc<FileOrFolder>],
        warnings: &mut Vec<String>,
    ) -> Result<FirstPass> {
        let mut pass = self.parse_all(all_given, self.imported.clone())?;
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
        let mut reader = Reader::new(&self.options, &self.read, PatternMatcher::default(), known);
        reader.parse_ahead(all_given);
        let mut files = Vec::new();
        for given in all_given {
            let contents = reader.read_given(given, self.side(files.len()))?;
            let parsed_models = contents.parsed_models();
            let awaits_delta = parsed_models.iter().any(|parsed| parsed.has_optional_delta);
            files.push(FirstParse {
                contents,
                needs_alphabet: reader.matcher().take_was_asked() || awaits_delta,
                warnings: std::mem::take(&mut reader.warnings),
            });
        }
        self.ensure_constants_exist(&reader.constants)?;
        let typed = TypedLabels::of(&reader.signatures, &self.options.texts)?;
        let mut awaits_types = reader.awaits_label_types;
        for file in &mut files {
            // Keys, groups and formulas were told apart by the old spelling.
            awaits_types |= respell(&mut file.contents, &typed, &mut file.warnings);
        }
        if awaits_types && self.options.label_types.is_none() {
            let known = reader.sources;
            self.options.label_types = Some(typed);
            return self.parse_all(all_given, known);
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
            has_bug_patterns: reader.has_bug_patterns,
            imported: reader.sources,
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
}

fn is_folder(path: &Path) -> bool {
    path != Path::new("-") && path.is_dir()
}
