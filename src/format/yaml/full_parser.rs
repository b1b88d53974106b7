//! Any YAML to a tree, through the one YAML parser that this crate uses.

use ahash::{AHashMap, AHashSet};
use saphyr_parser::{Event, Marker, Parser, ScalarStyle, ScanError, Tag};

use crate::error::{Error, Result};
use crate::format::parse::source::Source;
use crate::format::yaml::tree::{Kind, Node, Place, Tree};

const DEEPEST_NESTING: usize = 64;
/// What aliases may add to a file, in nodes; eight bytes of text count as one.
const LARGEST_EXPANSION: usize = 10_000_000;

/// A node with its size and height once all aliases are expanded.
#[derive(Clone, Copy)]
struct Measured {
    node: Node,
    weight: usize,
    height: usize,
}

struct Open {
    kind: Kind,
    anchor: usize,
    place: Place,
    first_child: usize,
    weight: usize,
    height: usize,
}

/// Gives the root, unless the file has only comments.
pub(super) fn parse(tree: &mut Tree<'_>) -> Result<Option<Node>> {
    let source = tree.source;
    let mut anchors: AHashMap<usize, Measured> = AHashMap::new();
    let (mut open, mut children) = (Vec::<Open>::new(), Vec::new());
    let (mut root, mut expansion) = (None, 0);
    for event in Parser::new_from_str(&source.text) {
        let (event, span) = event.map_err(|error| syntax_error(source, &error))?;
        let place = Place {
            line: span.start.line() as u32,
            column: span.start.col() as u32,
        };
        let error = |message: String, help: &str| {
            source.error_at(span.start.line(), span.start.col(), message, help)
        };
        let too_deep = || {
            error(
                format!("lists and mappings are nested deeper than the limit of {DEEPEST_NESTING}"),
                "a model needs four levels",
            )
        };
        let (done, anchor) = match event {
            Event::Scalar(text, style, anchor, tag) => {
                refuse_tag(source, tag.as_deref(), &span.start)?;
                let kind = if style == ScalarStyle::Plain {
                    Kind::Plain
                } else {
                    Kind::Quoted
                };
                let weight = 1 + text.len() / 8;
                // The parser spells a missing value `~`, which is also a name.
                let text = if span.is_empty() && text == "~" {
                    "".into()
                } else {
                    text
                };
                (
                    Measured {
                        node: tree.add_scalar(kind, text, place),
                        weight,
                        height: 0,
                    },
                    anchor,
                )
            }
            Event::SequenceStart(anchor, ref tag) | Event::MappingStart(anchor, ref tag) => {
                refuse_tag(source, tag.as_deref(), &span.start)?;
                if open.len() == DEEPEST_NESTING {
                    return Err(too_deep());
                }
                let kind = if matches!(event, Event::MappingStart(..)) {
                    Kind::Map
                } else {
                    Kind::List
                };
                open.push(Open {
                    kind,
                    anchor,
                    place,
                    first_child: children.len(),
                    weight: 1,
                    height: 0,
                });
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let Some(Open {
                    kind,
                    anchor,
                    place,
                    first_child,
                    weight,
                    height,
                }) = open.pop()
                else {
                    continue;
                };
                if kind == Kind::Map {
                    merge(tree, &mut children, first_child)?;
                }
                let node = tree.add_collection(kind, &children[first_child..], place);
                children.truncate(first_child);
                (
                    Measured {
                        node,
                        weight,
                        height: height + 1,
                    },
                    anchor,
                )
            }
            Event::Alias(anchor) => {
                let named = *anchors.get(&anchor).ok_or_else(|| {
                    error(
                        "this alias stands inside what it names".into(),
                        "name a state to loop",
                    )
                })?;
                expansion += named.weight;
                if expansion > LARGEST_EXPANSION {
                    let message =
                        format!("aliases expand past the limit of {LARGEST_EXPANSION} nodes");
                    return Err(error(
                        message,
                        "use groups, wildcards or `import` for what repeats",
                    ));
                }
                if open.len() + named.height > DEEPEST_NESTING {
                    return Err(too_deep());
                }
                (named, 0)
            }
            _ => continue,
        };
        if anchor != 0 {
            anchors.insert(anchor, done);
        }
        if let Some(parent) = open.last_mut() {
            parent.weight += done.weight;
            parent.height = parent.height.max(done.height);
            children.push(done.node);
        } else if !tree.is_null(done.node) && root.replace(done.node).is_some() {
            return Err(tree.error(
                done.node,
                "a second document starts here",
                "keep one model in a file; several files are conjoined",
            ));
        }
    }
    Ok(root)
}

