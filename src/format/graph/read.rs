//! A graph to a parsed model: a Mealy machine, a Moore machine, or a plain automaton.

use std::ops::Range;

use foldhash::HashMap;

use crate::error::{Error, Result};
use crate::format::graph::label::LabelText;
use crate::format::graph::model_kind::{LABELS, Line, ModelKind};
use crate::format::graph::{Edge, Graph, initial_state, settings};
use crate::format::parse::options::ReadOptions;
use crate::format::parse::source::{Source, shown};
use crate::format::yaml::configuration_parser::DEEPEST_NESTING;
use crate::lattice::{Configuration, Operator, State};
use crate::model::alphabet::{DELTA, Direction, OPTIONAL_DELTA};
use crate::model::names::{Names, StateNames, composed};
use crate::model::parsed::{Key, ParsedLabel, ParsedModel};

pub(super) const ONE_EACH: &str = "give each transition an edge of its own";

#[derive(Clone, Copy)]
enum Role {
    Start,
    Junction(Operator),
    Formula(Configuration),
}

/// One line of the label of one edge.
pub(super) struct Arrow<'a> {
    pub(super) edge: &'a Edge,
    pub(super) source: State,
    /// A place in `Reader::lines`.
    pub(super) line: usize,
}

pub(super) struct Reader<'a> {
    pub(super) source: &'a Source,
    pub(super) graph: &'a Graph<'a>,
    /// By label of the graph, until it is split into `lines`.
    texts: Vec<LabelText>,
    pub(super) options: &'a ReadOptions,
    /// What the graph says that it is.
    pub(super) kind: Option<ModelKind>,
    pub(super) parsed: ParsedModel,
    pub(super) names: Names,
    roles: Vec<Role>,
    branches: HashMap<usize, Vec<&'a Edge>>,
    starts: Vec<&'a Edge>,
    pub(super) lines: Vec<Line>,
}

/// Reads a graph whose edges have the labels `texts`.
pub(crate) fn read_graph(
    source: &Source,
    graph: &Graph<'_>,
    texts: Vec<LabelText>,
    options: &ReadOptions,
) -> Result<ParsedModel> {
    let mut parsed = ParsedModel::new(&source.name);
    let settings = settings::read(source, graph, &mut parsed)?;
    let mut options = options.clone();
    if let Some(separator) = settings.separator.filter(|separator| !separator.is_empty()) {
        options.outputs.separator = Some(separator);
    }
    let options = &options;
    let mut reader = Reader {
        source,
        graph,
        texts,
        options,
        kind: settings.kind,
        parsed,
        names: Names::default(),
        roles: Vec::new(),
        branches: HashMap::default(),
        starts: Vec::new(),
        lines: Vec::new(),
    };
    reader.assign_roles()?;
    let arrows = reader.sort_edges()?;
    let output_of = |node| reader.moore_output(node);
    let shown_outputs: Vec<_> = graph.nodes.iter().map(output_of).collect();
    let enters_an_output = |arrow: &&Arrow<'_>| shown_outputs[arrow.edge.to].is_some();
    let entering = arrows.iter().filter(enters_an_output).count();
    let guess = || ModelKind::guess(source, graph, &reader.lines, entering, options);
    match settings.kind.map_or_else(guess, Ok)? {
        ModelKind::Plain => reader.plain(&arrows)?,
        ModelKind::Mealy => reader.mealy(&arrows, settings.greeting.as_deref())?,
        ModelKind::Moore => reader.moore(&arrows, &shown_outputs)?,
    }
    Ok(reader.parsed)
}

impl<'a> Reader<'a> {
    pub(super) fn error(&self, edge: &Edge, message: impl Into<String>, help: &str) -> Error {
        self.source.error(edge.offset, message, help)
    }

    /// The error for a label that is not like the others.
    pub(super) fn misfit(&self, line: &Line) -> Error {
        let label = shown(&line.text.head);
        let message = format!("the label {label} is not of the same kind as the others");
        self.source.error(line.offset, message, LABELS)
    }

