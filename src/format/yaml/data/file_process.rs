//! A process that is another file: `link: {file: channel.yaml, rename: {enter: job}}`.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::data::expression::Expression;
use crate::data::from_plain::from_plain;
use crate::data::model::{DataModel, Edge, Process, Trigger};
use crate::data::signature::{Role, Signature, name_without_values};
use crate::data::typed_labels::{SAME_TYPES, disagreement};
use crate::data::types::Texts;
use crate::data::typing::definitions::{Constant, Definitions};
use crate::data::typing::scope::{Member, did_you_mean};
use crate::data::variables::Variables;
use crate::error::Result;
use crate::format::parse::imports::Imports;
use crate::format::parse::parsed_file::ParsedFile;
use crate::format::parse::source::shown;
use crate::format::yaml::data::keys::KeyReader;
use crate::format::yaml::data::signatures::Signatures;
use crate::format::yaml::data::variables::add_member;
use crate::format::yaml::sections::{RESERVED, Sections};
use crate::logic::syntax::scope::SyntaxError;
use crate::model::alphabet::{Direction, LabelName};
use crate::model::mistake::Design;
use crate::model::model_error::Origin;
use crate::model::names::{Names, composed};

pub(super) struct FileProcess {
    /// One automaton that has only steps.
    model: Arc<DataModel>,
    /// The system's name for each of these labels of the file. One with a mark holds for that direction only.
    renamed: BTreeMap<String, String>,
    /// Where the system names the file.
    origin: Arc<Origin>,
    /// Whether the file is or has a Mealy or Moore machine.
    pub(super) has_machine: bool,
    /// If the file has data.
    pub(super) design: Option<Arc<Design>>,
}

impl FileProcess {
    /// Reads the `file` of a process, if it has one.
    pub(super) fn read(
        process: &Sections<'_>,
        signatures: &Signatures,
        definitions: &Definitions,
        files: &mut dyn Imports,
    ) -> Result<Option<Self>> {
        let tree = process.tree;
        process.exclude(
            "file",
            &["initial", "states", "variables"],
            "the file has those",
        )?;
        process.exclude(
            "states",
            &["rename"],
            "only the labels of a `file` can be renamed",
        )?;
        let Some(path) = process.get("file") else {
            return Ok(None);
        };
        let blame = |message, help: &str| tree.error(path, message, help);
        let file = files.import(tree.source, tree.text(path, "a process's file")?, &blame)?;
        let pairs = process.pairs("rename", "enter: job")?;
        let mut renamed = BTreeMap::new();
        for &[from, to] in pairs {
            let name = |node| {
                tree.text(node, "a label")
                    .map(|text| composed(text).into_owned())
            };
            if renamed.insert(name(from)?, name(to)?).is_some() {
                return Err(tree.error(from, "this label is renamed twice", "keep one of the two"));
            }
            if RESERVED.contains(&&*name(to)?) || Direction::split_mark(&name(to)?).is_some() {
                let help =
                    "write a name without a mark; to hide the label, declare that under `internal`";
                return Err(tree.error(to, "a label cannot be renamed to this", help));
            }
        }
        let direction_of = |label: &str| {
            let label = rename(&renamed, label, None);
            match (
                signatures.named(&label),
                signatures.named(name_without_values(&label)),
            ) {
                (&[only], _) | ([], &[only]) => signatures.get(only).direction(),
                _ => None,
            }
        };
        let origin = tree.origin(path, None);
        let model = as_automaton(&file, direction_of, &origin, &definitions.texts)?.map_err(|what| {
            let help = "a process has states and transitions only, and no conjunction, `top` or wildcard; a label without a mark is declared under `inputs` or `outputs`";
            tree.error(path, format!("{} cannot be a process: it has {what}", file.parsed.metadata.source), help)
        })?;
        let known = || {
            model
                .signatures
                .iter()
                .flat_map(|own| [&own.name, name_without_values(&own.name)])
        };
        for &[from, _] in pairs {
            let name = composed(tree.text(from, "a label")?);
            let is_named =
                |own: &Signature| spellings(&own.name, own.direction()).any(|(key, _)| key == name);
            if !model.signatures.iter().any(is_named) {
                let message = format!(
                    "the file has no label {}{}",
                    shown(&name),
                    did_you_mean(&name, known())
                );
                return Err(tree.error(
                    from,
                    message,
                    "write the file's name first: `enter: job`, or `enter?: job` for only its input",
                ));
            }
        }
        Ok(Some(Self {
            model,
            renamed,
            origin,
            has_machine: file.parsed.has_machine(),
            design: file.parsed.metadata.design.clone(),
        }))
    }

    /// Gives slots to one copy of it, whose variables have `prefix` before their names.
    pub(super) fn add_member(&self, prefix: &str, all: &mut Variables) -> Member {
        let mut locations = Names::default();
        for location in &self.model.automaton().locations {
            locations.add_fresh(&location.name);
        }
        let mut member = add_member(locations, all);
        let own = &self.model.variables;
        for variable in &own.list {
            let copy = all.add(
                format!("{prefix}{}", variable.name),
                variable.of_type.clone(),
                variable.values(&own.start),
            );
            member.variables.insert(variable.name.clone(), copy);
        }
        member
    }

