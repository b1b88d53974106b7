//! Labels, the events made of them, and the alphabet that all models of a run share.

use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::model::names::{Names, composed, quote};
use crate::model::spellings::{Spellings, without_spaces};

/// The name of the output "nothing comes".
pub(crate) const DELTA: &str = "delta";
/// The key for `delta` that does not put it in the alphabet.
pub(crate) const OPTIONAL_DELTA: &str = "optional_delta";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Direction {
    Output,
    Input,
}

impl Direction {
    pub(crate) const BOTH: [Self; 2] = [Self::Input, Self::Output];

    pub(crate) fn mark(self) -> char {
        match self {
            Self::Input => '?',
            Self::Output => '!',
        }
    }

    /// Takes `?a`, `!x`, `a?` and `x!` apart. A mark in front wins, so any name can be written.
    pub(crate) fn split_mark(text: &str) -> Option<(Self, &str)> {
        let in_front = |own: Self| Some((own, text.strip_prefix(own.mark())?));
        let behind = |own: Self| Some((own, text.strip_suffix(own.mark())?));
        let mut directions = Self::BOTH.into_iter();
        directions
            .clone()
            .find_map(in_front)
            .or_else(|| directions.find_map(behind))
    }

    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Input => Self::Output,
            Self::Output => Self::Input,
        }
    }
}

/// An input or an output of one [`Alphabet`]: its number there, above its direction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Label(u32);

impl Label {
    /// Stands for every label outside the alphabet: only wildcards cover it.
    pub(crate) const fn other(direction: Direction) -> Self {
        Self(u32::MAX << 2 | direction as u32)
    }

    #[inline]
    pub(crate) fn direction(self) -> Direction {
        if self.is_input() {
            Direction::Input
        } else {
            Direction::Output
        }
    }

    #[inline]
    pub(crate) fn is_input(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        (self.0 >> 2) as usize
    }
}

/// One element of an input-failure trace: a label, or the refusal of an input.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Event(u32);

impl Event {
    #[inline]
    pub(crate) fn refusal(input: Label) -> Self {
        debug_assert!(input.is_input());
        Self(input.0 | 2)
    }

    #[inline]
    pub(crate) fn is_refusal(self) -> bool {
        self.0 & 2 != 0
    }

    #[inline]
    pub(crate) fn label(self) -> Label {
        Label(self.0 & !2)
    }

    /// A number below [`Alphabet::event_slots`].
    #[inline]
    pub(crate) fn slot(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub(crate) fn mark(self) -> char {
        if self.is_refusal() {
            '~'
        } else {
            self.label().direction().mark()
        }
    }
}

impl From<Label> for Event {
    #[inline]
    fn from(label: Label) -> Self {
        Self(label.0)
    }
}

/// The labels of one direction whose whole names match `all` of some regular expressions, and none
/// of some others. It never holds `delta`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Pattern {
    pub(crate) direction: Direction,
    pub(crate) all: Vec<String>,
    pub(crate) except: Vec<String>,
}

/// How the output of a Mealy or Moore machine, or a system's answer, becomes a sequence of outputs.
#[derive(Clone, Debug, Default)]
pub(crate) struct MealyOutputs {
    pub(crate) separator: Option<String>,
    /// The names that are taken for no output.
    pub(crate) empty: Vec<String>,
}

impl MealyOutputs {
    /// The outputs that `answer` consists of.
    pub(crate) fn split<'a>(&self, answer: &'a str) -> Vec<&'a str> {
        let is_empty = |name| {
            self.empty
                .iter()
                .any(|empty| composed(empty) == composed(name))
        };
        let is_output = |name: &&'a str| !matches!(*name, "" | DELTA) && !is_empty(name);
        match &self.separator {
            _ if !is_output(&answer) => Vec::new(),
            Some(separator) => answer
                .split(separator)
                .map(str::trim)
                .filter(is_output)
                .collect(),
            None => vec![answer],
        }
    }
}

/// The labels of an open alphabet that no file of its run names.
#[derive(Clone, Debug)]
pub(crate) struct Unnamed {
    /// Each with the names that it stands for, beside the labels of the run.
    pub(crate) stand_ins: BTreeMap<Label, Pattern>,
    /// Whether every name has a stand-in.
    pub(crate) is_complete: bool,
    /// Whether `delta` is one of them.
    pub(crate) has_silence: bool,
}

/// The inputs and outputs of a run, numbered in order of arrival.
#[derive(Clone, Debug, Default)]
pub(crate) struct Alphabet {
    /// Each name behind the mark of its direction.
    marked: Names,
    labels: Vec<Label>,
    by_direction: [Vec<Label>; 2],
    delta: Option<Label>,
    pub(crate) answers: MealyOutputs,
    pub(crate) spellings: Spellings,
    /// Only an open alphabet has them.
    pub(crate) unnamed: Option<Unnamed>,
}

impl Alphabet {
    pub(crate) fn add(&mut self, direction: Direction, name: &str) -> Label {
        if let Some(known) = self
            .spellings
            .has_values
            .then(|| self.find(direction, name))
            .flatten()
        {
            return known;
        }
        let index = self.marked.intern(&format!("{}{name}", direction.mark()));
        if index == self.labels.len() {
            let label = Label((index as u32) << 2 | direction as u32);
            self.labels.push(label);
            self.by_direction[direction as usize].push(label);
            if (direction, name) == (Direction::Output, DELTA) {
                self.delta = Some(label);
            }
        }
        self.labels[index]
    }

    pub(crate) fn find(&self, direction: Direction, name: &str) -> Option<Label> {
        self.find_marked(&format!("{}{name}", direction.mark()))
    }

