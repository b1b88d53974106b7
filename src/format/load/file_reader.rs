//! Reads one file or folder: calls the parser of its format, and follows imports.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use foldhash::HashMap;

use crate::data::signature::Signature;
use crate::error::{Error, Result};
use crate::format::graph::read::read_graph;
use crate::format::graph::read_transition_list;
use crate::format::load::detect_format::{InputFormat, detect, reconsider};
use crate::format::load::folder::Folder;
use crate::format::output::files_read::Inputs;
use crate::format::parse::expansion::Side;
use crate::format::parse::imports::{Blame, Imports};
use crate::format::parse::label_groups::PatternMatcher;
use crate::format::parse::options::ReadOptions;
use crate::format::parse::parsed_file::{Content, ParsedFile};
use crate::format::parse::source::{Source, identity};
use crate::format::smbugfinder::dfa::{self, Language};
use crate::format::smbugfinder::pattern_list;
use crate::format::state_diagram::{markdown, mermaid, plantuml};
use crate::format::{aut, csv, dot, lattest, ltl, yaml};
use crate::model::parsed::ParsedModel;

const DEEPEST_IMPORT: usize = 64;
/// In bytes: such a file is worth a thread.
const LARGE_FILE: usize = 50_000;

/// What the user gave as one model.
#[derive(Debug)]
pub(super) enum FileOrFolder {
    File(Source),
    Folder(Folder),
}

impl FileOrFolder {
    pub(super) fn name(&self) -> &str {
        match self {
            Self::File(source) => &source.name,
            Self::Folder(folder) => &folder.name,
        }
    }
}

/// The texts that were read, by path, for when a file is read again.
pub(super) type Sources = HashMap<PathBuf, Arc<Source>>;

pub(super) struct Reader<'a> {
    options: &'a ReadOptions,
    read: &'a Inputs,
    matcher: Rc<PatternMatcher>,
    /// The files being read, outermost first.
    open: Vec<(PathBuf, String)>,
    /// Each with whether it depends on the alphabet.
    imported: HashMap<PathBuf, (Rc<ParsedFile>, bool)>,
    /// What was parsed ahead of its turn, by the address of its text.
    parsed: HashMap<usize, Result<ParsedModel>>,
    pub(super) sources: Sources,
    pub(super) warnings: Vec<String>,
    /// Whether it has read any of SMBugFinder's patterns.
    pub(super) has_bug_patterns: bool,
    /// Those of the files that were given.
    pub(super) signatures: Vec<Signature>,
    /// The labels of all files that say `labels_have_values`.
    pub(super) listed_with_values: BTreeSet<String>,
    /// The names of the constants of all files.
    pub(super) constants: BTreeSet<String>,
    /// That of the given file that is being read.
    side: Side,
    /// Whether a label has integers without bounds, and the types of the run are not known yet.
    pub(super) awaits_label_types: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        options: &'a ReadOptions,
        read: &'a Inputs,
        matcher: PatternMatcher,
        sources: Sources,
    ) -> Self {
        Self {
            options,
            read,
            matcher: Rc::new(matcher),
            open: Vec::new(),
            imported: HashMap::default(),
            parsed: HashMap::default(),
            sources,
            warnings: Vec::new(),
            has_bug_patterns: false,
            signatures: Vec::new(),
            listed_with_values: BTreeSet::new(),
            constants: BTreeSet::new(),
            side: Side::Implementation,
            awaits_label_types: false,
        }
    }

    /// Parses the first two large `.aut` files among `all` side by side, ahead of their turn.
    pub(super) fn parse_ahead(&mut self, all: &[Arc<FileOrFolder>]) {
        let is_large_aut =
            |file: &Source| file.text.len() >= LARGE_FILE && detect(file) == InputFormat::Aut;
        let mut large = all.iter().filter_map(|given| match &**given {
            FileOrFolder::File(source) if is_large_aut(source) => Some(source),
            _ => None,
        });
        let (Some(first), Some(second)) = (large.next(), large.next()) else {
            return;
        };
        let outputs = &self.options.outputs;
        std::thread::scope(|scope| {
            let other = std::thread::Builder::new()
                .spawn_scoped(scope, || aut::read::read(second, outputs));
            let parsed_models = [
                Some(aut::read::read(first, outputs)),
                other.ok().and_then(|other| other.join().ok()),
            ];
            for (source, parsed) in [first, second].into_iter().zip(parsed_models) {
                self.parsed
                    .extend(parsed.map(|parsed| (source.text.as_ptr().addr(), parsed)));
            }
        });
    }

    /// Parses a file or a folder that must hold a model, and expands that as far as the options say.
    pub(super) fn read_given(&mut self, given: &FileOrFolder, side: Side) -> Result<ParsedFile> {
        self.side = side;
        let mut file = self.parse_given(given)?;
        if self.awaits_label_types {
            return Ok(file);
        }
        file.expand(&self.options.extent, side)?;
        for expanded in file
            .leaves()
            .into_iter()
            .filter(|leaf| leaf.symbolic.is_some())
        {
            self.warnings.extend_from_slice(&expanded.parsed.warnings);
        }
        Ok(file)
    }

    fn parse_given(&mut self, given: &FileOrFolder) -> Result<ParsedFile> {
        match given {
            FileOrFolder::Folder(folder) => {
                self.warnings.extend_from_slice(&folder.warnings);
                let files = folder.files.iter().map(|source| self.read(source));
                folder.catalogue(files.collect::<Result<_>>()?)
            }
            FileOrFolder::File(source) => {
                let file = self.read(source)?;
                if matches!(file.content, Content::Declarations) {
                    let help = "a file of only labels and groups can be imported; a rule needs `initial`, `formula` or `rules`";
                    return Err(source.error(0, "the key `initial` is missing", help));
                }
                Ok(file)
            }
        }
    }

    /// Parses any file, and collects its warnings.
    fn read(&mut self, source: &Source) -> Result<ParsedFile> {
        let name = &source.name;
        if source.guessed_encoding {
            let warning = format!("{name} is not UTF-8; it is read as Windows-1252");
            self.warnings.push(warning);
        }
        if source.text.trim_start().is_empty() {
            let help = "a model needs at least `initial` and `states`";
            return Err(source.error(0, "the file is empty", help));
        }
        let identity = identity(Path::new(name));
        self.open.push((identity.clone(), name.clone()));
        let first_try = self.parse(detect(source), source);
        let file = first_try.or_else(|error| self.parse(reconsider(source).ok_or(error)?, source));
        self.open.pop();
        let mut file = file?;
        file.parsed.metadata.identity = identity;
        if self.open.is_empty() {
            self.share_labels(&file);
        }
        let constants = file.definitions.iter().flat_map(|own| own.constants.keys());
        self.constants
            .extend(constants.filter(|name| !name.contains('.')).cloned());
        for parsed in file.parsed_models() {
            self.warnings.extend_from_slice(&parsed.warnings);
            if file.parsed.metadata.labels_have_values {
                let names = parsed.labels().iter().map(|label| label.name.clone());
                self.listed_with_values.extend(names);
            }
        }
        Ok(file)
    }

    /// Calls the parser of `format`.
    fn parse(&mut self, format: InputFormat, source: &Source) -> Result<ParsedFile> {
        let options = self.options;
        let listed = |list| read_transition_list::read(source, list, options).map(ParsedFile::from);
        match format {
            InputFormat::Yaml => yaml::read::read(source, self),
            InputFormat::Aut => {
                let ahead = self.parsed.remove(&source.text.as_ptr().addr());
                let parsed = ahead.unwrap_or_else(|| aut::read::read(source, &options.outputs));
                parsed.map(ParsedFile::from)
            }
            InputFormat::Dot => self.parse_dot(source).map(ParsedFile::from),
            InputFormat::PatternList => {
                let list = pattern_list::read(source, self)?;
                self.has_bug_patterns = true;
                Ok(list)
            }
            InputFormat::Mermaid => listed(mermaid::read(source, &source.text)?),
            InputFormat::PlantUml => listed(plantuml::read(source, &source.text)?),
            InputFormat::Markdown => listed(markdown::read(source)?),
            InputFormat::Csv => listed(csv::read::read(source, options)?),
            InputFormat::Ltl => ltl::read(source, &options.label_types.clone().unwrap_or_default()),
            InputFormat::Lattest => {
                let file = lattest::read::read(source, options, self.side)?;
                let is_unbounded = file.signatures().iter().any(|own| own.is_unbounded);
                self.awaits_label_types |= is_unbounded && options.label_types.is_none();
                Ok(file)
            }
            InputFormat::Unsupported(format) => {
                Err(source.error(0, format.message(), format.advice))
            }
        }
    }

    /// A DOT file holds a model, or one of SMBugFinder's patterns.
    fn parse_dot(&mut self, source: &Source) -> Result<ParsedModel> {
        let graph = dot::parser::parse(source)?;
        if !dfa::is_pattern(&graph) {
            return read_graph(source, &graph, graph.label_texts(), self.options);
        }
        let pattern = dfa::read(source, &graph, Language::Bugs, &self.matcher)?;
        self.has_bug_patterns = true;
        Ok(pattern)
    }
}

