//! A problem in the terms of each peer. Nobody is charged for this.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::path::Path;

use aiabmc::{Format, Model, export_aiger};
use anyhow::{Context, Result};

pub const CIRCUIT: &str = "problem.aig";
pub const LEFT: &str = "left.aut";
pub const RIGHT: &str = "right.aut";
const MOST_STATES: usize = 1_000_000;

/// Writes the circuit, and then the two transition systems unless IA(spec) is too large.
pub fn translate(models: &[Model], folder: &Path) -> Result<()> {
    std::fs::write(
        folder.join(CIRCUIT),
        export_aiger(&models[0], &models[1..])?,
    )?;
    let turn_based = models[0].is_turn_based();
    let left = System::of(&models[0])?.with_refusals(if turn_based {
        Side::TurnBased
    } else {
        Side::Left
    });
    let right = System::of(&Model::conjunction(&models[1..])?)?.with_refusals(Side::Right);
    std::fs::write(folder.join(LEFT), left)?;
    Ok(std::fs::write(folder.join(RIGHT), right)?)
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Left,
    TurnBased,
    Right,
}

/// IA(model).
struct System {
    initial: usize,
    labels: Vec<String>,
    /// By state: pairs of a place in `labels` and a target.
    rows: Vec<Vec<(usize, usize)>>,
}

impl System {
    fn of(model: &Model) -> Result<Self> {
        let text = model
            .to_interface_automaton(MOST_STATES.max(model.state_count() + 1))?
            .write(Format::Aut)?;
        let mut lines = text.lines().map(|line| {
            let (first, rest) = line.split_once('(')?.1.strip_suffix(')')?.split_once(',')?;
            let (middle, last) = rest.rsplit_once(',')?;
            Some((
                first.parse::<usize>().ok()?,
                middle.trim_matches('"'),
                last.parse::<usize>().ok()?,
            ))
        });
        let (initial, _, states) = lines.next().flatten().context("no header")?;
        let mut system = Self {
            initial,
            labels: Vec::new(),
            rows: vec![Vec::new(); states],
        };
        let mut places = BTreeMap::new();
        for line in lines {
            let (source, label, target) = line.context("no transition")?;
            let place = *places.entry(label).or_insert_with(|| {
                system.labels.push(label.into());
                system.labels.len() - 1
            });
            system.rows[source].push((place, target));
        }
        Ok(system)
    }

    /// The system whose plain traces are the input-failure traces: a missing input `?a` becomes the
    /// label `~a`. On the right, that and `?a` lead to a chaotic state.
    fn with_refusals(&self, side: Side) -> String {
        let is_input = |&label: &usize| self.labels[label].starts_with('?');
        let mut inputs: BTreeSet<_> = (0..self.labels.len()).filter(is_input).collect();
        if side == Side::TurnBased {
            // The labels that the model lacks are kept by a state that only loops.
            let entered: BTreeSet<_> = self
                .rows
                .iter()
                .enumerate()
                .flat_map(|(state, row)| {
                    row.iter()
                        .map(|edge| edge.1)
                        .filter(move |&target| target != state)
                })
                .collect();
            inputs = entered
                .iter()
                .chain([&self.initial])
                .flat_map(|&state| &self.rows[state])
                .map(|edge| edge.0)
                .filter(is_input)
                .collect();
        }
        let (sink, mut text, mut count) = (self.rows.len(), String::new(), 0);
        let mut push = |source: usize, label: &str, target: usize| {
            let _ = writeln!(text, "({source},\"{label}\",{target})");
            count += 1;
        };
        let chaos = (side == Side::Right).then(|| {
            (0..self.labels.len())
                .filter(|label| !is_input(label))
                .map(|label| (label, sink))
                .collect()
        });
        for (state, row) in self.rows.iter().chain(&chaos).enumerate() {
            let busy = side == Side::TurnBased
                && row
                    .iter()
                    .any(|(label, _)| !is_input(label) && self.labels[*label] != "!delta");
            row.iter()
                .filter(|(label, _)| !(busy && is_input(label)))
                .for_each(|&(label, target)| push(state, &self.labels[label], target));
            for &input in inputs
                .iter()
                .filter(|&&input| !busy && row.iter().all(|edge| edge.0 != input))
            {
                push(state, &self.labels[input].replacen('?', "~", 1), sink);
                if side == Side::Right {
                    push(state, &self.labels[input], sink);
                }
            }
        }
        format!("des ({},{count},{})\n{text}", self.initial, sink + 1)
    }
}
