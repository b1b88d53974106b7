//! The configurations of one automaton: the names of its states, and of its imports.

use std::cell::Cell;
use std::collections::BTreeMap;

use crate::error::{Error, Result};
use crate::format::parse::expansion::Embedded;
use crate::format::parse::source::shown;
use crate::format::yaml::configuration_parser::{self, DEEPEST_NESTING, Fault};
use crate::format::yaml::import::{Import, repeated_import};
use crate::format::yaml::name_resolution::RuleScope;
use crate::format::yaml::tree::{Kind, Node, Tree};
use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::logic::syntax::scope::SyntaxError;
use crate::model::names::{Names, composed, nearest};
use crate::model::parsed::ParsedModel;

pub(super) struct Configurations<'a> {
    scope: RuleScope<'a>,
    /// The automaton's own states, then the imported ones.
    pub(super) names: Names,
    own_states: usize,
    imports: BTreeMap<String, Configuration>,
    pub(super) first_conjunction: Option<Node>,
}

impl<'a> Configurations<'a> {
    /// Numbers the `states`, which are pairs of a name and a body.
    pub(super) fn new(
        scope: RuleScope<'a>,
        states: &[[Node; 2]],
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let tree = scope.tree;
        let mut names = Names::with_capacity(states.len());
        for (index, &[key, _]) in states.iter().enumerate() {
            let name = tree.text(key, "a state's name")?;
            let first = names.intern(&scope.filled(key, name)?);
            if first != index {
                let (name, line) = (shown(name), tree.place(states[first][0]).line);
                let message = format!("the state {name} is repeated: line {line} has it too");
                let help = "put all its transitions in one place, or rename one of the two";
                return Err(tree.error(key, message, help));
            }
            if matches!(name, "top" | "bottom") {
                let place = tree.cite(key);
                warnings.push(format!("{place}: a bare `{name}` never means the state of that name; write '\"{name}\"' for it"));
            }
        }
        Ok(Self {
            scope,
            names,
            own_states: states.len(),
            imports: BTreeMap::new(),
            first_conjunction: None,
        })
    }

    /// Copies the states of `import` to `parsed`, and lets its name stand for where they start.
    pub(super) fn embed(&mut self, import: &Import, parsed: &mut ParsedModel) -> Result<()> {
        let tree = self.scope.tree;
        if self.atom(&import.name).is_some() {
            return Err(repeated_import(tree, import.key, &import.name));
        }
        let embedded = import
            .file
            .embed_in(parsed, &import.name, &mut self.names)?;
        let Embedded {
            initial,
            has_conjunction,
        } = embedded
            .map_err(|message| tree.error(import.path, message, "give it as a SPEC of its own"))?;
        if has_conjunction {
            self.first_conjunction.get_or_insert(import.path);
        }
        self.imports.insert(import.name.clone(), initial);
        Ok(())
    }

    /// The own state or the import that is called `name`.
    #[inline]
    fn atom(&self, name: &str) -> Option<Configuration> {
        match self.names.find(name) {
            Some(index) if index < self.own_states => Some(State::new(index).into()),
            _ => self.imports.get(name).copied(),
        }
    }

    /// The configuration at `node`. A list is a disjunction.
    pub(super) fn read(&mut self, node: Node, lattice: &mut Lattice) -> Result<Configuration> {
        let tree = self.scope.tree;
        if tree.kind(node) == Kind::List {
            let read = |&item| self.read(item, lattice);
            let parts: Result<Vec<_>> = tree.children(node).iter().map(read).collect();
            return Ok(lattice.join(Operator::Or, parts?));
        }
        let text = tree.text(node, "a configuration")?;
        // Most targets are one plain name.
        let is_in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        if text.bytes().all(is_in_word)
            && !matches!(text, "" | "top" | "bottom")
            && let Some(state) = self.atom(text).and_then(Configuration::as_state)
        {
            return Ok(state.into());
        }
        let atoms = |name: &str| self.atom(&self.scope.filled(node, name).ok()?);
        let outcome = match configuration_parser::parse(text, lattice, &atoms) {
            Ok(formula) if lattice.depth(formula) > 2 * DEEPEST_NESTING + 2 => {
                Err((0, Fault::TooDeep))
            }
            // YAML has taken the quotes off a lone `"a b"`.
            Err(fault) => atoms(text).ok_or(fault),
            outcome => outcome,
        };
        let formula = outcome.map_err(|(offset, fault)| self.faulty(node, offset, fault))?;
        if lattice.has_conjunction(formula) {
            self.first_conjunction.get_or_insert(node);
        }
        Ok(formula)
    }

    fn faulty(&self, node: Node, offset: usize, fault: Fault) -> Error {
        let (message, help) = match fault {
            Fault::Syntax(message) => (
                message.into(),
                "a configuration looks like `a & (b | c)`; a name with spaces or operators goes in double quotes",
            ),
            Fault::TooDeep => (
                format!("this expression is nested deeper than the limit of {DEEPEST_NESTING}"),
                "a flat `a | b | c` may be of any length",
            ),
            Fault::Unknown(name) => {
                let states = self.names.iter().take(self.own_states);
                let known = states.chain(self.imports.keys().map(String::as_str));
                let near = nearest(&name, known.chain(["top", "bottom"]));
                let near = shown(near.unwrap_or_default());
                (
                    format!("unknown state {}; did you mean {near}?", shown(&name)),
                    "list every state under `states`, if need be as `done: {}`",
                )
            }
        };
        let error = SyntaxError::new(message, help).at(offset);
        self.scope.tree.error_within(node, error)
    }
}

/// Whether the configurations at or below `node` use `name`.
pub(super) fn mentions(tree: &Tree<'_>, node: Node, name: &str) -> bool {
    let Some(text) = tree.scalar(node) else {
        let keys = usize::from(tree.kind(node) == Kind::Map);
        let mut values = tree.children(node).iter().skip(keys).step_by(1 + keys);
        return values.any(|&value| mentions(tree, value, name));
    };
    let is_mentioned = Cell::new(composed(text) == name);
    let note = |atom: &str| {
        is_mentioned.set(is_mentioned.get() || atom == name);
        Some(Configuration::TOP)
    };
    // A fault in the text is reported when it is really read.
    let _ = configuration_parser::parse(text, &mut Lattice::default(), &note);
    is_mentioned.get()
}
