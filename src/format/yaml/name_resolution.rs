//! What a name means within one instance of one rule.

use std::borrow::Cow;

use crate::data::signature::{Role, name_without_values};
use crate::data::typed_labels::TypedLabels;
use crate::error::Result;
use crate::format::parse::label_groups::{Group, Member, PatternMatcher};
use crate::format::yaml::data::label_values::LabelValues;
use crate::format::yaml::declarations::{DeclaredNames, Entry};
use crate::format::yaml::parameters::Parameters;
use crate::format::yaml::tree::{Node, Tree};
use crate::logic::syntax::operators::WORDS;
use crate::logic::syntax::scope::{Declared, Scope, SyntaxError};
use crate::model::alphabet::{Direction, LabelName};
use crate::model::mistake::Spelling;
use crate::model::names::composed;

/// The names of a file, as one instance of one rule sees them.
#[derive(Clone, Copy)]
pub(super) struct RuleScope<'a> {
    pub(super) tree: &'a Tree<'a>,
    pub(super) declared: &'a DeclaredNames<'a>,
    pub(super) parameters: &'a Parameters,
    pub(super) matcher: &'a PatternMatcher,
    /// What other files of the run declare, if that is known.
    pub(super) typed: &'a TypedLabels,
}

impl RuleScope<'_> {
    /// The labels of `group`, which is named at `node`.
    pub(super) fn labels(&self, node: Node, group: &Group) -> Result<Vec<LabelName>> {
        let labels = self.expand(group);
        labels.map_err(|error| self.tree.error_within(node, error))
    }

    /// The labels of `group`, each once. Notes the names and patterns that were used.
    pub(super) fn expand(&self, group: &Group) -> Result<Vec<LabelName>, SyntaxError> {
        let mut labels = Vec::new();
        for member in group.0.iter() {
            match member {
                Member::Label(label) => {
                    let label = LabelName::new(label.direction, &self.fill(&label.text)?);
                    self.note_spelled(&label);
                    labels.extend(self.with_values(label)?);
                }
                Member::Pattern(pattern) => {
                    let filled = self.parameters.fill_pattern(pattern)?;
                    labels.extend(self.matcher.matching(&filled)?);
                    self.declared.used_patterns.borrow_mut().insert(filled);
                }
            }
        }
        labels.sort_unstable();
        labels.dedup();
        Ok(labels)
    }

    /// The names of the instance that was read last.
    pub(super) fn take_spelling(&self) -> Spelling {
        let declarations = self.declared.declarations.clone();
        let mut undeclared = self.declared.spelled.take();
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
            patterns: self.declared.used_patterns.take().into_iter().collect(),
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

impl Scope for RuleScope<'_> {
    fn fill(&self, text: &str) -> Result<String, SyntaxError> {
        self.parameters.fill(text)
    }

    fn declared(&self, name: &str) -> Result<Option<Declared>, SyntaxError> {
        let filled = self.fill(name)?;
        if self.formula(name).is_some() {
            return Ok(Some(Declared::Formula));
        }
        let entry = |name| self.declared.entry(name);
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
        let name = name_without_values(&label.text);
        let text = if self.declared.has_parameters(name) {
            name
        } else {
            &label.text
        };
        self.declared
            .spelled
            .borrow_mut()
            .insert(LabelName::new(label.direction, text));
    }

    fn has_arguments(&self, name: &str) -> bool {
        self.declared.has_parameters(name)
    }

    fn with_values(&self, label: LabelName) -> Result<Vec<LabelName>, SyntaxError> {
        let Some(definitions) = self.declared.definitions else {
            return Ok(vec![self.typed.respelled(label)]);
        };
        let name = name_without_values(&label.text);
        match LabelValues::of(&label, definitions, &self.parameters.constants)? {
            Some(values) => Ok(values
                .labels(&definitions.texts)
                .unwrap_or_else(|too_wide| {
                    self.declared.too_wide.replace(Some(too_wide));
                    Vec::new()
                })),
            None if definitions.signature(name, Role::Internal).is_some() => {
                let help = "declare it under `outputs` for the rules to see it";
                Err(SyntaxError::new(
                    format!("`{name}` is internal, so no rule sees it"),
                    help,
                ))
            }
            None if definitions.has_parameters(name)
                && self
                    .declared
                    .entry(name)
                    .is_some_and(|own| !matches!(own, Entry::Both)) =>
            {
                let [wrong, right] =
                    [label.direction, label.direction.opposite()].map(Direction::mark);
                Err(SyntaxError::new(
                    format!("`{name}{wrong}` is not declared, but `{name}{right}` is"),
                    "write the other mark, or none",
                ))
            }
            None => Ok(vec![self.typed.respelled(label)]),
        }
    }

    fn formula(&self, name: &str) -> Option<&str> {
        self.tree
            .scalar(*self.declared.formulas.get(&*composed(name))?)
    }

    fn nearest(&self, name: &str) -> Option<String> {
        self.declared.nearest(name, &WORDS).map(str::to_owned)
    }
}
