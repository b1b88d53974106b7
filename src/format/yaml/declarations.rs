//! The names that a file declares: inputs, outputs and groups.

use std::borrow::Cow;
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use ahash::AHashMap;

use crate::error::{Error, Result};
use crate::format::parse::label_groups::{Group, Matcher, Member};
use crate::format::parse::source::shown;
use crate::format::yaml::import::Import;
use crate::format::yaml::parameters::Parameters;
use crate::format::yaml::sections::Sections;
use crate::format::yaml::tree::{Kind, Node, Tree};
use crate::logic::syntax::operators::WORDS;
use crate::logic::syntax::scope::{Declared, Scope, SyntaxError};
use crate::model::alphabet::{DELTA, Direction, LabelName, Pattern};
use crate::model::mistake::{Declarations, Spelling};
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

pub(super) struct Vocabulary<'a> {
    tree: &'a Tree<'a>,
    entries: AHashMap<String, Entry>,
    /// The keys of `entries`, in the order of the file.
    pub(super) names: Vec<String>,
    /// The labels that the declarations name, in that order.
    pub(super) labels: Vec<LabelName>,
    /// The file's own groups.
    pub(super) groups: Vec<(String, Group)>,
    declarations: Arc<Declarations>,
    /// The labels that the rule in hand has spelled out, also in the groups that it uses.
    spelled: RefCell<BTreeSet<LabelName>>,
    used_patterns: RefCell<BTreeSet<Pattern>>,
}

impl<'a> Vocabulary<'a> {
    pub(super) fn read(file: &Sections<'a>, imports: &[Import]) -> Result<Self> {
        let mut vocabulary = Self {
            tree: file.tree,
            entries: AHashMap::new(),
            names: Vec::new(),
            labels: Vec::new(),
            groups: Vec::new(),
            declarations: Arc::default(),
            spelled: RefCell::default(),
            used_patterns: RefCell::default(),
        };
        for (direction, key) in [(Direction::Input, "inputs"), (Direction::Output, "outputs")] {
            if let Some(list) = file.get(key) {
                vocabulary.declare(direction, list)?;
            }
        }
        let mut labels = vocabulary.labels.clone();
        for import in imports {
            let metadata = &import.document.parsed.metadata;
            labels.extend_from_slice(&metadata.spelling.declarations.labels);
        }
        for (name, group) in imports.iter().flat_map(Import::groups) {
            let entry = vocabulary.entries.entry(name.clone());
            entry.or_insert(Entry::Group(group));
            vocabulary.names.push(name);
        }
        for &[key, members] in file.pairs("groups", "drink: [tea, coffee]")? {
            vocabulary.declare_group(key, members)?;
        }
        let is_group = |name: &&String| matches!(vocabulary.entry(name), Some(Entry::Group(_)));
        let groups = vocabulary.names.iter().filter(is_group).cloned().collect();
        vocabulary.declarations = Arc::new(Declarations { labels, groups });
        Ok(vocabulary)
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

/// The names of a file, as one instance of one rule sees them.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) tree: &'a Tree<'a>,
    pub(super) vocabulary: &'a Vocabulary<'a>,
    pub(super) parameters: &'a Parameters,
    pub(super) matcher: &'a Matcher,
}

impl Context<'_> {
    /// The labels of `group`, which is named at `node`.
    pub(super) fn labels(&self, node: Node, group: &Group) -> Result<Vec<LabelName>> {
        let labels = self.expand(group);
        labels.map_err(|error| self.tree.error_within(node, error))
    }

    /// The labels of `group`, each once. Notes the names and patterns that were used.
    fn expand(&self, group: &Group) -> Result<Vec<LabelName>, SyntaxError> {
        let mut labels = Vec::new();
        for member in group.0.iter() {
            match member {
                Member::Label(label) => {
                    let label = LabelName::new(label.direction, &self.fill(&label.text)?);
                    self.note_spelled(&label);
                    labels.push(label);
                }
                Member::Pattern(pattern) => {
                    let filled = self.parameters.fill_pattern(pattern)?;
                    labels.extend(self.matcher.matching(&filled)?);
                    self.vocabulary.used_patterns.borrow_mut().insert(filled);
                }
            }
        }
        labels.sort_unstable();
        labels.dedup();
        Ok(labels)
    }

    /// The names of the instance that was read last.
    pub(super) fn take_spelling(&self) -> Spelling {
        let declarations = self.vocabulary.declarations.clone();
        let mut undeclared = self.vocabulary.spelled.take();
        let mut declared = Vec::new();
        for label in &declarations.labels {
            if !label.text.contains('{') {
                declared.extend(undeclared.take(label));
            } else if let Ok(filled) = self.fill(&label.text) {
                declared.extend(undeclared.take(&LabelName::new(label.direction, &filled)));
            }
        }
        Spelling {
            declared,
            patterns: self.vocabulary.used_patterns.take().into_iter().collect(),
            undeclared: undeclared.into_iter().collect(),
            declarations,
        }
    }

    /// The text at `node`, with the values of the parameters.
    #[inline]
    pub(super) fn filled<'t>(&self, node: Node, text: &'t str) -> Result<Cow<'t, str>> {
        if self.parameters.known.is_empty() {
            return Ok(composed(text));
        }
        let filled = self.fill(text).map(Cow::Owned);
        filled.map_err(|error| self.tree.error_within(node, error))
    }
}

impl Scope for Context<'_> {
    fn fill(&self, text: &str) -> Result<String, SyntaxError> {
        self.parameters.fill(text)
    }

    fn declared(&self, name: &str) -> Result<Option<Declared>, SyntaxError> {
        let filled = self.fill(name)?;
        let entry = |name| self.vocabulary.entry(name);
        Ok(match entry(name).or_else(|| entry(&filled)) {
            None => None,
            Some(Entry::Both) => Some(Declared::Both),
            Some(&Entry::Label(direction)) => {
                Some(Declared::Label(LabelName::new(direction, &filled)))
            }
            Some(Entry::Group(group)) => Some(Declared::Group {
                labels: self.expand(group)?,
                directions: group.0.iter().map(Member::direction).collect(),
            }),
        })
    }

    fn note_spelled(&self, label: &LabelName) {
        self.vocabulary.spelled.borrow_mut().insert(label.clone());
    }

    fn nearest(&self, name: &str) -> Option<String> {
        self.vocabulary.nearest(name, &WORDS).map(str::to_owned)
    }
}
