//! The syntax of PlantUML's state diagrams.

use crate::error::Result;
use crate::format::graph::transition_list::{PSEUDOSTATE, TransitionList};
use crate::format::parse::source::{Source, shown};
use crate::format::state_diagram::markup::Notation;
use crate::format::state_diagram::semantics::Builder;
use crate::format::state_diagram::tokens::{ends, first_word, is_identifier, split_at_colon};
use crate::format::state_diagram::unsupported_features::Unsupported;

/// The first words of statements about looks.
const LOOKS: [&str; 14] = [
    "hide",
    "show",
    "scale",
    "caption",
    "left",
    "right",
    "center",
    "top",
    "skin",
    "set",
    "mainframe",
    "!theme",
    "!pragma",
    "skinparam",
];
/// Texts around the diagram: on the line of their keyword, or up to an `end`.
const TEXTS: [&str; 4] = ["title", "header", "footer", "legend"];
/// Words that start statements of other kinds of diagram.
const KINDS: [(&[&str], &str); 5] = [
    (
        &["participant", "activate", "autonumber", "alt"],
        "a sequence diagram",
    ),
    (
        &["class", "interface", "enum", "abstract", "object", "entity"],
        "a class diagram",
    ),
    (
        &["start", "(*)", "partition", "endif"],
        "an activity diagram",
    ),
    (
        &["usecase", "component", "node", "package"],
        "a use case or component diagram",
    ),
    (&["robust", "concise"], "a timing diagram"),
];

/// Whether `text` holds a PlantUML diagram of any kind.
pub(crate) fn starts(text: &str) -> bool {
    text.lines()
        .any(|line| line.trim_start().starts_with("@start"))
}

/// What `text` is, if not a state diagram. As in PlantUML, arrows alone make a sequence diagram.
fn other_kind(text: &str) -> Option<&'static str> {
    let first_words = || text.lines().map(|line| first_word(line).0);
    if text.contains(PSEUDOSTATE) || first_words().any(|word| word.eq_ignore_ascii_case("state")) {
        return None;
    }
    let by_word =
        first_words().find_map(|word| KINDS.into_iter().find(|(words, _)| words.contains(&word)));
    let by_arrows = text.contains("->").then_some("a sequence diagram");
    let kind = by_word.map(|(_, kind)| kind).or(by_arrows);
    Some(kind.unwrap_or("a diagram without states"))
}

pub(crate) fn is_state_diagram(text: &str) -> bool {
    other_kind(text).is_none()
}

/// Reads `text`, a slice of `source`.
pub(crate) fn read(source: &Source, text: &str) -> Result<TransitionList> {
    let body = body(source, text)?;
    if let Some(kind) = other_kind(body) {
        let message = format!("in PlantUML this is {kind}, which is not read");
        let help =
            "a state diagram has `[*] --> Idle`, and transitions like `Idle --> Busy : start / ok`";
        return Err(source.error_on(text, message, help));
    }
    let mut reader = Reader {
        builder: Builder::new(source, Notation::PlantUml),
        lines: without_block_comments(source, body)?.into_iter(),
        notes: Vec::new(),
    };
    while let Some(line) = reader.lines.next() {
        reader.statement(line)?;
    }
    reader.builder.finish()
}

/// What stands between `@startuml` and `@enduml`, or all of `text` if it has neither.
fn body<'a>(source: &Source, text: &'a str) -> Result<&'a str> {
    let marks = |mark| {
        let lines = text.lines().map(str::trim);
        lines.filter(move |line| line.starts_with(mark))
    };
    let mut openings = marks("@start");
    let Some(opening) = openings.next() else {
        return Ok(text);
    };
    let error = |place, message: &str, help| Err(source.error_on(place, message, help));
    if !opening.starts_with("@startuml") {
        let message = format!("{} starts no state diagram", shown(first_word(opening).0));
        let help = "only state diagrams are read, between `@startuml` and `@enduml`";
        return error(opening, &message, help);
    }
    if let Some(second) = openings.next() {
        let help = "a model is one diagram; give each a file";
        return error(second, "this is a second diagram", help);
    }
    let place = |line: &str| source.offset_of(line) - source.offset_of(text);
    match marks("@end").find(|closing| place(closing) > place(opening)) {
        Some(closing) => Ok(&text[place(opening) + opening.len()..place(closing)]),
        None => error(opening, "`@enduml` is missing", "the file may be cut off"),
    }
}

