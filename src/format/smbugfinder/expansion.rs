//! The states of a pattern: pairs of a node and a valuation of the registers.
//!
//! They do not depend on the labels of the run, so a pattern that is read again over a wider alphabet keeps them.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;

use crate::format::graph::Edge;
use crate::format::smbugfinder::edge_label::EdgeLabel;
use crate::format::smbugfinder::guard::Valuation;
use crate::format::smbugfinder::pattern_language::Value;
use crate::logic::syntax::scope::SyntaxError;

const MOST_STATES: usize = 100_000;
const MOST_TRANSITIONS: usize = 2_000_000;

/// One state of the expanded pattern.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct RegisterState<'a> {
    pub(super) node: usize,
    pub(super) valuation: Valuation<'a>,
}

impl RegisterState<'_> {
    /// At `node`, with no register assigned.
    pub(super) fn at(node: usize) -> Self {
        Self {
            node,
            valuation: Valuation::new(),
        }
    }

    /// Its name, like `sent[x=A,y=B]` where the node is called `sent`.
    pub(super) fn name(&self, node: &str) -> String {
        if self.valuation.is_empty() {
            return node.into();
        }
        let spell = |(register, value): (&&str, &Value<'_>)| format!("{register}={}", value.text);
        let values: Vec<_> = self.valuation.iter().map(spell).collect();
        format!("{node}[{}]", values.join(","))
    }
}

/// An edge with its parsed label.
#[derive(Clone, Copy)]
pub(super) struct Arrow<'a> {
    pub(super) edge: &'a Edge,
    pub(super) label: &'a EdgeLabel<'a>,
    /// The place of the label among those that are parsed.
    pub(super) label_index: usize,
}

/// A pattern before it is expanded.
pub(super) struct RegisterAutomaton<'a> {
    /// By node.
    pub(super) leaving: Vec<Vec<Arrow<'a>>>,
    /// By node: whether a run that comes there is faulty.
    pub(super) is_bug: Vec<bool>,
}

impl<'a> RegisterAutomaton<'a> {
    /// Refuses a pattern that may expand beyond the limits, where it names `label_count` labels.
    pub(super) fn check_size(
        &self,
        node_count: usize,
        label_count: usize,
    ) -> Result<(), SyntaxError> {
        let states = self.valuation_count().saturating_mul(node_count);
        let transitions = states.saturating_mul(label_count);
        let excess = if states > MOST_STATES {
            format!("more states than the limit of {MOST_STATES}")
        } else if transitions > MOST_TRANSITIONS {
            format!("more transitions than the limit of {MOST_TRANSITIONS}")
        } else {
            return Ok(());
        };
        let message = format!("with its registers, this pattern may have {excess}");
        let help = "use fewer registers, or keep only the values that the model has";
        Err(SyntaxError::new(message, help))
    }

    /// In how many ways the registers can be filled. Each may also have no value.
    fn valuation_count(&self) -> usize {
        let mut ranges = BTreeMap::<&str, BTreeSet<Value<'_>>>::new();
        for arrow in self.leaving.iter().flatten() {
            let values = arrow.label.values();
            for register in arrow.label.registers() {
                let range = ranges.entry(register).or_default();
                range.extend(values.iter().flatten());
            }
        }
        let sizes = ranges.values().map(|range| range.len() + 1);
        sizes.fold(1, usize::saturating_mul)
    }

    /// The states that edges lead to from `start`, with it. An error is at the offset of its edge.
    pub(super) fn reachable(
        &self,
        start: usize,
    ) -> Result<IndexSet<RegisterState<'a>>, SyntaxError> {
        let mut states = IndexSet::from([RegisterState::at(start)]);
        let mut next = 0;
        while let Some(state) = states.get_index(next).cloned() {
            next += 1;
            if self.is_bug[state.node] {
                continue;
            }
            for arrow in &self.leaving[state.node] {
                for value in arrow.label.values() {
                    states.extend(self.successor(&state, arrow, value)?);
                }
            }
        }
        Ok(states)
    }

    /// Where `arrow` leads `state` on a label whose field is `value`; nowhere if its guard fails.
    pub(super) fn successor(
        &self,
        state: &RegisterState<'a>,
        arrow: &Arrow<'a>,
        value: Option<Value<'a>>,
    ) -> Result<Option<RegisterState<'a>>, SyntaxError> {
        let step = arrow.label.step(&state.valuation, value);
        let Some(valuation) = step.map_err(|error| error.at(arrow.edge.offset))? else {
            return Ok(None);
        };
        let node = arrow.edge.to;
        if self.is_bug[node] {
            // Nothing reads the registers once the bug is complete.
            return Ok(Some(RegisterState::at(node)));
        }
        Ok(Some(RegisterState { node, valuation }))
    }
}
