//! A YAML document in which every scalar is text and every node knows its place.
//!
//! An alias is the node that it names, so the tree is never larger than the file.

use std::ops::Range;
use std::sync::Arc;

use crate::error::{Error, Result};
use crate::format::parse::source::Source;
use crate::logic::syntax::scope::SyntaxError;
use crate::model::model_error::Origin;

/// How many characters of a file may lie between two of a scalar.
const LONGEST_GAP: usize = 200;
/// In characters, for the key and the target that an error shows.
const LONGEST_EXCERPT: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Node(u32);

/// A line, counted from 1, and the number of characters before the node on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Place {
    pub(super) line: u32,
    pub(super) column: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A scalar without quotes.
    Plain,
    Quoted,
    List,
    /// Its children are keys and values in turn.
    Map,
}

#[derive(Clone, Copy)]
struct Entry {
    kind: Kind,
    /// Whether a scalar's text lies in `Tree::rewritten` rather than in the source.
    rewritten: bool,
    start: u32,
    end: u32,
    place: Place,
}

pub(super) struct Tree<'a> {
    pub(super) source: &'a Source,
    entries: Vec<Entry>,
    children: Vec<Node>,
    rewritten: String,
}

impl<'a> Tree<'a> {
    pub(super) fn new(source: &'a Source) -> Self {
        Self {
            source,
            entries: Vec::new(),
            children: Vec::new(),
            rewritten: String::new(),
        }
    }

    /// Adds a scalar whose `text` need not stand in the source as it is.
    pub(super) fn add_scalar(&mut self, kind: Kind, text: &str, place: Place) -> Node {
        let start = self.rewritten.len();
        self.rewritten.push_str(text);
        self.add(kind, true, start..self.rewritten.len(), place)
    }

    /// Adds the scalar that stands in the source at `range`.
    #[inline]
    pub(super) fn add_span(&mut self, kind: Kind, range: Range<usize>, place: Place) -> Node {
        self.add(kind, false, range, place)
    }

    #[inline]
    pub(super) fn add_collection(&mut self, kind: Kind, children: &[Node], place: Place) -> Node {
        let start = self.children.len();
        self.children.extend_from_slice(children);
        self.add(kind, false, start..self.children.len(), place)
    }

    #[inline]
    fn add(&mut self, kind: Kind, rewritten: bool, range: Range<usize>, place: Place) -> Node {
        self.entries.push(Entry {
            kind,
            rewritten,
            start: range.start as u32,
            end: range.end as u32,
            place,
        });
        Node(self.entries.len() as u32 - 1)
    }

    #[inline]
    pub(super) fn kind(&self, node: Node) -> Kind {
        self.entries[node.0 as usize].kind
    }

    #[inline]
    pub(super) fn scalar(&self, node: Node) -> Option<&str> {
        let entry = self.entries[node.0 as usize];
        let range = entry.start as usize..entry.end as usize;
        match entry.kind {
            Kind::List | Kind::Map => None,
            _ if entry.rewritten => Some(&self.rewritten[range]),
            _ => Some(&self.source.text[range]),
        }
    }

    #[inline]
    pub(super) fn children(&self, node: Node) -> &[Node] {
        let entry = self.entries[node.0 as usize];
        match entry.kind {
            Kind::List | Kind::Map => &self.children[entry.start as usize..entry.end as usize],
            Kind::Plain | Kind::Quoted => &[],
        }
    }

    /// The items of a list; any other node is a list of one.
    pub(super) fn one_or_many<'n>(&'n self, node: &'n Node) -> &'n [Node] {
        match self.kind(*node) {
            Kind::List => self.children(*node),
            _ => std::slice::from_ref(node),
        }
    }

    /// The text of a scalar that is not null.
    pub(super) fn non_null(&self, node: Node) -> Option<&str> {
        self.scalar(node).filter(|_| !self.is_null(node))
    }

    /// Whether `node` stands for nothing where a list or a mapping belongs.
    pub(super) fn is_null(&self, node: Node) -> bool {
        self.kind(node) == Kind::Plain && matches!(self.scalar(node), Some("" | "~" | "null"))
    }

