//! What the statements of a UML state diagram mean, in either notation.

use foldhash::HashSet;

use crate::error::Result;
use crate::format::graph::label::LabelText;
use crate::format::graph::transition_list::{PSEUDOSTATE, TransitionList};
use crate::format::parse::mealy_builder::halves;
use crate::format::parse::source::{Source, shown};
use crate::format::state_diagram::markup::{self, Notation, unquoted};
use crate::format::state_diagram::tokens::first_word;
use crate::format::state_diagram::unsupported_features::Unsupported;
use crate::model::alphabet::Direction;
use crate::model::names::composed;

/// The identifier of the state that labelled arrows to `[*]` lead to; no file can spell it.
const FINAL: &str = "\nfinal";

/// An arrow, as slices of the file.
struct Arrow<'a> {
    from: &'a str,
    to: &'a str,
    /// Empty if it has none.
    label: &'a str,
}

/// Collects the statements of one diagram. Every text that it is given is a slice of the file.
pub(super) struct Builder<'a> {
    pub(super) source: &'a Source,
    notation: Notation,
    diagram: TransitionList,
    arrows: Vec<Arrow<'a>>,
    /// Other names for `[*]`.
    pseudostates: HashSet<&'a str>,
}

impl<'a> Builder<'a> {
    pub(super) fn new(source: &'a Source, notation: Notation) -> Self {
        Self {
            source,
            notation,
            diagram: TransitionList::new(notation.comment()),
            arrows: Vec::new(),
            pseudostates: HashSet::from_iter([PSEUDOSTATE]),
        }
    }

    /// The error for `what`, which is written at `place`.
    pub(super) fn refuse<T>(&self, what: Unsupported, place: &str) -> Result<T> {
        Err(what.at(self.source, self.source.offset_of(place)))
    }

    /// The error for a line that is no statement.
    pub(super) fn not_understood<T>(&self, line: &str) -> Result<T> {
        let message = format!("{} is no statement of a state diagram", shown(line));
        let help = "a transition looks like `Idle --> Busy : start / ok`; a name with spaces needs `state \"Long name\" as Short`";
        Err(self.source.error_on(line, message, help))
    }

    /// Takes the lines up to the one that `is_end`, of a block that starts at `opening`.
    pub(super) fn skip_block(
        &self,
        opening: &str,
        mut lines: impl Iterator<Item = &'a str>,
        is_end: impl Fn(&str) -> bool,
    ) -> Result<()> {
        if lines.any(is_end) {
            return Ok(());
        }
        let message = format!("{} is never closed", shown(opening));
        let help = "end it; the file may be cut off";
        Err(self.source.error_on(opening, message, help))
    }

    /// Takes the text of a comment, which may hold a setting.
    pub(super) fn comment(&mut self, text: &str) -> Result<()> {
        let offset = self.source.offset_of(text);
        self.diagram.read_comment(self.source, text, offset)
    }

    /// The place of a state, which is added if it is new.
    pub(super) fn state(&mut self, identifier: &str) -> usize {
        let offset = self.source.offset_of(identifier);
        self.diagram.state(unquoted(identifier), offset)
    }

    pub(super) fn arrow(&mut self, from: &'a str, to: &'a str, label: &'a str) {
        self.arrows.push(Arrow { from, to, label });
    }

