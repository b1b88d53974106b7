//! A YAML tree to a draft.

use ahash::AHashMap;

use crate::error::{Error, Result};
use crate::format::expression::{self, DEEPEST_NESTING, Fault};
use crate::format::imports::Imports;
use crate::format::source::{Source, shown};
use crate::format::yaml::keys::{Keys, Meaning};
use crate::format::yaml::tree::{Kind, Node, Tree};
use crate::format::yaml::{events, simple};
use crate::lattice::{Configuration, Operator, State};
use crate::model::alphabet::Direction;
use crate::model::draft::{Draft, Edge, Key};
use crate::model::names::{Names, StateNames, composed, nearest};

/// The states whose targets are fetched from memory together.
const BATCH: usize = 64;
const SECTIONS: [&str; 10] = [
    "name",
    "description",
    "inputs",
    "outputs",
    "groups",
    "import",
    "turn_based",
    "initial",
    "states",
    "$schema",
];

pub(in crate::format) fn read(source: &Source, files: &mut dyn Imports) -> Result<Draft> {
    let mut tree = Tree::new(source);
    let mut root = simple::parse(&mut tree);
    if root.is_none() {
        tree = Tree::new(source);
        root = events::parse(&mut tree)?;
    }
    let needs = "a model needs at least `initial` and `states`";
    let root = root.ok_or_else(|| source.error(0, "the file is empty but for comments", needs))?;
    let [
        name,
        description,
        inputs,
        outputs,
        groups,
        import,
        turn_based,
        initial,
        states,
        _,
    ] = sections(&tree, root)?;
    let mut reader = ModelReader {
        tree: &tree,
        draft: Draft::new(&source.name),
        keys: Keys::new(&tree),
        names: Names::default(),
        own_states: 0,
        imports: Vec::new(),
        import_index: AHashMap::new(),
        claims: Vec::new(),
        first_tau: None,
        first_conjunction: None,
    };
    let text = |node: Option<Node>, what| {
        node.map(|node| tree.text(node, what).map(|text| text.trim_end().to_owned()))
            .transpose()
    };
    reader.draft.heading.name = text(name, "`name`")?.filter(|name| !name.is_empty());
    reader.draft.heading.description =
        text(description, "`description`")?.filter(|text| !text.is_empty());
    reader.draft.turn_based = turn_based.map_or(Ok(false), |node| flag(&tree, node))?;
    for (direction, list) in [(Direction::Input, inputs), (Direction::Output, outputs)] {
        list.map_or(Ok(()), |list| {
            reader.keys.declare(&mut reader.draft, direction, list)
        })?;
    }
    groups.map_or(Ok(()), |groups| {
        reader.keys.declare_groups(&mut reader.draft, groups)
    })?;
    let initial = initial.ok_or_else(|| tree.error(root, "the key `initial` is missing", needs))?;
    let states = states.map_or(Ok(&[][..]), |states| {
        tree.pairs(states, "`states`", "idle: {coin?: paid}")
    })?;
    reader.list_states(states, files)?;
    import.map_or(Ok(()), |import| reader.import(import, files))?;
    reader.draft.initial = reader.configuration(initial)?;
    for (index, &[_, body]) in states.iter().enumerate() {
        if index.is_multiple_of(BATCH) {
            let targets = states[index..]
                .iter()
                .take(BATCH)
                .flat_map(|&[_, body]| tree.children(body).iter().skip(1).step_by(2));
            reader
                .names
                .prefetch(targets.filter_map(|&target| tree.scalar(target)));
        }
        reader.state(State::new(index), body)?;
    }
    if let (Some(tau), Some(conjunction)) = (reader.first_tau, reader.first_conjunction) {
        let message = format!(
            "`tau` is not allowed in a model with a conjunction, and line {} has one",
            tree.place(conjunction).line
        );
        return Err(tree.error(
            tau,
            message,
            "move the part with `tau` to a file of its own and import it",
        ));
    }
    reader
        .keys
        .warnings
        .drain(..)
        .for_each(|warning| files.warn(warning));
    reader.draft.names = StateNames::Listed(reader.names);
    Ok(reader.draft)
}

fn sections(tree: &Tree<'_>, root: Node) -> Result<[Option<Node>; SECTIONS.len()]> {
    let mut found = [None; SECTIONS.len()];
    for &[key, value] in tree.pairs(
        root,
        "a model (this file is neither .aut nor DOT)",
        "initial: idle",
    )? {
        let name = tree.text(key, "a key")?;
        let Some(index) = SECTIONS.iter().position(|&section| section == name) else {
            let message = format!(
                "unknown key {}; did you mean `{}`?",
                shown(name),
                nearest(name, SECTIONS).unwrap_or_default()
            );
            return Err(tree.error(
                key,
                message,
                format!("the keys of a model are {}", SECTIONS[..9].join(", ")),
            ));
        };
        if found[index].replace(value).is_some() {
            return Err(tree.error(
                key,
                format!("the key `{name}` is repeated"),
                "keep one of the two",
            ));
        }
    }
    Ok(found)
}

