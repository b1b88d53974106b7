//! The names that a file declares: inputs, outputs and groups.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;

use crate::error::{Error, Result};
use crate::format::parse::label_groups::{Group, Member};
use crate::format::parse::source::shown;
use crate::format::yaml::import::Import;
use crate::format::yaml::sections::Sections;
use crate::format::yaml::tree::{Kind, Node, Tree};
use crate::model::alphabet::{DELTA, Direction, LabelName, Pattern};
use crate::model::mistake::Declarations;
use crate::model::names::{composed, nearest};

pub(super) const RESERVED: [&str; 5] = ["other_input", "other_output", "other", "tau", DELTA];

/// What a declared name stands for.
#[derive(Clone)]
pub(super) enum Entry {
    Label(Direction),
    /// Both an input and an output.
    Both,
    Group(Group),
}

pub(super) struct DeclaredNames<'a> {
    tree: &'a Tree<'a>,
    entries: HashMap<String, Entry>,
    /// The keys of `entries`, in the order of the file.
    pub(super) names: Vec<String>,
    /// The labels that the declarations name, in that order.
    pub(super) labels: Vec<LabelName>,
    /// The file's own groups.
    pub(super) groups: Vec<(String, Group)>,
    pub(super) declarations: Arc<Declarations>,
    /// The labels that the rule in hand has spelled out, also in the groups that it uses.
    pub(super) spelled: RefCell<BTreeSet<LabelName>>,
    pub(super) used_patterns: RefCell<BTreeSet<Pattern>>,
}

impl<'a> DeclaredNames<'a> {
    pub(super) fn read(file: &Sections<'a>, imports: &[Import]) -> Result<Self> {
        let mut declared = Self {
            tree: file.tree,
            entries: HashMap::default(),
            names: Vec::new(),
            labels: Vec::new(),
            groups: Vec::new(),
            declarations: Arc::default(),
            spelled: RefCell::default(),
            used_patterns: RefCell::default(),
        };
        for (direction, key) in [(Direction::Input, "inputs"), (Direction::Output, "outputs")] {
            if let Some(list) = file.get(key) {
                declared.declare(direction, list)?;
            }
        }
        let mut labels = declared.labels.clone();
        for import in imports {
            let metadata = &import.file.parsed.metadata;
            labels.extend_from_slice(&metadata.spelling.declarations.labels);
        }
        for (name, group) in imports.iter().flat_map(Import::groups) {
            let entry = declared.entries.entry(name.clone());
            entry.or_insert(Entry::Group(group));
            declared.names.push(name);
        }
        for &[key, members] in file.pairs("groups", "drink: [tea, coffee]")? {
            declared.declare_group(key, members)?;
        }
        let is_group = |name: &&String| matches!(declared.entry(name), Some(Entry::Group(_)));
        let groups = declared.names.iter().filter(is_group).cloned().collect();
        declared.declarations = Arc::new(Declarations { labels, groups });
        Ok(declared)
    }

    pub(super) fn entry(&self, name: &str) -> Option<&Entry> {
        self.entries.get(&*composed(name))
    }

    fn declare(&mut self, direction: Direction, list: Node) -> Result<()> {
        let tree = self.tree;
        for &item in tree.items(list, "a declaration of labels")? {
            let label = LabelName::new(direction, tree.text(item, "a label")?);
            if label.text.is_empty() {
                return Err(tree.error(item, "a label needs a name", "remove this entry"));
            }
            let entry = self.entries.entry(label.text.clone());
            let known = entry.or_insert(Entry::Label(direction));
            if !matches!(known, Entry::Label(same) if *same == direction) {
                *known = Entry::Both;
            }
            self.names.push(label.text.clone());
            self.labels.push(label);
        }
        Ok(())
    }

    fn declare_group(&mut self, key: Node, members: Node) -> Result<()> {
        let name = composed(self.tree.text(key, "a group's name")?).into_owned();
        let is_own_group = self.groups.iter().any(|(own, _)| *own == name);
        let is_label = matches!(self.entries.get(&name), Some(Entry::Label(_) | Entry::Both));

        if RESERVED.contains(&&*name) || is_own_group || is_label {
            let message = format!(
                "the name {} is repeated: it is already a label, a group or a reserved key",
                shown(&name)
            );
            return Err(self.tree.error(key, message, "give the group another name"));
        }
        let group = self.group(members)?;
        for member in group.0.iter() {
            if let Member::Label(label) = member {
                self.labels.push(label.clone());
            }
        }
        self.entries
            .insert(name.clone(), Entry::Group(group.clone()));
        self.groups.push((name.clone(), group));
        self.names.push(name);
        Ok(())
    }

