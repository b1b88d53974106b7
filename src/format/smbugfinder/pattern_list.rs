//! SMBugFinder's `patterns.xml`: a catalogue whose rules lie in files beside it.

use std::sync::Arc;

use foldhash::HashSet;
use roxmltree::Node;

use crate::error::{Error, Result};
use crate::format::dot::parser;
use crate::format::parse::imports::Imports;
use crate::format::parse::parsed_file::{Content, ParsedFile};
use crate::format::parse::source::{Source, shown};
use crate::format::smbugfinder::dfa::{self, Language};
use crate::format::smbugfinder::language_parser;
use crate::format::smbugfinder::missed_labels::unexpanded_message;
use crate::format::smbugfinder::pattern_language::PatternLanguage;
use crate::model::metadata::Metadata;
use crate::model::names::nearest;
use crate::model::parsed::ParsedModel;

pub(crate) const FILE_NAME: &str = "patterns.xml";
const SPECIFICATION: &str = "specificationLanguage";
/// The elements of a list, and of an entry. The bounds only limit SMBugFinder's search for examples.
const OF_LIST: [&str; 6] = [
    "bugPattern",
    "generalBugPattern",
    "defaultBugSeverity",
    "defaultEnabled",
    "patternLanguage",
    SPECIFICATION,
];
const OF_ENTRY: [&str; 7] = [
    "name",
    "description",
    "bugLanguage",
    "severity",
    "enabled",
    "uncategorizedSequenceBound",
    "generatedSequenceBound",
];
const HELP: &str =
    "XML is read as SMBugFinder's list of `bugPatterns`, each with a `name` and a `bugLanguage`";

pub(crate) fn read(source: &Source, files: &mut dyn Imports) -> Result<ParsedFile> {
    let xml = roxmltree::Document::parse(source.text.trim_end()).map_err(|error| {
        let (line, column) = (error.pos().row as usize, error.pos().col as usize);
        let message = format!("this is no well-formed XML: {error}");
        source.error_at(line, column.saturating_sub(1), message, HELP)
    })?;
    let root = xml.root_element();
    let metadata = source.metadata();
    let mut list = List {
        source,
        root,
        metadata: &metadata,
        language: None,
    };
    if !list.root.has_tag_name("bugPatterns") {
        return Err(list.error(list.root, "this is no list of patterns"));
    }
    let language_file = list.language_file(files)?;
    let language = language_file.as_deref().map(language_parser::parse);
    let language = language.transpose()?;
    list.language = language.as_ref();

    let mut members = Vec::new();
    for entry in list.root.children().filter(Node::is_element) {
        match entry.tag_name().name() {
            "bugPattern" | "generalBugPattern" if list.is_enabled(entry)? => {
                members.push(list.pattern(entry, files)?)
            }
            "bugPattern" | "generalBugPattern" | "defaultBugSeverity" | "defaultEnabled" => {}
            SPECIFICATION => members.push(list.specification(entry, files)?),
            // A misspelt entry must not pass for one that holds.
            other if field(entry, "bugLanguage").is_some() => {
                return Err(list.error(entry, &format!("unknown kind of pattern {}", shown(other))));
            }
            _ => {}
        }
    }
    if members.is_empty() {
        return Err(list.error(list.root, "no pattern of this list is enabled"));
    }
    let warnings = list.unread_parts()?;
    let mut parsed = ParsedModel::with_metadata(metadata);
    parsed.warnings = warnings;
    Ok(ParsedFile::catalogue(parsed, members))
}

/// The text of a child element, on one line.
fn field(parent: Node<'_, '_>, name: &str) -> Option<String> {
    text_of(parent.children().find(|child| child.has_tag_name(name))?)
}

/// The text of an element, on one line.
fn text_of(element: Node<'_, '_>) -> Option<String> {
    let pieces = element.children().filter(Node::is_text);
    let text: String = pieces.filter_map(|piece| piece.text()).collect();
    Some(text.split_whitespace().collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
}

fn names_a_dfa(node: Node<'_, '_>) -> bool {
    node.text()
        .is_some_and(|text| text.trim_end().ends_with(".dot"))
}

struct List<'a> {
    source: &'a Source,
    root: Node<'a, 'a>,
    metadata: &'a Metadata,
    language: Option<&'a PatternLanguage<'a>>,
}