/// Replaces `<<` among `children[first..]` by the entries that it names and the mapping lacks.
fn merge(tree: &Tree<'_>, children: &mut Vec<Node>, first: usize) -> Result<()> {
    let is_merge =
        |&[key, _]: &[Node; 2]| tree.kind(key) == Kind::Plain && tree.scalar(key) == Some("<<");
    if !children[first..].as_chunks().0.iter().any(is_merge) {
        return Ok(());
    }
    let (merges, mut own): (Vec<[Node; 2]>, Vec<_>) = children[first..]
        .as_chunks()
        .0
        .iter()
        .partition(|pair| is_merge(pair));
    if let [_, [second, _], ..] = merges[..] {
        return Err(tree.error(
            second,
            "the key `<<` is repeated",
            "merge several mappings with `<<: [*one, *other]`",
        ));
    }
    let value = merges[0][1];
    let mut taken: AHashSet<_> = own.iter().map(|&[key, _]| tree.scalar(key)).collect();
    for &map in if tree.kind(value) == Kind::List {
        tree.children(value)
    } else {
        std::slice::from_ref(&value)
    } {
        let pairs = tree.pairs(map, "what `<<` merges", "<<: *anchor")?;
        own.extend(
            pairs
                .iter()
                .filter(|&&[key, _]| !taken.contains(&tree.scalar(key))),
        );
        taken.extend(pairs.iter().map(|&[key, _]| tree.scalar(key)));
    }
    children.truncate(first);
    children.extend(own.as_flattened());
    Ok(())
}

fn refuse_tag(source: &Source, tag: Option<&Tag>, at: &Marker) -> Result<()> {
    match tag {
        Some(tag) if !tag.is_yaml_core_schema() => Err(unquoted_output(source, at.line())
            .unwrap_or_else(|| {
                source.error_at(
                    at.line(),
                    at.col(),
                    "YAML reads an unquoted `!` as a tag",
                    "write an output as `x!`, or quote it: `\"!x\"`",
                )
            })),
        _ => Ok(()),
    }
}

/// The error for an unquoted `!x` on `line` or the one before, where the parser may have passed it.
fn unquoted_output(source: &Source, line: usize) -> Option<Error> {
    [line.saturating_sub(1).max(1), line]
        .into_iter()
        .find_map(|line| {
            let text = source.line(line);
            let starts_node = |offset: &usize| {
                let before = text[..*offset].trim_end();
                let outside_quotes = ['"', '\'']
                    .iter()
                    .all(|&quote| before.matches(quote).count().is_multiple_of(2));
                (before.is_empty() || before.ends_with(['{', '[', ',', '-', ':']))
                    && !before.contains('#')
                    && outside_quotes
            };
            let offset = text
                .match_indices('!')
                .map(|(offset, _)| offset)
                .take(1000)
                .find(starts_node)?;
            let name = text[offset + 1..].split([':', ',', ']', '}', ' ']).next()?;
            let message = format!("YAML reads an unquoted `!{name}` as a tag, not as an output");
            Some(source.error_at(
                line,
                text[..offset].chars().count(),
                message,
                format!("write `{name}!`, or quote it: `\"!{name}\"`"),
            ))
        })
}

fn syntax_error(source: &Source, error: &ScanError) -> Error {
    let (line, column) = (error.marker().line(), error.marker().col());
    let tabbed = [line, line + 1].into_iter().find_map(|line| {
        let text = source.line(line);
        let indentation = &text[..text.len() - text.trim_start().len()];
        indentation
            .find('\t')
            .filter(|_| indentation != text)
            .map(|column| (line, column))
    });
    if let Some((line, column)) = tabbed {
        return source.error_at(
            line,
            column,
            "YAML does not allow a tab for indentation",
            "indent with spaces",
        );
    }
    unquoted_output(source, line).unwrap_or_else(|| {
        let help = "check the indentation and brackets; put a value in single quotes if it starts with a quote or symbol, or has `: ` in it";
        source.error_at(line, column, format!("this is not valid YAML: {}", error.info()), help)
    })
}
