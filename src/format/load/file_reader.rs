//! One file to one parsed model: calls the reader of its format, and follows imports.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use ahash::AHashMap;

use crate::error::{Error, Result};
use crate::format::aut;
use crate::format::csv;
use crate::format::graph;
use crate::format::graph::read::Found;
use crate::format::load::detect_format::{Syntax, detect, reconsider};
use crate::format::load::folder;
use crate::format::ltl;
use crate::format::output::files_read::Inputs;
use crate::format::parse::imports::Imports;
use crate::format::parse::label_groups::Matcher;
use crate::format::parse::options::Conventions;
use crate::format::parse::parsed_model::{Content, Document};
use crate::format::parse::source::{Source, identity};
use crate::format::smbugfinder::pattern_list;
use crate::format::state_diagram::markdown;
use crate::format::state_diagram::mermaid;
use crate::format::state_diagram::plantuml;
use crate::format::yaml;
use crate::model::parsed::ParsedModel;

const DEEPEST_IMPORT: usize = 64;
/// In bytes: such a file is worth a thread.
const LARGE_FILE: usize = 50_000;

/// What the user gave as one model.
pub(super) enum Given {
    File(Source),
    Folder {
        name: String,
        listing: folder::Listing,
    },
}

impl Given {
    fn file(&self) -> Option<&Source> {
        match self {
            Self::File(source) => Some(source),
            Self::Folder { .. } => None,
        }
    }
}

/// The texts that were read, by path, for when a file is read again.
pub(super) type Sources = AHashMap<PathBuf, Arc<Source>>;

pub(super) struct Reader<'a> {
    conventions: &'a Conventions,
    read: &'a Inputs,
    matcher: Rc<Matcher>,
    /// The files being read, outermost first.
    open: Vec<(PathBuf, String)>,
    /// Each with whether it depends on the alphabet.
    imported: AHashMap<PathBuf, (Rc<Document>, bool)>,
    /// What was parsed ahead of its turn, by the address of its text.
    parsed: AHashMap<usize, Result<ParsedModel>>,
    pub(super) sources: Sources,
    pub(super) warnings: Vec<String>,
    /// Whether it has read any of SMBugFinder's patterns.
    pub(super) has_bug_patterns: bool,
}

impl<'a> Reader<'a> {
    pub(super) fn new(
        conventions: &'a Conventions,
        read: &'a Inputs,
        matcher: Matcher,
        sources: Sources,
    ) -> Self {
        Self {
            conventions,
            read,
            matcher: Rc::new(matcher),
            open: Vec::new(),
            imported: AHashMap::new(),
            parsed: AHashMap::new(),
            sources,
            warnings: Vec::new(),
            has_bug_patterns: false,
        }
    }

