//! What the keys of a state mean: labels, groups and wildcards.

use ahash::AHashMap;

use crate::error::Result;
use crate::format::source::shown;
use crate::format::yaml::tree::{Node, Tree};
use crate::model::alphabet::{DELTA, Direction};
use crate::model::draft::{Draft, Key};
use crate::model::names::{composed, nearest};

pub(super) const RESERVED: [&str; 5] = ["other_input", "other_output", "other", "tau", DELTA];

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Single(Key),
    Group(usize),
    Other,
}

pub(super) struct Keys<'a> {
    tree: &'a Tree<'a>,
    /// `None` for a name that is both an input and an output.
    declared: AHashMap<String, Option<Meaning>>,
    names: Vec<&'a str>,
    known: AHashMap<&'a str, Meaning>,
    pub(super) groups: Vec<Vec<Key>>,
    pub(super) warnings: Vec<String>,
}

impl<'a> Keys<'a> {
    pub(super) fn new(tree: &'a Tree<'a>) -> Self {
        Self {
            tree,
            declared: AHashMap::new(),
            names: Vec::new(),
            known: AHashMap::new(),
            groups: Vec::new(),
            warnings: Vec::new(),
        }
    }

    pub(super) fn declare(
        &mut self,
        draft: &mut Draft,
        direction: Direction,
        list: Node,
    ) -> Result<()> {
        let tree = self.tree;
        for &item in tree.items(list, "a declaration of labels")? {
            let name = tree.text(item, "a label")?;
            if name.is_empty() {
                return Err(tree.error(item, "a label needs a name", "remove this entry"));
            }
            let key = draft.key(direction, name);
            let known = self
                .declared
                .entry(composed(name).into())
                .or_insert(Some(Meaning::Single(key)));
            *known = known.filter(|known| matches!(known, Meaning::Single(same) if *same == key));
            self.names.push(name);
        }
        Ok(())
    }

    pub(super) fn declare_groups(&mut self, draft: &mut Draft, groups: Node) -> Result<()> {
        let tree = self.tree;
        for &[key, members] in tree.pairs(groups, "`groups`", "drink: [tea, coffee]")? {
            let name = tree.text(key, "a group's name")?;
            if RESERVED.contains(&name)
                || self.declared.contains_key(&*composed(name))
                || self.known.contains_key(name)
            {
                let message = format!(
                    "the name {} is repeated: it is already a label, a group or a reserved key",
                    shown(name)
                );
                return Err(tree.error(key, message, "give the group another name"));
            }
            let mut keys = Vec::new();
            for &member in tree.items(members, "a group")? {
                match self.meaning(draft, member)? {
                    Meaning::Single(key) if draft.label(key).is_some() => keys.push(key),
                    _ => {
                        return Err(tree.error(
                            member,
                            "a group holds labels only",
                            "list the labels themselves",
                        ));
                    }
                }
            }
            keys.sort_unstable();
            keys.dedup();
            self.declared.insert(
                composed(name).into(),
                Some(Meaning::Group(self.groups.len())),
            );
            self.groups.push(keys);
            self.names.push(name);
        }
        Ok(())
    }

    #[inline]
    pub(super) fn meaning(&mut self, draft: &mut Draft, node: Node) -> Result<Meaning> {
        let text = self.tree.text(node, "a key")?;
        if let Some(&meaning) = self.known.get(text) {
            return Ok(meaning);
        }
        let meaning = self.work_out(draft, node, text)?;
        if text != DELTA && RESERVED.contains(&text) && self.declared.contains_key(text) {
            let place = format!("{}:{}", self.tree.source.name, self.tree.place(node).line);
            self.warnings.push(format!(
                "{place}: a bare `{text}` never means the label of that name; write `{text}?` or `{text}!` for it"
            ));
        }
        if is_list_of_labels(text) && !self.declared.contains_key(text) {
            let place = format!("{}:{}", self.tree.source.name, self.tree.place(node).line);
            let advice = "for several labels with one target, name them under `groups`";
            self.warnings.push(format!(
                "{place}: {} is read as one label; {advice}",
                shown(text)
            ));
        }
        self.known.insert(text, meaning);
        Ok(meaning)
    }

    fn work_out(&self, draft: &mut Draft, node: Node, text: &str) -> Result<Meaning> {
        let marks = || {
            format!(
                "write {} for an input or {} for an output",
                shown(&format!("{text}?")),
                shown(&format!("{text}!"))
            )
        };
        Ok(
            match (
                text,
                self.declared.get(&*composed(text)),
                Direction::split_mark(text),
            ) {
                ("other", ..) => Meaning::Other,
                ("other_input", ..) => Meaning::Single(Key::OTHER_INPUT),
                ("other_output", ..) => Meaning::Single(Key::OTHER_OUTPUT),
                ("tau", ..) => Meaning::Single(Key::TAU),
                (DELTA, ..) => Meaning::Single(draft.key(Direction::Output, DELTA)),
                (_, Some(&Some(meaning)), _) => meaning,
                (_, Some(None), _) => {
                    return Err(self.tree.error(
                        node,
                        format!("{} is both an input and an output", shown(text)),
                        marks(),
                    ));
                }
                (_, None, Some((direction, name))) if !name.is_empty() => {
                    Meaning::Single(draft.key(direction, name))
                }
                _ => {
                    let near = nearest(text, self.names.iter().chain(&RESERVED))
                        .map_or(String::new(), |near| shown(near));
                    let message = format!(
                        "unknown key {}: it is no declared label or group; the nearest is {near}",
                        shown(text)
                    );
                    return Err(self.tree.error(
                        node,
                        message,
                        format!("declare it under `inputs` or `outputs`, or {}", marks()),
                    ));
                }
            },
        )
    }
}

/// Whether a key reads like `a?, b?`.
fn is_list_of_labels(key: &str) -> bool {
    let is_marked =
        |part: &&str| Direction::split_mark(part).is_some_and(|(_, name)| !name.is_empty());
    key.split([',', '|', ' ']).filter(is_marked).count() > 1
}
