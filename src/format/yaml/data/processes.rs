//! `processes`: a system made of parts.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::data::model::{DataModel, Process, Trigger};
use crate::data::signature::{Role, spell_value};
use crate::data::steps::MOST_INITIAL_STATES;
use crate::data::types::{Scalar, choices, count_choices};
use crate::data::typing::definitions::{Constant, Definitions};
use crate::data::typing::scope::{Family, Layout, Member, Scope};
use crate::data::variables::Variables;
use crate::error::Result;
use crate::format::parse::imports::Imports;
use crate::format::yaml::data::definitions::{enumeration, named};
use crate::format::yaml::data::file_process::FileProcess;
use crate::format::yaml::data::keys::KeyReader;
use crate::format::yaml::data::locations::{LocationReader, location_names};
use crate::format::yaml::data::signatures::Signatures;
use crate::format::yaml::data::variables::{add_member, ensure_room, read_variables};
use crate::format::yaml::name_resolution::RuleScope;
use crate::format::yaml::sections::Sections;
use crate::format::yaml::tree::{Kind, Node};
use crate::model::mistake::Design;

const MOST_PROCESSES: u128 = 10_000;
const EXAMPLE: &str = "worker: {initial: idle, states: {idle: {}}}";

/// An entry under `processes`.
struct Entry<'a> {
    name: String,
    sections: Sections<'a>,
    file: Option<FileProcess>,
    /// For each of its processes: the names of `for`, with their values.
    instances: Vec<Vec<(String, Constant)>>,
}

pub(in crate::format::yaml) struct System {
    pub(in crate::format::yaml) model: DataModel,
    pub(in crate::format::yaml) design: Design,
    pub(in crate::format::yaml) warnings: Vec<String>,
    /// Whether a process is a Mealy or Moore machine.
    pub(in crate::format::yaml) has_machine: bool,
}

/// Reads the `processes` of `file`.
pub(in crate::format::yaml) fn read_processes(
    names: RuleScope<'_>,
    definitions: &Definitions,
    file: &Sections<'_>,
    files: &mut dyn Imports,
) -> Result<System> {
    let mut reader = Reader {
        keys: KeyReader {
            names,
            definitions,
            signatures: Signatures::new(&definitions.signatures, true),
        },
        variables: Variables::default(),
        layout: Layout::default(),
    };
    reader.layout.shared = read_variables(
        file,
        &Scope::new(definitions, &[]),
        "",
        &mut reader.variables,
    )?;
    // A process may read the variables of a later one, so all are laid out first.
    let mut entries = Vec::new();
    for &[key, body] in file.pairs("processes", EXAMPLE)? {
        entries.push(reader.lay_out(key, Sections::of_process(file.tree, body)?, files)?);
    }
    let mut processes = Vec::new();
    for entry in &entries {
        processes.extend(reader.processes(entry)?);
    }
    for entry in &entries {
        let Some(file) = &entry.file else { continue };
        for parameters in &entry.instances {
            file.add_unused_labels(parameters, &mut reader.keys);
        }
    }
    let node = file.get("processes").unwrap_or(file.node);
    if processes.is_empty() {
        return Err(file.tree.error(
            node,
            "this system has no processes",
            &format!("add one, like `{EXAMPLE}`"),
        ));
    }
    let starts = processes
        .iter()
        .map(|process| process.initial.locations().count());
    if starts.fold(1, usize::saturating_mul) > MOST_INITIAL_STATES {
        let message = format!(
            "these processes can start in more ways than the limit of {MOST_INITIAL_STATES}"
        );
        return Err(file
            .tree
            .error(node, message, "let them choose in a first step, with `tau`"));
    }
    let model = DataModel::new(
        reader.keys.signatures.list,
        reader.variables,
        processes,
        Arc::clone(&definitions.texts),
    );
    let mut files = entries.iter().filter_map(|entry| entry.file.as_ref());
    let parts: Vec<_> = files
        .clone()
        .filter_map(|file| file.design.clone())
        .collect();
    Ok(System {
        design: model.design(&parts),
        warnings: never_given(&model),
        has_machine: files.any(|file| file.has_machine),
        model,
    })
}

/// A warning for each label that a process waits for in vain, which is most likely a slip in the wiring.
fn never_given(model: &DataModel) -> Vec<String> {
    let given: BTreeSet<_> = model.edges().map(|edge| edge.trigger).collect();
    let is_awaited =
        |&id: &_| model.signature(id).role != Role::INPUT && !model.takers(id).is_empty();
    let missing = model
        .signature_ids()
        .filter(is_awaited)
        .filter(|&id| !given.contains(&Trigger::Gives(id)));
    let warning = |id| {
        let (file, name) = (&model.automaton().origin.file, &model.signature(id).name);
        format!("{file}: a process takes `{name}`, but none gives it")
    };
    missing.map(warning).collect()
}