    /// The copy of it that has the slots of `member`.
    pub(super) fn process(
        &self,
        name: String,
        member: &Member,
        parameters: &[(String, Constant)],
        keys: &mut KeyReader<'_>,
    ) -> Result<Process> {
        let renamed = self.renaming(parameters, keys);
        // In its own model the location has the first slot, and the variables follow, as here.
        let mut process = self.model.automaton().shifted(member.location.0);
        for edge in process
            .locations
            .iter_mut()
            .flat_map(|location| &mut location.edges)
        {
            let connected = self.connect(edge, &renamed, keys);
            connected.map_err(|error| self.origin.error(error.message, &error.help))?;
        }
        Ok(Process { name, ..process })
    }

    /// Gives the system those inputs and outputs of the file that it has no name for. They have no
    /// transition, but an input is still offered, and `delta` makes silence visible.
    pub(super) fn add_unused_labels(
        &self,
        parameters: &[(String, Constant)],
        keys: &mut KeyReader<'_>,
    ) {
        let renamed = self.renaming(parameters, keys);
        for own in self
            .model
            .signatures
            .iter()
            .filter(|own| own.role != Role::Internal)
        {
            let name = rename(&renamed, &own.name, own.direction());
            let is_named = |name| !keys.signatures.named(name).is_empty();
            if !is_named(&name) && !is_named(name_without_values(&name)) {
                keys.signatures.add(Signature {
                    name,
                    ..own.clone()
                });
            }
        }
    }

    /// The system's names for the copy with these `parameters`.
    fn renaming(
        &self,
        parameters: &[(String, Constant)],
        keys: &KeyReader<'_>,
    ) -> BTreeMap<String, String> {
        let fill =
            |(from, to): (&String, &String)| (from.clone(), keys.with_indices(to, parameters));
        self.renamed.iter().map(fill).collect()
    }

    /// Puts `edge` on the system's label.
    fn connect(
        &self,
        edge: &mut Edge,
        renamed: &BTreeMap<String, String>,
        keys: &mut KeyReader<'_>,
    ) -> Result<(), SyntaxError> {
        let (signatures, texts) = (&mut keys.signatures, &keys.definitions.texts);
        let Some(own) = edge.trigger.signature().map(|id| self.model.signature(id)) else {
            return Ok(());
        };
        let Role::Visible(mark) = own.role else {
            // No other process can take part in it.
            let name = format!("{}:{}", self.origin.text, own.name);
            let known = signatures.find(&name, Role::Internal);
            edge.trigger = Trigger::Gives(known.unwrap_or_else(|| {
                signatures.add(Signature {
                    name,
                    ..own.clone()
                })
            }));
            return Ok(());
        };
        let label = LabelName::new(mark, &rename(renamed, &own.name, Some(mark)));
        let label = keys.names.typed.respelled(label).text;
        let has_values = |&id: &_| !signatures.get(id).parameters.is_empty();
        let is_spelled_out = own.parameters.is_empty()
            && signatures
                .named(name_without_values(&label))
                .iter()
                .any(has_values);
        let name = if is_spelled_out {
            name_without_values(&label)
        } else {
            &label
        };
        edge.trigger = signatures.trigger(name, mark, || Signature {
            name: name.into(),
            ..own.clone()
        })?;
        let Some(theirs) = edge.trigger.signature().map(|id| signatures.get(id)) else {
            return Ok(());
        };
        if is_spelled_out {
            let misfit = || {
                SyntaxError::new(
                    format!(
                        "the file has the label {}, which is none of {theirs}",
                        shown(&label)
                    ),
                    SAME_TYPES,
                )
            };
            let values = theirs.parse(&label, texts).ok_or_else(misfit)?;
            edge.arguments = values
                .into_iter()
                .map(|value| Some(Expression::Constant(value)))
                .collect();
        } else if !own.agrees_with(theirs) {
            return Err(SyntaxError::new(disagreement(own, theirs), SAME_TYPES));
        }
        Ok(())
    }
}

/// The keys of `rename` that stand for `label`, the most exact first. Each has the values that it leaves out.
fn spellings(label: &str, direction: Option<Direction>) -> impl Iterator<Item = (String, &str)> {
    let name = name_without_values(label);
    let parts = [(label, ""), (name, &label[name.len()..])].into_iter();
    parts.flat_map(move |(key, values)| {
        let marked = direction.map(|own| format!("{key}{}", own.mark()));
        marked
            .into_iter()
            .chain([key.into()])
            .map(move |key| (key, values))
    })
}

/// `label` with its new name.
fn rename(renamed: &BTreeMap<String, String>, label: &str, direction: Option<Direction>) -> String {
    let new_name = |(key, values)| Some(format!("{}{values}", renamed.get(&key)?));
    spellings(label, direction)
        .find_map(new_name)
        .unwrap_or(label.into())
}

/// `file` as one automaton that has only steps; or what it has beyond those.
fn as_automaton(
    file: &ParsedFile,
    direction_of: impl Fn(&str) -> Option<Direction>,
    origin: &Arc<Origin>,
    texts: &Arc<Texts>,
) -> Result<Result<Arc<DataModel>, String>> {
    if !file.is_written_automaton() || file.parsed.metadata.has_registers {
        return Ok(Err("rules, or no states".into()));
    }
    // On a narrower label of the system, its other values would be lost unnoticed.
    if file.signatures().iter().any(|own| own.is_unbounded) {
        return Ok(Err("labels whose integers have no bounds".into()));
    }
    match &file.symbolic {
        Some(symbolic) if symbolic.has_only_steps() && !symbolic.model.has_processes => {
            Ok(Ok(symbolic.model.clone()))
        }
        _ => {
            let whole = file.whole()?;
            whole.ensure_no_errors()?;
            let source = file.symbolic.as_ref().map(|own| &*own.model);
            Ok(from_plain(whole, source, direction_of, origin, texts).map(Arc::new))
        }
    }
}
