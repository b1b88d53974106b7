//! What the keys of a state mean: labels, groups and wildcards.

use foldhash::HashMap;

use crate::error::Result;
use crate::format::parse::source::shown;
use crate::format::yaml::declarations::Entry;
use crate::format::yaml::name_resolution::RuleScope;
use crate::format::yaml::sections::RESERVED;
use crate::format::yaml::tree::Node;
use crate::model::alphabet::{DELTA, Direction, LabelName, OPTIONAL_DELTA};
use crate::model::mistake::Mistake;
use crate::model::parsed::{Key, ParsedModel};

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Single(Key),
    /// A place in [`Keys::groups`].
    Group(usize),
    /// Both wildcards.
    Other,
}

pub(super) struct KeyGroup {
    pub(super) keys: Vec<Key>,
    /// Whether it may match outputs that no file names.
    pub(super) is_open: bool,
}

pub(super) struct Keys<'a> {
    scope: RuleScope<'a>,
    known: HashMap<&'a str, Meaning>,
    pub(super) groups: Vec<KeyGroup>,
    pub(super) warnings: Vec<String>,
}

impl<'a> Keys<'a> {
    pub(super) fn new(scope: RuleScope<'a>) -> Self {
        Self {
            scope,
            known: HashMap::default(),
            groups: Vec::new(),
            warnings: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn meaning(&mut self, parsed: &mut ParsedModel, node: Node) -> Result<Meaning> {
        let text = self.scope.tree.text(node, "a key")?;
        if let Some(&meaning) = self.known.get(text) {
            return Ok(meaning);
        }
        let meaning = match text {
            "other" => Meaning::Other,
            "other_input" => Meaning::Single(Key::OTHER_INPUT),
            "other_output" => Meaning::Single(Key::OTHER_OUTPUT),
            "tau" => Meaning::Single(Key::TAU),
            OPTIONAL_DELTA if self.scope.declared.entry(text).is_none() => {
                Meaning::Single(parsed.optional_delta())
            }
            _ => self.of_labels(parsed, node, text)?,
        };
        self.warn_of_mistakes(node, text);
        self.known.insert(text, meaning);
        Ok(meaning)
    }

    fn of_labels(&mut self, parsed: &mut ParsedModel, node: Node, text: &str) -> Result<Meaning> {
        let declared = self.scope.declared;
        let filled = self.scope.filled(node, text)?;
        let is_declared = declared.entry(text).is_some();
        let text = if is_declared { text } else { &filled };
        let group = declared.members(node, text)?;
        let labels = self.scope.labels(node, &group)?;
        let key = |label: &LabelName| parsed.key(label.direction, &label.text);
        let mut keys: Vec<_> = labels.iter().map(key).collect();
        if !matches!(declared.entry(text), Some(Entry::Group(_))) {
            return Ok(Meaning::Single(keys[0]));
        }
        if group.0.is_empty() {
            let name = shown(text);
            let message = format!("the group {name} is empty, so its key takes nothing");
            parsed.metadata.mistakes.push(Mistake(message));
        }
        keys.sort_unstable();
        let is_open = group.has_output_pattern();
        self.groups.push(KeyGroup { keys, is_open });
        Ok(Meaning::Group(self.groups.len() - 1))
    }

    /// Warns of a key that probably does not mean what its writer thinks.
    fn warn_of_mistakes(&mut self, node: Node, text: &str) {
        let is_declared = self.scope.declared.entry(text).is_some();
        let warning = if is_declared && text != DELTA && RESERVED.contains(&text) {
            let advice = format!("write `{text}?` or `{text}!` for it");
            format!("a bare `{text}` never means the label of that name; {advice}")
        } else if !is_declared && is_list_of_labels(text) {
            let advice = "for several labels with one target, name them under `groups`";
            format!("{} is read as one label; {advice}", shown(text))
        } else {
            return;
        };
        let place = self.scope.tree.cite(node);
        self.warnings.push(format!("{place}: {warning}"));
    }
}

/// Whether a key reads like `a?, b?`.
fn is_list_of_labels(key: &str) -> bool {
    let is_marked =
        |part: &&str| Direction::split_mark(part).is_some_and(|(_, name)| !name.is_empty());
    key.split([',', '|', ' ']).filter(is_marked).count() > 1
}