/// The trimmed lines of `body` that are left without the comments `/' … '/`.
fn without_block_comments<'a>(source: &Source, body: &'a str) -> Result<Vec<&'a str>> {
    let mut lines = Vec::new();
    let mut rest = body;
    while !rest.is_empty() {
        let (line, next) = rest.split_once('\n').unwrap_or((rest, ""));
        let is_comment = line.trim_start().starts_with('\'');
        let opens = |&offset: &usize| offset == 0 || line[..offset].ends_with(char::is_whitespace);
        let Some(opening) = line.find("/'").filter(opens).filter(|_| !is_comment) else {
            lines.push(line.trim());
            rest = next;
            continue;
        };
        lines.push(line[..opening].trim());
        let comment = &rest[opening..];
        let Some((_, after)) = comment[2..].split_once("'/") else {
            let message = "this comment is never closed";
            return Err(source.error_on(comment, message, "end it with `'/`"));
        };
        rest = after;
    }
    lines.retain(|line| !line.is_empty());
    Ok(lines)
}

/// The two ends of an arrow as they are written, and the arrow between them.
struct Link<'a> {
    left: &'a str,
    arrow: &'a str,
    right: &'a str,
}

impl<'a> Link<'a> {
    /// Splits `head` at an arrow like `->`, `-down->`, `-[#red]->` or `<--`.
    fn of(head: &'a str) -> Option<Self> {
        let quoted_name = head.starts_with('"').then(|| first_word(head).0);
        let behind_name = quoted_name.map_or(0, str::len);
        let dash = behind_name + head[behind_name..].find('-')?;
        let (start, end) = if head[..dash].ends_with('<') {
            let rest = &head[dash..];
            let arrow = rest.split(char::is_whitespace).next()?;
            (dash - 1, dash + arrow.rfind('-')? + 1)
        } else {
            (dash, dash + head[dash..].find('>')? + 1)
        };
        let mut outside_brackets = head[start..end].split(['[', ']']).step_by(2);
        let is_shaft = |part: &str| {
            let direction = part.trim_matches(['-', '<', '>']);
            let known = ["left", "right", "up", "down"];
            known.iter().any(|known| known.starts_with(direction))
        };
        outside_brackets.all(is_shaft).then(|| Self {
            left: head[..start].trim(),
            arrow: &head[start..end],
            right: head[end..].trim(),
        })
    }
}

struct Reader<'a> {
    builder: Builder<'a>,
    lines: std::vec::IntoIter<&'a str>,
    /// The names of the notes that stand alone.
    notes: Vec<&'a str>,
}

impl<'a> Reader<'a> {
    /// Reads `line`, and as many of the following ones as belong to it.
    fn statement(&mut self, line: &'a str) -> Result<()> {
        if let Some(comment) = line.strip_prefix('\'') {
            return self.builder.comment(comment);
        }
        let (head, text) = split_at_colon(line);
        if let Some(link) = Link::of(head)
            && self.link(&link, text)?
        {
            return Ok(());
        }
        let (keyword, rest) = first_word(head);
        let has_colon = head.len() < line.len();
        // A state may be called `Set`, and a misspelt arrow from it is no statement about looks.
        let has_argument = !rest.is_empty()
            && !rest.starts_with(['-', '.', '=', '–', '→'])
            && !rest.starts_with("<-");
        let is_note = |name: &str| self.notes.contains(&name);
        match keyword.to_ascii_lowercase().as_str() {
            "--" | "||" => self.builder.refuse(Unsupported::Regions, line),
            "{" | "frame" | "package" => self.builder.refuse(Unsupported::Nesting, line),
            _ if line.starts_with("<style>") && line.contains("</style>") => Ok(()),
            _ if line.starts_with("<style>") => {
                self.skip_block(line, |line| line.contains("</style>"))
            }
            "skinparam" if line.ends_with('{') || self.lines.as_slice().first() == Some(&"{") => {
                self.skip_block(line, |line| line.ends_with('}'))
            }
            "state" if !rest.is_empty() => self.declaration(first_word(line).1),
            "note" if has_argument => self.note(line, rest, has_colon),
            _ if opens_text(line) => self.skip_block(line, |line| ends(line, &TEXTS)),
            word if (LOOKS.contains(&word) || TEXTS.contains(&word)) && has_argument => Ok(()),
            _ if line.starts_with('!') => {
                let message = format!("the preprocessor's {} is not supported", shown(keyword));
                let help =
                    "remove it if it is about looks; else give the output of `plantuml -preproc`";
                Err(self.builder.source.error_on(line, message, help))
            }
            _ if head.contains("..") && head.split([' ', '.']).any(is_note) => Ok(()),
            _ if has_colon && is_identifier(head) => self.builder.describe(head, text),
            _ => self.builder.not_understood(line),
        }
    }

