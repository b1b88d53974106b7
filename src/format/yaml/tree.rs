//! A YAML document in which every scalar is text and every node knows its place.
//!
//! An alias is the node that it names, so the tree is never larger than the file.

use std::borrow::Cow;

use crate::error::{Error, Result};
use crate::format::parse::source::Source;
use crate::logic::syntax::scope::SyntaxError;

/// How many characters of a file may lie between two of a scalar.
const LONGEST_GAP: usize = 200;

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

    pub(super) fn add_scalar(&mut self, kind: Kind, text: Cow<'_, str>, place: Place) -> Node {
        let start = self.rewritten.len() as u32;
        self.rewritten.push_str(&text);
        self.add(Entry {
            kind,
            rewritten: true,
            start,
            end: self.rewritten.len() as u32,
            place,
        })
    }

    /// Adds the scalar that stands in the source at `range`.
    #[inline]
    pub(super) fn add_span(
        &mut self,
        kind: Kind,
        range: std::ops::Range<usize>,
        place: Place,
    ) -> Node {
        self.add(Entry {
            kind,
            rewritten: false,
            start: range.start as u32,
            end: range.end as u32,
            place,
        })
    }

    #[inline]
    pub(super) fn add_collection(&mut self, kind: Kind, children: &[Node], place: Place) -> Node {
        let start = self.children.len() as u32;
        self.children.extend_from_slice(children);
        self.add(Entry {
            kind,
            rewritten: false,
            start,
            end: self.children.len() as u32,
            place,
        })
    }

    #[inline]
    fn add(&mut self, entry: Entry) -> Node {
        self.entries.push(entry);
        Node(self.entries.len() as u32 - 1)
    }

    #[inline]
    pub(super) fn kind(&self, node: Node) -> Kind {
        self.entries[node.0 as usize].kind
    }

    #[inline]
    pub(super) fn scalar(&self, node: Node) -> Option<&str> {
        let Entry {
            kind,
            rewritten,
            start,
            end,
            ..
        } = self.entries[node.0 as usize];
        let text = if rewritten {
            &self.rewritten
        } else {
            &self.source.text
        };
        matches!(kind, Kind::Plain | Kind::Quoted).then(|| &text[start as usize..end as usize])
    }

    #[inline]
    pub(super) fn children(&self, node: Node) -> &[Node] {
        match self.entries[node.0 as usize] {
            Entry {
                kind: Kind::List | Kind::Map,
                start,
                end,
                ..
            } => &self.children[start as usize..end as usize],
            _ => &[],
        }
    }

    /// Whether `node` stands for nothing where a list or a mapping belongs.
    pub(super) fn is_null(&self, node: Node) -> bool {
        self.kind(node) == Kind::Plain && matches!(self.scalar(node), Some("" | "~" | "null"))
    }

    #[inline]
    pub(super) fn text(&self, node: Node, what: &str) -> Result<&str> {
        self.scalar(node).ok_or_else(|| {
            self.error(
                node,
                format!("{what} must be text"),
                "put it in quotes if it has brackets, braces or `: `",
            )
        })
    }

    /// The keys and values of a mapping, of which `example` is one.
    #[inline]
    pub(super) fn pairs(&self, node: Node, what: &str, example: &str) -> Result<&[[Node; 2]]> {
        if self.kind(node) != Kind::Map && !self.is_null(node) {
            return Err(self.error(
                node,
                format!("{what} must be a mapping"),
                format!("write it like `{example}`, with a space after each colon"),
            ));
        }
        Ok(self.children(node).as_chunks().0)
    }

    pub(super) fn items(&self, node: Node, what: &str) -> Result<&[Node]> {
        if self.kind(node) != Kind::List && !self.is_null(node) {
            return Err(self.error(
                node,
                format!("{what} must be a list"),
                "write it like `[a, b]`",
            ));
        }
        Ok(self.children(node))
    }

    pub(super) fn place(&self, node: Node) -> Place {
        self.entries[node.0 as usize].place
    }

    pub(super) fn error(
        &self,
        node: Node,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Error {
        let Place { line, column } = self.place(node);
        self.source
            .error_at(line as usize, column as usize, message, help)
    }

    /// An error within the scalar at `node`.
    pub(super) fn complain(&self, node: Node, complaint: SyntaxError) -> Error {
        self.error_within(node, complaint.offset, complaint.message, complaint.help)
    }

    /// An error `offset` bytes into a scalar, or at its start if the file spells it too differently.
    pub(super) fn error_within(
        &self,
        node: Node,
        offset: usize,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Error {
        let Place { line, column } = self.place(node);
        let start = (line as usize, column as usize);
        let (line, column) = self.locate(node, offset).unwrap_or(start);
        self.source.error_at(line, column, message, help)
    }
}

impl Tree<'_> {
    /// The line and column of a place within a scalar. Quotes, escapes and folded lines add
    /// characters to it in the file, so its visible characters are looked for in order.
    fn locate(&self, node: Node, offset: usize) -> Option<(usize, usize)> {
        let (before, after) = self.scalar(node)?.split_at_checked(offset)?;
        let Place { line, column } = self.place(node);
        let lines = (1..)
            .zip(self.source.text.lines())
            .skip((line as usize).saturating_sub(1));
        let places = lines.flat_map(|(line, text)| {
            text.chars()
                .enumerate()
                .map(move |(column, found)| (line, column, found))
        });
        let mut places = places.skip(
            column as usize
                + usize::from(self.kind(node) == Kind::Quoted && self.opens_with_quote(node)),
        );
        let next = after.trim_start().chars().next();
        let mut last = None;
        for wanted in before
            .chars()
            .filter(|character| !character.is_whitespace())
            .chain(next)
        {
            last = Some(
                places
                    .by_ref()
                    .take(LONGEST_GAP)
                    .find(|&(_, _, found)| found == wanted)?,
            );
        }
        last.map(|(line, column, _)| (line, column + usize::from(next.is_none())))
    }

    fn opens_with_quote(&self, node: Node) -> bool {
        let Place { line, column } = self.place(node);
        matches!(
            self.source.line(line as usize).chars().nth(column as usize),
            Some('"' | '\'')
        )
    }
}