    /// Takes what follows the keyword `state`, up to any description: names and stereotypes.
    /// Gives the identifier.
    pub(super) fn declare(&mut self, declaration: &'a str) -> Result<&'a str> {
        let (first, rest) = first_word(declaration);
        let (identifier, title, rest) = match first_word(rest) {
            ("as", rest) => match first_word(rest) {
                (second, rest) if second.starts_with('"') => (first, Some(second), rest),
                (second, rest) => (second, Some(first), rest),
            },
            _ => (first, None, rest),
        };
        if identifier.is_empty() || !(rest.is_empty() || rest.starts_with(['<', '[', '#', '$'])) {
            return self.not_understood(declaration);
        }
        if self.is_start_or_end(rest)? {
            self.pseudostates.insert(identifier);
            return Ok(identifier);
        }
        let place = self.state(identifier);
        let state = &mut self.diagram.states[place];
        match title.map(unquoted) {
            Some("⊤") => state.role = "top",
            Some("⊥") => state.role = "bottom",
            Some(title) => {
                let name = self.notation.unescape(&markup::lines(title).join(" "));
                if !name.is_empty() {
                    state.name = composed(&name).into();
                }
            }
            None => {}
        }
        Ok(identifier)
    }

    /// Whether the stereotypes in `text` make a state a `[*]`. Other pseudostates are refused.
    pub(super) fn is_start_or_end(&self, text: &str) -> Result<bool> {
        let stereotypes = text.split("<<").skip(1).chain(text.split("[[").skip(1));
        for stereotype in stereotypes {
            let name = stereotype.split(['>', ']']).next().unwrap_or("");
            let what = match name.trim().to_ascii_lowercase().as_str() {
                "start" | "end" => return Ok(true),
                "fork" => Unsupported::Fork,
                "join" => Unsupported::Join,
                "choice" | "junction" => Unsupported::Choice,
                "history" | "history*" => Unsupported::History,
                "entrypoint" | "exitpoint" | "inputpin" | "outputpin" | "expansioninput"
                | "expansionoutput" => Unsupported::ConnectionPoint,
                _ => continue,
            };
            return self.refuse(what, name);
        }
        Ok(false)
    }

    /// Takes `state : text`. UML also writes behaviour there, which must not pass for a remark.
    pub(super) fn describe(&mut self, identifier: &'a str, text: &'a str) -> Result<()> {
        for line in markup::lines(text) {
            let keyword = line.split_once(['/', ':']).map_or("", |(word, _)| word);
            let keyword = keyword.to_ascii_lowercase().replace([' ', '_'], "");
            let keyword = keyword.strip_prefix("on").unwrap_or(&keyword);
            if matches!(keyword, "entry" | "enter" | "exit" | "do") {
                return self.refuse(Unsupported::StateAction, text);
            }
            let is_one_word = !line.contains(' ') || line.contains("/ ") || line.contains(" /");
            if line.contains('/') && is_one_word && !line.contains("I/O") {
                let message = shown(&line) + " may be a description, or an internal transition";
                let help = format!(
                    "draw it as `{identifier} --> {identifier} : {line}`, or put the text in a note"
                );
                return Err(self.source.error_on(text, message, help));
            }
        }
        if !self.pseudostates.contains(identifier) {
            self.state(identifier);
        }
        Ok(())
    }

    /// The diagram, once all statements are in.
    pub(super) fn finish(mut self) -> Result<TransitionList> {
        let arrows = std::mem::take(&mut self.arrows);
        let labelled = arrows.iter().filter(|arrow| !arrow.label.is_empty());
        let going_on: HashSet<_> = labelled.map(|arrow| arrow.from).collect();
        let mut may_stop = None;
        for arrow in &arrows {
            let starts = self.pseudostates.contains(arrow.from);
            let ends = self.pseudostates.contains(arrow.to);
            match (starts, ends, arrow.label.is_empty()) {
                (true, ..) => self.start(arrow)?,
                (false, true, true) => {
                    self.state(arrow.from);
                    may_stop = may_stop.or(going_on.get(arrow.from).map(|_| arrow.from));
                }
                _ => {
                    let from = self.state(arrow.from);
                    self.transitions(from, arrow)?;
                }
            }
        }
        if let Some(state) = may_stop {
            let message = format!(
                "the arrow from {} to `[*]` has no label and is left out: a model has no final states",
                shown(state)
            );
            let warning = self.source.warning(self.source.offset_of(state), &message);
            self.diagram.warnings.push(warning);
        }
        let has_choice = self.diagram.initials.len() > 1;
        let mut settings = self.diagram.settings.iter();
        if let Some(greeting) = settings.find(|setting| setting.name == "greeting" && has_choice) {
            let message = "an output at the start is supported only with one arrow from `[*]`";
            let help = "label all edges `?a` and `!x`";
            return Err(self.source.error(greeting.offset, message, help));
        }
        Ok(self.diagram)
    }

    /// The state that `arrow` leads to.
    fn head(&mut self, arrow: &Arrow<'a>) -> usize {
        if !self.pseudostates.contains(arrow.to) {
            return self.state(arrow.to);
        }
        let place = self.diagram.state(FINAL, self.source.offset_of(arrow.to));
        self.diagram.states[place].name = FINAL.trim().into();
        place
    }

    /// Takes an arrow from `[*]`.
    fn start(&mut self, arrow: &Arrow<'a>) -> Result<()> {
        let offset = self.source.offset_of(arrow.label);
        let label = markup::lines(arrow.label).join(" ");
        let initial = match label.strip_prefix('/') {
            _ if label.is_empty() => self.head(arrow),
            Some(outputs) => {
                let greeting = self.notation.unescape(outputs.trim());
                self.diagram.set("greeting", &greeting, offset);
                self.diagram.set("aia", "mealy", offset);
                self.head(arrow)
            }
            None if is_transition(&label) => {
                let start = self.diagram.state(PSEUDOSTATE, offset);
                self.transitions(start, arrow)?;
                start
            }
            None => {
                let message =
                    shown(&label) + " on the arrow from `[*]` may be an input, or a remark";
                let help = format!(
                    "remove it, or write `{label} /` for an input; `/ x` is an output at the start"
                );
                return Err(self.source.error(offset, message, help));
            }
        };
        self.diagram.add_initial(initial);
        Ok(())
    }

    /// Adds a transition for each that the label of `arrow` holds.
    fn transitions(&mut self, from: usize, arrow: &Arrow<'a>) -> Result<()> {
        let to = self.head(arrow);
        for line in self.label_lines(arrow)? {
            let trigger = halves(&line).map_or(line.as_str(), |(input, _)| input);
            if trigger.contains('[') || line.contains(" [") && line.ends_with(']') {
                return self.refuse(Unsupported::Guard, arrow.label);
            }
            let label = LabelText::plain(self.notation.unescape(&line));
            let offset = self.source.offset_of(arrow.label);
            self.diagram.add_transition(from, to, label, offset);
        }
        Ok(())
    }

    /// The labels on `arrow`. A line break parts whole labels, or wraps one at its slash.
    fn label_lines(&self, arrow: &Arrow<'a>) -> Result<Vec<String>> {
        let lines = markup::lines(arrow.label);
        let error = |place, message, help| Err(self.source.error_on(place, message, help));
        match &lines[..] {
            [] => error(
                arrow.from,
                "this transition has no label",
                "write `: input / output` behind it, or `?a`, `!x`, or `tau` for an internal step",
            ),
            _ if arrow.label.contains("-->") => error(
                arrow.label,
                "this label holds another arrow",
                "write each transition on a line of its own",
            ),
            [_] => Ok(lines),
            _ if lines.iter().all(|line| is_transition(line)) => Ok(lines),
            [input, output] if input.ends_with('/') || output.starts_with('/') => {
                Ok(vec![lines.join(" ")])
            }
            _ if lines.iter().any(|line| line.starts_with('[')) => {
                self.refuse(Unsupported::Guard, arrow.label)
            }
            _ => error(
                arrow.label,
                "the lines of this label may be one transition, or several",
                "write it on one line, or make each line a whole `input / output`",
            ),
        }
    }
}

/// Whether `label` has an input and a slash, or a direction.
fn is_transition(label: &str) -> bool {
    match halves(label) {
        Some((input, _)) => !input.is_empty(),
        None => Direction::split_mark(label).is_some(),
    }
}
