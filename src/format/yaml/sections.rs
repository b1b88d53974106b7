//! The keys at the head of a file, and of a rule.

use crate::error::Result;
use crate::format::parse::source::shown;
use crate::format::yaml::tree::{Node, Tree};
use crate::model::alphabet::DELTA;
use crate::model::names::nearest;

/// The keys of a state that are no labels.
pub(super) const RESERVED: [&str; 5] = ["other_input", "other_output", "other", "tau", DELTA];

const OF_FILE: [&str; 23] = [
    "name",
    "description",
    "inputs",
    "outputs",
    "groups",
    "import",
    "turn_based",
    "initial",
    "states",
    "rules",
    "formula",
    "for",
    "ignore",
    "only",
    "severity",
    "let",
    "constants",
    "types",
    "variables",
    "internal",
    "processes",
    "labels_have_values",
    "$schema",
];
const OF_RULE: [&str; 9] = [
    "description",
    "formula",
    "initial",
    "states",
    "for",
    "ignore",
    "only",
    "severity",
    "variables",
];
const OF_PROCESS: [&str; 7] = [
    "description",
    "for",
    "variables",
    "initial",
    "states",
    "file",
    "rename",
];

/// The values of one mapping, by key.
pub(super) struct Sections<'a> {
    pub(super) tree: &'a Tree<'a>,
    /// The mapping itself.
    pub(super) node: Node,
    found: Vec<(&'a str, Node)>,
}

impl<'a> Sections<'a> {
    pub(super) fn of_file(tree: &'a Tree<'a>, root: Node) -> Result<Self> {
        let what = "a model (this file is neither .aut nor DOT)";
        let pairs = tree.pairs(root, what, "initial: idle")?;
        Self::empty(tree, root).with(pairs, "a model", &OF_FILE)
    }

    /// A rule that is just text is a formula.
    pub(super) fn of_rule(tree: &'a Tree<'a>, rule: Node) -> Result<Self> {
        let mut sections = Self::empty(tree, rule);
        if tree.non_null(rule).is_some() {
            sections.found.push(("formula", rule));
            return Ok(sections);
        }
        let pairs = tree.pairs(rule, "a rule that is no formula", "formula: never x!")?;
        sections.with(pairs, "a rule", &OF_RULE)
    }

    pub(super) fn of_process(tree: &'a Tree<'a>, process: Node) -> Result<Self> {
        let pairs = tree.pairs(process, "a process", "initial: idle")?;
        Self::empty(tree, process).with(pairs, "a process", &OF_PROCESS)
    }

    fn empty(tree: &'a Tree<'a>, node: Node) -> Self {
        let found = Vec::new();
        Self { tree, node, found }
    }

    /// Adds `pairs`, each of which must have another of the `keys`.
    fn with(mut self, pairs: &[[Node; 2]], what: &str, keys: &[&str]) -> Result<Self> {
        let tree = self.tree;
        for &[key, value] in pairs {
            let name = tree.text(key, "a key")?;
            if !keys.contains(&name) {
                let near = nearest(name, keys).unwrap_or(&"");
                let message = format!("unknown key {}; did you mean `{near}`?", shown(name));
                let all = keys.join(", ").replace(", $schema", "");
                return Err(tree.error(key, message, &format!("the keys of {what} are {all}")));
            }
            if self.get(name).is_some() {
                let message = format!("the key `{name}` is repeated");
                return Err(tree.error(key, message, "keep one of the two"));
            }
            self.found.push((name, value));
        }
        Ok(self)
    }

    pub(super) fn get(&self, key: &str) -> Option<Node> {
        let found = self.found.iter().find(|&&(own, _)| own == key);
        found.map(|&(_, value)| value)
    }

    /// The text under `key`, unless it is empty.
    pub(super) fn text(&self, key: &str) -> Result<Option<String>> {
        let Some(node) = self.get(key) else {
            return Ok(None);
        };
        let text = self.tree.text(node, &format!("`{key}`"))?.trim_end();
        Ok((!text.is_empty()).then(|| text.into()))
    }

    pub(super) fn flag(&self, key: &str) -> Result<bool> {
        let Some(node) = self.get(key) else {
            return Ok(false);
        };
        let text = self.tree.text(node, &format!("`{key}`"))?;
        text.to_ascii_lowercase().parse().map_err(|_| {
            let message = format!("`{key}` is neither true nor false");
            let help = format!("write `{key}: true`");
            self.tree.error(node, message, &help)
        })
    }

    /// The mapping under `key`, of which `example` is an entry.
    pub(super) fn pairs(&self, key: &str, example: &str) -> Result<&'a [[Node; 2]]> {
        self.get(key).map_or(Ok(&[]), |node| {
            self.tree.pairs(node, &format!("`{key}`"), example)
        })
    }

    /// Refuses each of `others` beside `key`.
    pub(super) fn exclude(&self, key: &str, others: &[&str], help: &str) -> Result<()> {
        for other in others.iter().filter(|_| self.get(key).is_some()) {
            if let Some(node) = self.get(other) {
                let message = format!("`{other}` cannot stand beside `{key}`");
                return Err(self.tree.error(node, message, help));
            }
        }
        Ok(())
    }
}