    /// Sets the start arrows and the branches of junctions aside, and gives the transitions.
    fn sort_edges(&mut self) -> Result<Vec<Arrow<'a>>> {
        let mut arrows = Vec::with_capacity(self.graph.edges.len());
        let mut lines_of_label = vec![None; self.texts.len()];
        for edge in &self.graph.edges {
            match self.roles[edge.from] {
                Role::Start => self.starts.push(edge),
                Role::Junction(_) => self.branches.entry(edge.from).or_default().push(edge),
                Role::Formula(formula) => {
                    let source = formula
                        .as_state()
                        .ok_or_else(|| self.error(edge, "an edge leaves ⊤ or ⊥", "remove it"))?;
                    let lines = edge.label.map_or(0..0, |label| {
                        let add_lines = || self.add_lines(label, edge);
                        Range::clone(lines_of_label[label as usize].get_or_insert_with(add_lines))
                    });
                    if lines.is_empty() {
                        return Err(self.error(edge, "this edge has no label", LABELS));
                    }
                    for line in lines {
                        self.lines[line].uses += 1;
                        arrows.push(Arrow { edge, source, line });
                    }
                }
            }
        }
        Ok(arrows)
    }

    /// Gives the places of the lines of `label`, which `edge` is the first to have.
    fn add_lines(&mut self, label: u32, edge: &Edge) -> Range<usize> {
        let first = self.lines.len();
        let texts = std::mem::take(&mut self.texts[label as usize]).into_lines();
        self.lines.extend(texts.into_iter().map(|text| Line {
            text,
            uses: 0,
            offset: edge.offset,
        }));
        first..self.lines.len()
    }

    /// Where the model may start, each with its node.
    pub(super) fn initials(&mut self) -> Result<Vec<(usize, Configuration)>> {
        let mut edges: Vec<_> = self.starts.iter().map(|&edge| *edge).collect();
        if edges.is_empty() {
            let wanted = self.options.initial.as_deref();
            let warnings = &mut self.parsed.warnings;
            let node = initial_state::without_arrow(self.source, self.graph, wanted, warnings)?;
            edges.push(Edge {
                from: node,
                to: node,
                label: None,
                offset: self.graph.nodes[node].offset,
            });
        }
        for edge in &self.starts {
            let [tail, head] = [edge.from, edge.to].map(|node| self.graph.identifiers.get(node));
            if !initial_state::is_start_name(tail) {
                let (file, tail, head) = (&self.source.name, shown(tail), shown(head));
                let warning =
                    format!("{file}: starts in {head}, where the arrow from {tail} leads");
                self.parsed.warnings.push(warning);
            }
        }
        let mut initials = Vec::new();
        for edge in &edges {
            initials.push((edge.to, self.target(edge, 0)?));
        }
        let choices = initials.iter().map(|&(_, initial)| initial);
        self.parsed.initial = self.parsed.lattice.join(Operator::Or, choices);
        Ok(initials)
    }

    /// Tells the states from the other nodes, and numbers them.
    fn assign_roles(&mut self) -> Result<()> {
        let tails = initial_state::arrow_tails(self.graph);
        for (identifier, node) in self.graph.identifiers.iter().zip(&self.graph.nodes) {
            let role = match node.attributes.role.as_deref().map(|role| &*role.text) {
                None if tails[self.roles.len()] => Role::Start,
                None | Some("state") => {
                    Role::Formula(State::new(self.names.add_fresh(identifier)).into())
                }
                Some("and") => Role::Junction(Operator::And),
                Some("or") => Role::Junction(Operator::Or),
                Some("top") => Role::Formula(Configuration::TOP),
                Some("bottom") => Role::Formula(Configuration::BOTTOM),
                Some(other) => {
                    let message = format!("unknown kind of node {}", shown(other));
                    let help = "`aia` is state, and, or, top or bottom";
                    return Err(self.source.error(node.offset, message, help));
                }
            };
            self.roles.push(role);
        }
        Ok(())
    }

    /// The configuration that `edge` leads to. It lies behind `depth` junctions.
    pub(super) fn target(&mut self, edge: &Edge, depth: usize) -> Result<Configuration> {
        let operator = match self.roles[edge.to] {
            Role::Formula(formula) => return Ok(formula),
            Role::Junction(operator) => operator,
            Role::Start => {
                let message = "this edge leads to a start marker";
                let help = "lead it to the initial state itself";
                return Err(self.error(edge, message, help));
            }
        };
        let too_deep = |reader: &Self| {
            let message = format!(
                "junctions form a cycle, or are nested deeper than the limit of {DEEPEST_NESTING}"
            );
            reader.error(edge, message, "a cycle must pass through a state")
        };
        if depth == DEEPEST_NESTING {
            return Err(too_deep(self));
        }
        let branches = self.branches.get(&edge.to).cloned().unwrap_or_default();
        let part = |branch| self.target(branch, depth + 1);
        let parts: Result<Vec<_>> = branches.into_iter().map(part).collect();
        let formula = self.parsed.lattice.join(operator, parts?);
        if self.parsed.lattice.depth(formula) > DEEPEST_NESTING {
            return Err(too_deep(self));
        }
        self.roles[edge.to] = Role::Formula(formula);
        Ok(formula)
    }

    /// Reads an interface automaton.
    fn plain(&mut self, arrows: &[Arrow<'a>]) -> Result<()> {
        let keys = (0..self.lines.len())
            .map(|line| self.plain_key(line))
            .collect::<Result<Vec<_>>>()?;
        for &Arrow { edge, source, line } in arrows {
            let (key, target) = (keys[line], self.target(edge, 0)?);
            let may_be_input = |label: &ParsedLabel| label.direction != Some(Direction::Output);
            if target.is_bottom()
                && (key == Key::OTHER_INPUT || self.parsed.label(key).is_some_and(may_be_input))
            {
                let message =
                    "this edge sends an input to `bottom`, but an input cannot be forbidden";
                return Err(self.error(edge, message, "remove the edge"));
            }
            self.parsed.add_edge(source, key, target);
        }
        self.initials()?;
        let is_and = |(operator, _)| operator == Operator::And;
        let conjoins = self.parsed.lattice.gates().any(is_and);
        if let Some(line) = keys.iter().position(|&key| conjoins && key == Key::TAU) {
            let message = "`tau` is not allowed in a model with a conjunction";
            let help = "keep the two in different files";
            return Err(self.source.error(self.lines[line].offset, message, help));
        }
        self.parsed.forbids_hiding = conjoins;
        self.parsed.names = StateNames::Listed(std::mem::take(&mut self.names));
        Ok(())
    }

    fn plain_key(&mut self, line: usize) -> Result<Key> {
        let line @ Line { text, offset, .. } = &self.lines[line];
        let is_guess = self.kind.is_none();
        let (direction, name) = match (text.special(), text.marked()) {
            (Some("tau"), _) => return Ok(Key::TAU),
            (Some("other_input"), _) => return Ok(Key::OTHER_INPUT),
            (Some("other_output"), _) => return Ok(Key::OTHER_OUTPUT),
            (Some(OPTIONAL_DELTA), _) => return Ok(self.parsed.optional_delta()),
            (Some(_), _) => return Ok(self.parsed.key(Direction::Output, DELTA)),
            _ if is_guess && text.is_clearly_mealy() => return Err(self.misfit(line)),
            (_, Some((direction, name))) => (Some(direction), name),
            _ if self.options.gives_directions() && !text.is_broken() => (None, text.head.trim()),
            _ => return Err(self.misfit(line)),
        };
        if is_guess && text.is_list() {
            let message = format!("{} looks like several labels", shown(&text.head));
            let setting = self.graph.declaring(&["plain"]);
            let help = format!("{ONE_EACH}; if it is one name, put {setting}");
            return Err(self.source.error(*offset, message, help));
        }
        Ok(self.parsed.key_of(ParsedLabel {
            direction,
            name: composed(name).into(),
            hideable: true,
        }))
    }
}