    /// The text of a scalar. An error calls it `what`.
    #[inline]
    pub(super) fn text(&self, node: Node, what: &str) -> Result<&str> {
        let help = "put it in quotes if it has brackets, braces or `: `";
        let no_text = || self.error(node, format!("{what} must be text"), help);
        self.scalar(node).ok_or_else(no_text)
    }

    /// What `parse` makes of the text of a scalar. An error calls it `what`.
    pub(super) fn read<T>(
        &self,
        node: Node,
        what: &str,
        parse: impl FnOnce(&str) -> Result<T, SyntaxError>,
    ) -> Result<T> {
        parse(self.text(node, what)?).map_err(|error| self.error_within(node, error))
    }

    /// The keys and values of a mapping, of which `example` is one.
    #[inline]
    pub(super) fn pairs(&self, node: Node, what: &str, example: &str) -> Result<&[[Node; 2]]> {
        if self.kind(node) != Kind::Map && !self.is_null(node) {
            let help = format!("write it like `{example}`, with a space after each colon");
            return Err(self.error(node, format!("{what} must be a mapping"), &help));
        }
        Ok(self.children(node).as_chunks().0)
    }

    pub(super) fn items(&self, node: Node, what: &str) -> Result<&[Node]> {
        if self.kind(node) != Kind::List && !self.is_null(node) {
            let message = format!("{what} must be a list");
            return Err(self.error(node, message, "write it like `[a, b]`"));
        }
        Ok(self.children(node))
    }

    pub(super) fn place(&self, node: Node) -> Place {
        self.entries[node.0 as usize].place
    }

    /// `file:line`, for a warning.
    pub(super) fn cite(&self, node: Node) -> String {
        format!("{}:{}", self.source.name, self.place(node).line)
    }

    /// Where `key` stands, with its `value` if that is text: for an error that comes later.
    pub(super) fn origin(&self, key: Node, value: Option<Node>) -> Arc<Origin> {
        let parts: Vec<_> = [Some(key), value]
            .into_iter()
            .filter_map(|node| self.scalar(node?))
            .collect();
        let Place { line, column } = self.place(key);
        Arc::new(Origin {
            file: self.source.name.as_str().into(),
            line: line as usize,
            column: column as usize + 1,
            text: parts.join(": ").chars().take(LONGEST_EXCERPT).collect(),
        })
    }

    pub(super) fn error(&self, node: Node, message: impl Into<String>, help: &str) -> Error {
        let Place { line, column } = self.place(node);
        self.source
            .error_at(line as usize, column as usize, message, help)
    }

    /// An error within the scalar at `node`, or at its start if the file spells it too differently.
    pub(super) fn error_within(&self, node: Node, error: SyntaxError) -> Error {
        let (message, help) = (error.message, error.help);
        match self.locate(node, error.offset) {
            Some((line, column)) => self.source.error_at(line, column, message, help),
            None => self.error(node, message, &help),
        }
    }
    /// The line and column of a place within a scalar. Quotes, escapes and folded lines add
    /// characters to it in the file, so its visible characters are looked for in order.
    fn locate(&self, node: Node, offset: usize) -> Option<(usize, usize)> {
        let (before, after) = self.scalar(node)?.split_at_checked(offset)?;
        let Place { line, column } = self.place(node);
        let (line, column) = (line as usize, column as usize);
        let lines = (1..).zip(self.source.text.lines());
        let places = lines.skip(line.saturating_sub(1)).flat_map(|(line, text)| {
            let characters = text.chars().enumerate();
            characters.map(move |(column, found)| (line, column, found))
        });
        let first = self.source.line(line).chars().nth(column);
        let opens_with_quote = self.kind(node) == Kind::Quoted && matches!(first, Some('"' | '\''));
        let mut places = places.skip(column + usize::from(opens_with_quote));
        let visible = before.split_whitespace().flat_map(str::chars);
        let next = after.trim_start().chars().next();
        let mut last = None;
        for wanted in visible.chain(next) {
            let mut near = places.by_ref().take(LONGEST_GAP);
            last = Some(near.find(|&(_, _, found)| found == wanted)?);
        }
        last.map(|(line, column, _)| (line, column + usize::from(next.is_none())))
    }
}
