//! The edges of a graph as the transitions of a Mealy or Moore machine.

use foldhash::HashSet;

use crate::error::{Error, Result};
use crate::format::graph::Node;
use crate::format::graph::label::LabelText;
use crate::format::graph::model_kind::{LABELS, Line, ModelKind};
use crate::format::graph::read::{Arrow, ONE_EACH, Reader};
use crate::format::parse::mealy_builder::{MealyBuilder, SPLIT_CLEARLY, other_reading};
use crate::format::parse::source::shown;
use crate::lattice::{Operator, State};
use crate::model::parsed::OtherReading;

impl<'a> Reader<'a> {
    /// The states that `arrows` lead to.
    fn ends(&mut self, arrows: &[Arrow<'a>]) -> Result<Vec<State>> {
        let message = "an edge of a Mealy or Moore machine must lead to a state";
        let end = |arrow: &Arrow<'a>| {
            let end = self.target(arrow.edge, 0)?.as_state();
            end.ok_or_else(|| self.error(arrow.edge, message, LABELS))
        };
        arrows.iter().map(end).collect()
    }

    fn several_lines(&self, line: &Line) -> Error {
        let message = "this label has several lines";
        self.source.error(line.offset, message, ONE_EACH)
    }

    /// Reads a Mealy machine, which says `greeting` before its first input.
    pub(super) fn mealy(&mut self, arrows: &[Arrow<'a>], greeting: Option<&str>) -> Result<()> {
        let (ends, initials) = (self.ends(arrows)?, self.initials()?);
        let mut parts = Vec::new();
        for line in &self.lines {
            if line.text.has_several_lines() {
                return Err(self.several_lines(line));
            }
            let halves = line.text.mealy();
            let halves = halves.filter(|(inputs, _)| !inputs.contains(&""));
            parts.push(halves.ok_or_else(|| self.misfit(line))?);
        }
        self.parsed.other_readings = self.other_readings(arrows, &parts)?;
        let names = std::mem::take(&mut self.names);
        let mut builder = MealyBuilder::new(&mut self.parsed, &self.options.outputs, names);
        let mut exchanges = Vec::new();
        for (inputs, output) in parts {
            let keys: Vec<_> = inputs.iter().map(|input| builder.input(input)).collect();
            exchanges.push((keys, builder.answer(output)));
        }
        for (arrow, end) in arrows.iter().zip(ends) {
            let (inputs, answer) = &exchanges[arrow.line];
            for &input in inputs {
                builder.add(arrow.source, input, answer, end);
            }
        }
        let greeting = greeting.map(|outputs| builder.answer(outputs));
        let greet = |(_, initial)| match &greeting {
            Some(answer) => builder.greeting(answer, initial),
            None => initial,
        };
        let initials: Vec<_> = initials.into_iter().map(greet).collect();
        builder.finish();
        self.parsed.initial = self.parsed.lattice.join(Operator::Or, initials);
        Ok(())
    }

    /// How else the labels could be split. It is an error if a state gets an input twice by the way taken.
    fn other_readings(
        &self,
        arrows: &[Arrow<'a>],
        parts: &[(Vec<&str>, &str)],
    ) -> Result<Vec<OtherReading>> {
        let mut readings = Vec::new();
        let mut first_of_line = vec![None; self.lines.len()];
        for (index, (line, (inputs, output))) in self.lines.iter().zip(parts).enumerate() {
            for other in line.text.other_splits() {
                first_of_line[index].get_or_insert(readings.len());
                let label = shown(&line.text.head);
                readings.push(other_reading(&label, (inputs[0], output), other));
            }
        }
        let mut given = HashSet::default();
        for arrow in arrows {
            let Some(first) = first_of_line[arrow.line] else {
                continue;
            };
            if !given.insert((arrow.source, parts[arrow.line].0[0])) {
                return Err(self.error(arrow.edge, readings[first].message.clone(), SPLIT_CLEARLY));
            }
        }
        Ok(readings)
    }

    /// The output that a node shows. Where the graph says that it is a Moore machine, a bare label is one.
    pub(super) fn moore_output(&self, node: &Node<'_>) -> Option<String> {
        let text = LabelText::of(node.attributes.label.as_deref()?);
        let whole = (self.kind == Some(ModelKind::Moore)).then(|| text.head.trim());
        text.moore_output().or(whole).map(str::to_owned)
    }

    /// Reads a Moore machine whose nodes show `outputs`.
    pub(super) fn moore(&mut self, arrows: &[Arrow<'a>], outputs: &[Option<String>]) -> Result<()> {
        if let Some(line) = self.lines.iter().find(|line| line.text.is_broken()) {
            return Err(self.several_lines(line));
        }
        let (ends, initials) = (self.ends(arrows)?, self.initials()?);
        let output_of = |node: usize| {
            let Some(output) = &outputs[node] else {
                let offset = self.graph.nodes[node].offset;
                let help = "label a Moore state `name|output`, or put `aia=moore;` in the graph";
                return Err(self.source.error(offset, "this state has no output", help));
            };
            Ok(output.strip_prefix('!').unwrap_or(output))
        };
        let names = std::mem::take(&mut self.names);
        let mut builder = MealyBuilder::new(&mut self.parsed, &self.options.outputs, names);
        for (arrow, end) in arrows.iter().zip(ends) {
            let label = self.lines[arrow.line].text.head.trim();
            let unmarked = label.strip_prefix('?').filter(|name| !name.is_empty());
            let input = builder.input(unmarked.unwrap_or(label));
            let answer = builder.answer(output_of(arrow.edge.to)?);
            builder.add(arrow.source, input, &answer, end);
        }
        let mut greetings = Vec::new();
        for &(node, initial) in initials.iter().filter(|_| self.options.initial_output) {
            let answer = builder.answer(output_of(node)?);
            greetings.push(builder.greeting(&answer, initial));
        }
        builder.finish();
        if self.options.initial_output {
            self.parsed.initial = self.parsed.lattice.join(Operator::Or, greetings);
        } else if let Some(&(node, _)) = initials.first() {
            self.parsed.unsaid_output = outputs[node].clone();
        }
        Ok(())
    }
}
