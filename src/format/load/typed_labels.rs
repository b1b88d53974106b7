//! The labels with values of a run: one declaration for all files, and one spelling.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::data::signature::{Role, Signature, TooWide, name_without_values};
use crate::data::types::Texts;
use crate::error::{Error, Result};
use crate::format::parse::parsed_file::ParsedFile;
use crate::format::parse::source::shown;
use crate::format::yaml::data::definitions::{SAME_TYPES, disagreement};
use crate::model::alphabet::{Direction, LabelName};
use crate::model::mistake::Mistake;
use crate::model::parsed::{ParsedLabel, ParsedModel};

/// The inputs and outputs that the files of a run declare with their types.
#[derive(Clone, Debug, Default)]
pub(crate) struct TypedLabels {
    pub(super) signatures: Vec<Signature>,
    pub(crate) texts: Arc<Texts>,
}

impl TypedLabels {
    /// Collects what the files have `declared`, which must agree.
    pub(super) fn of(declared: &[Signature], texts: &Arc<Texts>) -> Result<Self> {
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
            texts: texts.clone(),
        })
    }

    /// Spells the labels of `file` as the declarations do: `set(1, 5)` becomes `set(1,5)`. Warns of
    /// those that have the name of a declared label, but not its values.
    pub(super) fn respell(&self, file: &mut ParsedFile, warnings: &mut Vec<String>) {
        if self.signatures.is_empty() {
            return;
        }
        file.change_models(&mut |parsed| {
            parsed.respell(&|direction, name| {
                self.spelling(direction, name).filter(|own| own != name)
            });
            for message in self.misfits(parsed) {
                warnings.push(format!("{}: {message}", parsed.metadata.source));
                parsed.metadata.mistakes.push(Mistake(message));
            }
        });
    }

    pub(super) fn is_empty(&self) -> bool {
        self.signatures.is_empty()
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

    fn declaration(&self, direction: Option<Direction>, label: &str) -> Option<&Signature> {
        let name = name_without_values(label);
        let is_it = |own: &&Signature| {
            own.name == name && (direction.is_none() || own.direction() == direction)
        };
        self.signatures.iter().find(is_it)
    }

    /// How the declaration that `label` fits spells it.
    fn spelling(&self, direction: Option<Direction>, label: &str) -> Option<String> {
        let signature = self.declaration(direction, label)?;
        Some(signature.spell(&signature.parse(label, &self.texts)?, &self.texts))
    }

    /// A sentence for each declaration whose name `parsed` uses with other values.
    fn misfits(&self, parsed: &ParsedModel) -> Vec<String> {
        let mut seen = BTreeSet::new();
        let describe = |ParsedLabel {
                            direction, name, ..
                        }: &ParsedLabel| {
            let signature = self.declaration(*direction, name)?;
            let is_new_misfit =
                signature.parse(name, &self.texts).is_none() && seen.insert(&signature.name);
            let file = signature.declared_in.as_deref().unwrap_or_default();
            is_new_misfit.then(|| format!("{} is outside {signature}, as {file} declares it, so only wildcards cover it there", shown(name)))
        };
        parsed.labels().iter().filter_map(describe).collect()
    }
}
