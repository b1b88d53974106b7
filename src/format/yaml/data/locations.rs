//! `initial` and `states` of an automaton with data, or of a process.

use foldhash::HashMap;

use crate::data::model::{Edge, Location, LocationId, Process, Target, Trigger};
use crate::data::syntax::cursor::Parsed;
use crate::data::syntax::target::{self, TargetSyntax};
use crate::data::typing::definitions::Constant;
use crate::data::typing::scope::{Layout, Member, Scope, did_you_mean};
use crate::error::Result;
use crate::format::parse::source::shown;
use crate::format::yaml::data::keys::{Key, KeyReader};
use crate::format::yaml::import::Import;
use crate::format::yaml::name_resolution::RuleScope;
use crate::format::yaml::sections::Sections;
use crate::format::yaml::tree::{Kind, Node};
use crate::lattice::Operator;
use crate::logic::syntax::scope::SyntaxError;
use crate::model::alphabet::Direction;
use crate::model::names::Names;

const EXAMPLE: &str = "idle: {coin?: paid}";
/// Of the assignments of one target, each counted once for each state that it serves.
const MOST_SERVED: usize = 100_000;

/// The names of the `states` of `sections`.
pub(super) fn location_names(sections: &Sections<'_>, names: RuleScope<'_>) -> Result<Names> {
    let tree = sections.tree;
    let mut locations = Names::default();
    for (index, &[key, _]) in sections.pairs("states", EXAMPLE)?.iter().enumerate() {
        let name = tree.text(key, "a state's name")?;
        if locations.intern(&names.filled(key, name)?) != index {
            let help = "put all its transitions in one place, or rename one of the two";
            return Err(tree.error(key, format!("the state {} is repeated", shown(name)), help));
        }
    }
    Ok(locations)
}

/// Reads the states of one process, or of the one automaton of a model.
pub(super) struct LocationReader<'a, 'k> {
    pub(super) keys: &'a mut KeyReader<'k>,
    pub(super) layout: &'a Layout,
    pub(super) member: &'a Member,
    /// The names of `for`, with their values.
    pub(super) parameters: &'a [(String, Constant)],
    /// Those that can stand in a configuration.
    pub(super) imports: &'a [&'a Import],
}

