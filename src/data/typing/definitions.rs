//! What a file with data defines at its top, and hands on to the files that import it.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::data::signature::{Role, Signature};
use crate::data::types::{Kind, Texts, Type, Value};

#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub(crate) kind: Kind,
    pub(crate) value: Value,
}

/// Those of an import have its name in front, as in `api.word`. Labels and listed names have not.
#[derive(Clone, Debug, Default)]
pub(crate) struct Definitions {
    pub(crate) constants: BTreeMap<String, Constant>,
    pub(crate) types: BTreeMap<String, Type>,
    /// Each name in the list of a type, with what it is in each such type.
    pub(crate) listed_names: BTreeMap<String, Vec<Constant>>,
    pub(crate) signatures: Vec<Signature>,
    pub(crate) texts: Arc<Texts>,
}

impl Definitions {
    /// Takes over the constants and types of the file that is imported as `prefix`.
    pub(crate) fn import(&mut self, prefix: &str, other: &Self) {
        for (name, constant) in &other.constants {
            self.constants
                .insert(format!("{prefix}.{name}"), constant.clone());
        }
        for (name, of_type) in &other.types {
            self.types
                .insert(format!("{prefix}.{name}"), of_type.clone());
        }
        for (name, meanings) in &other.listed_names {
            for meaning in meanings {
                self.add_listed_name(name, meaning.clone());
            }
        }
    }

    pub(crate) fn add_listed_name(&mut self, name: &str, meaning: Constant) {
        let known = self.listed_names.entry(name.into()).or_default();
        if known.iter().all(|own| own.kind != meaning.kind) {
            known.push(meaning);
        }
    }

    pub(crate) fn signature(&self, name: &str, role: Role) -> Option<&Signature> {
        self.signatures
            .iter()
            .find(|own| own.name == name && own.role == role)
    }

    /// Whether a label of this name carries values.
    pub(crate) fn has_parameters(&self, name: &str) -> bool {
        self.signatures
            .iter()
            .any(|own| own.name == name && !own.parameters.is_empty())
    }
}