impl Imports for Reader<'_> {
    fn share_labels(&mut self, file: &ParsedFile) {
        self.signatures.extend_from_slice(file.signatures());
    }

    fn options(&self) -> &ReadOptions {
        self.options
    }

    fn matcher(&self) -> Rc<PatternMatcher> {
        self.matcher.clone()
    }

    fn text(&mut self, from: &Source, path: &str, blame: Blame) -> Result<Arc<Source>> {
        let path = beside(from, path);
        if let Some(source) = self.sources.get(&path) {
            return Ok(source.clone());
        }
        self.read.add(&path);
        let help = "a path is relative to the importing file";
        let source = Arc::new(Source::read(&path).map_err(|error| match error {
            Error::Io { .. } => blame(format!("cannot import {error}"), help),
            other => other,
        })?);
        self.sources.insert(path, source.clone());
        Ok(source)
    }

    fn import(&mut self, from: &Source, path: &str, blame: Blame) -> Result<Rc<ParsedFile>> {
        let key = identity(&beside(from, path));
        if let Some(start) = self.open.iter().position(|(open, _)| *open == key) {
            let cycle = self.open[start..].iter().chain([&self.open[start]]);
            let names: Vec<_> = cycle.map(|(_, name)| name.as_str()).collect();
            let message = format!("import cycle: {}", names.join(" imports "));
            let help = "to come back to a file's own start, name its initial state";
            return Err(blame(message, help));
        }
        if self.open.len() > DEEPEST_IMPORT {
            let message = format!("imports are nested deeper than the limit of {DEEPEST_IMPORT}");
            return Err(blame(message, "import the parts from one file"));
        }
        if let Some((file, depends)) = self.imported.get(&key) {
            self.matcher.note_asked(*depends);
            return Ok(file.clone());
        }
        let source = self.text(from, path, blame)?;
        let file = Rc::new(self.read(&source)?);
        self.imported
            .insert(key, (file.clone(), self.matcher.was_asked()));
        Ok(file)
    }
}

/// The file that `importer` calls `path`.
fn beside(importer: &Source, path: &str) -> PathBuf {
    let folder = Path::new(&importer.name).parent().unwrap_or(Path::new(""));
    // In an import, `-` is a file like any other.
    folder.join(if path == "-" { "./-" } else { path })
}
