//! The grammar of DOT: tokens to nodes and edges, with defaults and subgraphs worked in.

use std::borrow::Cow;
use std::rc::Rc;

use foldhash::HashMap;

use crate::error::{Error, Result};
use crate::format::dot::fast_edge_parser::SimpleEdge;
use crate::format::dot::lexer::{Kind, Lexer, Token};
use crate::format::graph::attributes::{Assignment, Attributes};
use crate::format::graph::{Graph, Node, Setting};
use crate::format::parse::source::{Source, shown};
use crate::model::names::composed;

const DEEPEST_NESTING: usize = 64;
/// What edges between subgraphs may multiply to.
const LARGEST_EXPANSION: usize = 10_000_000;

/// The default attributes at some place of the file.
#[derive(Clone, Default)]
struct Scope<'a> {
    node: Attributes<'a>,
    edge: Attributes<'a>,
    depth: usize,
    /// The innermost subgraph, as a place in `Parser::subgraphs`; the graph itself is the first.
    owner: usize,
}

/// What a subgraph keeps for when it is opened again.
#[derive(Default)]
struct Subgraph<'a> {
    node: Attributes<'a>,
    edge: Attributes<'a>,
    members: Vec<usize>,
}

pub(crate) fn parse(source: &Source) -> Result<Graph<'_>> {
    let mut lexer = Lexer::new(source);
    let mut parser = Parser {
        source,
        token: lexer.next()?,
        lexer,
        graph: Graph::default(),
        expansion: 0,
        subgraphs: vec![Subgraph::default()],
        named: HashMap::default(),
        label_places: HashMap::default(),
    };
    if parser.token.is_keyword("strict") {
        parser.advance()?;
    }
    if !parser.token.is_keyword("digraph") {
        return Err(parser.expected("`digraph`"));
    }
    parser.advance()?;
    if parser.token.is_identifier() {
        parser.advance()?;
    }
    parser.block(Scope::default())?;
    parser.eat(";")?;
    if parser.token.kind != Kind::End {
        return Err(parser.expected("the end of the file after one graph"));
    }
    Ok(parser.graph)
}

