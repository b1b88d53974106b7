//! Any YAML to a tree, through the one YAML parser that this crate uses.

use foldhash::{HashMap, HashSet};
use saphyr_parser::{Event, Parser, ScalarStyle, ScanError, Span, Tag};

use crate::error::{Error, Result};
use crate::format::parse::source::Source;
use crate::format::yaml::tree::{Kind, Node, Place, Tree};

const DEEPEST_NESTING: usize = 64;
/// What aliases may add to a file, in nodes; eight bytes of text count as one.
const LARGEST_EXPANSION: usize = 10_000_000;
const LONGEST_KEY: usize = 1024;
/// The parser's number for no anchor.
const NO_ANCHOR: usize = 0;

/// Of a node, once all aliases are expanded.
#[derive(Clone, Copy)]
struct Size {
    nodes: usize,
    height: usize,
}

/// A list or a mapping whose end is yet to come.
struct Open {
    kind: Kind,
    anchor: usize,
    place: Place,
    first_child: usize,
    size: Size,
}

#[derive(Default)]
struct Builder {
    anchors: HashMap<usize, (Node, Size)>,
    open: Vec<Open>,
    /// Those of all open nodes, outermost first.
    children: Vec<Node>,
    root: Option<Node>,
    expansion: usize,
}

/// Gives the root, unless the file has only comments.
pub(super) fn parse(tree: &mut Tree<'_>) -> Result<Option<Node>> {
    let source = tree.source;
    let mut builder = Builder::default();
    for event in Parser::new_from_str(&source.text) {
        let (event, span) = event.map_err(|error| syntax_error(source, &error))?;
        builder.take(tree, event, span)?;
    }
    Ok(builder.root)
}

impl Builder {
    fn take(&mut self, tree: &mut Tree<'_>, event: Event<'_>, span: Span) -> Result<()> {
        let (source, line, column) = (tree.source, span.start.line(), span.start.col());
        let place = Place {
            line: line as u32,
            column: column as u32,
        };
        let refuse = |message: &str, help| Err(source.error_at(line, column, message, help));
        let too_deep = || {
            let limit =
                format!("lists and mappings are nested deeper than the limit of {DEEPEST_NESTING}");
            refuse(&limit, "a model needs four levels")
        };
        match event {
            Event::Scalar(text, style, anchor, tag) => {
                refuse_tag(source, tag.as_deref(), line, column)?;
                let kind = match style {
                    ScalarStyle::Plain => Kind::Plain,
                    _ => Kind::Quoted,
                };
                // The parser spells a missing value `~`, which is also a name.
                let is_missing = span.is_empty() && text == "~";
                let node = tree.add_scalar(kind, if is_missing { "" } else { &text }, place);
                let nodes = 1 + text.len() / 8;
                self.add(tree, node, Size { nodes, height: 0 }, anchor)
            }
            Event::SequenceStart(anchor, ref tag) | Event::MappingStart(anchor, ref tag) => {
                refuse_tag(source, tag.as_deref(), line, column)?;
                if self.open.len() == DEEPEST_NESTING {
                    return too_deep();
                }
                let is_map = matches!(event, Event::MappingStart(..));
                self.open.push(Open {
                    kind: if is_map { Kind::Map } else { Kind::List },
                    anchor,
                    place,
                    first_child: self.children.len(),
                    size: Size {
                        nodes: 1,
                        height: 1,
                    },
                });
                Ok(())
            }
            Event::SequenceEnd | Event::MappingEnd => self
                .open
                .pop()
                .map_or(Ok(()), |open| self.close(tree, open)),
            Event::Alias(anchor) => {
                let Some(&(node, size)) = self.anchors.get(&anchor) else {
                    let help = "name a state to loop";
                    return refuse("this alias stands inside what it names", help);
                };
                self.expansion += size.nodes;
                if self.expansion > LARGEST_EXPANSION {
                    let limit =
                        format!("aliases expand past the limit of {LARGEST_EXPANSION} nodes");
                    return refuse(&limit, "use groups, wildcards or `import` for what repeats");
                }
                if self.open.len() + size.height > DEEPEST_NESTING {
                    return too_deep();
                }
                self.add(tree, node, size, NO_ANCHOR)
            }
            _ => Ok(()),
        }
    }

    fn close(&mut self, tree: &mut Tree<'_>, open: Open) -> Result<()> {
        if open.kind == Kind::Map {
            merge(tree, &mut self.children, open.first_child)?;
        }
        let node = tree.add_collection(open.kind, &self.children[open.first_child..], open.place);
        self.children.truncate(open.first_child);
        self.add(tree, node, open.size, open.anchor)
    }

