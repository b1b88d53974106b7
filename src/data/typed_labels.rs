//! The labels with values of a run: one declaration for all files, and one spelling.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::data::signature::{Role, Signature, TooWide, name_without_values};
use crate::data::types::Texts;
use crate::error::{Error, Result};
use crate::model::alphabet::{Direction, LabelName};
use crate::model::spellings::without_spaces;

/// The inputs and outputs that the files of a run declare with their types.
#[derive(Clone, Debug, Default)]
pub(crate) struct TypedLabels {
    pub(crate) signatures: Vec<Signature>,
    /// The names of the labels with values that files list without their types.
    pub(crate) listed: BTreeSet<String>,
    pub(crate) texts: Arc<Texts>,
}

impl TypedLabels {
    /// Collects what the files have `declared`, which must agree.
    pub(crate) fn of(declared: &[Signature], texts: &Arc<Texts>) -> Result<Self> {
        let mut signatures: Vec<Signature> = Vec::new();
        let is_declared =
            |own: &&Signature| own.declared_in.is_some() && own.role != Role::Internal;
        for signature in declared.iter().filter(is_declared) {
            match signatures
                .iter_mut()
                .find(|own| own.name == signature.name && own.role == signature.role)
            {
                Some(known) if !known.agrees_with(signature) => {
                    return Err(Error::Usage(format!(
                        "{}; {SAME_TYPES}",
                        disagreement(known, signature)
                    )));
                }
                Some(known) if known.is_unbounded => known.clone_from(signature),
                Some(_) => {}
                None => signatures.push(signature.clone()),
            }
        }
        signatures.retain(|own| !own.parameters.is_empty());
        Ok(Self {
            signatures,
            listed: BTreeSet::new(),
            texts: texts.clone(),
        })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.signatures.is_empty() && self.listed.is_empty()
    }

    /// The declarations that have too many labels for the alphabet to list.
    pub(crate) fn wide(&self) -> impl Iterator<Item = &Signature> {
        self.signatures.iter().filter(|own| own.is_wide())
    }

    /// Why the alphabet does not list all labels, if it does not.
    pub(crate) fn too_wide(&self) -> Option<TooWide> {
        self.wide().next().map(Signature::too_wide)
    }

    /// `label` without its values, if it has the name of a declaration.
    pub(crate) fn name_of(&self, label: &LabelName) -> Option<LabelName> {
        let signature = self.declaration(Some(label.direction), &label.text)?;
        Some(LabelName::new(label.direction, &signature.name))
    }

    /// The declaration that has the name of `label`.
    pub(crate) fn declaration(
        &self,
        direction: Option<Direction>,
        label: &str,
    ) -> Option<&Signature> {
        let name = name_without_values(label);
        let is_it = |own: &&Signature| {
            own.name == name && (direction.is_none() || own.direction() == direction)
        };
        self.signatures.iter().find(is_it)
    }

    /// How the declaration that `label` fits spells it, if otherwise: `set(1, 5)` is `set(1,5)`.
    pub(crate) fn respelling(&self, direction: Option<Direction>, label: &str) -> Option<String> {
        let Some(signature) = self.declaration(direction, label) else {
            return without_spaces(label).filter(|compact| self.listed.contains(compact));
        };
        let spelled = signature.spell(&signature.parse(label, &self.texts)?, &self.texts);
        Some(spelled).filter(|spelled| spelled != label)
    }

    /// `label` as its declaration spells it.
    pub(crate) fn respelled(&self, label: LabelName) -> LabelName {
        let text = self.respelling(Some(label.direction), &label.text);
        text.map_or(label.clone(), |text| LabelName { text, ..label })
    }
}

/// What to say where two files declare a label differently.
pub(crate) fn disagreement(one: &Signature, other: &Signature) -> String {
    let file = |own: &Signature| own.declared_in.clone().unwrap_or_default();
    format!(
        "{} declares {one}, but {} declares {other}",
        file(one),
        file(other)
    )
}

pub(crate) const SAME_TYPES: &str =
    "the files of one run must give a label the same types; they can import them from one file";
