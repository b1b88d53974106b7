//! A problem as YAML files.

use std::collections::BTreeMap;

use crate::data_reference::print::joined;
use crate::data_reference::syntax::{
    ARRAY_LENGTH, Automaton, COLOURS, COPIES, Form, GROUPS, Implementation, Kind, Mark, Name, Past,
    Problem, Process, Rule, STATES, Scalar, Shape, Signature, Specification, System, Trigger,
    Variable,
};

/// What a process in a file of its own calls the labels. The others keep their names.
const LOCAL_NAMES: [(Name, Name); 4] = [
    ("a", "enter"),
    ("x", "leave"),
    ("m", "pass"),
    ("n", "nudge"),
];

#[derive(Default)]
pub struct Files {
    /// The text of each file, by its name.
    pub texts: BTreeMap<String, String>,
    /// The names of the implementation and then of the specifications.
    pub arguments: Vec<String>,
}

impl Files {
    /// All files of `problem`.
    pub fn of(problem: &Problem) -> Self {
        let mut printer = Printer {
            problem,
            files: Self::default(),
        };
        let mut text = match &problem.implementation {
            Implementation::Automaton(automaton) => printer.automaton("impl", automaton),
            Implementation::System(system) => printer.system(system),
        };
        if problem.is_turn_based {
            text += "turn_based: true\n";
        }
        printer.add_argument("impl", text);

        for (index, specification) in problem.specifications.iter().enumerate() {
            let stem = format!("spec{index}");
            let text = match specification {
                Specification::Automaton(automaton) => printer.automaton(&stem, automaton),
                Specification::Formulas(rules) => printer.catalogue(rules),
            };
            printer.add_argument(&stem, text);
        }
        printer.files
    }
}

struct Printer<'a> {
    problem: &'a Problem,
    files: Files,
}

impl Printer<'_> {
    /// Adds a file, and gives its name.
    fn add(&mut self, stem: &str, text: String) -> String {
        let name = format!("{stem}.yaml");
        self.files.texts.insert(name.clone(), text);
        name
    }

    /// Adds a file that the command names.
    fn add_argument(&mut self, stem: &str, text: String) {
        let name = self.add(stem, text);
        self.files.arguments.push(name);
    }

    /// The constants, types and labels of a file with data.
    fn declarations(&self, labels: &[Signature], borrows: bool) -> String {
        let written = self.problem.written;
        let mut text = format!("constants: {{N: {}, K: {}}}\n", written.n, written.k);
        text += "types:\n  small: 0..N\n  signed: -1..1\n";
        text += &format!("  colour: [{}]\n", COLOURS.join(", "));

        let declaration = |label: &Signature| {
            let types = label
                .arguments
                .iter()
                .map(|&scalar| type_name(scalar, borrows));
            format!("{}: [{}]\n", label.name, joined(types, ", "))
        };
        let kinds = [
            ("inputs", Kind::Input),
            ("outputs", Kind::Output),
            ("internal", Kind::Internal),
        ];
        for (key, kind) in kinds {
            let of_kind = labels.iter().filter(|label| label.kind == kind);
            text += &section(key, of_kind.map(declaration).collect());
        }
        text
    }

    /// The file of an automaton. Its imports are added.
    fn automaton(&mut self, stem: &str, automaton: &Automaton) -> String {
        let mut text = String::new();
        if !automaton.is_plain {
            text += &self.declarations(&automaton.labels, automaton.borrows_types());
            text += &groups();
        }
        if let Some(import) = &automaton.import {
            let stem = format!("{stem}-lib");
            let imported = self.automaton(&stem, import);
            text += &format!("import: {{lib: {}}}\n", self.add(&stem, imported));
        }
        text + &body(automaton)
    }

    /// The file of a system. The files of its processes are added.
    fn system(&mut self, system: &System) -> String {
        let mut processes = String::new();
        for process in &system.processes {
            let text = match process.form {
                Form::Single => body(&process.body),
                Form::Copies => format!("for: {{i: 0..{}}}\n{}", COPIES - 1, body(&process.body)),
                Form::File => self.process_in_file(process),
            };
            processes += &section(process.name, text);
        }
        let declarations = self.declarations(&system.labels, false);
        declarations + &variables(&system.shared, false) + &section("processes", processes)
    }

    /// The `file` and `rename` of a process. That file is added.
    fn process_in_file(&mut self, process: &Process) -> String {
        let mut local = process.body.clone();
        let mut labels = BTreeMap::new();
        let mut renames = BTreeMap::new();
        for transition in local.states.iter_mut().flatten() {
            let Trigger::Label(pattern) = &mut transition.trigger else {
                continue;
            };
            let declared = local.labels.iter().find(|label| label.name == pattern.name);
            let arguments = declared.unwrap().arguments.clone();
            if let Some(&(outer, inner)) = LOCAL_NAMES.iter().find(|names| names.0 == pattern.name)
            {
                pattern.name = inner;
                renames.insert(inner, format!("{inner}: {outer}\n"));
            }
            let kind = match pattern.mark {
                Mark::Takes => Kind::Input,
                Mark::Gives => Kind::Output,
            };
            labels.insert(
                pattern.name,
                Signature {
                    name: pattern.name,
                    kind,
                    arguments,
                },
            );
        }

        let mut text = body(&local);
        if !local.is_plain {
            let labels: Vec<_> = labels.into_values().collect();
            text = self.declarations(&labels, false) + &text;
        }
        let file = self.add(process.name, text);
        format!(
            "file: {file}\n{}",
            section("rename", renames.into_values().collect())
        )
    }

    /// The file of some formulas.
    fn catalogue(&self, rules: &[Rule]) -> String {
        let mut labels = self.problem.labels.clone();
        labels.retain(|label| label.kind != Kind::Internal);

        let mut definitions = String::new();
        let mut entries = String::new();
        for (index, rule) in rules.iter().enumerate() {
            // A part is defined before those that use it.
            for part in rule.formula.past_parts().into_iter().rev() {
                if let Past::Named(name, meaning) = part {
                    definitions += &format!("{name}: {meaning}\n");
                }
            }
            let parameters = rule.parameters.iter();
            let parameters =
                parameters.map(|&(name, scalar)| format!("{name}: {}\n", type_name(scalar, false)));
            let entry =
                section("for", parameters.collect()) + &format!("formula: {}\n", rule.formula);
            entries += &section(&format!("rule{index}"), entry);
        }
        let header = self.declarations(&labels, false) + &groups();
        header + &section("let", definitions) + &section("rules", entries)
    }
}

