//! A graph to a draft: a Mealy machine, a Moore machine, or a plain automaton.

use ahash::AHashMap;

use super::graph::{self, Graph};
use super::label::{MealyOutputs, Text};
use super::lexer::Kind;
use crate::error::{Error, Result};
use crate::format::Source;
use crate::format::expression::DEEPEST_NESTING;
use crate::format::source::shown;
use crate::lattice::{Configuration, Operator, State};
use crate::model::draft::{Draft, Edge, Key};
use crate::model::names::{Names, StateNames};
use crate::model::{DELTA, Direction};

const LABELS: &str = "label edges `in / out` for a Mealy machine, or `?a` and `!x` for an interface automaton";

#[derive(Clone, Copy)]
enum Role {
    Start,
    Junction(Operator),
    Formula(Configuration),
}

pub(in crate::format) fn read(source: &Source, outputs: &MealyOutputs) -> Result<Draft> {
    let graph = graph::parse(source)?;
    let mut reader = Reader {
        source,
        graph: &graph,
        outputs,
        draft: Draft::new(&source.name),
        names: Names::default(),
        roles: Vec::new(),
        branches: AHashMap::new(),
        transient: AHashMap::new(),
    };
    reader.settings()?;
    reader.assign_roles()?;
    let (mut starts, mut transitions) = (Vec::new(), Vec::new());
    for edge in &graph.edges {
        match reader.roles[edge.from] {
            Role::Start => starts.push(edge),
            Role::Junction(_) => reader.branches.entry(edge.from).or_default().push(edge),
            Role::Formula(formula) => {
                let state =
                    formula.as_state().ok_or_else(|| reader.error(edge, "an edge leaves ⊤ or ⊥", "remove it"))?;
                let text = edge.label.as_deref().map(Text::of).filter(|text| !text.head.trim().is_empty());
                transitions.push((
                    edge,
                    state,
                    text.ok_or_else(|| reader.error(edge, "this edge has no label", LABELS))?,
                ));
            }
        }
    }
    reader.transitions(&transitions)?;
    if starts.is_empty() {
        let example = reader.names.iter().next().unwrap_or("s0");
        let offset = graph.nodes.first().map_or(0, |node| node.offset);
        return Err(source.error(
            offset,
            "the graph has no initial state",
            format!("mark it with an edge from `__start0`: `__start0 -> {example};`"),
        ));
    }
    let initials = starts.into_iter().map(|edge| reader.target(edge, 0)).collect::<Result<Vec<_>>>()?;
    reader.draft.initial = reader.draft.lattice.join(Operator::Or, initials);
    let conjoins = reader.draft.lattice.gates().any(|(operator, _)| operator == Operator::And);
    if let Some((edge, ..)) = transitions.iter().find(|(.., text)| conjoins && special(text) == Some("tau")) {
        return Err(reader.error(
            edge,
            "`tau` is not allowed in a model with a conjunction",
            "keep the two in different files",
        ));
    }
    reader.draft.names = StateNames::Listed(reader.names);
    Ok(reader.draft)
}

type Labelled<'a> = (&'a graph::Edge<'a>, State, Text);

fn special(text: &Text) -> Option<&'static str> {
    ["tau", DELTA, "other_input", "other_output"]
        .into_iter()
        .find(|&name| name == text.head.trim() && text.mealy().is_none())
}

struct Reader<'a> {
    source: &'a Source,
    graph: &'a Graph<'a>,
    outputs: &'a MealyOutputs,
    draft: Draft,
    names: Names,
    roles: Vec<Role>,
    branches: AHashMap<usize, Vec<&'a graph::Edge<'a>>>,
    /// The state that gives one output and goes on as the configuration.
    transient: AHashMap<(Key, Configuration), State>,
}

impl<'a> Reader<'a> {
    fn error(&self, edge: &graph::Edge<'_>, message: impl Into<String>, help: &str) -> Error {
        self.source.error(edge.offset, message, help)
    }