impl List<'_> {
    fn error(&self, node: Node<'_, '_>, message: &str) -> Error {
        self.source.error(node.range().start, message, HELP)
    }

    /// The text of the `patternLanguage`, if the list names one.
    fn language_file(&self, files: &mut dyn Imports) -> Result<Option<Arc<Source>>> {
        let mut elements = self.root.children();
        let Some(element) = elements.find(|element| element.has_tag_name("patternLanguage")) else {
            return Ok(None);
        };
        let blame = |message, help: &str| self.source.error(element.range().start, message, help);
        let file = text_of(element).map(|path| files.text(self.source, &path, &blame));
        file.transpose()
    }

    /// A warning for each element or attribute that means nothing here. What could hide a rule is an error.
    fn unread_parts(&self) -> Result<Vec<String>> {
        let is_entry = |node: &Node<'_, '_>| OF_LIST[..2].contains(&node.tag_name().name());
        let entries = self.root.children().filter(is_entry);
        let parents = entries.map(|entry| (entry, &OF_ENTRY[..]));
        let mut warnings = Vec::new();
        for (parent, known) in [(self.root, &OF_LIST[..])].into_iter().chain(parents) {
            let mut warn = |offset, what: String| {
                warnings.push(self.source.warning(offset, &format!("{what} is not read")))
            };
            for attribute in parent.attributes().filter(|own| own.namespace().is_none()) {
                let name = shown(attribute.name());
                warn(parent.range().start, format!("the attribute {name}"));
            }
            let mut seen = HashSet::default();
            let elements = parent.children().filter(Node::is_element);
            for element in elements.filter(|element| !is_entry(element)) {
                let name = element.tag_name().name();
                if known.contains(&name) {
                    if !seen.insert(name) {
                        return Err(self.error(element, &format!("{} is given twice", shown(name))));
                    }
                } else if element.descendants().any(names_a_dfa) {
                    let near = nearest(name, known).map_or(String::new(), |near| shown(near));
                    let message = format!("unknown element {}; the nearest is {near}", shown(name));
                    return Err(self.error(element, &message));
                } else {
                    let offset = element.range().start;
                    warn(offset, format!("the element {}", shown(name)));
                }
            }
        }
        Ok(warnings)
    }

    fn is_enabled(&self, entry: Node<'_, '_>) -> Result<bool> {
        let enabled = field(entry, "enabled").or_else(|| field(self.root, "defaultEnabled"));
        let neither = "whether this pattern is enabled is neither true nor false";
        match enabled.as_deref() {
            None | Some("true" | "1") => Ok(true),
            Some("false" | "0") => Ok(false),
            Some(_) => Err(self.error(entry, neither)),
        }
    }

    /// The rule that every run is one of the specification's.
    fn specification(&self, entry: Node<'_, '_>, files: &mut dyn Imports) -> Result<ParsedFile> {
        let path = text_of(entry).ok_or_else(|| self.error(entry, "this element names no file"))?;
        let blame = |message, help: &str| self.source.error(entry.range().start, message, help);
        let file = files.text(self.source, &path, &blame)?;
        let graph = parser::parse(&file)?;
        let (accepted, matcher) = (Language::Specification, files.matcher());
        let mut parsed = match self.language {
            Some(language) => dfa::read_parametric(&file, &graph, accepted, language, &matcher)?,
            None => dfa::read(&file, &graph, accepted, &matcher)?,
        };
        let description = format!("Every run stays within the accepting states of {path}.");
        parsed.metadata = Metadata {
            has_registers: parsed.metadata.has_registers,
            mistakes: std::mem::take(&mut parsed.metadata.mistakes),
            ..self.metadata.of_rule(SPECIFICATION, Some(description))
        };
        Ok(parsed.into())
    }

    /// The automaton in the file that `entry` calls `path`.
    fn bug_language(
        &self,
        entry: Node<'_, '_>,
        path: &str,
        files: &mut dyn Imports,
    ) -> Result<ParsedModel> {
        let blame = |message, help: &str| self.source.error(entry.range().start, message, help);
        // An import is shared by all lists of a run, so it cannot depend on the language of one.
        if let Some(language) = self.language {
            let file = files.text(self.source, path, &blame)?;
            let graph = parser::parse(&file).ok();
            if let Some(graph) = graph.filter(dfa::is_parametric_pattern) {
                let matcher = files.matcher();
                return dfa::read_parametric(&file, &graph, Language::Bugs, language, &matcher);
            }
        }
        let file = files.import(self.source, path, &blame)?;
        if !matches!(file.content, Content::Automaton) {
            return Err(self.error(entry, "this entry names no single pattern"));
        }
        files.share_labels(&file);
        let mut parsed = file.whole()?.clone();
        parsed.ensure_no_errors()?;
        if let Some(language) = self.language {
            let mistake = unexpanded_message(&parsed, language);
            parsed.metadata.mistakes.extend(mistake);
        }
        Ok(parsed)
    }

    /// The rule that no run shows the bug of `entry`.
    fn pattern(&self, entry: Node<'_, '_>, files: &mut dyn Imports) -> Result<ParsedFile> {
        let required = |name: &str| {
            field(entry, name)
                .ok_or_else(|| self.error(entry, &format!("this pattern has no `{name}`")))
        };
        let mut parsed = self.bug_language(entry, &required("bugLanguage")?, files)?;
        let name = field(entry, "name");
        let mut entries = self.root.children();
        let has_namesake = entries.any(|other| other != entry && field(other, "name") == name);
        parsed.metadata = Metadata {
            severity: field(entry, "severity").or_else(|| field(self.root, "defaultBugSeverity")),
            own_file: field(entry, "bugLanguage").filter(|_| has_namesake),
            is_general: entry.has_tag_name("generalBugPattern"),
            has_registers: parsed.metadata.has_registers,
            mistakes: std::mem::take(&mut parsed.metadata.mistakes),
            formula: parsed.metadata.formula.take(),
            ..self
                .metadata
                .of_rule(&required("name")?, field(entry, "description"))
        };
        Ok(parsed.into())
    }
}
