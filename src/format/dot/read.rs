//! A graph to a draft: a Mealy machine, a Moore machine, or a plain automaton.

use ahash::AHashMap;

use crate::error::{Error, Result};
use crate::format::dot::graph::{self, Graph};
use crate::format::dot::label::{MealyOutputs, Text};
use crate::format::dot::style::{LABELS, Labelled, Style, moore_output};
use crate::format::expression::DEEPEST_NESTING;
use crate::format::source::{Source, shown};
use crate::lattice::{Configuration, Operator, State};
use crate::model::alphabet::{DELTA, Direction};
use crate::model::draft::{Draft, Edge, Key};
use crate::model::names::{Names, StateNames};

const ONE_EACH: &str = "give each transition an edge of its own";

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
        style: None,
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
    if let Some((edge, ..)) = transitions.iter().find(|(.., text)| conjoins && text.special() == Some("tau")) {
        return Err(reader.error(
            edge,
            "`tau` is not allowed in a model with a conjunction",
            "keep the two in different files",
        ));
    }
    reader.draft.names = StateNames::Listed(reader.names);
    Ok(reader.draft)
}

/// `__start0`, `__start` or `__start_q1`, but not `__started`.
fn is_start_marker(identifier: &str) -> bool {
    identifier.strip_prefix("__start").is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
}

struct Reader<'a> {
    source: &'a Source,
    graph: &'a Graph<'a>,
    outputs: &'a MealyOutputs,
    /// What the graph says that it is.
    style: Option<Style>,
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
                "turn_based" => {
                    self.draft.turn_based = text.to_ascii_lowercase().parse().map_err(|_| {
                        self.source.error(
                            value.offset,
                            "`turn_based` is neither true nor false",
                            "write `turn_based=true`",
                        )
                    })?
                }
                "aia" => {
                    self.style = Some(Style::named(&text).ok_or_else(|| {
                        let message = format!("unknown kind of graph {}", shown(&text));
                        self.source.error(value.offset, message, "`aia` is plain, mealy or moore")
                    })?)
                }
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
                None if is_start_marker(identifier) => Role::Start,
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
        let style = self.style.map_or_else(|| Style::guess(self.source, self.graph, transitions), Ok)?;
        if style == Style::Plain {
            return transitions.iter().try_for_each(|transition| self.plain(transition));
        }
        self.draft.turn_based = true;
        self.draft.first_transient = Some(State::new(self.names.len()));
        for (edge, state, text) in transitions {
            if text.has_several_lines() || style == Style::Moore && text.is_broken() {
                return Err(self.error(edge, "this label has several lines", ONE_EACH));
            }
            if style == Style::Moore {
                let output = moore_output(self.graph, edge.to).ok_or_else(|| {
                    self.error(
                        edge,
                        "the state that this edge enters has no output",
                        "label a Moore state `name|output`",
                    )
                })?;
                self.exchange(edge, *state, &[text.head.trim()], &output)?;
            } else {
                let parts = text.mealy().filter(|(inputs, _)| !inputs.contains(&""));
                let (inputs, output) = parts.ok_or_else(|| self.misfit(edge, text))?;
                self.exchange(edge, *state, &inputs, output)?;
            }
        }
        Ok(())
    }

    fn misfit(&self, edge: &graph::Edge<'_>, text: &Text) -> Error {
        self.error(edge, format!("the label {} is not of the same kind as the others", shown(&text.head)), LABELS)
    }

    fn plain(&mut self, (edge, source, text): &Labelled<'a>) -> Result<()> {
        let is_guess = self.style.is_none();
        let (direction, name) = (text.special().map(|_| (Direction::Output, DELTA)))
            .or(text.marked().filter(|_| !(is_guess && text.is_clearly_mealy())))
            .ok_or_else(|| self.misfit(edge, text))?;
        if name.contains('\n') {
            return Err(self.error(edge, "this label has several lines", ONE_EACH));
        }
        if is_guess && text.is_list() {
            let help = format!("{ONE_EACH}; if it is one name, put `aia=plain;` in the graph");
            return Err(self.error(edge, format!("{} looks like several labels", shown(&text.head)), &help));
        }
        let key = match text.special() {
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
        // Without `delta`, to say nothing would refine every answer.
        if matches!(output, DELTA | "") {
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