impl<'a, 'k: 'a> LocationReader<'a, 'k> {
    /// The process `name`, which is empty for an automaton.
    pub(super) fn read(mut self, sections: &Sections<'_>, name: String) -> Result<Process> {
        let tree = sections.tree;
        let missing = || {
            tree.error(
                sections.node,
                "the key `initial` is missing",
                "write `initial` and `states`",
            )
        };
        let start = sections.get("initial").ok_or_else(missing)?;
        let initial = self.target(start, &self.scope())?;
        let mut locations = Vec::new();
        for (index, &[_, body]) in sections.pairs("states", EXAMPLE)?.iter().enumerate() {
            locations.push(self.location(self.member.locations.get(index), body)?);
        }
        Ok(Process {
            name,
            slot: self.member.location,
            initial,
            origin: tree.origin(start, None),
            locations,
        })
    }

    fn scope(&self) -> Scope<'a> {
        Scope::new(self.keys.definitions, self.parameters)
            .with_variables(self.layout, Some(self.member))
    }

    fn location(&mut self, name: &str, body: Node) -> Result<Location> {
        let names = self.keys.names;
        let tree = names.tree;
        let mut location = Location {
            name: name.into(),
            ..Location::default()
        };
        let mut seen = HashMap::default();
        for &[by, value] in tree.pairs(body, "a state", EXAMPLE)? {
            let text = names.filled(by, tree.text(by, "a key")?)?;
            let text = self.keys.with_indices(&text, self.parameters);
            if let Some(first) = seen.insert(text.clone(), by) {
                let message = format!(
                    "the key {} is repeated in this state: line {} has it too",
                    shown(&text),
                    tree.place(first).line
                );
                return Err(tree.error(
                    by,
                    message,
                    "for a choice of targets, write one key with `(a with …) | (b with …)`",
                ));
            }
            let mut scope = self.scope();
            let key = self
                .keys
                .read(&text, &mut scope)
                .map_err(|error| tree.error_within(by, error))?;
            let target = self.target(value, &scope)?;
            let checked = scope
                .ensure_binders_used()
                .and_then(|()| self.ensure_allowed(&key, &target));
            checked.map_err(|error| tree.error_within(by, error))?;

            location.allows_output_pattern |= key.has_output_pattern && !target.is_bottom();
            let origin = tree.origin(by, Some(value));
            location
                .edges
                .extend(key.taken.into_iter().map(|taken| Edge {
                    trigger: taken.trigger,
                    rank: taken.rank,
                    arguments: taken.arguments,
                    guard: key.guard.clone(),
                    target: target.clone(),
                    origin: origin.clone(),
                }));
        }
        location.edges.sort_by_key(|edge| edge.rank);
        Ok(location)
    }

    /// Refuses a forbidden input, and in a process what only an automaton may have.
    fn ensure_allowed(&self, key: &Key, target: &Target) -> Parsed<()> {
        let signatures = &self.keys.signatures;
        for trigger in key.taken.iter().map(|taken| taken.trigger) {
            let is_delta = trigger
                .signature()
                .is_some_and(|id| signatures.get(id).is_delta());
            if signatures.has_handshakes
                && (is_delta || key.has_output_pattern || matches!(trigger, Trigger::Other(_)))
            {
                let help = "list what it takes and gives; a system is silent where no process has anything to give";
                return Err(SyntaxError::new(
                    "a process has no wildcard, pattern of outputs or `delta`",
                    help,
                ));
            }
            if target.is_bottom()
                && matches!(
                    trigger,
                    Trigger::Takes(_) | Trigger::Other(Direction::Input)
                )
            {
                let help = "leave an input out, or give it a guard, to say nothing of it; `other_output: bottom` forbids outputs";
                return Err(SyntaxError::new(
                    "this sends an input to `bottom`, but an input cannot be forbidden",
                    help,
                ));
            }
        }
        Ok(())
    }

    /// The target at `node`. A list is a disjunction.
    fn target(&self, node: Node, scope: &Scope<'_>) -> Result<Target> {
        let names = self.keys.names;
        let tree = names.tree;
        if tree.kind(node) == Kind::List {
            let choices = tree
                .children(node)
                .iter()
                .map(|&item| self.target(item, scope));
            return Ok(Target::Join(Operator::Or, choices.collect::<Result<_>>()?));
        }
        let text = names.filled(node, tree.text(node, "a target")?)?;
        let target = match target::parse(&text).and_then(|syntax| self.typed(&syntax, scope)) {
            Ok(target) => target,
            // YAML has taken the quotes off a lone `"a b"`.
            Err(error) => self
                .atom(&text, 0)
                .map_err(|_| tree.error_within(node, error))?,
        };
        if self.keys.signatures.has_handshakes && !target.is_choice() {
            let help = "a process goes to one state, or to one of several with `|`; `&` and `top` are for rules";
            return Err(tree.error(node, "a process has no conjunction or `top`", help));
        }
        Ok(target)
    }

    fn typed(&self, syntax: &TargetSyntax, scope: &Scope<'_>) -> Parsed<Target> {
        match syntax {
            TargetSyntax::Constant(value) => Ok(Target::Constant(*value)),
            TargetSyntax::Name(name, offset) => self.atom(name, *offset),
            TargetSyntax::Join(operator, parts) => {
                let parts = parts.iter().map(|part| self.typed(part, scope));
                Ok(Target::Join(*operator, parts.collect::<Parsed<_>>()?))
            }
            TargetSyntax::With(served, assignments) => {
                let mut target = self.typed(served, scope)?;
                let assignments: Vec<_> = assignments
                    .iter()
                    .map(|own| scope.assignment(own))
                    .collect::<Parsed<_>>()?;
                let count: usize = target
                    .locations()
                    .map(|(_, own)| own.len() + assignments.len())
                    .sum();
                if count > MOST_SERVED {
                    return Err(SyntaxError::new(
                        format!(
                            "the states here have more assignments than the limit of {MOST_SERVED}"
                        ),
                        "assign in a step of its own",
                    ));
                }
                target.change_assignments(&mut |own| own.extend_from_slice(&assignments));
                Ok(target)
            }
        }
    }

    fn atom(&self, name: &str, offset: usize) -> Parsed<Target> {
        let locations = &self.member.locations;
        let own = locations
            .find(name)
            .map(|index| Target::Location(LocationId(index), Vec::new()));
        let import = || {
            self.imports
                .iter()
                .position(|import| import.name == name)
                .map(Target::Import)
        };
        own.or_else(import).ok_or_else(|| {
            let known = locations.iter().chain(self.imports.iter().map(|import| import.name.as_str()));
            let message = format!("unknown state {}{}", shown(name), did_you_mean(name, known.chain(["top", "bottom"])));
            let help = "list every state under `states`, if need be as `done: {}`; within YAML's `{…}` and `[…]`, a target with a comma goes in quotes";
            SyntaxError::new(message, help).at(offset)
        })
    }
}
