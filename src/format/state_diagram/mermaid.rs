//! The syntax of Mermaid's state diagrams.

use crate::error::Result;
use crate::format::graph::transition_list::TransitionList;
use crate::format::parse::source::Source;
use crate::format::state_diagram::markup::{Notation, without_semicolon};
use crate::format::state_diagram::semantics::Builder;
use crate::format::state_diagram::tokens::{ends, first_word, is_identifier, split_at_colon};
use crate::format::state_diagram::unsupported_features::Unsupported;

const STATE_DIAGRAM: &str = "state diagram";
/// The first word of each kind of diagram, without `-v2` or `-beta`.
const KINDS: [(&str, &str); 16] = [
    ("stateDiagram", STATE_DIAGRAM),
    ("flowchart", "flowchart"),
    ("graph", "flowchart"),
    ("sequenceDiagram", "sequence diagram"),
    ("classDiagram", "class diagram"),
    ("erDiagram", "entity relationship diagram"),
    ("requirementDiagram", "requirement diagram"),
    ("journey", "user journey"),
    ("gantt", "Gantt chart"),
    ("pie", "pie chart"),
    ("gitGraph", "Git graph"),
    ("mindmap", "mind map"),
    ("timeline", "timeline"),
    ("C4Context", "C4 diagram"),
    ("architecture", "architecture diagram"),
    ("block", "block diagram"),
];
/// The first words of statements about looks.
const LOOKS: [&str; 8] = [
    "direction",
    "classdef",
    "class",
    "style",
    "click",
    "scale",
    "hide",
    "title",
];

/// The lines of `text` behind its front matter, trimmed and without directives like `%%{init: …}%%`.
fn lines(text: &str) -> impl Iterator<Item = &str> {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let has_front_matter = lines.clone().next() == Some("---");
    if has_front_matter {
        lines.by_ref().filter(|&line| line == "---").nth(1);
    }
    let mut is_in_directive = false;
    lines.filter_map(move |line| {
        if !is_in_directive && !line.starts_with("%%{") {
            return Some(line);
        }
        let rest = line.split_once("}%%").map(|(_, rest)| rest.trim());
        is_in_directive = rest.is_none();
        rest.filter(|rest| !rest.is_empty())
    })
}

/// The line that says what kind of diagram `text` is.
fn header(text: &str) -> Option<&str> {
    lines(text).find(|line| !line.starts_with("%%"))
}

fn kind(text: &str) -> Option<&'static str> {
    let header = header(text)?;
    let word = header.split([' ', '\t', '-', ';']).next()?;
    let is_it = |(known, _): &(&str, &str)| known.eq_ignore_ascii_case(word);
    let (_, kind) = KINDS.into_iter().find(is_it)?;
    // DOT has `graph` too.
    let direction = first_word(header).1.get(..2);
    let is_dot = word == "graph" && !matches!(direction, Some("TD" | "TB" | "BT" | "LR" | "RL"));
    (!is_dot).then_some(kind)
}

/// Whether `text` starts like a Mermaid diagram of any kind.
pub(crate) fn starts(text: &str) -> bool {
    kind(text).is_some()
}

pub(crate) fn is_state_diagram(text: &str) -> bool {
    kind(text) == Some(STATE_DIAGRAM)
}

/// Reads `text`, a slice of `source`.
pub(crate) fn read(source: &Source, text: &str) -> Result<TransitionList> {
    if !is_state_diagram(text) {
        let message = match kind(text) {
            Some(kind) => format!("this is a Mermaid {kind}, which is not read"),
            None => "this is no Mermaid state diagram".into(),
        };
        let help =
            "start with `stateDiagram-v2`, and draw transitions like `Idle --> Busy : start / ok`";
        return Err(source.error_on(header(text).unwrap_or(text), message, help));
    }
    let mut builder = Builder::new(source, Notation::Mermaid);
    let mut lines = lines(text);
    let mut has_begun = false;
    while let Some(line) = lines.next() {
        if let Some(comment) = line.strip_prefix("%%") {
            builder.comment(comment)?;
            continue;
        }
        let mut statement = line.split("%%").next().unwrap_or(line).trim_end();
        if !std::mem::replace(&mut has_begun, true) {
            statement = first_word(statement).1;
        }
        read_statement(&mut builder, without_semicolon(statement), &mut lines)?;
    }
    builder.finish()
}

/// `name` without the class of styles in `name:::class`.
fn without_class(name: &str) -> &str {
    match name.split_once(":::") {
        Some((name, class)) if is_identifier(class.trim()) => name.trim(),
        _ => name.trim(),
    }
}

/// Reads `statement`, and as many of the `following` lines as belong to it.
fn read_statement<'a>(
    builder: &mut Builder<'a>,
    statement: &'a str,
    following: &mut impl Iterator<Item = &'a str>,
) -> Result<()> {
    let (head, text) = split_at_colon(statement);
    if let Some((from, to)) = head.split_once("-->") {
        let [from, to] = [from, to].map(without_class);
        if [from, to].iter().any(|end| matches!(*end, "[H]" | "[H*]")) {
            return builder.refuse(Unsupported::History, statement);
        }
        if is_identifier(from) && is_identifier(to) {
            builder.arrow(from, to, text);
            return Ok(());
        }
    }
    let (keyword, rest) = first_word(head);
    let has_colon = head.len() < statement.len();
    match keyword.to_ascii_lowercase().as_str() {
        _ if statement.is_empty() => Ok(()),
        "--" => builder.refuse(Unsupported::Regions, statement),
        "{" => builder.refuse(Unsupported::Nesting, statement),
        "acctitle" | "accdescr" if has_colon && rest.is_empty() => Ok(()),
        "accdescr" | "accdescr{" => {
            let lines = [statement].into_iter().chain(following);
            builder.skip_block(statement, lines, |line| line.contains('}'))
        }
        "note" if !rest.is_empty() && (has_colon || rest.starts_with('"')) => Ok(()),
        "note" if !rest.is_empty() => {
            builder.skip_block(statement, following, |line| ends(line, &["note"]))
        }
        "state" if rest.rsplit('"').next().is_some_and(|end| end.contains('{')) => {
            builder.refuse(Unsupported::Nesting, statement)
        }
        "state" if !rest.is_empty() => {
            let identifier = builder.declare(without_class(rest))?;
            builder.describe(identifier, text)
        }
        word if LOOKS.contains(&word) && !rest.is_empty() && !head.contains("->") => Ok(()),
        _ if is_identifier(without_class(head)) => builder.describe(without_class(head), text),
        _ => builder.not_understood(statement),
    }
}
