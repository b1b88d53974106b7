//! Holds the plain labels of a file against the labels with values that its run declares.

use std::collections::BTreeSet;

use crate::data::typed_labels::TypedLabels;
use crate::format::parse::parsed_file::ParsedFile;
use crate::format::parse::source::shown;
use crate::model::mistake::Mistake;
use crate::model::parsed::{ParsedLabel, ParsedModel};
use crate::model::spellings::Written;

/// Spells the labels of `file` as they are declared, and gives the spellings that it had. Warns of those
/// that have the name of a declared label, but not its values.
pub(super) fn respell(
    file: &mut ParsedFile,
    typed: &TypedLabels,
    warnings: &mut Vec<String>,
) -> Written {
    let mut spellings = Written::new();
    if !typed.is_empty() {
        file.change_models(&mut |parsed| {
            parsed.rename_labels(|direction, name| {
                let declared = typed.respelling(direction, name)?;
                spellings
                    .entry(declared.clone())
                    .or_default()
                    .insert(name.into());
                Some(declared)
            });
            for message in misfits(parsed, typed) {
                warnings.push(format!("{}: {message}", parsed.metadata.source));
                parsed.metadata.mistakes.push(Mistake(message));
            }
        });
    }
    spellings
}

/// A sentence for each declaration whose name `parsed` uses with other values.
fn misfits(parsed: &ParsedModel, typed: &TypedLabels) -> Vec<String> {
    let mut seen = BTreeSet::new();
    let describe = |ParsedLabel {
                        direction, name, ..
                    }: &ParsedLabel| {
        let signature = typed.declaration(*direction, name)?;
        let is_new_misfit =
            signature.parse(name, &typed.texts).is_none() && seen.insert(&signature.name);
        let (name, file) = (
            shown(name),
            signature.declared_in.as_deref().unwrap_or_default(),
        );
        is_new_misfit.then(|| format!("{name} is outside {signature}, as {file} declares it, so only wildcards cover it there"))
    };
    parsed.labels().iter().filter_map(describe).collect()
}
