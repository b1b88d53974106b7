//! The state diagram in a fenced block of a Markdown file.

use crate::error::Result;
use crate::format::graph::transition_list::TransitionList;
use crate::format::parse::source::Source;
use crate::format::state_diagram::markup::Notation;
use crate::format::state_diagram::{mermaid, plantuml};

/// A fenced block with a diagram of any kind.
struct Block<'a> {
    notation: Notation,
    opening: &'a str,
    /// None if the fence is never closed.
    text: Option<&'a str>,
}

impl Block<'_> {
    /// A block that is cut off counts, so that it is not passed over.
    fn is_state_diagram(&self) -> bool {
        self.text.is_none_or(match self.notation {
            Notation::Mermaid => mermaid::is_state_diagram,
            Notation::PlantUml => plantuml::is_state_diagram,
        })
    }
}

/// The fence that `line` starts with, and what follows it. Azure DevOps fences diagrams with colons.
fn fence(line: &str) -> Option<(&str, &str)> {
    let mark = line.chars().next().filter(|mark| "`~:".contains(*mark))?;
    let info = line.trim_start_matches(mark);
    let fence = &line[..line.len() - info.len()];
    let is_code = mark != ':' || info.trim() == "mermaid" || info.is_empty();
    (fence.len() >= 3 && is_code && !info.contains('`')).then_some((fence, info.trim()))
}

fn blocks(text: &str) -> Vec<Block<'_>> {
    let place = |line: &str| line.as_ptr().addr() - text.as_ptr().addr();
    let mut blocks = Vec::new();
    let mut lines = text.lines().map(str::trim);
    while let Some(opening) = lines.next() {
        let Some((mark, info)) = fence(opening).filter(|&opened| opened != (":::", "")) else {
            continue;
        };
        let closes = |line: &&str| {
            fence(line).is_some_and(|(own, info)| own.starts_with(mark) && info.is_empty())
        };
        let closing = lines.find(closes);
        let body = closing.map(|closing| &text[place(opening) + opening.len()..place(closing)]);
        let mut words = info.trim_start_matches(['{', '.']).split([' ', '}', ',']);
        let notation = match words.next().unwrap_or("").to_ascii_lowercase().as_str() {
            "mermaid" => Notation::Mermaid,
            "plantuml" | "puml" | "uml" => Notation::PlantUml,
            "" if body.is_some_and(mermaid::is_state_diagram) => Notation::Mermaid,
            "" if body.is_some_and(plantuml::starts) => Notation::PlantUml,
            _ => continue,
        };
        blocks.push(Block {
            notation,
            opening,
            text: body,
        });
    }
    blocks
}

/// Whether `text` has a fenced diagram of any kind.
pub(crate) fn has_diagram(text: &str) -> bool {
    !blocks(text).is_empty()
}

pub(crate) fn has_state_diagram(text: &str) -> bool {
    blocks(text).iter().any(Block::is_state_diagram)
}

/// Reads the one state diagram of `source`. Where it has only other kinds, the first is named.
pub(crate) fn read(source: &Source) -> Result<TransitionList> {
    let blocks = blocks(&source.text);
    let mut diagrams = blocks.iter().filter(|block| block.is_state_diagram());
    let Some(block) = diagrams.next().or(blocks.first()) else {
        let help = "put one in a fenced `mermaid` or `plantuml` block";
        return Err(source.error(0, "this Markdown file has no state diagram", help));
    };
    if let Some(second) = diagrams.next() {
        let help = "a model is one diagram; give each a file";
        return Err(source.error_on(second.opening, "this is a second state diagram", help));
    }
    match (block.notation, block.text) {
        (Notation::Mermaid, Some(text)) => mermaid::read(source, text),
        (Notation::PlantUml, Some(text)) => plantuml::read(source, text),
        (_, None) => {
            let help = "the file may be cut off";
            Err(source.error_on(block.opening, "this block is never closed", help))
        }
    }
}
