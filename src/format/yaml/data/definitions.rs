//! `constants`, `types`, and the labels with their types.

use std::collections::BTreeSet;

use crate::data::signature::{Role, Signature};
use crate::data::syntax::expression::{KEYWORDS, parse};
use crate::data::typed_labels::{SAME_TYPES, disagreement};
use crate::data::types::{Kind as ValueKind, Scalar, Type};
use crate::data::typing::definitions::{Constant, Definitions};
use crate::data::typing::scope::Scope;
use crate::error::{Error, Result};
use crate::format::parse::options::ReadOptions;
use crate::format::parse::source::shown;
use crate::format::yaml::import::Import;
use crate::format::yaml::sections::{RESERVED, Sections};
use crate::format::yaml::tree::{Kind, Node, Tree};
use crate::model::alphabet::DELTA;
use crate::model::names::{composed, is_in_word};

/// The most values of one label.
const MOST_PARAMETERS: usize = 100;

/// Whether `file` has a key that only files with data have.
pub(in crate::format::yaml) fn has_data(file: &Sections<'_>) -> bool {
    let tree = file.tree;
    let is_map = |node: Node| tree.kind(node) == Kind::Map;
    let has_variables = |&rule: &Node| {
        is_map(rule)
            && tree
                .children(rule)
                .iter()
                .step_by(2)
                .any(|&key| tree.scalar(key) == Some("variables"))
    };
    let keys = ["constants", "types", "variables", "internal", "processes"];
    keys.iter().any(|key| file.get(key).is_some())
        || ["inputs", "outputs"]
            .iter()
            .filter_map(|key| file.get(key))
            .any(is_map)
        || file
            .get("rules")
            .is_some_and(|rules| tree.children(rules).iter().any(has_variables))
}

/// What `file` defines and imports; none if neither it nor an import has data.
pub(in crate::format::yaml) fn read_definitions(
    file: &Sections<'_>,
    imports: &[Import],
    options: &ReadOptions,
) -> Result<Option<Definitions>> {
    if !has_data(file)
        && imports
            .iter()
            .all(|import| import.file.definitions.is_none())
    {
        return Ok(None);
    }
    let definitions = Definitions {
        texts: options.texts.clone(),
        ..Definitions::default()
    };
    let mut reader = Reader {
        tree: file.tree,
        definitions,
    };
    for import in imports {
        reader.import(import)?;
    }
    // Constants may be listed names, and the bounds of ranges may be constants.
    let types = named(file, "types", "word: 0..255")?;
    let (lists, others): (Vec<_>, Vec<_>) = types
        .iter()
        .partition(|entry| file.tree.kind(entry.value) == Kind::List);
    for entry in lists {
        reader.add_type(entry)?;
    }
    for entry in named(file, "constants", "N: 4")? {
        reader.add_constant(&entry, options)?;
    }
    for entry in others {
        reader.add_type(entry)?;
    }
    for (key, role) in [
        ("inputs", Role::INPUT),
        ("outputs", Role::OUTPUT),
        ("internal", Role::Internal),
    ] {
        if let Some(node) = file.get(key) {
            reader.add_labels(node, role)?;
        }
    }
    Ok(Some(reader.definitions))
}

/// An entry of a mapping whose keys are names in expressions.
pub(super) struct Named {
    pub(super) name: String,
    pub(super) key: Node,
    pub(super) value: Node,
}

/// The entries under `key`, of which `example` is one.
pub(super) fn named(sections: &Sections<'_>, key: &str, example: &str) -> Result<Vec<Named>> {
    let tree = sections.tree;
    let (mut entries, mut taken) = (Vec::new(), BTreeSet::new());
    for &[key, value] in sections.pairs(key, example)? {
        let name = composed(tree.text(key, "a name")?).into_owned();
        let is_word =
            name.chars().all(is_in_word) && name.starts_with(|first: char| !first.is_numeric());
        if !is_word || KEYWORDS.contains(&&*name) {
            let help = format!(
                "use letters, digits and `_`, start with a letter, and avoid {}",
                KEYWORDS.join(", ")
            );
            return Err(tree.error(
                key,
                format!("{} cannot be a name in an expression", shown(&name)),
                &help,
            ));
        }
        if !taken.insert(name.clone()) {
            return Err(tree.error(
                key,
                format!("the name {} is repeated", shown(&name)),
                "keep one of the two",
            ));
        }
        entries.push(Named { name, key, value });
    }
    Ok(entries)
}

