//! Writes DOT that Graphviz draws and this crate reads back.

use std::fmt::Write;

use ahash::AHashSet;

use crate::error::{Error, Result};
use crate::format::dot::lexer::{Kind, Token};
use crate::format::graph::label::Text;
use crate::format::parse::source::shown;
use crate::lattice::{Configuration, Operator, Shape};
use crate::model::Model;
use crate::model::alphabet::{Direction, Label, OPTIONAL_DELTA};
use crate::model::automaton::Wildcards;
use crate::model::names::quote;

pub(crate) fn write(model: &Model) -> Result<String> {
    let automaton = &*model.automaton;
    let alphabet = &automaton.alphabet;
    let labels: Vec<_> = alphabet
        .labels()
        .iter()
        .map(|&label| edge_label(model, label))
        .collect::<Result<_>>()?;
    let mut writer = Writer {
        model,
        text: "digraph {\n".into(),
        drawn: AHashSet::new(),
        reserved: "__".into(),
    };
    // The nodes that are no states get a prefix that no state has.
    let longest = automaton
        .states()
        .map(|state| {
            model
                .names
                .get(state)
                .bytes()
                .take_while(|&byte| byte == b'_')
                .count()
        })
        .max();
    writer.reserved = "_".repeat(longest.unwrap_or(0).max(1) + 1);
    for (setting, text) in [
        ("name", &model.metadata.name),
        ("description", &model.metadata.description),
    ] {
        text.iter()
            .for_each(|text| writer.line(format_args!("{setting}={}", quote(text))));
    }
    for (setting, direction) in [("inputs", Direction::Input), ("outputs", Direction::Output)] {
        let declared = alphabet
            .of(direction)
            .iter()
            .filter(|&&label| model.declares(label));
        let names: serde_json::Value = declared.map(|&label| alphabet.name(label)).collect();
        writer.line(format_args!("{setting}={}", quote(&names.to_string())));
    }
    writer.line(format_args!("aia=plain"));
    if model.turn_based {
        writer.line(format_args!("turn_based=true"));
    }
    writer.line(format_args!("node [shape=box, style=rounded]"));
    writer.line(format_args!("__start0 [label=\"\", shape=none]"));
    for state in automaton.states() {
        let (node, name) = (
            writer.node(state.into()),
            quote(&model.names.get(state)).replace('&', "&amp;"),
        );
        writer.line(format_args!("{node} [label={name}]"));
    }
    writer.edge("__start0", "\"\"", automaton.initial);
    for state in automaton.states() {
        let from = writer.node(state.into());
        for entry in automaton.written_row(state) {
            writer.edge(&from, &labels[entry.label.index()], entry.target);
        }
        for (name, direction) in [
            ("other_input", Direction::Input),
            ("other_output", Direction::Output),
        ] {
            let target = automaton.wildcards(state).of(direction);
            if target != Wildcards::NONE.of(direction) {
                writer.edge(&from, name, target);
            }
        }
    }
    Ok(writer.text + "}\n")
}

fn edge_label(model: &Model, label: Label) -> Result<String> {
    if model.alphabet().is_optional_delta(label) {
        return Ok(OPTIONAL_DELTA.into());
    }
    if model.alphabet().class_of(label).is_some() {
        // It is on no edge, since only the wildcards cover it.
        return Ok(String::new());
    }
    let name = model.alphabet().name(label);
    let written = quote(&model.alphabet().spell(label));
    let read = Text::of(&Token {
        kind: Kind::Quoted,
        text: written[1..written.len() - 1].into(),
        offset: 0,
    });
    if read.marked() != Some((label.direction(), name)) || name.contains(char::is_control) {
        return Err(Error::Unrepresentable(format!(
            "a DOT file cannot hold the label {}: it would be read as another; YAML can",
            shown(name)
        )));
    }
    Ok(written)
}

struct Writer<'a> {
    model: &'a Model,
    text: String,
    drawn: AHashSet<Configuration>,
    reserved: String,
}

impl Writer<'_> {
    fn line(&mut self, statement: std::fmt::Arguments<'_>) {
        let _ = writeln!(self.text, "  {statement};");
    }

    fn node(&self, formula: Configuration) -> String {
        let name = formula.as_state().map(|state| self.model.names.get(state));
        match name.filter(|name| !name.starts_with("__start") && !name.contains(char::is_control)) {
            Some(name) => quote(&name),
            None => format!("{}{}", self.reserved, self.model.automaton.slot(formula)),
        }
    }

    /// A disjunction is several edges, as in the paper.
    fn edge(&mut self, from: &str, label: &str, target: Configuration) {
        let lattice = &self.model.automaton.lattice;
        let alternatives = if target.is_bottom() {
            &[target][..]
        } else {
            lattice.operands(Operator::Or, &target)
        };
        for &alternative in alternatives {
            let to = self.define(alternative);
            self.line(format_args!("{from} -> {to} [label={label}]"));
        }
    }

    fn define(&mut self, formula: Configuration) -> String {
        let node = self.node(formula);
        let (role, symbol, operands) = match self.model.automaton.lattice.shape(formula) {
            Shape::State(_) => return node,
            _ if !self.drawn.insert(formula) => return node,
            Shape::Constant(true) => ("top", '⊤', &[][..]),
            Shape::Constant(false) => ("bottom", '⊥', &[][..]),
            Shape::Gate(Operator::And, operands) => ("and", '∧', operands),
            Shape::Gate(Operator::Or, operands) => ("or", '∨', operands),
        };
        let shape = if operands.is_empty() {
            "none"
        } else {
            "circle"
        };
        self.line(format_args!(
            "{node} [aia={role}, label=\"{symbol}\", shape={shape}, width=0.3, height=0.3, fixedsize=true]"
        ));
        for &operand in operands {
            let to = self.define(operand);
            self.line(format_args!("{node} -> {to}"));
        }
        node
    }
}