/// The lines of `content` under `key`; nothing if there are none.
fn section(key: &str, content: String) -> String {
    if content.is_empty() {
        return content;
    }
    let indented = content.lines().map(|line| format!("  {line}\n"));
    format!("{key}:\n{}", joined(indented, ""))
}

/// How a file writes `scalar`, if it `borrows` the types of its import or not.
fn type_name(scalar: Scalar, borrows: bool) -> Name {
    match scalar {
        Scalar::Bool => "bool",
        Scalar::Small if borrows => "lib.small",
        Scalar::Small => "small",
        Scalar::Signed => "signed",
        Scalar::High => "2..3",
        Scalar::Colour => "colour",
    }
}

/// The section `groups`.
fn groups() -> String {
    let lines = GROUPS.map(|group| format!("{}: [{}]\n", group.name, group.members.join(", ")));
    section("groups", lines.concat())
}

/// The section `variables`.
fn variables(variables: &[Variable], borrows: bool) -> String {
    let mut text = String::new();
    for variable in variables {
        text += &format!("{}: {}", variable.name, type_name(variable.scalar, borrows));
        match variable.shape {
            Shape::Single => {}
            Shape::Array => text += &format!("[{ARRAY_LENGTH}]"),
            Shape::Queue => text += "[..N]",
        }
        if let Some(initial) = &variable.initial {
            text += &format!(" = {initial}");
        }
        text += "\n";
    }
    section("variables", text)
}

/// The sections `variables`, `initial` and `states`.
fn body(automaton: &Automaton) -> String {
    let mut states = String::new();
    for (name, transitions) in STATES.iter().zip(&automaton.states) {
        let lines = transitions
            .iter()
            .map(|own| format!("{}: {}\n", own.key(), own.target));
        states += &section(name, lines.collect());
        if transitions.is_empty() {
            states += &format!("{name}: {{}}\n");
        }
    }
    let variables = variables(&automaton.variables, automaton.borrows_types());
    let initial = format!("initial: {}\n", automaton.initial);
    variables + &initial + &section("states", states)
}