/// The type whose values are the names in the list at `node`.
pub(super) fn enumeration(tree: &Tree<'_>, node: Node) -> Result<Scalar> {
    let (mut names, mut taken) = (Vec::new(), BTreeSet::new());
    for &item in tree.children(node) {
        let name = composed(tree.text(item, "a name")?).into_owned();
        let is_word = name
            .chars()
            .all(|character| is_in_word(character) || "-.".contains(character));
        if !is_word || matches!(&*name, "" | "_") || !taken.insert(name.clone()) {
            let message = format!("{} is repeated, or no name for a value", shown(&name));
            return Err(tree.error(item, message, "use letters, digits, `_`, `-` and `.`"));
        }
        names.push(name);
    }
    match names.is_empty() {
        true => Err(tree.error(
            node,
            "this type has no values",
            "list them, like `[full, empty]`",
        )),
        false => Ok(Scalar::enumeration(names.into())),
    }
}

struct Reader<'a> {
    tree: &'a Tree<'a>,
    definitions: Definitions,
}

impl Reader<'_> {
    fn scope(&self) -> Scope<'_> {
        Scope::new(&self.definitions, &[])
    }

    fn import(&mut self, import: &Import) -> Result<()> {
        let Some(theirs) = &import.file.definitions else {
            return Ok(());
        };
        self.definitions.import(&import.name, theirs);
        for signature in &theirs.signatures {
            self.add_signature(signature.clone(), import.path)?;
        }
        Ok(())
    }

    fn add_type(&mut self, entry: &Named) -> Result<()> {
        let tree = self.tree;
        if matches!(&*entry.name, "bool" | "text") {
            return Err(tree.error(
                entry.key,
                format!("the type `{}` is built in", entry.name),
                "give yours another name",
            ));
        }
        let mut of_type = match tree.kind(entry.value) {
            Kind::List => Type::Scalar(enumeration(tree, entry.value)?),
            _ => tree.read(entry.value, "a type", |text| self.scope().of_type(text))?,
        };
        if let Type::Scalar(scalar) = &mut of_type {
            scalar.name = Some(entry.name.as_str().into());
            if let ValueKind::Enumeration(names) = &scalar.kind {
                for (value, name) in (0..).zip(names.iter()) {
                    self.definitions.add_listed_name(
                        name,
                        Constant {
                            kind: scalar.kind.clone(),
                            value,
                        },
                    );
                }
            }
        }
        self.definitions.types.insert(entry.name.clone(), of_type);
        Ok(())
    }

    fn add_constant(&mut self, entry: &Named, options: &ReadOptions) -> Result<()> {
        let (tree, name) = (self.tree, &entry.name);
        if self.scope().has_value(name) {
            return Err(tree.error(
                entry.key,
                format!("`{name}` is already a value of a type"),
                "give the constant another name",
            ));
        }
        let mut constant = tree.read(entry.value, "a constant", |text| {
            self.scope().evaluate(&parse(text, 0)?, None)
        })?;
        if let Some(text) = options.constants.get(name) {
            let given = parse(text, 0)
                .and_then(|syntax| self.scope().evaluate(&syntax, Some(&constant.kind)));
            constant.value = match given {
                Ok(given) => given.value,
                // A shell has taken the quotes off.
                Err(_) if constant.kind == ValueKind::Text => {
                    self.definitions.texts.number(&composed(text))
                }
                Err(error) => {
                    let place = tree.cite(entry.key);
                    return Err(Error::Usage(format!(
                        "--set {name}={text}: {} ({name} is {} at {place})",
                        error.message, constant.kind
                    )));
                }
            };
        }
        self.definitions.constants.insert(name.clone(), constant);
        Ok(())
    }

    /// Adds the labels of a mapping to their types, or of a list.
    fn add_labels(&mut self, node: Node, role: Role) -> Result<()> {
        let tree = self.tree;
        let mut taken = BTreeSet::new();
        for (key, types) in declared_labels(tree, node)? {
            let name = tree.text(key, "a label")?;
            let parameters = types.map_or(Ok(Vec::new()), |types| self.parameters(types))?;
            let is_reserved = RESERVED.contains(&name) && (name != DELTA || role != Role::OUTPUT);
            let is_special = name == DELTA || name.contains(['(', '{']);
            if name.is_empty()
                || is_reserved && role == Role::Internal
                || is_special && !parameters.is_empty()
            {
                return Err(tree.error(
                    key,
                    format!("{} cannot be the name of this label", shown(name)),
                    "write it like `put: [word]`",
                ));
            }
            if types.is_some() && !taken.insert(name) {
                return Err(tree.error(
                    key,
                    format!("the label {} is repeated", shown(name)),
                    "keep one of the two",
                ));
            }
            if !name.contains('{') {
                self.add_signature(
                    Signature::new(name, role, parameters, &tree.source.name),
                    key,
                )?;
            }
        }
        Ok(())
    }

    /// A list of types, one type, or a mapping of names to types.
    fn parameters(&self, node: Node) -> Result<Vec<Scalar>> {
        let tree = self.tree;
        let types: Vec<_> = match tree.kind(node) {
            _ if tree.is_null(node) => Vec::new(),
            Kind::Map => tree
                .children(node)
                .iter()
                .skip(1)
                .step_by(2)
                .copied()
                .collect(),
            _ => tree.one_or_many(&node).to_vec(),
        };
        if types.len() > MOST_PARAMETERS {
            return Err(tree.error(
                node,
                format!("this label has more values than the limit of {MOST_PARAMETERS}"),
                "send them in several labels",
            ));
        }
        let read = |node| match tree.kind(node) {
            Kind::List => Err(tree.error(
                node,
                "a list of names is a type only under `types`",
                "give it a name there",
            )),
            _ => tree.read(node, "a type", |text| self.scope().scalar_type(text)),
        };
        types.into_iter().map(read).collect()
    }

    /// Adds `signature`, which is declared or imported at `node`.
    fn add_signature(&mut self, signature: Signature, node: Node) -> Result<()> {
        let signatures = &mut self.definitions.signatures;
        let is_internal = |own: &Signature| own.role == Role::Internal;
        let clashes = |own: &Signature| {
            own.name == signature.name && is_internal(own) != is_internal(&signature)
        };
        if let Some(place) = signatures.iter().position(clashes) {
            if signatures[place].declared_in == signature.declared_in {
                let message = format!(
                    "`{}` is both internal and an input or output",
                    signature.name
                );
                return Err(self.tree.error(node, message, "keep one of the two"));
            }
            // A system may hide what the file of one of its parts shows.
            signatures.retain(|own| !clashes(own));
        }
        match signatures
            .iter_mut()
            .find(|own| own.name == signature.name && own.role == signature.role)
        {
            Some(known) if !known.agrees_with(&signature) => {
                return Err(self
                    .tree
                    .error(node, disagreement(&signature, known), SAME_TYPES));
            }
            Some(_) if signature.is_unbounded => {}
            Some(known) => *known = signature,
            None => signatures.push(signature),
        }
        Ok(())
    }
}

/// The labels at `node`, each with its types if that is a mapping.
fn declared_labels(tree: &Tree<'_>, node: Node) -> Result<Vec<(Node, Option<Node>)>> {
    if tree.kind(node) == Kind::Map {
        let pairs = tree.pairs(node, "a declaration of labels", "put: [word]")?;
        return Ok(pairs
            .iter()
            .map(|&[key, types]| (key, Some(types)))
            .collect());
    }
    let items = tree.items(node, "a declaration of labels")?;
    Ok(items.iter().map(|&item| (item, None)).collect())
}