    /// Parses the first two large `.aut` files among `all` side by side, ahead of their turn.
    pub(super) fn parse_ahead(&mut self, all: &[Given]) {
        let is_large_aut = |source: &&Source| {
            source.text.len() >= LARGE_FILE && matches!(detect(source), Syntax::Aut)
        };
        let mut large = all.iter().filter_map(Given::file).filter(is_large_aut);
        let (Some(first), Some(second)) = (large.next(), large.next()) else {
            return;
        };
        let outputs = &self.conventions.outputs;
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

    pub(super) fn read_given(&mut self, given: &Given) -> Result<Document> {
        let (name, listing) = match given {
            Given::Folder { name, listing } => (name, listing),
            Given::File(source) => {
                let document = self.read(source)?;
                if matches!(document.content, Content::Vocabulary) {
                    let help = "a file of only labels and groups can be imported; a rule needs `initial`, `formula` or `rules`";
                    return Err(source.error(0, "the key `initial` is missing", help));
                }
                return Ok(document);
            }
        };
        self.warnings.extend_from_slice(&listing.warnings);
        let documents = listing.files.iter().map(|source| self.read(source));
        folder::catalogue(name, documents.collect::<Result<_>>()?)
    }

    fn read(&mut self, source: &Source) -> Result<Document> {
        if source.guessed_encoding {
            self.warnings.push(format!(
                "{} is not UTF-8; it is read as Windows-1252",
                source.name
            ));
        }
        if source.text.trim_start().is_empty() {
            return Err(source.error(
                0,
                "the file is empty",
                "a model needs at least `initial` and `states`",
            ));
        }
        let identity = identity(Path::new(&source.name));
        self.open.push((identity.clone(), source.name.clone()));
        let document = self.parse(source);
        self.open.pop();
        let mut document = document?;
        document.parsed.metadata.identity = identity;
        self.warnings.extend(
            document
                .parsed_models()
                .into_iter()
                .flat_map(|parsed| parsed.warnings.clone()),
        );
        Ok(document)
    }

    fn parse(&mut self, source: &Source) -> Result<Document> {
        self.parse_as(detect(source), source)
            .or_else(|error| match reconsider(source) {
                Some(syntax) => self.parse_as(syntax, source),
                None => Err(error),
            })
    }

    fn parse_as(&mut self, syntax: Syntax, source: &Source) -> Result<Document> {
        let conventions = self.conventions;
        let machine = |diagram| {
            graph::read_transition_list::read(source, diagram, conventions).map(Document::from)
        };
        match syntax {
            Syntax::Yaml => yaml::read::read(source, self),
            Syntax::Aut => {
                let ahead = self.parsed.remove(&source.text.as_ptr().addr());
                ahead
                    .unwrap_or_else(|| aut::read::read(source, &conventions.outputs))
                    .map(Document::from)
            }
            Syntax::Dot => match graph::read::read(source, conventions, &self.matcher)? {
                Found::Model(parsed) => Ok(parsed.into()),
                Found::Pattern(parsed) => {
                    self.has_bug_patterns = true;
                    Ok(parsed.into())
                }
            },
            Syntax::PatternList => {
                let list = pattern_list::read(source, self)?;
                self.has_bug_patterns = true;
                Ok(list)
            }
            Syntax::Mermaid => machine(mermaid::read(source, &source.text)?),
            Syntax::PlantUml => machine(plantuml::read(source, &source.text)?),
            Syntax::Markdown => machine(markdown::read(source)?),
            Syntax::Table => machine(csv::read::read(source, conventions)?),
            Syntax::Ltl => ltl::read(source),
            Syntax::Foreign(format) => Err(source.error(0, format.message(), format.advice)),
        }
    }

    /// The text of an imported file.
    fn source(&mut self, path: PathBuf) -> Result<Arc<Source>> {
        if let Some(source) = self.sources.get(&path) {
            return Ok(source.clone());
        }
        self.read.add(&path);
        let source = Arc::new(Source::read(&path)?);
        self.sources.insert(path, source.clone());
        Ok(source)
    }
}

impl Imports for Reader<'_> {
    fn matcher(&self) -> Rc<Matcher> {
        self.matcher.clone()
    }

    fn text(
        &mut self,
        importer: &Source,
        path: &str,
        blame: &dyn Fn(String, &str) -> Error,
    ) -> Result<Arc<Source>> {
        self.source(beside(importer, path))
            .map_err(|error| match error {
                Error::Io { .. } => blame(
                    format!("cannot import {error}"),
                    "a path is relative to the importing file",
                ),
                other => other,
            })
    }

    fn import(
        &mut self,
        importer: &Source,
        path: &str,
        blame: &dyn Fn(String, &str) -> Error,
    ) -> Result<Rc<Document>> {
        let key = identity(&beside(importer, path));
        if let Some(start) = self.open.iter().position(|(open, _)| *open == key) {
            let cycle: Vec<_> = self.open[start..]
                .iter()
                .chain([&self.open[start]])
                .map(|(_, name)| name.as_str())
                .collect();
            let message = format!("import cycle: {}", cycle.join(" imports "));
            return Err(blame(
                message,
                "to come back to a file's own start, name its initial state",
            ));
        }
        if self.open.len() > DEEPEST_IMPORT {
            let message = format!("imports are nested deeper than the limit of {DEEPEST_IMPORT}");
            return Err(blame(message, "import the parts from one file"));
        }
        if let Some((document, depends)) = self.imported.get(&key) {
            self.matcher.note_asked(*depends);
            return Ok(document.clone());
        }
        let source = self.text(importer, path, blame)?;
        let document = Rc::new(self.read(&source)?);
        self.imported
            .insert(key, (document.clone(), self.matcher.was_asked()));
        Ok(document)
    }
}

/// The file that `importer` calls `path`.
fn beside(importer: &Source, path: &str) -> PathBuf {
    let folder = Path::new(&importer.name).parent().unwrap_or(Path::new(""));
    // In an import, `-` is a file like any other.
    folder.join(if path == "-" { "./-" } else { path })
}
