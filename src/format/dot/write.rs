//! Writes DOT that Graphviz draws and this crate reads back.

use std::fmt::Write;

use foldhash::HashSet;

use crate::error::Result;
use crate::format::write::listing::{declarations, edge_label, titles, wildcards};
use crate::format::write::open_alphabet::without_patterns;
use crate::lattice::{Configuration, Operator, Shape};
use crate::model::Model;
use crate::model::alphabet::Label;
use crate::model::names::quote;
use crate::model::open_alphabet::stand_ins::Silence;

const FORMAT: &str = "a DOT file";

pub(crate) fn write(model: &Model) -> Result<String> {
    let prepared = without_patterns(model, Silence::Possible, "DOT")?;
    let model: &Model = &prepared.with_refusing_alternatives()?;
    let automaton = &*model.automaton;
    let alphabet = &automaton.alphabet;
    let quoted = |&label: &Label| match alphabet.class_of(label) {
        _ if alphabet.is_optional_delta(label) => edge_label(model, label, FORMAT),
        // A stand-in is on no edge, since only the wildcards cover it.
        Some(_) => Ok(String::new()),
        None => Ok(quote(&edge_label(model, label, FORMAT)?)),
    };
    let labels: Vec<_> = alphabet
        .labels()
        .iter()
        .map(quoted)
        .collect::<Result<_>>()?;
    let underscores = |name: &str| name.len() - name.trim_start_matches('_').len();
    let names = automaton.states().map(|state| model.names.get(state));
    let longest = names.map(|name| underscores(&name)).fold(1, usize::max);
    let mut writer = Writer {
        model,
        text: "digraph {\n".into(),
        drawn: HashSet::default(),
        reserved: "_".repeat(longest + 1),
    };
    for (setting, text) in titles(model) {
        writer.line(format_args!("{setting}={}", quote(text)));
    }
    for (setting, labels) in declarations(model) {
        let names: serde_json::Value = labels.iter().map(|&label| alphabet.name(label)).collect();
        writer.line(format_args!("{setting}={}", quote(&names.to_string())));
    }
    writer.line(format_args!("aia=plain"));
    if model.turn_based {
        writer.line(format_args!("turn_based=true"));
    }
    writer.line(format_args!("node [shape=box, style=rounded]"));
    writer.line(format_args!("__start0 [label=\"\", shape=none]"));
    for state in automaton.states() {
        let node = writer.node(state.into());
        let name = quote(&model.names.get(state)).replace('&', "&amp;");
        writer.line(format_args!("{node} [label={name}]"));
    }
    writer.edge("__start0", "\"\"", automaton.initial);
    for state in automaton.states() {
        let from = writer.node(state.into());
        for entry in automaton.written_row(state) {
            writer.edge(&from, &labels[entry.label.index()], entry.target);
        }
        for (key, target) in wildcards(model, state) {
            writer.edge(&from, key, target);
        }
    }
    Ok(writer.text + "}\n")
}

struct Writer<'a> {
    model: &'a Model,
    text: String,
    drawn: HashSet<Configuration>,
    /// A prefix that no state has, for the nodes that are no states.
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

    /// The node of `formula`. A constant or a junction is written when it is first needed.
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
        let is_constant = operands.is_empty();
        let shape = if is_constant { "none" } else { "circle" };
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
