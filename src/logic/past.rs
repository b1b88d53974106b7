//! What the past operators remember, and how one step changes that.

use crate::model::formula::{Connective, Formula, Letter, NodeId};

/// A number for each past operator below one node, in order: a truth value or a count.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Memory(Vec<u32>);

fn past_operators(formula: &Formula, node: NodeId) -> impl Iterator<Item = NodeId> {
    let below = formula.tree(node).map(NodeId);
    below.filter(|&node| formula[node].connective.is_past())
}

impl Memory {
    /// The memory of `node` before the first step.
    pub(super) fn blank(formula: &Formula, node: NodeId) -> Self {
        Self(past_operators(formula, node).map(|_| 0).collect())
    }

    /// What it holds, in the user's words.
    pub(super) fn phrases(&self, formula: &Formula, node: NodeId) -> Vec<String> {
        let mut phrases = Vec::new();
        let values = past_operators(formula, node).zip(&self.0);
        for (operator, &value) in values.filter(|&(_, &value)| value > 0) {
            let phrase = match &formula[operator].connective {
                Connective::Count(count) => {
                    format!("{value} times {}", formula[count.counted].phrase)
                }
                _ => formula[operator].phrase.clone(),
            };
            if !phrases.contains(&phrase) {
                phrases.push(phrase);
            }
        }
        phrases
    }
}

/// One step, as the nodes below one node see it. Its lists are by node, from the first of those.
pub(super) struct Present {
    first: usize,
    pub(super) is_after_the_end: bool,
    /// Meaningless for a node that looks ahead.
    truths: Vec<bool>,
    remembered: Vec<u32>,
}

impl Present {
    /// Without a `letter`, the run has had its last step, and no atom holds.
    pub(super) fn new(
        formula: &Formula,
        node: NodeId,
        memory: &Memory,
        letter: Option<&Letter>,
    ) -> Self {
        let tree = formula.tree(node);
        let mut present = Self {
            first: *tree.start(),
            is_after_the_end: letter.is_none(),
            truths: Vec::new(),
            remembered: Vec::new(),
        };
        let mut earlier = memory.0.iter().copied();
        for below in &formula.nodes()[tree] {
            let before = below.connective.is_past().then(|| earlier.next());
            let before = before.flatten().unwrap_or(0);
            present.push(&below.connective, before, letter);
        }
        present
    }

    /// Whether `node`, which does not look ahead, holds at this step.
    pub(super) fn holds(&self, node: NodeId) -> bool {
        self.truths[node.0 - self.first]
    }

    /// What `node` must remember for the next step.
    pub(super) fn memory(&self, formula: &Formula, node: NodeId) -> Memory {
        let remembered = |operator: NodeId| self.remembered[operator.0 - self.first];
        Memory(past_operators(formula, node).map(remembered).collect())
    }

    fn push(&mut self, connective: &Connective, before: u32, letter: Option<&Letter>) {
        let remembered = match connective {
            Connective::Previously(operand) => self.holds(*operand).into(),
            Connective::Since(kept, began) => {
                (self.holds(*began) || self.holds(*kept) && before == 1).into()
            }
            Connective::Count(count) if count.reset.is_some_and(|reset| self.holds(reset)) => 0,
            Connective::Count(count) => count
                .ceiling()
                .min(before + u32::from(self.holds(count.counted))),
            _ => 0,
        };
        let truth = match connective {
            Connective::Constant(value) => *value,
            Connective::Atom(atom) => letter.is_some_and(|letter| atom.holds_at(letter)),
            Connective::Not(operand) => !self.holds(*operand),
            Connective::And(operands) => operands.iter().all(|&operand| self.holds(operand)),
            Connective::Or(operands) => operands.iter().any(|&operand| self.holds(operand)),
            Connective::Implies(left, right) => !self.holds(*left) || self.holds(*right),
            Connective::Iff(left, right) => self.holds(*left) == self.holds(*right),
            Connective::Previously(_) => before == 1,
            Connective::Since(..) => remembered == 1,
            Connective::Count(count) => count.accepts(remembered),
            _ => false,
        };
        self.truths.push(truth);
        self.remembered.push(remembered);
    }
}