fn flag(tree: &Tree<'_>, node: Node) -> Result<bool> {
    let text = tree.text(node, "`turn_based`")?.to_ascii_lowercase();
    text.parse().map_err(|_| {
        tree.error(
            node,
            "`turn_based` is neither true nor false",
            "write `turn_based: true`",
        )
    })
}

/// The state that last gave a key a target, and the key of the file by which it did.
#[derive(Clone, Copy)]
struct Claim {
    state: State,
    by: Node,
    by_group: bool,
}

struct ModelReader<'a> {
    tree: &'a Tree<'a>,
    draft: Draft,
    keys: Keys<'a>,
    /// The file's own states, then the imported ones.
    names: Names,
    own_states: usize,
    imports: Vec<&'a str>,
    import_index: AHashMap<String, Configuration>,
    claims: Vec<Option<Claim>>,
    first_tau: Option<Node>,
    first_conjunction: Option<Node>,
}

impl ModelReader<'_> {
    fn list_states(&mut self, states: &[[Node; 2]], files: &mut dyn Imports) -> Result<()> {
        let tree = self.tree;
        self.names = Names::with_capacity(states.len());
        self.own_states = states.len();
        for (index, &[key, _]) in states.iter().enumerate() {
            let name = tree.text(key, "a state's name")?;
            let first = self.names.intern(&composed(name));
            if first != index {
                let message = format!(
                    "the state {} is repeated: line {} has it too",
                    shown(name),
                    tree.place(states[first][0]).line
                );
                return Err(tree.error(
                    key,
                    message,
                    "put all its transitions in one place, or rename one of the two",
                ));
            }
            if matches!(name, "top" | "bottom") {
                let place = format!("{}:{}", tree.source.name, tree.place(key).line);
                files.warn(format!(
                    "{place}: a bare `{name}` never means the state of that name; write '\"{name}\"' for it"
                ));
            }
        }
        Ok(())
    }

    fn import(&mut self, imports: Node, files: &mut dyn Imports) -> Result<()> {
        let tree = self.tree;
        for &[key, path] in tree.pairs(imports, "`import`", "tea: tea.yaml")? {
            let name = tree.text(key, "an import's name")?;
            if self.atom(&composed(name)).is_some() || matches!(name, "top" | "bottom") {
                let message = format!(
                    "the name {} is repeated: it is already a state, an import or a constant",
                    shown(name)
                );
                return Err(tree.error(key, message, "give the import another name"));
            }
            let other = files.import(
                tree.source,
                tree.text(path, "an import's file")?,
                &|message, help| tree.error(path, message, help),
            )?;
            if other.turn_based && !self.draft.turn_based {
                files.warn(format!(
                    "{} is turn-based, but {}, which imports it, is not; as an implementation it needs `turn_based: true`",
                    other.heading.source, tree.source.name
                ));
            }
            let initial = self.draft.embed(&other, name, &mut self.names);
            let conjoins = other
                .lattice
                .gates()
                .any(|(operator, _)| operator == Operator::And);
            self.first_conjunction = self.first_conjunction.or(conjoins.then_some(path));
            self.import_index.insert(composed(name).into(), initial);
            self.imports.push(name);
        }
        Ok(())
    }

    #[inline]
    fn atom(&self, name: &str) -> Option<Configuration> {
        atom(&self.names, self.own_states, &self.import_index, name)
    }

    /// Adds the edges of `state`: own keys win over groups, and wildcards take the rest.
    fn state(&mut self, state: State, body: Node) -> Result<()> {
        let tree = self.tree;
        let (mut groups, mut other) = (Vec::new(), None);
        for &[by, value] in tree.pairs(body, "a state", "idle: {coin?: paid}")? {
            let meaning = self.keys.meaning(&mut self.draft, by)?;
            let target = self.configuration(value)?;
            match meaning {
                Meaning::Single(key) => self.claim(
                    key,
                    Claim {
                        state,
                        by,
                        by_group: false,
                    },
                    target,
                )?,
                Meaning::Group(group) => groups.push((group, by, target)),
                Meaning::Other => {
                    if let Some((first, _)) = other.replace((by, target)) {
                        return Err(self.repeated(first, by));
                    }
                }
            }
        }
        for (index, &(group, by, target)) in groups.iter().enumerate() {
            if let Some(&(_, first, _)) = groups[..index].iter().find(|earlier| earlier.0 == group)
            {
                return Err(self.repeated(first, by));
            }
            for member in 0..self.keys.groups[group].len() {
                self.claim(
                    self.keys.groups[group][member],
                    Claim {
                        state,
                        by,
                        by_group: true,
                    },
                    target,
                )?;
            }
        }
        if let Some((by, target)) = other {
            self.claim(
                Key::OTHER_INPUT,
                Claim {
                    state,
                    by,
                    by_group: true,
                },
                target,
            )?;
            self.claim(
                Key::OTHER_OUTPUT,
                Claim {
                    state,
                    by,
                    by_group: true,
                },
                target,
            )?;
        }
        Ok(())
    }

    fn claim(&mut self, key: Key, claim: Claim, target: Configuration) -> Result<()> {
        let tree = self.tree;
        let name = |node| shown(tree.scalar(node).unwrap_or(""));
        if self.claims.len() <= key.index() {
            self.claims.resize(key.index() + 1, None);
        }
        match self.claims[key.index()].filter(|earlier| earlier.state == claim.state) {
            None => self.claims[key.index()] = Some(claim),
            Some(earlier) if !claim.by_group => return Err(self.repeated(earlier.by, claim.by)),
            Some(earlier) if earlier.by_group => {
                let label = shown(self.draft.label(key).map_or("", |label| &label.name));
                let message = format!(
                    "the groups {} and {} overlap in this state: both hold {label}",
                    name(earlier.by),
                    name(claim.by)
                );
                return Err(tree.error(
                    claim.by,
                    message,
                    format!("give {label} a key of its own here"),
                ));
            }
            Some(_) => return Ok(()),
        }
        if target.is_bottom()
            && (key == Key::OTHER_INPUT
                || self
                    .draft
                    .label(key)
                    .is_some_and(|label| label.direction == Some(Direction::Input)))
        {
            let message = format!(
                "{} sends an input to `bottom`, but an input cannot be forbidden",
                name(claim.by)
            );
            return Err(tree.error(
                claim.by,
                message,
                "leave an input out, or send it to `top`, to say nothing of it; `other_output: bottom` forbids outputs",
            ));
        }
        if key == Key::TAU {
            self.first_tau.get_or_insert(claim.by);
        }
        self.draft.edges.push(Edge {
            source: claim.state,
            key,
            target,
        });
        Ok(())
    }

    fn repeated(&self, first: Node, second: Node) -> Error {
        let (name, line) = (
            shown(self.tree.scalar(second).unwrap_or("")),
            self.tree.place(first).line,
        );
        let message = format!("the key {name} is repeated in this state: line {line} has it too");
        self.tree.error(
            second,
            message,
            "for a choice of targets, write one key with `a | b` or `[a, b]`",
        )
    }

    fn configuration(&mut self, node: Node) -> Result<Configuration> {
        let tree = self.tree;
        if tree.kind(node) == Kind::List {
            let parts: Vec<_> = tree
                .children(node)
                .iter()
                .map(|&item| self.configuration(item))
                .collect::<Result<_>>()?;
            return Ok(self.draft.lattice.join(Operator::Or, parts));
        }
        let text = tree.text(node, "a configuration")?;
        // Most targets are one plain name.
        if text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
            && !matches!(text, "" | "top" | "bottom")
            && let Some(formula) = self
                .atom(text)
                .filter(|formula| formula.as_state().is_some())
        {
            return Ok(formula);
        }
        let atoms = |name: &str| atom(&self.names, self.own_states, &self.import_index, name);
        let parsed = match expression::parse(text, &mut self.draft.lattice, &atoms) {
            Ok(formula) if self.draft.lattice.depth(formula) > 2 * DEEPEST_NESTING + 2 => {
                Err((0, Fault::TooDeep))
            }
            // YAML has taken the quotes off a lone `"a b"`.
            Err(fault) => atoms(&composed(text)).ok_or(fault),
            parsed => parsed,
        };
        let formula = parsed.map_err(|(offset, fault)| self.faulty(node, offset, fault))?;
        if self.draft.lattice.has_conjunction(formula) {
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
                let known = self
                    .names
                    .iter()
                    .take(self.own_states)
                    .chain(self.imports.iter().copied())
                    .chain(["top", "bottom"]);
                let near = shown(nearest(&name, known).unwrap_or_default());
                (
                    format!("unknown state {}; did you mean {near}?", shown(&name)),
                    "list every state under `states`, if need be as `done: {}`",
                )
            }
        };
        self.tree.error_within(node, offset, message, help)
    }
}

#[inline]
fn atom(
    names: &Names,
    own_states: usize,
    imports: &AHashMap<String, Configuration>,
    name: &str,
) -> Option<Configuration> {
    let own = names.find(name).filter(|&index| index < own_states);
    own.map(|index| State::new(index).into())
        .or_else(|| imports.get(name).copied())
}
