//! Tells the formats of files apart.

use crate::format::dot::lexer::skip_comments;
use crate::format::parse::source::Source;
use crate::format::parse::unsupported_formats::{self, OtherFormat};
use crate::format::state_diagram::{markdown, mermaid, plantuml};
use crate::format::{csv, lattest, ltl};

/// A line that starts with one of these is part of a YAML model.
const YAML_KEYS: [&str; 7] = [
    "initial:",
    "states:",
    "rules:",
    "formula:",
    "groups:",
    "processes:",
    "variables:",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum InputFormat {
    Yaml,
    Aut,
    Dot,
    PatternList,
    Mermaid,
    PlantUml,
    Markdown,
    Csv,
    Ltl,
    Lattest,
    Unsupported(OtherFormat),
}

impl InputFormat {
    /// The format of files with this `extension`.
    pub(super) fn of_extension(extension: &str) -> Option<Self> {
        Some(match extension {
            "yaml" | "yml" | "json" => Self::Yaml,
            "aut" => Self::Aut,
            "dot" | "gv" => Self::Dot,
            "xml" => Self::PatternList,
            "mmd" | "mermaid" => Self::Mermaid,
            "puml" | "plantuml" | "pu" | "iuml" | "wsd" => Self::PlantUml,
            "md" | "markdown" | "mdx" => Self::Markdown,
            "csv" | "tsv" => Self::Csv,
            "ltl" => Self::Ltl,
            _ => Self::Unsupported(unsupported_formats::of_extension(extension)?),
        })
    }

    /// Whether [`detect`] gives it. The others are left to [`reconsider`].
    fn is_tried_first(&self) -> bool {
        matches!(self, Self::Yaml | Self::Aut | Self::Dot | Self::PatternList)
    }
}

/// The format to try first, by the first word. Where that fits none, the extension chooses.
pub(super) fn detect(source: &Source) -> InputFormat {
    let by_extension = InputFormat::of_extension(&source.extension());
    by_first_word(&source.text)
        .or(by_extension.filter(InputFormat::is_tried_first))
        .unwrap_or(InputFormat::Yaml)
}

fn by_first_word(text: &str) -> Option<InputFormat> {
    let start = skip_comments(text);
    let rest = start.trim_start_matches(|character: char| character.is_ascii_alphabetic());
    let word = start[..start.len() - rest.len()].to_ascii_lowercase();
    let is_key = rest.trim_start_matches(['"', ' ']).starts_with([':', '_'])
        || start.starts_with(['{', '"', '-', '%']);
    let is_xml = starts_with_any(start, &["<?xml", "<!--", "<bugPatterns"]);
    match word.as_str() {
        _ if is_xml => Some(InputFormat::PatternList),
        _ if is_key => Some(InputFormat::Yaml),
        "des" => Some(InputFormat::Aut),
        "digraph" | "graph" | "strict" => Some(InputFormat::Dot),
        _ => None,
    }
}

/// What else a file is that the parser of [`detect`] refused.
///
/// Asking only then keeps these longer looks off the way of YAML, DOT and `.aut`, and no valid
/// model in one of those can be taken for something else.
pub(super) fn reconsider(source: &Source) -> Option<InputFormat> {
    let text = source.text.as_str();

    if lattest::read::starts(text) {
        return Some(InputFormat::Lattest);
    }
    if mermaid::starts(text) {
        return Some(InputFormat::Mermaid);
    }
    // In YAML a fence can only be within a text, and so indented.
    let has_fence = text.lines().any(|line| line.starts_with("```"));
    if markdown::has_diagram(text) && (has_fence || !looks_native(text)) {
        return Some(InputFormat::Markdown);
    }
    if let Some(format) = unsupported_formats::of_structure(text) {
        return Some(InputFormat::Unsupported(format));
    }
    let by_extension = InputFormat::of_extension(&source.extension());
    let by_extension = by_extension.filter(|format| !format.is_tried_first());
    if looks_native(text) {
        return by_extension.filter(|&format| format == InputFormat::Markdown);
    }
    if plantuml::starts(text) {
        return Some(InputFormat::PlantUml);
    }
    if csv::header::has_header(text) {
        return Some(InputFormat::Csv);
    }
    let by_words = unsupported_formats::of_words(text).map(InputFormat::Unsupported);
    match by_extension {
        Some(InputFormat::Ltl) if ltl::starts(text) => by_extension,
        Some(InputFormat::Ltl | InputFormat::Unsupported(_)) | None => by_words
            .or(ltl::starts(text).then_some(InputFormat::Ltl))
            .or(by_extension),
        Some(_) => by_extension,
    }
}

/// Whether `text` was meant as YAML, DOT, `.aut` or a list of patterns, so that their error stands.
fn looks_native(text: &str) -> bool {
    let openings = ["digraph", "strict digraph", "des (", "des("];
    starts_with_any(skip_comments(text), &openings)
        || text.contains("<bugPatterns")
        || text.lines().any(|line| starts_with_any(line, &YAML_KEYS))
}

fn starts_with_any(text: &str, starts: &[&str]) -> bool {
    starts.iter().any(|start| text.starts_with(start))
}