struct Reader<'a> {
    keys: KeyReader<'a>,
    variables: Variables,
    layout: Layout,
}

impl<'a> Reader<'a> {
    /// Gives slots to the processes of the entry at `key`.
    fn lay_out<'s>(
        &mut self,
        key: Node,
        sections: Sections<'s>,
        files: &mut dyn Imports,
    ) -> Result<Entry<'s>> {
        let (tree, definitions) = (sections.tree, self.keys.definitions);
        let name = self
            .keys
            .names
            .filled(key, tree.text(key, "a process's name")?)?
            .into_owned();
        if name.is_empty() || self.layout.families.contains_key(&name) {
            return Err(tree.error(
                key,
                "this name is empty or repeated",
                "give each process a name of its own",
            ));
        }
        let (parameters, indices): (Vec<_>, Vec<_>) = self.indices(&sections)?.into_iter().unzip();
        let instance = |values: Vec<_>| {
            let constants = indices
                .iter()
                .zip(values)
                .map(|(own, value): (&Scalar, _)| Constant {
                    kind: own.kind.clone(),
                    value,
                });
            parameters.iter().cloned().zip(constants).collect()
        };
        let entry = Entry {
            instances: choices(indices.iter().map(|own| own.values).collect())
                .map(instance)
                .collect(),
            file: FileProcess::read(&sections, &self.keys.signatures, definitions, files)?,
            name,
            sections,
        };
        let mut members = Vec::new();
        for instance in &entry.instances {
            members.push(self.member(&entry, instance)?);
            ensure_room(tree, key, &self.variables)?;
        }
        self.layout
            .families
            .insert(entry.name.clone(), Family { indices, members });
        Ok(entry)
    }

    /// The names under `for`, with their types.
    fn indices(&self, sections: &Sections<'_>) -> Result<Vec<(String, Scalar)>> {
        let tree = sections.tree;
        let scope = Scope::new(self.keys.definitions, &[]);
        let mut indices: Vec<(String, Scalar)> = Vec::new();
        for entry in named(sections, "for", "i: 0..2")? {
            if self.layout.shared.contains_key(&entry.name) {
                return Err(tree.error(
                    entry.key,
                    format!("`{}` is already a shared variable", entry.name),
                    "take another name",
                ));
            }
            let scalar = match tree.kind(entry.value) {
                Kind::List => enumeration(tree, entry.value)?.as_range_if_numbers(),
                _ => tree.read(entry.value, "a type", |text| scope.scalar_type(text))?,
            };
            indices.push((entry.name, scalar));
            if count_choices(indices.iter().map(|(_, own)| own.values)) > MOST_PROCESSES {
                return Err(tree.error(
                    entry.value,
                    format!("these are more processes than the limit of {MOST_PROCESSES}"),
                    "take a narrower type",
                ));
            }
        }
        Ok(indices)
    }

    fn member(&mut self, entry: &Entry<'_>, instance: &[(String, Constant)]) -> Result<Member> {
        let prefix = self.name(entry, instance) + ".";
        if let Some(file) = &entry.file {
            return Ok(file.add_member(&prefix, &mut self.variables));
        }
        let mut member = add_member(
            location_names(&entry.sections, self.keys.names)?,
            &mut self.variables,
        );
        let scope = Scope::new(self.keys.definitions, instance);
        member.variables = read_variables(&entry.sections, &scope, &prefix, &mut self.variables)?;
        Ok(member)
    }

    /// `worker[0]`
    fn name(&self, entry: &Entry<'_>, instance: &[(String, Constant)]) -> String {
        let texts = &self.keys.definitions.texts;
        let index = |(_, own): &(String, Constant)| {
            format!("[{}]", spell_value(&own.kind, own.value, texts))
        };
        entry.name.clone() + &String::from_iter(instance.iter().map(index))
    }

    fn processes(&mut self, entry: &Entry<'_>) -> Result<Vec<Process>> {
        let mut processes = Vec::new();
        for (parameters, member) in entry
            .instances
            .iter()
            .zip(&self.layout.families[&entry.name].members)
        {
            let name = self.name(entry, parameters);
            processes.push(match &entry.file {
                Some(file) => file.process(name, member, parameters, &mut self.keys)?,
                None => {
                    let reader = LocationReader {
                        keys: &mut self.keys,
                        layout: &self.layout,
                        member,
                        parameters,
                        imports: &[],
                    };
                    reader.read(&entry.sections, name)?
                }
            });
        }
        Ok(processes)
    }
}
