//! SMBugFinder's `patterns.xml`: a catalogue whose rules lie in files beside it.

use std::path::Path;

use roxmltree::Node;

use crate::error::{Error, Result};
use crate::format::document::{Content, Document};
use crate::format::dot::pattern::read_specification;
use crate::format::imports::Imports;
use crate::format::source::{Source, identity, shown};
use crate::model::Joining;
use crate::model::draft::Draft;
use crate::model::heading::Heading;

pub(super) const FILE_NAME: &str = "patterns.xml";
const SPECIFICATION: &str = "specificationLanguage";
const HELP: &str =
    "XML is read as SMBugFinder's list of `bugPatterns`, each with a `name` and a `bugLanguage`";

pub(super) fn read(source: &Source, files: &mut dyn Imports) -> Result<Document> {
    let xml = roxmltree::Document::parse(source.text.trim_end()).map_err(|error| {
        let (line, column) = (error.pos().row as usize, error.pos().col as usize);
        source.error_at(
            line,
            column.saturating_sub(1),
            format!("this is no well-formed XML: {error}"),
            HELP,
        )
    })?;
    let list = List {
        source,
        root: xml.root_element(),
    };
    if !list.root.has_tag_name("bugPatterns") {
        return Err(list.error(list.root, "this is no list of patterns"));
    }
    let heading = Heading {
        identity: identity(Path::new(&source.name)),
        ..Heading::of_source(&source.name)
    };
    let mut members = Vec::new();
    for entry in list.root.children().filter(Node::is_element) {
        match entry.tag_name().name() {
            "bugPattern" | "generalBugPattern" if list.is_enabled(entry)? => {
                members.push(list.pattern(entry, &heading, files)?)
            }
            "bugPattern" | "generalBugPattern" | "defaultBugSeverity" | "defaultEnabled" => {}
            SPECIFICATION => members.push(list.specification(entry, &heading, files)?),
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
    Ok(Document::joining(
        Joining::Catalogue,
        Draft::under(heading),
        members,
    ))
}

/// The text of a child element, on one line.
fn field(parent: Node<'_, '_>, name: &str) -> Option<String> {
    text_of(parent.children().find(|child| child.has_tag_name(name))?)
}

/// The text of an element, on one line.
fn text_of(element: Node<'_, '_>) -> Option<String> {
    let text: String = element
        .children()
        .filter(Node::is_text)
        .filter_map(|piece| piece.text())
        .collect();
    Some(text.split_whitespace().collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
}

struct List<'a> {
    source: &'a Source,
    root: Node<'a, 'a>,
}

impl List<'_> {
    fn error(&self, node: Node<'_, '_>, message: &str) -> Error {
        self.source.error(node.range().start, message, HELP)
    }

    fn is_enabled(&self, entry: Node<'_, '_>) -> Result<bool> {
        match field(entry, "enabled")
            .or_else(|| field(self.root, "defaultEnabled"))
            .as_deref()
        {
            None | Some("true" | "1") => Ok(true),
            Some("false" | "0") => Ok(false),
            Some(_) => Err(self.error(
                entry,
                "whether this pattern is enabled is neither true nor false",
            )),
        }
    }

    /// The rule that every run is one of the specification's.
    fn specification(
        &self,
        entry: Node<'_, '_>,
        list: &Heading,
        files: &mut dyn Imports,
    ) -> Result<Document> {
        let path = text_of(entry).ok_or_else(|| self.error(entry, "this element names no file"))?;
        let blame = |message, help: &str| self.source.error(entry.range().start, message, help);
        let file = files.text(self.source, &path, &blame)?;
        let mut draft = read_specification(&file, &files.matcher())?;
        let description = format!("Every run stays within the accepting states of {path}.");
        draft.heading = Heading {
            has_registers: draft.heading.has_registers,
            ..list.of_rule(SPECIFICATION, Some(description))
        };
        Ok(draft.into())
    }

    fn pattern(
        &self,
        entry: Node<'_, '_>,
        list: &Heading,
        files: &mut dyn Imports,
    ) -> Result<Document> {
        let required = |name: &str| {
            field(entry, name)
                .ok_or_else(|| self.error(entry, &format!("this pattern has no `{name}`")))
        };
        let blame = |message, help: &str| self.source.error(entry.range().start, message, help);
        let file = files.import(self.source, &required("bugLanguage")?, &blame)?;
        if !matches!(file.content, Content::Automaton) {
            return Err(self.error(entry, "this entry names no single pattern"));
        }
        let name = field(entry, "name");
        let has_namesake = self
            .root
            .children()
            .any(|other| other != entry && field(other, "name") == name);
        let mut draft = file.draft.clone();
        draft.heading = Heading {
            severity: field(entry, "severity").or_else(|| field(self.root, "defaultBugSeverity")),
            own_file: field(entry, "bugLanguage").filter(|_| has_namesake),
            is_general: entry.has_tag_name("generalBugPattern"),
            has_registers: draft.heading.has_registers,
            formula: draft.heading.formula.take(),
            ..list.of_rule(&required("name")?, field(entry, "description"))
        };
        Ok(draft.into())
    }
}
