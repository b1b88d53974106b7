//! Reads all files of a run and gives them one alphabet.

use std::path::PathBuf;
use std::sync::Arc;

use ahash::AHashMap;
use regex_lite::Regex;

use crate::error::{Error, Result};
use crate::format::builder::ModelBuilder;
use crate::format::dot::label::MealyOutputs;
use crate::format::inputs::Inputs;
use crate::format::reader::Reader;
use crate::format::source::{Source, shown};
use crate::model::Model;
use crate::model::alphabet::{Alphabet, DELTA, Direction, Label};
use crate::model::draft::{Draft, DraftLabel};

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
    outputs: MealyOutputs,
    inputs: Option<String>,
    hide: Option<String>,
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
        self.files.push(Input::Text { name: name.into(), bytes: contents.into() });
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
        self.outputs.separator = Some(separator.into());
        self
    }

    /// Takes this output of Mealy and Moore machines for none. Implies quiescence.
    pub fn empty_output(mut self, name: impl Into<String>) -> Self {
        self.outputs.empty.push(name.into());
        self
    }

    /// Makes inputs of the unmarked `.aut` labels that `regex` matches: whole, unless it has `^` or `$`.
    pub fn inputs(mut self, regex: impl Into<String>) -> Self {
        self.inputs = Some(regex.into());
        self
    }

    /// Makes internal steps of the `.aut` labels that `regex` matches, as for [`Self::inputs`].
    pub fn hide(mut self, regex: impl Into<String>) -> Self {
        self.hide = Some(regex.into());
        self
    }

    /// Notes in `read` each file that is read, imports included.
    pub(crate) fn recording(mut self, read: &Inputs) -> Self {
        self.read = read.clone();
        self
    }

    /// Reads everything that was added.
    pub fn load(self) -> Result<Loaded> {
        if self.outputs.separator.as_deref() == Some("") {
            return Err(Error::Usage("--split-outputs needs a separator, such as +".into()));
        }
        if self.files.iter().filter(|file| matches!(file, Input::File(path) if path.as_os_str() == "-")).count() > 1 {
            return Err(Error::Usage("standard input (`-`) can be read only once".into()));
        }
        let inputs = self.inputs.map(|regex| Pattern::new("--inputs", &regex)).transpose()?;
        let hide = self.hide.map(|regex| Pattern::new("--hide", &regex)).transpose()?;
        for file in &self.files {
            if let Input::File(path) = file {
                self.read.add(path);
            }
        }
        self.read.set_loading(true);
        let mut reader = Reader::new(&self.outputs, &self.read);
        let mut drafts = Vec::new();
        for file in self.files {
            drafts.push(reader.read(&match file {
                Input::File(path) => Source::read(&path)?,
                Input::Text { name, bytes } => Source::decode(name, bytes)?,
            })?);
        }
        self.read.set_loading(false);
        let mut warnings = reader.warnings;
        let mut naming = Naming::new(&drafts, inputs, hide);
        let meanings: Vec<_> = drafts.iter().map(|draft| naming.meanings(draft)).collect::<Result<_>>()?;
        let mut alphabet = naming.finish(&mut warnings);
        if self.quiescence || self.outputs.separator.is_some() || !self.outputs.empty.is_empty() {
            alphabet.add(Direction::Output, DELTA);
        }
        let alphabet = Arc::new(alphabet);
        let models = drafts.into_iter().zip(meanings).map(|(draft, meanings)| draft.resolve(&alphabet, &meanings));
        Ok(Loaded { models: models.collect::<Result<_>>()?, warnings })
    }
}

struct Pattern {
    flag: &'static str,
    regex: Regex,
    used: bool,
}

impl Pattern {
    fn new(flag: &'static str, regex: &str) -> Result<Self> {
        let compile = |regex: &str| {
            Regex::new(regex).map_err(|error| Error::Usage(format!("{flag} is no regular expression: {error}")))
        };
        let as_given = compile(regex)?;
        // Unanchored, `a|b` would also make an input of `tea`.
        let anchored = regex.starts_with('^') || regex.ends_with('$');
        Ok(Self { flag, regex: if anchored { as_given } else { compile(&format!("^(?:{regex})$"))? }, used: false })
    }

    fn matches(pattern: &mut Option<Self>, name: &str) -> bool {
        pattern.as_mut().is_some_and(|pattern| {
            let matches = pattern.regex.is_match(name);
            pattern.used |= matches;
            matches
        })
    }
}

/// Gives every label of the run its direction.
struct Naming<'a> {
    alphabet: Alphabet,
    /// The direction that files give a name; `None` where they give it both.
    marked: AHashMap<&'a str, Option<Direction>>,
    inputs: Option<Pattern>,
    hide: Option<Pattern>,
    assumed_outputs: Vec<&'a str>,
}

impl<'a> Naming<'a> {
    fn new(drafts: &'a [Draft], inputs: Option<Pattern>, hide: Option<Pattern>) -> Self {
        let mut marked = AHashMap::new();
        for label in drafts.iter().flat_map(Draft::labels).filter(|label| label.direction.is_some()) {
            let known = marked.entry(label.name.as_str()).or_insert(label.direction);
            *known = known.filter(|_| *known == label.direction);
        }
        Self { alphabet: Alphabet::default(), marked, inputs, hide, assumed_outputs: Vec::new() }
    }

    fn meanings(&mut self, draft: &'a Draft) -> Result<Vec<Option<Label>>> {
        let meaning = |label: &'a DraftLabel| {
            Ok(self.direction(draft, label)?.map(|direction| self.alphabet.add(direction, &label.name)))
        };
        draft.labels().iter().map(meaning).collect()
    }

    fn direction(&mut self, draft: &Draft, label: &'a DraftLabel) -> Result<Option<Direction>> {
        let name = label.name.as_str();
        if label.hideable && Pattern::matches(&mut self.hide, name) {
            return Ok(None);
        }
        Ok(match (label.direction, self.marked.get(name)) {
            (Some(direction), _) => Some(direction),
            _ if name == DELTA => Some(Direction::Output),
            _ if Pattern::matches(&mut self.inputs, name) => Some(Direction::Input),
            (_, Some(&Some(direction))) => Some(direction),
            (_, Some(None)) if self.inputs.is_none() => {
                return Err(Error::Usage(format!(
                    "{}: the unmarked label {} is both an input and an output elsewhere; mark it, or use --inputs",
                    draft.heading.source,
                    shown(name)
                )));
            }
            (_, None) if name == "i" => None,
            _ => {
                self.assumed_outputs.push(name);
                Some(Direction::Output)
            }
        })
    }

    fn finish(mut self, warnings: &mut Vec<String>) -> Alphabet {
        self.assumed_outputs.sort_unstable();
        self.assumed_outputs.dedup();
        if let count @ 1.. = self.assumed_outputs.len() {
            let first: Vec<_> = self.assumed_outputs.iter().take(5).map(|name| shown(name)).collect();
            let more = if count > 5 { format!(" and {} more", count - 5) } else { String::new() };
            warnings.push(format!(
                "unmarked labels are taken for outputs: {}{more}; --inputs REGEX names the inputs",
                first.join(", ")
            ));
        }
        for pattern in [self.inputs, self.hide].into_iter().flatten().filter(|pattern| !pattern.used) {
            warnings
                .push(format!("{} matches no label of an .aut file (it is read as `{}`)", pattern.flag, pattern.regex));
        }
        self.alphabet
    }
}