    /// Gives a finished node to its parent, or makes it the root.
    fn add(&mut self, tree: &Tree<'_>, node: Node, size: Size, anchor: usize) -> Result<()> {
        if anchor != NO_ANCHOR {
            self.anchors.insert(anchor, (node, size));
        }
        if let Some(parent) = self.open.last_mut() {
            parent.size.nodes += size.nodes;
            parent.size.height = parent.size.height.max(size.height + 1);
            self.children.push(node);
        } else if !tree.is_null(node) && self.root.replace(node).is_some() {
            let help = "keep one model in a file; several files are conjoined";
            return Err(tree.error(node, "a second document starts here", help));
        }
        Ok(())
    }
}

/// Replaces `<<` among `children[first..]` by the entries that it names and the mapping lacks.
fn merge(tree: &Tree<'_>, children: &mut Vec<Node>, first: usize) -> Result<()> {
    let is_merge =
        |&[key, _]: &[Node; 2]| tree.kind(key) == Kind::Plain && tree.scalar(key) == Some("<<");
    let (entries, _) = children[first..].as_chunks();
    if !entries.iter().any(is_merge) {
        return Ok(());
    }
    let (merges, mut own): (Vec<_>, Vec<_>) = entries.iter().copied().partition(is_merge);
    if let [_, [second, _], ..] = merges[..] {
        let help = "merge several mappings with `<<: [*one, *other]`";
        return Err(tree.error(second, "the key `<<` is repeated", help));
    }

    let mut taken: HashSet<_> = own.iter().map(|&[key, _]| tree.scalar(key)).collect();
    for &map in tree.one_or_many(&merges[0][1]) {
        let pairs = tree.pairs(map, "what `<<` merges", "<<: *anchor")?;
        let is_new = |&&[key, _]: &&[Node; 2]| !taken.contains(&tree.scalar(key));
        own.extend(pairs.iter().filter(is_new));
        taken.extend(pairs.iter().map(|&[key, _]| tree.scalar(key)));
    }
    children.truncate(first);
    children.extend(own.as_flattened());
    Ok(())
}

fn refuse_tag(source: &Source, tag: Option<&Tag>, line: usize, column: usize) -> Result<()> {
    if tag.is_none_or(Tag::is_yaml_core_schema) {
        return Ok(());
    }
    let help = "write an output as `x!`, or quote it: `\"!x\"`";
    let any_tag = || source.error_at(line, column, "YAML reads an unquoted `!` as a tag", help);
    Err(unquoted_output(source, line).unwrap_or_else(any_tag))
}

/// The error for an unquoted `!x` on `line` or the one before, where the parser may have passed it.
fn unquoted_output(source: &Source, line: usize) -> Option<Error> {
    (line.saturating_sub(1).max(1)..=line.max(1)).find_map(|line| {
        let text = source.line(line);
        let mut marks = text.match_indices('!').take(1000);
        let (offset, _) = marks.find(|&(offset, _)| node_may_follow(text[..offset].trim_end()))?;
        let name = text[offset + 1..].split([':', ',', ']', '}', ' ']).next()?;
        let message = format!("YAML reads an unquoted `!{name}` as a tag, not as an output");
        let help = format!("write `{name}!`, or quote it: `\"!{name}\"`");
        Some(source.error_at(line, text[..offset].chars().count(), message, help))
    })
}

/// Whether a line that starts with `before` goes on with a new node.
fn node_may_follow(before: &str) -> bool {
    let is_closed = |quote| before.matches(quote).count().is_multiple_of(2);
    let is_code = is_closed('"') && is_closed('\'') && !before.contains('#');
    is_code && (before.is_empty() || before.ends_with(['{', '[', ',', '-', ':']))
}

/// The parser's `error`, or else the usual mistake that lies behind it.
fn syntax_error(source: &Source, error: &ScanError) -> Error {
    let (line, column) = (error.marker().line(), error.marker().col());
    for line in [line, line + 1] {
        let text = source.line(line);
        let indentation = &text[..text.len() - text.trim_start().len()];
        if let Some(column) = indentation.find('\t').filter(|_| indentation != text) {
            let message = "YAML does not allow a tab for indentation";
            return source.error_at(line, column, message, "indent with spaces");
        }
    }
    if column > LONGEST_KEY && error.info().starts_with("mapping values are not allowed") {
        let message = format!("YAML limits a key to {LONGEST_KEY} characters");
        let help = "write a longer one behind `? `, and its value behind `: ` on the next line";
        return source.error_at(line, column, message, help);
    }
    unquoted_output(source, line).unwrap_or_else(|| {
        let help = "check the indentation and brackets; put a value in single quotes if it starts with a quote or symbol, or has `: ` in it, or within `{…}` a bracket";
        source.error_at(line, column, format!("this is not valid YAML: {}", error.info()), help)
    })
}
