//! Parses a YAML file: one rule, a catalogue of them, or only names.

use std::collections::BTreeSet;
use std::rc::Rc;

use foldhash::HashSet;

use crate::error::Result;
use crate::format::parse::imports::Imports;
use crate::format::parse::parsed_file::{Content, ParsedFile};
use crate::format::parse::source::{Source, shown};
use crate::format::yaml::data::definitions::read_definitions;
use crate::format::yaml::data::label_values::for_importers;
use crate::format::yaml::data::processes::read_processes;
use crate::format::yaml::declarations::DeclaredNames;
use crate::format::yaml::import::read_imports;
use crate::format::yaml::name_resolution::RuleScope;
use crate::format::yaml::parameters::{Parameters, parameter_names};
use crate::format::yaml::rule::RuleReader;
use crate::format::yaml::sections::Sections;
use crate::format::yaml::tree::Tree;
use crate::format::yaml::{fast_parser, full_parser};
use crate::model::metadata::Metadata;
use crate::model::names::composed;

const NEEDS: &str = "a model needs `initial` and `states`, or a `formula`, or `rules`";
const KEYS_OF_A_RULE: [&str; 9] = [
    "initial",
    "states",
    "formula",
    "for",
    "ignore",
    "only",
    "severity",
    "turn_based",
    "processes",
];

pub(crate) fn read(source: &Source, files: &mut dyn Imports) -> Result<ParsedFile> {
    let mut tree = Tree::new(source);
    let mut root = fast_parser::parse(&mut tree);
    if root.is_none() {
        tree = Tree::new(source);
        root = full_parser::parse(&mut tree)?;
    }
    let root = root.ok_or_else(|| source.error(0, "the file is empty but for comments", NEEDS))?;
    let file = Sections::of_file(&tree, root)?;
    file.exclude("rules", &KEYS_OF_A_RULE, "move it into one of the rules")?;
    let imports = read_imports(&file, files)?;
    let definitions = read_definitions(&file, &imports, files.options())?;
    let declared = DeclaredNames::read(&file, &imports, definitions.as_ref())?;
    let rules = named_rules(&file)?;

    let mut known = BTreeSet::new();
    for rule in rules.iter().map(|(_, rule)| rule).chain([&file]) {
        known.extend(parameter_names(rule)?);
    }
    let none = Parameters {
        known: Rc::new(known),
        ..Parameters::default()
    };
    let matcher = files.matcher();
    let typed = files.options().label_types.clone().unwrap_or_default();
    let scope = RuleScope {
        typed: &typed,
        tree: &tree,
        declared: &declared,
        parameters: &none,
        matcher: &matcher,
    };
    let reader = RuleReader::new(scope, &file, &imports);
    let metadata = Metadata {
        name: file.text("name")?,
        description: file.text("description")?,
        labels_have_values: file.flag("labels_have_values")?,
        spelling: scope.take_spelling(),
        ..source.metadata()
    };

    let has_names =
        !declared.names.is_empty() || declared.has_own_data && file.get("variables").is_none();
    let only_declares = has_names && KEYS_OF_A_RULE.iter().all(|key| file.get(key).is_none());
    let contents = if file.get("rules").is_some() {
        let read_rule = |(name, rule): &(String, Sections<'_>)| {
            reader.read(rule, metadata.of_rule(name, rule.text("description")?))
        };
        let members = rules.iter().map(read_rule).collect::<Result<_>>()?;
        ParsedFile::catalogue(reader.declarations(metadata), members)
    } else if only_declares {
        ParsedFile {
            content: Content::Declarations,
            ..reader.declarations(metadata).into()
        }
    } else if let (Some(definitions), Some(_)) = (&definitions, file.get("processes")) {
        let others = ["initial", "states", "formula", "for"];
        file.exclude("processes", &others, "move it into one of the processes")?;
        reader.system(read_processes(scope, definitions, &file, files)?, metadata)?
    } else {
        reader.read(&file, metadata)?
    };
    let groups = match &definitions {
        Some(definitions) => for_importers(&declared.groups, definitions),
        None => declared.groups.clone(),
    };
    Ok(ParsedFile {
        groups,
        definitions,
        ..contents
    })
}

/// The entries under `rules`.
fn named_rules<'a>(file: &Sections<'a>) -> Result<Vec<(String, Sections<'a>)>> {
    const EXAMPLE: &str = "quit: always (QUIT? -> answered 221!)";
    let tree = file.tree;
    let (mut rules, mut taken) = (Vec::new(), HashSet::default());
    for &[key, rule] in file.pairs("rules", EXAMPLE)? {
        let name = composed(tree.text(key, "a rule's name")?).into_owned();
        if name.is_empty() || !taken.insert(name.clone()) {
            let message = format!("the rule's name {} is empty or repeated", shown(&name));
            return Err(tree.error(key, message, "give each rule a name of its own"));
        }
        rules.push((name, Sections::of_rule(tree, rule)?));
    }
    if let Some(node) = file.get("rules").filter(|_| rules.is_empty()) {
        let help = format!("add one, like `{EXAMPLE}`");
        return Err(tree.error(node, "this catalogue has no rules", &help));
    }
    Ok(rules)
}