    /// A list of labels, groups and patterns, or one pattern.
    pub(super) fn group(&self, node: Node) -> Result<Group> {
        let tree = self.tree;
        let items = if tree.kind(node) == Kind::Map {
            &[node][..]
        } else {
            tree.items(node, "a group")?
        };
        let mut members = Vec::new();
        for &item in items {
            if tree.kind(item) == Kind::Map {
                members.extend(self.patterns(item)?);
                continue;
            }
            let text = tree.text(item, "a member of a group")?;
            if text != DELTA && RESERVED.contains(&text) {
                let help = "list the labels themselves, or write `{inputs: '.*'}`";
                return Err(tree.error(item, "a group holds labels only", help));
            }
            members.extend_from_slice(&self.members(item, text)?.0);
        }
        let mut seen = BTreeSet::new();
        members.retain(|member| seen.insert(member.clone()));
        Ok(Group(members.into()))
    }

    fn patterns(&self, node: Node) -> Result<Vec<Member>> {
        const EXAMPLE: &str = "outputs: '[45]..'";
        let tree = self.tree;
        let misplaced = |at: Node| {
            let help = format!("write a list of labels, or `{{{EXAMPLE}}}`");
            tree.error(at, "a pattern is under `inputs` or `outputs`", &help)
        };
        let (mut mains, mut also, mut except) = (Vec::new(), Vec::new(), Vec::new());
        for &[key, value] in tree.pairs(node, "a pattern", EXAMPLE)? {
            match tree.text(key, "a key")? {
                "inputs" => mains.push((Direction::Input, tree.text(value, "a pattern")?)),
                "outputs" => mains.push((Direction::Output, tree.text(value, "a pattern")?)),
                "and" => also.extend(self.expressions(value)?),
                "except" => except.extend(self.expressions(value)?),
                _ => return Err(misplaced(key)),
            }
        }
        if mains.is_empty() && also.len() + except.len() > 0 {
            return Err(misplaced(node));
        }
        let member = |(direction, main): (Direction, &str)| {
            let all = [main.to_owned()].into_iter().chain(also.clone()).collect();
            Member::Pattern(Pattern {
                direction,
                all,
                except: except.clone(),
            })
        };
        Ok(mains.into_iter().map(member).collect())
    }

    /// One regular expression, or a list of them.
    fn expressions(&self, node: Node) -> Result<Vec<String>> {
        let tree = self.tree;
        let text = |&item| tree.text(item, "a pattern").map(String::from);
        tree.one_or_many(&node).iter().map(text).collect()
    }

    /// What `text`, which is no wildcard, stands for at `node`: a group, or a label as a group of one.
    pub(super) fn members(&self, node: Node, text: &str) -> Result<Group> {
        let label = match (self.entry(text), Direction::split_mark(text)) {
            _ if text == DELTA => LabelName::delta(),
            (Some(Entry::Group(group)), _) => return Ok(group.clone()),
            (Some(&Entry::Label(direction)), _) => LabelName::new(direction, text),
            (None, Some((direction, name))) if !name.is_empty() => LabelName::new(direction, name),
            (entry, _) => return Err(self.unclear(node, text, entry.is_some())),
        };
        Ok(Group([Member::Label(label)].into()))
    }

    fn unclear(&self, node: Node, text: &str, is_declared: bool) -> Error {
        let [input, output] = ['?', '!'].map(|mark| shown(&format!("{text}{mark}")));
        let marks = format!("write {input} for an input or {output} for an output");
        if is_declared {
            let message = format!("{} is both an input and an output", shown(text));
            return self.tree.error(node, message, &marks);
        }
        let near = self.nearest(text, &RESERVED).map_or(String::new(), shown);
        let message = format!(
            "unknown key {}: it is no declared label or group; the nearest is {near}",
            shown(text)
        );
        let help = format!("declare it under `inputs` or `outputs`, or {marks}");
        self.tree.error(node, message, &help)
    }

    /// The declared name or the one of `keywords` that is most like `name`.
    pub(super) fn nearest(&self, name: &str, keywords: &[&'static str]) -> Option<&str> {
        let declared = self.names.iter().map(String::as_str);
        nearest(name, declared.chain(keywords.iter().copied()))
    }
}
