//! The files that a YAML file imports.

use std::rc::Rc;

use foldhash::HashSet;

use crate::error::{Error, Result};
use crate::format::parse::imports::Imports;
use crate::format::parse::label_groups::Group;
use crate::format::parse::parsed_file::{ParsedFile, UsedImport};
use crate::format::parse::source::shown;
use crate::format::yaml::sections::Sections;
use crate::format::yaml::tree::{Node, Tree};
use crate::model::names::composed;

pub(super) struct Import {
    pub(super) name: String,
    pub(super) key: Node,
    pub(super) path: Node,
    pub(super) file: Rc<ParsedFile>,
}

impl Import {
    /// It as a model with data keeps it, until that is expanded.
    pub(super) fn used(&self, tree: &Tree<'_>, is_used: bool) -> UsedImport {
        UsedImport {
            name: self.name.clone(),
            file: self.file.clone(),
            origin: tree.origin(self.path, None),
            is_used,
        }
    }

    /// Its groups, under the names that the importing file has for them.
    pub(super) fn groups(&self) -> impl Iterator<Item = (String, Group)> {
        let groups = self.file.groups.iter();
        groups.map(|(name, group)| (format!("{}.{name}", self.name), group.clone()))
    }
}

/// Parses the files under the key `import`.
pub(super) fn read_imports(file: &Sections<'_>, files: &mut dyn Imports) -> Result<Vec<Import>> {
    let tree = file.tree;
    let mut imports = Vec::new();
    let mut taken = HashSet::from_iter(["top", "bottom"].map(String::from));
    for &[key, path] in file.pairs("import", "tea: tea.yaml")? {
        let name = composed(tree.text(key, "an import's name")?).into_owned();
        if !taken.insert(name.clone()) {
            return Err(repeated_import(tree, key, &name));
        }
        let blame = |message, help: &str| tree.error(path, message, help);
        let file = files.import(tree.source, tree.text(path, "an import's file")?, &blame)?;
        imports.push(Import {
            name,
            key,
            path,
            file,
        });
    }
    Ok(imports)
}

pub(super) fn repeated_import(tree: &Tree<'_>, key: Node, name: &str) -> Error {
    let message = format!(
        "the name {} is repeated: it is already a state, an import or a constant",
        shown(name)
    );
    tree.error(key, message, "give the import another name")
}