struct Parser<'a> {
    source: &'a Source,
    lexer: Lexer<'a>,
    token: Token<'a>,
    graph: Graph<'a>,
    expansion: usize,
    subgraphs: Vec<Subgraph<'a>>,
    /// By parent and name.
    named: HashMap<(usize, String), usize>,
    /// By whether it is HTML, and its text.
    label_places: HashMap<(bool, Cow<'a, str>), u32>,
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Result<Token<'a>> {
        Ok(std::mem::replace(&mut self.token, self.lexer.next()?))
    }

    fn eat(&mut self, symbol: &str) -> Result<bool> {
        if self.token.is_symbol(symbol) {
            self.advance().map(|_| true)
        } else {
            Ok(false)
        }
    }

    fn expected(&self, what: &str) -> Error {
        let (found, help) = match self.token.kind {
            Kind::End => ("the end of the file".into(), "the file may be cut off"),
            _ => (
                shown(&self.token.text),
                "a model is a `digraph { … }` with edges like `s0 -> s1 [label=\"in / out\"]`",
            ),
        };
        let message = format!("expected {what}, but found {found}");
        self.source.error(self.token.offset, message, help)
    }

    fn identifier(&mut self, what: &str) -> Result<Token<'a>> {
        if self.token.is_identifier() {
            self.advance()
        } else {
            Err(self.expected(what))
        }
    }

    /// `{ … }`; gives the nodes that it mentions.
    fn block(&mut self, mut scope: Scope<'a>) -> Result<Vec<usize>> {
        if scope.depth > DEEPEST_NESTING {
            let message =
                format!("subgraphs are nested deeper than the limit of {DEEPEST_NESTING}");
            let help = "subgraphs only group nodes; leave some out";
            return Err(self.source.error(self.token.offset, message, help));
        }
        if !self.eat("{")? {
            return Err(self.expected("`{`"));
        }
        let mut mentioned = Vec::new();
        while !self.eat("}")? {
            if !self.simple_edges(&scope)? && !self.eat(";")? {
                self.statement(&mut scope, &mut mentioned)?;
            }
        }
        Ok(mentioned)
    }

    fn statement(&mut self, scope: &mut Scope<'a>, mentioned: &mut Vec<usize>) -> Result<()> {
        let mut keywords = ["node", "edge", "graph"].into_iter();
        if let Some(keyword) = keywords.find(|keyword| self.token.is_keyword(keyword)) {
            return self.defaults(scope, keyword);
        }
        let offset = self.token.offset;
        let first = if self.at_subgraph() {
            None
        } else {
            Some(self.identifier("a node, an edge or `}`")?)
        };
        if let Some(name) = &first
            && self.eat("=")?
        {
            let value = Rc::new(self.identifier("a value")?);
            self.add_settings(scope, &[(name.clone(), value)]);
            return Ok(());
        }
        let is_subgraph = first.is_none();
        let mut ends = vec![self.end(scope, first)?];
        while self.eat("->")? {
            ends.push(self.end(scope, None)?);
        }
        let list = self.attributes()?;
        if ends.len() == 1 && !is_subgraph {
            for &node in &ends[0] {
                self.graph.nodes[node].attributes.set(&list);
            }
        }
        let mut attributes = scope.edge.clone();
        attributes.set(&list);
        let label = attributes.label.filter(|_| ends.len() > 1);
        let label = label.map(|label| self.place_of(label));
        for pair in ends.windows(2) {
            self.expand((pair[0].len() * pair[1].len()).saturating_sub(1), offset)?;
            for &from in &pair[0] {
                for &to in &pair[1] {
                    self.graph.add_edge(from, to, label, offset);
                }
            }
        }
        if scope.depth > 0 {
            mentioned.extend(ends.into_iter().flatten());
        }
        Ok(())
    }

    /// Takes a statement like `node [shape=box]`, which starts with `keyword`.
    fn defaults(&mut self, scope: &mut Scope<'a>, keyword: &str) -> Result<()> {
        self.advance()?;
        if !self.token.is_symbol("[") {
            return Err(self.expected(&format!("`[` after the keyword `{keyword}`")));
        }
        let list = self.attributes()?;
        let kept = &mut self.subgraphs[scope.owner];
        let (current, kept) = match keyword {
            "node" => (&mut scope.node, &mut kept.node),
            "edge" => (&mut scope.edge, &mut kept.edge),
            _ => {
                self.add_settings(scope, &list);
                return Ok(());
            }
        };
        current.set(&list);
        kept.set(&list);
        Ok(())
    }

    /// The attributes of a subgraph are about looks.
    fn add_settings(&mut self, scope: &Scope<'a>, list: &[Assignment<'a>]) {
        for (name, value) in list.iter().filter(|_| scope.depth == 0) {
            self.graph.settings.push(Setting {
                name: name.text.to_string(),
                value: value.unescaped(false).into(),
                offset: value.offset,
            });
        }
    }

    /// Takes the edges that stand next in the form that tools write. Gives whether there were any.
    fn simple_edges(&mut self, scope: &Scope<'a>) -> Result<bool> {
        if scope.depth > 0 || self.token.kind != Kind::Bare {
            return Ok(false);
        }
        let text = self.source.text.as_str();
        let mut offset = self.token.offset;
        let mut last_tail = ("", 0);
        while let Some(edge) = SimpleEdge::at(text, offset) {
            if edge.tail != last_tail.0 {
                last_tail = (edge.tail, self.node(scope, edge.tail, offset));
            }
            let to = self.node(scope, edge.head, edge.head_offset);
            let label = match self.label_places.get(&(false, Cow::Borrowed(edge.label))) {
                Some(&place) => place,
                None => self.place_of(Rc::new(Token {
                    kind: Kind::Quoted,
                    text: edge.label.into(),
                    offset: edge.label_offset,
                })),
            };
            self.graph.add_edge(last_tail.1, to, Some(label), offset);
            offset = edge.end;
        }
        if offset == self.token.offset {
            return Ok(false);
        }
        self.lexer.skip_to(offset);
        self.advance()?;
        Ok(true)
    }

    /// The place of the node `name`, which is added if it is new.
    fn node(&mut self, scope: &Scope<'a>, name: &str, offset: usize) -> usize {
        let node = self.graph.identifiers.intern(name);
        if node == self.graph.nodes.len() {
            let attributes = scope.node.clone();
            self.graph.nodes.push(Node { attributes, offset });
        }
        node
    }

    /// The place of an edge's label; it is added if it is new.
    fn place_of(&mut self, label: Rc<Token<'a>>) -> u32 {
        let key = (label.kind == Kind::Html, label.text.clone());
        *self.label_places.entry(key).or_insert_with(|| {
            self.graph.labels.push(label);
            self.graph.labels.len() as u32 - 1
        })
    }

    /// Counts edges or nodes that the file does not spell out.
    fn expand(&mut self, amount: usize, offset: usize) -> Result<()> {
        self.expansion += amount;
        if self.expansion > LARGEST_EXPANSION {
            let message =
                format!("subgraphs expand past the limit of {LARGEST_EXPANSION} edges or nodes");
            let help = "write the edges one by one";
            return Err(self.source.error(offset, message, help));
        }
        Ok(())
    }

    /// Gives its nodes. As in Graphviz, a name that comes again opens the same subgraph again.
    fn subgraph(&mut self, outer: &Scope<'a>) -> Result<Vec<usize>> {
        let (offset, mut place) = (self.token.offset, self.subgraphs.len());
        if self.token.is_keyword("subgraph") {
            self.advance()?;
            if self.token.is_identifier() {
                let name = self.advance()?.unescaped(false).into();
                place = *self.named.entry((outer.owner, name)).or_insert(place);
            }
        }
        if place == self.subgraphs.len() {
            self.subgraphs.push(Subgraph::default());
        }
        self.expand(self.subgraphs[place].members.len(), offset)?;
        let Subgraph { node, edge, .. } = &self.subgraphs[place];
        let mentioned = self.block(Scope {
            node: node.over(&outer.node),
            edge: edge.over(&outer.edge),
            depth: outer.depth + 1,
            owner: place,
        })?;
        let members = &mut self.subgraphs[place].members;
        members.extend(mentioned);
        members.sort_unstable();
        members.dedup();
        Ok(members.clone())
    }

    fn at_subgraph(&self) -> bool {
        self.token.is_keyword("subgraph") || self.token.is_symbol("{")
    }

    /// One end of an edge: a subgraph, or nodes with commas between them. `first` is already taken.
    fn end(&mut self, scope: &Scope<'a>, mut first: Option<Token<'a>>) -> Result<Vec<usize>> {
        if first.is_none() && self.at_subgraph() {
            return self.subgraph(scope);
        }
        let mut nodes = Vec::new();
        loop {
            let name = first.take().map_or_else(|| self.identifier("a node"), Ok)?;
            nodes.push(self.node(scope, &composed(&name.unescaped(false)), name.offset));
            while self.eat(":")? {
                self.identifier("a port")?;
            }
            if !self.eat(",")? {
                return Ok(nodes);
            }
        }
    }

    fn attributes(&mut self) -> Result<Vec<Assignment<'a>>> {
        let mut list = Vec::new();
        while self.eat("[")? {
            while !self.eat("]")? {
                let name = self.identifier("an attribute or `]`")?;
                if !self.eat("=")? {
                    return Err(self.expected("`=`"));
                }
                list.push((name, Rc::new(self.identifier("a value")?)));
                while self.eat(",")? || self.eat(";")? {}
            }
        }
        Ok(list)
    }
}
