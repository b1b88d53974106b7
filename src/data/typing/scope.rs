//! The names that one expression can use.

use std::cell::Cell;
use std::collections::BTreeMap;

use crate::data::expression::{Expression, Slot};
use crate::data::syntax::cursor::Parsed;
use crate::data::types::{Kind, Scalar};
use crate::data::typing::definitions::{Constant, Definitions};
use crate::data::variables::Variable;
use crate::logic::syntax::scope::SyntaxError;
use crate::model::names::{Names, nearest, typo_distance};

/// Of the operands that chains like `a < b < c`, and whole arrays, stand for in one key or target.
const MOST_COPIES: usize = 1_000_000;

/// Where the variables and the locations of a model lie, by name.
#[derive(Default)]
pub(crate) struct Layout {
    pub(crate) shared: BTreeMap<String, Variable>,
    pub(crate) families: BTreeMap<String, Family>,
}

/// One entry under `processes`: a process for each choice of indices.
pub(crate) struct Family {
    /// Empty without `for`.
    pub(crate) indices: Vec<Scalar>,
    /// The last index changes fastest.
    pub(crate) members: Vec<Member>,
}

/// The slots of one process. Its variables follow its location.
pub(crate) struct Member {
    pub(crate) location: Slot,
    pub(crate) locations: Names,
    pub(crate) variables: BTreeMap<String, Variable>,
}

/// A name that a key binds to a value of its label.
pub(super) struct Binder {
    pub(super) name: String,
    pub(super) offset: usize,
    pub(super) position: usize,
    pub(super) kind: Kind,
    pub(super) is_used: Cell<bool>,
}

pub(crate) struct Scope<'a> {
    pub(super) definitions: &'a Definitions,
    /// The names of a `for`, with their values here.
    pub(super) parameters: &'a [(String, Constant)],
    /// None where only constants may stand.
    pub(super) layout: Option<&'a Layout>,
    /// The process that the expression belongs to.
    pub(super) own: Option<&'a Member>,
    pub(super) binders: Vec<Binder>,
    copies: Cell<usize>,
}

impl<'a> Scope<'a> {
    /// A scope for constant expressions.
    pub(crate) fn new(definitions: &'a Definitions, parameters: &'a [(String, Constant)]) -> Self {
        Self {
            definitions,
            parameters,
            layout: None,
            own: None,
            binders: Vec::new(),
            copies: Cell::new(0),
        }
    }

    /// This scope with the variables of `layout`, as the process `own` sees them.
    pub(crate) fn with_variables(self, layout: &'a Layout, own: Option<&'a Member>) -> Self {
        Self {
            layout: Some(layout),
            own,
            ..self
        }
    }

    pub(super) fn binder(&self, name: &str) -> Option<&Binder> {
        self.binders.iter().find(|binder| binder.name == name)
    }

    pub(super) fn variable(&self, name: &str) -> Option<&'a Variable> {
        let own = self.own.and_then(|own| own.variables.get(name));
        own.or_else(|| self.layout?.shared.get(name))
    }

    pub(super) fn family(&self, name: &str) -> Option<&'a Family> {
        self.layout?.families.get(name)
    }

    pub(crate) fn constant(&self, name: &str) -> Option<&'a Constant> {
        let parameter = self.parameters.iter().find(|(own, _)| own == name);
        parameter
            .map(|(_, constant)| constant)
            .or_else(|| self.definitions.constants.get(name))
    }

    /// Whether `name` stands for a value already.
    pub(crate) fn has_value(&self, name: &str) -> bool {
        self.binder(name).is_some()
            || self.variable(name).is_some()
            || self.constant(name).is_some()
            || self.definitions.listed_names.contains_key(name)
    }

    /// The name of a value that is most like `name`, as the end of a message.
    pub(super) fn suggestion(&self, name: &str) -> String {
        let own = self.own.into_iter().flat_map(|own| own.variables.keys());
        let of_model = self
            .layout
            .into_iter()
            .flat_map(|all| all.shared.keys().chain(all.families.keys()));
        let known = (self.binders.iter().map(|binder| &binder.name))
            .chain(own.chain(of_model))
            .chain(self.parameters.iter().map(|(name, _)| name))
            .chain(self.definitions.constants.keys())
            .chain(self.definitions.listed_names.keys());
        did_you_mean(name, known)
    }

    /// Counts `times` further copies of `expression`, which stands at `offset`, against the limit.
    pub(super) fn count_copies(
        &self,
        expression: &Expression,
        times: usize,
        offset: usize,
    ) -> Parsed<()> {
        self.copies.set(
            self.copies
                .get()
                .saturating_add(expression.size().saturating_mul(times)),
        );
        if self.copies.get() > MOST_COPIES {
            let message =
                format!("written out, this has more operands than the limit of {MOST_COPIES}");
            return Err(SyntaxError::new(message, "keep a part of it in a variable").at(offset));
        }
        Ok(())
    }
}

/// The one of `known` that is most like `name`, as the end of a message; nothing if none is near.
pub(crate) fn did_you_mean<T: AsRef<str>>(
    name: &str,
    known: impl IntoIterator<Item = T>,
) -> String {
    let most_edits = (name.chars().count() / 2).max(1);
    let is_near = |near: &T| typo_distance(name, near.as_ref()) <= most_edits;
    nearest(name, known)
        .filter(is_near)
        .map_or(String::new(), |near| {
            format!("; did you mean `{}`?", near.as_ref())
        })
}
