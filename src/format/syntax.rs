//! Tells the formats of files apart.

use std::path::Path;

use crate::format::dot::lexer::skip_comments;
use crate::format::source::Source;

pub(super) enum Syntax {
    Yaml,
    Aut,
    Dot,
    PatternList,
    /// A format that is known only by its name.
    Foreign(&'static str),
}

/// The content decides. Where it fits no format, the extension chooses whose error is given.
pub(super) fn detect(source: &Source) -> Syntax {
    let start = skip_comments(&source.text);
    let (word, rest) = start.split_at(
        start
            .find(|character: char| !character.is_ascii_alphabetic())
            .unwrap_or(start.len()),
    );
    let word = word.to_ascii_lowercase();
    let is_key = rest.trim_start_matches(['"', ' ']).starts_with([':', '_'])
        || start.starts_with(['{', '"', '-', '%']);
    let extension = Path::new(&source.name)
        .extension()
        .map(|extension| extension.to_string_lossy().to_ascii_lowercase());
    match (word.as_str(), extension.as_deref()) {
        _ if is_mcrl2_fsm(start) => Syntax::Foreign("mCRL2's FSM format"),
        _ if start.starts_with("<?xml")
            || start.starts_with("<!--")
            || start.starts_with("<bugPatterns") =>
        {
            Syntax::PatternList
        }
        _ if is_key => Syntax::Yaml,
        ("dfa" | "mealy" | "moore", _) if rest.trim_start().starts_with(['[', '{']) => {
            Syntax::Foreign("AutomataLib's TAF format")
        }
        ("des", _) => Syntax::Aut,
        ("digraph" | "graph" | "strict", _) | (_, Some("dot" | "gv")) => Syntax::Dot,
        (_, Some("aut")) => Syntax::Aut,
        (_, Some("xml")) => Syntax::PatternList,
        _ => Syntax::Yaml,
    }
}

/// Parameters, states and transitions like `1 2 "a"`, with a line `---` between them.
fn is_mcrl2_fsm(text: &str) -> bool {
    let first_line = text.lines().next().unwrap_or("").trim();
    let is_parameter = first_line
        .split_once('(')
        .is_some_and(|(name, _)| !name.contains([':', ' ', '{']));
    if first_line != "---" && !is_parameter {
        return false;
    }
    let mut lines = text.lines().map(str::trim);
    let is_number = |word: &str| word.parse::<u64>().is_ok();
    lines
        .by_ref()
        .filter(|&line| line == "---")
        .nth(1)
        .is_some()
        && lines
            .next()
            .is_none_or(|line| line.split_whitespace().take(2).all(is_number))
}
