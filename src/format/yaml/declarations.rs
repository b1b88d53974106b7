//! The names that a file declares: inputs, outputs and groups.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;

use crate::data::signature::{Signature, TooWide, name_without_values};
use crate::data::typing::definitions::Definitions;
use crate::error::{Error, Result};
use crate::format::parse::label_groups::{Group, Member};
use crate::format::parse::source::shown;
use crate::format::yaml::data::definitions::has_data;
use crate::format::yaml::import::Import;
use crate::format::yaml::sections::{RESERVED, Sections};
use crate::format::yaml::tree::{Kind, Node, Tree};
use crate::logic::syntax::operators::WORDS;
use crate::model::alphabet::{DELTA, Direction, LabelName, Pattern};
use crate::model::mistake::Declarations;
use crate::model::names::{composed, nearest};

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
    /// If the file or an import has data.
    pub(super) definitions: Option<&'a Definitions>,
    /// Whether the file itself has.
    pub(super) has_own_data: bool,
    /// The formulas under `let`.
    pub(super) formulas: HashMap<String, Node>,
    /// Why the rule in hand names more labels than can be listed, if it does.
    pub(super) too_wide: RefCell<Option<TooWide>>,
}

impl<'a> DeclaredNames<'a> {
    pub(super) fn read(
        file: &Sections<'a>,
        imports: &[Import],
        definitions: Option<&'a Definitions>,
    ) -> Result<Self> {
        let mut declared = Self {
            tree: file.tree,
            entries: HashMap::default(),
            names: Vec::new(),
            labels: Vec::new(),
            groups: Vec::new(),
            declarations: Arc::default(),
            spelled: RefCell::default(),
            used_patterns: RefCell::default(),
            definitions,
            has_own_data: has_data(file),
            formulas: HashMap::default(),
            too_wide: RefCell::default(),
        };
        let mut labels = declared.declare_signatures();
        for (direction, key) in [(Direction::Input, "inputs"), (Direction::Output, "outputs")] {
            if let Some(list) = file
                .get(key)
                .filter(|&node| file.tree.kind(node) != Kind::Map)
            {
                declared.declare(direction, list)?;
            }
        }
        labels.extend_from_slice(&declared.labels);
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
        for &[key, formula] in file.pairs("let", "write: set? or delete?")? {
            declared.declare_formula(key, formula)?;
        }
        let is_group = |name: &&String| matches!(declared.entry(name), Some(Entry::Group(_)));
        let groups = declared.names.iter().filter(is_group).cloned().collect();
        declared.declarations = Arc::new(Declarations { labels, groups });
        Ok(declared)
    }

    pub(super) fn entry(&self, name: &str) -> Option<&Entry> {
        let entry = |name| self.entries.get(&*composed(name));
        let has_values = name.ends_with(')') && self.has_parameters(name_without_values(name));
        entry(if has_values {
            name_without_values(name)
        } else {
            name
        })
    }

    /// Whether a label of this name carries values.
    pub(super) fn has_parameters(&self, name: &str) -> bool {
        self.definitions
            .is_some_and(|own| own.has_parameters(&composed(name)))
    }

    /// Declares the inputs and outputs that have types, and gives them by their names alone.
    fn declare_signatures(&mut self) -> Vec<LabelName> {
        let signatures = self.definitions.iter().flat_map(|own| &own.signatures);
        let by_name = |own: &Signature| Some(LabelName::new(own.direction()?, &own.name));
        let labels: Vec<_> = signatures.filter_map(by_name).collect();
        for label in &labels {
            self.add_entry(label);
        }
        labels
    }

    fn add_entry(&mut self, label: &LabelName) {
        let entry = self.entries.entry(label.text.clone());
        let known = entry.or_insert(Entry::Label(label.direction));
        if !matches!(known, Entry::Label(same) if *same == label.direction) {
            *known = Entry::Both;
        }
        self.names.push(label.text.clone());
    }

    fn declare_formula(&mut self, key: Node, formula: Node) -> Result<()> {
        let name = composed(self.tree.text(key, "a formula's name")?).into_owned();
        self.tree.text(formula, "a formula")?;
        let is_word = name
            .chars()
            .all(|character| character.is_alphanumeric() || "_-".contains(character));
        let is_taken = self.entries.contains_key(&name)
            || WORDS.contains(&&*name)
            || RESERVED.contains(&&*name);
        if name.is_empty()
            || !is_word
            || is_taken
            || self.formulas.insert(name.clone(), formula).is_some()
        {
            let message = format!(
                "{} is repeated, or is already a label, a group or a word of the rule language",
                shown(&name)
            );
            return Err(self.tree.error(
                key,
                message,
                "give the formula a name of its own, of letters, digits, `_` and `-`",
            ));
        }
        self.names.push(name);
        Ok(())
    }

    fn declare(&mut self, direction: Direction, list: Node) -> Result<()> {
        let tree = self.tree;
        for &item in tree.items(list, "a declaration of labels")? {
            let label = LabelName::new(direction, tree.text(item, "a label")?);
            if label.text.is_empty() {
                return Err(tree.error(item, "a label needs a name", "remove this entry"));
            }
            self.add_entry(&label);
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
            if let Member::Label(label) = member
                && !self.has_parameters(name_without_values(&label.text))
            {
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
        let help = match text.contains(" when ") {
            true => "a guard needs a file with data: declare the label with its types, like `outputs: {show: [0..3]}`, or import them".into(),
            false => format!("declare it under `inputs` or `outputs`, or {marks}"),
        };
        self.tree.error(node, message, &help)
    }

    /// The declared name or the one of `keywords` that is most like `name`.
    pub(super) fn nearest(&self, name: &str, keywords: &[&'static str]) -> Option<&str> {
        let declared = self.names.iter().map(String::as_str);
        nearest(name, declared.chain(keywords.iter().copied()))
    }
}