    fn find_marked(&self, spelling: &str) -> Option<Label> {
        let without_spaces = || {
            let compact = self
                .spellings
                .has_values
                .then(|| without_spaces(spelling))?;
            self.marked.find(&compact?)
        };
        Some(self.labels[self.marked.find(spelling).or_else(without_spaces)?])
    }

    /// The event that is spelled `?a`, `!x` or `~a`.
    pub(crate) fn find_event(&self, spelling: &str) -> Option<Event> {
        match spelling.strip_prefix('~') {
            Some(name) => self.find(Direction::Input, name).map(Event::refusal),
            None => self.find_marked(spelling).map(Event::from),
        }
    }

    /// All labels, ascending.
    pub(crate) fn labels(&self) -> &[Label] {
        &self.labels
    }

    #[inline]
    pub(crate) fn of(&self, direction: Direction) -> &[Label] {
        &self.by_direction[direction as usize]
    }

    /// The labels of `direction` that are not among the ascending `labels`.
    pub(crate) fn all_but(&self, direction: Direction, labels: &[Label]) -> Vec<Label> {
        let is_absent = |label: &Label| labels.binary_search(label).is_err();
        self.of(direction)
            .iter()
            .copied()
            .filter(is_absent)
            .collect()
    }

    /// All labels and refusals, ascending.
    pub(crate) fn events(&self) -> impl Iterator<Item = Event> {
        let refusal = |label: Label| label.is_input().then(|| Event::refusal(label));
        let events = move |&label: &Label| [Some(label.into()), refusal(label)];
        self.labels.iter().flat_map(events).flatten()
    }

    pub(crate) fn event_slots(&self) -> usize {
        2 * self.labels.len()
    }

    pub(crate) fn delta(&self) -> Option<Label> {
        self.delta
    }

    /// What `label` stands for, if it is a stand-in.
    pub(crate) fn class_of(&self, label: Label) -> Option<&Pattern> {
        self.unnamed.as_ref()?.stand_ins.get(&label)
    }

    /// Whether `label` is `delta`, and the run did not have that.
    pub(crate) fn is_optional_delta(&self, label: Label) -> bool {
        Some(label) == self.delta && self.unnamed.as_ref().is_some_and(|own| own.has_silence)
    }

    /// Whether it is open, but some names have no stand-in.
    pub(crate) fn lacks_stand_ins(&self) -> bool {
        self.unnamed.as_ref().is_some_and(|own| !own.is_complete)
    }

    /// Gives `delta`, without which no running system can be judged.
    pub(crate) fn ensure_silence(&self) -> Result<Label> {
        self.delta.ok_or_else(|| {
            Error::Usage(
                "silence must be in the alphabet: load the rules with `quiescence(true)`".into(),
            )
        })
    }

    pub(crate) fn name(&self, label: Label) -> &str {
        &self.marked_name(label)[1..]
    }

    /// `?a` or `!x`.
    pub(super) fn marked_name(&self, label: Label) -> &str {
        self.marked.get(label.index())
    }

    pub(crate) fn label_name(&self, label: Label) -> LabelName {
        LabelName {
            direction: label.direction(),
            text: self.name(label).into(),
        }
    }

    /// `?a`, `!x` or `~a`.
    pub(crate) fn spell(&self, event: impl Into<Event>) -> String {
        let event = event.into();
        let name = self.name(event.label());
        let mut spelling = String::with_capacity(1 + name.len());
        spelling.push(event.mark());
        spelling + name
    }

    /// A trace on one line, with quotes around the names that need them.
    pub(crate) fn spell_trace(&self, trace: &[Event]) -> String {
        let mut line = String::new();
        for &event in trace {
            if !line.is_empty() {
                line.push(' ');
            }
            line.push(event.mark());
            match self.name(event.label()) {
                name if name.starts_with('"') || name.contains(char::is_whitespace) => {
                    line.push_str(&quote(name))
                }
                name => line.push_str(name),
            }
        }
        line
    }
}

/// A label apart from any alphabet.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct LabelName {
    pub(crate) direction: Direction,
    pub(crate) text: String,
}

impl LabelName {
    pub(crate) fn new(direction: Direction, text: &str) -> Self {
        Self {
            direction,
            text: composed(text).into(),
        }
    }

    pub(crate) fn delta() -> Self {
        Self::new(Direction::Output, DELTA)
    }

    pub(crate) fn is_delta(&self) -> bool {
        self.direction == Direction::Output && self.text == DELTA
    }

    /// `?a` or `!x`.
    pub(crate) fn spell(&self) -> String {
        format!("{}{}", self.direction.mark(), self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_name_can_be_an_input_and_an_output() {
        let mut alphabet = Alphabet::default();
        let input = alphabet.add(Direction::Input, "ping");
        assert_ne!(alphabet.add(Direction::Output, "ping"), input);
        assert_eq!(alphabet.add(Direction::Input, "ping"), input);
        assert_eq!(alphabet.find_event("~ping"), Some(Event::refusal(input)));
        let events: Vec<_> = alphabet.events().collect();
        assert_eq!(alphabet.spell_trace(&events), "?ping ~ping !ping");
    }

    #[test]
    fn a_mark_in_front_wins() {
        assert_eq!(
            Direction::split_mark("!why?"),
            Some((Direction::Output, "why?"))
        );
        assert_eq!(
            Direction::split_mark("why?"),
            Some((Direction::Input, "why"))
        );
        assert_eq!(Direction::split_mark("why"), None);
    }
}
