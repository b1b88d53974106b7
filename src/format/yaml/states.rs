//! `initial` and `states` to a parsed model.

use crate::error::{Error, Result};
use crate::format::parse::parsed_file::Content;
use crate::format::parse::source::shown;
use crate::format::yaml::configurations::{Configurations, mentions};
use crate::format::yaml::import::Import;
use crate::format::yaml::name_resolution::RuleScope;
use crate::format::yaml::sections::Sections;
use crate::format::yaml::transition_keys::{Keys, Meaning};
use crate::format::yaml::tree::{Node, Tree};
use crate::lattice::{Configuration, State};
use crate::model::alphabet::Direction;
use crate::model::names::StateNames;
use crate::model::parsed::{Key, ParsedModel};

/// The states whose targets are fetched from memory together.
const BATCH: usize = 64;

/// Gives `parsed` the automaton of `rule`, which starts in `initial` and may use `imports`.
pub(super) fn read_states(
    scope: RuleScope<'_>,
    rule: &Sections<'_>,
    initial: Node,
    imports: &[Import],
    parsed: &mut ParsedModel,
) -> Result<()> {
    let tree = scope.tree;
    let states = rule.pairs("states", "idle: {coin?: paid}")?;
    let mut configurations = Configurations::new(scope, states, &mut parsed.warnings)?;
    for import in imports {
        // Rules that are imported for their groups stay out.
        let other = &import.file;
        let uses_it = |node| mentions(tree, node, &import.name);
        let is_used = || uses_it(initial) || rule.get("states").is_some_and(uses_it);
        let has_states = !matches!(other.content, Content::Declarations);
        if other.is_written_automaton() && !parsed.metadata.is_in_catalogue
            || has_states && is_used()
        {
            configurations.embed(import, parsed)?;
        }
    }
    parsed.initial = configurations.read(initial, &mut parsed.lattice)?;
    let mut reader = StateReader {
        tree,
        parsed,
        keys: Keys::new(scope),
        configurations,
        claims: Vec::new(),
        first_tau: None,
    };
    for (index, &[_, body]) in states.iter().enumerate() {
        if index.is_multiple_of(BATCH) {
            let batch = states[index..].iter().take(BATCH);
            let targets =
                batch.flat_map(|&[_, body]| tree.children(body).iter().skip(1).step_by(2));
            let names = targets.filter_map(|&target| tree.scalar(target));
            reader.configurations.names.prefetch(names);
        }
        reader.state(State::new(index), body)?;
    }
    reader.finish()
}

/// The state that last gave a key a target, and the key of the file by which it did.
#[derive(Clone, Copy)]
struct Claim {
    state: State,
    by: Node,
    by_group: bool,
}

impl Claim {
    fn new(state: State, by: Node, by_group: bool) -> Self {
        Self {
            state,
            by,
            by_group,
        }
    }
}

struct StateReader<'a> {
    tree: &'a Tree<'a>,
    parsed: &'a mut ParsedModel,
    keys: Keys<'a>,
    configurations: Configurations<'a>,
    /// By key.
    claims: Vec<Option<Claim>>,
    first_tau: Option<Node>,
}

impl StateReader<'_> {
    fn finish(mut self) -> Result<()> {
        if let (Some(tau), Some(conjunction)) =
            (self.first_tau, self.configurations.first_conjunction)
        {
            let line = self.tree.place(conjunction).line;
            let message = format!(
                "`tau` is not allowed in a model with a conjunction, and line {line} has one"
            );
            let help = "move the part with `tau` to a file of its own and import it";
            return Err(self.tree.error(tau, message, help));
        }
        self.parsed.warnings.append(&mut self.keys.warnings);
        self.parsed.names = StateNames::Listed(self.configurations.names);
        Ok(())
    }

    /// Adds the edges of `state`: own keys win over groups, and wildcards take the rest.
    fn state(&mut self, state: State, body: Node) -> Result<()> {
        let tree = self.tree;
        let (mut groups, mut other) = (Vec::new(), None);
        for &[by, value] in tree.pairs(body, "a state", "idle: {coin?: paid}")? {
            let meaning = self.keys.meaning(self.parsed, by)?;
            let target = self.configurations.read(value, &mut self.parsed.lattice)?;
            match meaning {
                Meaning::Single(key) => self.claim(key, Claim::new(state, by, false), target)?,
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
            if self.keys.groups[group].is_open && !target.is_bottom() {
                self.parsed.with_output_pattern.push(state);
            }
            for member in 0..self.keys.groups[group].keys.len() {
                let key = self.keys.groups[group].keys[member];
                self.claim(key, Claim::new(state, by, true), target)?;
            }
        }
        if let Some((by, target)) = other {
            self.claim(Key::OTHER_INPUT, Claim::new(state, by, true), target)?;
            self.claim(Key::OTHER_OUTPUT, Claim::new(state, by, true), target)?;
        }
        Ok(())
    }

    /// Adds the edge on `key`, unless the state has one already.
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
                let label = shown(self.parsed.label(key).map_or("", |label| &label.name));
                let [one, other] = [earlier.by, claim.by].map(name);
                let message = format!(
                    "the groups {one} and {other} overlap in this state: both hold {label}"
                );
                let help = format!("give {label} a key of its own here");
                return Err(tree.error(claim.by, message, &help));
            }
            Some(_) => return Ok(()),
        }
        let direction = || self.parsed.label(key)?.direction;
        if target.is_bottom() && (key == Key::OTHER_INPUT || direction() == Some(Direction::Input))
        {
            let message =
                name(claim.by) + " sends an input to `bottom`, but an input cannot be forbidden";
            let help = "leave an input out, or send it to `top`, to say nothing of it; `other_output: bottom` forbids outputs";
            return Err(tree.error(claim.by, message, help));
        }
        if key == Key::TAU {
            self.first_tau.get_or_insert(claim.by);
        }
        self.parsed.add_edge(claim.state, key, target);
        Ok(())
    }

    fn repeated(&self, first: Node, second: Node) -> Error {
        let name = shown(self.tree.scalar(second).unwrap_or(""));
        let line = self.tree.place(first).line;
        let message = format!("the key {name} is repeated in this state: line {line} has it too");
        self.tree.error(
            second,
            message,
            "for a choice of targets, write one key with `a | b` or `[a, b]`",
        )
    }
}