    /// Takes a link, if its ends are states or notes. Gives whether they are.
    fn link(&mut self, link: &Link<'a>, label: &'a str) -> Result<bool> {
        let mut ends = [link.left, link.right];
        for end in &mut ends {
            let (name, looks) = first_word(end);
            if name.ends_with("[H]") || name.ends_with("[H*]") {
                return self.builder.refuse(Unsupported::History, name);
            }
            if name.starts_with("==") {
                return self.builder.refuse(Unsupported::Fork, name);
            }
            if !is_identifier(name) || !(looks.is_empty() || looks.starts_with(['<', '#'])) {
                return Ok(false);
            }
            if self.builder.is_start_or_end(looks)? {
                self.builder.declare(end)?;
            }
            *end = name;
        }
        if link.arrow.starts_with('<') {
            ends.reverse();
        }
        let is_layout = link.arrow.contains("hidden") && label.is_empty();
        if !is_layout && !ends.iter().any(|end| self.notes.contains(end)) {
            self.builder.arrow(ends[0], ends[1], label);
        }
        Ok(true)
    }

    /// Takes what follows `state`. Braces with nothing between them nest nothing.
    fn declaration(&mut self, declaration: &'a str) -> Result<()> {
        let (mut names, mut text) = split_at_colon(declaration);
        // A colour may have colons of its own, as `#pink;line:red` has.
        let last_word = names.rsplit(' ').next().unwrap_or("");
        if last_word.starts_with('#') && !declaration[names.len()..].starts_with(' ') {
            (names, text) = declaration.split_once(" :").unwrap_or((declaration, ""));
        }
        let brace = names.rfind('{').filter(|&at| !names[at..].contains('"'));
        let before_brace = names[..brace.unwrap_or(names.len())].trim();
        let identifier = self.builder.declare(before_brace)?;
        self.builder.describe(identifier, text)?;
        let Some(brace) = brace else {
            return Ok(());
        };
        let mut inner = names[brace + 1..].trim();
        while inner != "}" {
            let (head, text) = split_at_colon(inner);
            if head == identifier {
                self.builder.describe(identifier, text)?;
            } else if !inner.is_empty() && !inner.starts_with('\'') {
                return self.builder.refuse(Unsupported::Nesting, declaration);
            }
            inner = self.lines.next().unwrap_or("{");
        }
        Ok(())
    }

    /// Takes a note, of which `rest` stands between the keyword and any colon.
    fn note(&mut self, line: &'a str, rest: &'a str, has_colon: bool) -> Result<()> {
        let is_one_line = rest.starts_with('"');
        let behind_text = if is_one_line {
            first_word(rest).1
        } else {
            rest
        };
        if let ("as", name) = first_word(behind_text) {
            self.notes.push(first_word(name).0);
        }
        if is_one_line || has_colon {
            return Ok(());
        }
        self.skip_block(line, |line| ends(line, &["note"]))
    }

    fn skip_block(&mut self, opening: &str, is_end: impl Fn(&str) -> bool) -> Result<()> {
        self.builder.skip_block(opening, &mut self.lines, is_end)
    }
}

/// Whether `line` is the keyword of a text, with at most the place of that text.
fn opens_text(line: &str) -> bool {
    let places = ["left", "right", "center", "top", "bottom"];
    let line = line.to_ascii_lowercase();
    let mut words = line
        .split_whitespace()
        .filter(|word| !places.contains(word));
    words.next().is_some_and(|word| TEXTS.contains(&word)) && words.next().is_none()
}
