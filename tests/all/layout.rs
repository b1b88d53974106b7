//! Imports name the defining module, point down the list of rooms, and never form a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::support::ROOT;

const ROOMS: [&str; 16] = [
    "cli",
    "command",
    "report",
    "learn",
    "run",
    "analyse",
    "check",
    "encode",
    "witness",
    "format",
    "data",
    "logic",
    "model",
    "lattice",
    "text_columns",
    "error",
];

/// A module's path below the crate, such as `check::engine::bmc`.
type Module = String;

/// The code of every module below `folder`, without comments and unit tests.
fn read_modules(folder: &Path, prefix: &str, modules: &mut BTreeMap<Module, String>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if path.is_dir() {
            read_modules(&path, &format!("{prefix}{name}::"), modules);
        } else if !matches!(name, "lib" | "main" | "tests") {
            let text = std::fs::read_to_string(&path).unwrap();
            let code = text.split("mod tests {").next().unwrap().lines();
            let code: Vec<_> = code
                .filter(|line| !line.trim_start().starts_with("//"))
                .collect();
            let module = if name == "mod" {
                prefix.trim_end_matches(':').into()
            } else {
                format!("{prefix}{name}")
            };
            modules.insert(module, code.join("\n").replace("pub(in crate::", ""));
        }
    }
}

/// The modules that `code`, of `module`, takes items from.
fn imports(module: &str, code: &str, modules: &BTreeMap<Module, String>) -> BTreeSet<Module> {
    assert!(
        !code.contains("super::"),
        "{module} imports by a relative path"
    );
    let is_in_path = |character: char| character.is_alphanumeric() || "_:".contains(character);
    let mut paths = Vec::new();
    for rest in code.split("crate::").skip(1) {
        let (path, rest) = rest.split_at(rest.find(|character| !is_in_path(character)).unwrap());
        match rest.strip_prefix('{') {
            Some(list) => paths.extend(
                list.split('}')
                    .next()
                    .unwrap()
                    .split(',')
                    .map(|item| format!("{path}{}", item.trim())),
            ),
            None => paths.push(path.to_owned()),
        }
    }
    let children = modules.keys().filter(|child| {
        let name = child.strip_prefix(&format!("{module}::"));
        name.is_some_and(|name| code.contains(&format!("{name}::")))
    });
    let defining = |path: &String| {
        let holders = modules
            .keys()
            .filter(|holder| format!("{path}::").starts_with(&format!("{holder}::")));
        holders
            .max_by_key(|holder| holder.len())
            .unwrap_or_else(|| panic!("{module} takes {path} from the crate root"))
    };
    paths
        .iter()
        .filter(|path| !path.ends_with(':'))
        .map(defining)
        .chain(children)
        .filter(|other| *other != module)
        .cloned()
        .collect()
}

#[test]
fn imports_point_one_way() {
    let mut modules = BTreeMap::new();
    read_modules(&Path::new(ROOT).join("src"), "", &mut modules);
    let room = |module: &str| {
        ROOMS
            .iter()
            .position(|&room| module.split("::").next() == Some(room))
            .unwrap()
    };
    let mut graph = BTreeMap::new();
    for (module, code) in &modules {
        let imported = imports(module, code, &modules);
        for other in &imported {
            assert!(
                room(module) <= room(other),
                "{module} imports {other}, which is above it"
            );
        }
        graph.insert(module.clone(), imported);
    }
    assert!(graph["check::portfolio"].contains("check::engine::bmc"));
    // What is left once no module can be peeled off either end lies on a circle.
    loop {
        let before = graph.clone();
        graph.retain(|module, imported| {
            let is_imported = before.values().any(|others| others.contains(module));
            is_imported && imported.iter().any(|other| before.contains_key(other))
        });
        if graph.len() == before.len() {
            break;
        }
    }
    assert!(
        graph.is_empty(),
        "these import each other: {:?}",
        graph.keys()
    );
}

/// So a user of the library can do whatever the program does.
#[test]
fn the_command_line_imports_only_what_is_exported() {
    let mut modules = BTreeMap::new();
    read_modules(&Path::new(ROOT).join("src/cli"), "cli::", &mut modules);
    let root = std::fs::read_to_string(Path::new(ROOT).join("src/lib.rs")).unwrap();
    let words = |text: &str| -> BTreeSet<String> {
        let words = text.split(|character: char| !character.is_alphanumeric() && character != '_');
        words
            .filter(|word| !word.is_empty())
            .map(String::from)
            .collect()
    };
    let exported = words(&root[root.find("\npub use").unwrap()..]);
    let imports = modules
        .values()
        .flat_map(|code| code.split("use crate::").skip(1));
    let imports = imports.filter(|rest| !rest.starts_with("cli::"));
    let items = imports
        .flat_map(|rest| words(rest.split(';').next().unwrap().rsplit("::").next().unwrap()));
    let private: BTreeSet<_> = items.filter(|item| !exported.contains(item)).collect();
    // These two only print.
    assert_eq!(private, words("Stream visible"));
}