    fn settings(&mut self) -> Result<()> {
        for (name, value) in &self.graph.settings {
            let text = value.unescaped(false);
            match &*name.text {
                "turn_based" => self.draft.turn_based = text == "true",
                "name" => self.draft.heading.name = Some(text.into()),
                "description" => self.draft.heading.description = Some(text.into()),
                section @ ("inputs" | "outputs") => {
                    let direction = if section == "inputs" { Direction::Input } else { Direction::Output };
                    let names = serde_json::from_str::<Vec<String>>(&text)
                        .ok()
                        .filter(|names| names.iter().all(|name| !name.is_empty()));
                    let fault = || {
                        self.source.error(
                            value.offset,
                            format!("`{section}` is no list of names"),
                            "write it as JSON, in a string",
                        )
                    };
                    for name in names.ok_or_else(fault)? {
                        self.draft.key(direction, &name);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn assign_roles(&mut self) -> Result<()> {
        for (identifier, node) in self.graph.identifiers.iter().zip(&self.graph.nodes) {
            self.roles.push(match node.attributes.role.as_deref().map(|role| &*role.text) {
                None if identifier.starts_with("__start") => Role::Start,
                None | Some("state") => Role::Formula(State::new(self.names.add_fresh(identifier)).into()),
                Some("and") => Role::Junction(Operator::And),
                Some("or") => Role::Junction(Operator::Or),
                Some("top") => Role::Formula(Configuration::TOP),
                Some("bottom") => Role::Formula(Configuration::BOTTOM),
                Some(other) => {
                    return Err(self.source.error(
                        node.offset,
                        format!("unknown kind of node {}", shown(other)),
                        "`aia` is state, and, or, top or bottom",
                    ));
                }
            });
        }
        Ok(())
    }

    fn target(&mut self, edge: &graph::Edge<'_>, depth: usize) -> Result<Configuration> {
        let operator = match self.roles[edge.to] {
            Role::Formula(formula) => return Ok(formula),
            Role::Junction(operator) => operator,
            Role::Start => {
                return Err(self.error(
                    edge,
                    "this edge leads to a start marker",
                    "lead it to the initial state itself",
                ));
            }
        };
        let too_deep = |reader: &Self| {
            let message = format!("junctions form a cycle, or are nested deeper than the limit of {DEEPEST_NESTING}");
            reader.error(edge, message, "a cycle must pass through a state")
        };
        if depth == DEEPEST_NESTING {
            return Err(too_deep(self));
        }
        let branches = self.branches.get(&edge.to).cloned().unwrap_or_default();
        let parts = branches.into_iter().map(|branch| self.target(branch, depth + 1)).collect::<Result<Vec<_>>>()?;
        let formula = self.draft.lattice.join(operator, parts);
        if self.draft.lattice.depth(formula) > DEEPEST_NESTING {
            return Err(too_deep(self));
        }
        self.roles[edge.to] = Role::Formula(formula);
        Ok(formula)
    }

    fn transitions(&mut self, transitions: &[Labelled<'a>]) -> Result<()> {
        let Some((first, ..)) = transitions.first() else { return Ok(()) };
        let all = |test: &dyn Fn(&Text) -> bool| transitions.iter().all(|(.., text)| test(text));
        if all(&|text| text.marked().is_some() || special(text).is_some()) {
            return transitions.iter().try_for_each(|transition| self.plain(transition));
        }
        let is_moore = !all(&|text| text.mealy().is_some())
            && transitions.iter().any(|(edge, ..)| self.moore_output(edge.to).is_some());
        if all(&|text| text.has_probability() && (text.head.contains(':') || text.mealy().is_none())) {
            let message = "this is a probabilistic model (an MDP or a Markov chain), which is not supported";
            return Err(self.error(first, message, "drop the probabilities to check it as a nondeterministic model"));
        }
        if !is_moore && all(&|text| text.mealy().is_none() && text.marked().is_none()) {
            let accepts = |node: &graph::Node<'_>| {
                node.attributes.shape.as_ref().is_some_and(|shape| shape.text == "doublecircle")
            };
            let kind = if self.graph.nodes.iter().any(accepts) { "is" } else { "looks like" };
            return Err(self.error(
                first,
                format!("this {kind} a DFA: its edges have neither outputs nor directions"),
                LABELS,
            ));
        }
        self.draft.turn_based = true;
        self.draft.first_transient = Some(State::new(self.names.len()));
        for (edge, state, text) in transitions {
            let entered = self.moore_output(edge.to).filter(|_| is_moore);
            let parts =
                if is_moore { entered.as_deref().map(|output| (vec![text.head.trim()], output)) } else { text.mealy() };
            let several_lines =
                edge.label.as_ref().is_some_and(|label| label.kind == Kind::Quoted) && text.head.trim().contains('\n');
            match parts.filter(|(inputs, _)| !inputs.contains(&"")) {
                Some(_) if several_lines => {
                    return Err(self.error(
                        edge,
                        "this label has several lines",
                        "give each transition an edge of its own",
                    ));
                }
                Some((inputs, output)) => self.exchange(edge, *state, &inputs, output)?,
                None if is_moore => {
                    return Err(self.error(
                        edge,
                        "the state that this edge enters has no output",
                        "label a Moore state `name|output`",
                    ));
                }
                None => {
                    return Err(self.error(
                        edge,
                        format!("the label {} is not of the same kind as the others", shown(&text.head)),
                        LABELS,
                    ));
                }
            }
        }
        Ok(())
    }

    fn moore_output(&self, node: usize) -> Option<String> {
        Text::of(self.graph.nodes[node].attributes.label.as_deref()?).moore_output().map(str::to_owned)
    }

    fn plain(&mut self, (edge, source, text): &Labelled<'a>) -> Result<()> {
        let (direction, name) = text.marked().unwrap_or((Direction::Output, DELTA));
        if name.contains('\n') {
            return Err(self.error(edge, "this label has several lines", "give each transition an edge of its own"));
        }
        let key = match special(text) {
            Some("tau") => Key::TAU,
            Some("other_input") => Key::OTHER_INPUT,
            Some("other_output") => Key::OTHER_OUTPUT,
            _ => self.draft.key(direction, name),
        };
        let target = self.target(edge, 0)?;
        if target.is_bottom() && (direction == Direction::Input || key == Key::OTHER_INPUT) {
            return Err(self.error(
                edge,
                "this edge sends an input to `bottom`, but an input cannot be forbidden",
                "remove the edge",
            ));
        }
        self.draft.edges.push(Edge { source: *source, key, target });
        Ok(())
    }

    /// Adds `?input` for each of `inputs`, followed by the outputs.
    fn exchange(&mut self, edge: &graph::Edge<'_>, source: State, inputs: &[&str], output: &str) -> Result<()> {
        let mut target = self.target(edge, 0)?;
        if target.as_state().is_none() {
            return Err(self.error(edge, "an edge of a Mealy or Moore machine must lead to a state", LABELS));
        }
        let inputs: Vec<_> = inputs.iter().map(|input| self.draft.key(Direction::Input, input)).collect();
        if output == DELTA {
            self.draft.key(Direction::Output, DELTA);
        }
        let names = self.outputs.split(output);
        let keys: Vec<_> = names.iter().map(|name| self.draft.key(Direction::Output, name)).collect();
        for (index, &key) in keys.iter().enumerate().rev() {
            let state = *self.transient.entry((key, target)).or_insert_with(|| {
                let pending = names[index..].iter().take(4).copied().collect::<Vec<_>>().join(",");
                let source =
                    State::new(self.names.add_fresh(&format!("{pending}>{}", self.graph.identifiers.get(edge.to))));
                self.draft.edges.push(Edge { source, key, target });
                source
            });
            target = state.into();
        }
        self.draft.edges.extend(inputs.into_iter().map(|key| Edge { source, key, target }));
        Ok(())
    }
}
