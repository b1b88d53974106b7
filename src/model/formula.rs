//! A temporal formula as data. `logic` reads, compiles and evaluates it.
//!
//! Invariant: the nodes form a tree in post-order, so those below a node directly precede it, and
//! the root is the last. No future operator lies below a past one.

use std::collections::BTreeSet;
use std::ops::{Index, RangeInclusive};

use bit_set::BitSet;

use crate::model::alphabet::{Alphabet, Direction, Label, LabelName};
use crate::model::projection::Projection;

/// A node of one [`Formula`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub(crate) usize);

/// What a formula can tell of one step.
#[derive(Clone, Debug)]
pub(crate) enum Letter {
    Named(LabelName),
    /// Any label that neither the formula nor its projection names.
    Other(Direction),
}

impl Letter {
    pub(crate) fn direction(&self) -> Direction {
        match self {
            Self::Named(label) => label.direction,
            Self::Other(direction) => *direction,
        }
    }
}

/// The steps at which an atomic proposition holds.
#[derive(Clone, Debug)]
pub(crate) enum Atom {
    Labels(BTreeSet<LabelName>),
    /// Any input, or any output but `delta`.
    Any(Direction),
}

impl Atom {
    pub(crate) fn holds_at(&self, letter: &Letter) -> bool {
        match (self, letter) {
            (Self::Labels(labels), Letter::Named(label)) => labels.contains(label),
            (Self::Labels(_), Letter::Other(_)) => false,
            (Self::Any(direction), Letter::Named(label)) => {
                label.direction == *direction && !label.is_delta()
            }
            (Self::Any(direction), Letter::Other(other)) => direction == other,
        }
    }
}

/// `count(counted since reset)`, with its comparison.
#[derive(Clone, Debug)]
pub(crate) struct Count {
    pub(crate) counted: NodeId,
    pub(crate) reset: Option<NodeId>,
    /// The comparison holds from `least` on, and if there is an `end`, below that.
    pub(crate) least: u32,
    pub(crate) end: Option<u32>,
}

impl Count {
    pub(crate) fn accepts(&self, count: u32) -> bool {
        count >= self.least && self.end.is_none_or(|end| count < end)
    }

    /// Higher counts need not be told from this one.
    pub(crate) fn ceiling(&self) -> u32 {
        self.end.unwrap_or(self.least)
    }
}

/// An operator, with its operands.
#[derive(Clone, Debug)]
pub(crate) enum Connective {
    Constant(bool),
    Atom(Atom),
    Not(NodeId),
    And(Vec<NodeId>),
    Or(Vec<NodeId>),
    Implies(NodeId, NodeId),
    Iff(NodeId, NodeId),
    Next(NodeId),
    Always(NodeId),
    Eventually(NodeId),
    Within(u32, NodeId),
    Until(NodeId, NodeId),
    Unless(NodeId, NodeId),
    Release(NodeId, NodeId),
    Previously(NodeId),
    Since(NodeId, NodeId),
    Count(Count),
}

impl Connective {
    pub(crate) fn operands(&self) -> Vec<NodeId> {
        match *self {
            Self::Constant(_) | Self::Atom(_) => Vec::new(),
            Self::And(ref operands) | Self::Or(ref operands) => operands.clone(),
            Self::Not(only)
            | Self::Next(only)
            | Self::Always(only)
            | Self::Eventually(only)
            | Self::Within(_, only)
            | Self::Previously(only) => vec![only],
            Self::Implies(left, right)
            | Self::Iff(left, right)
            | Self::Until(left, right)
            | Self::Unless(left, right)
            | Self::Release(left, right)
            | Self::Since(left, right) => vec![left, right],
            Self::Count(Count { counted, reset, .. }) => {
                [counted].into_iter().chain(reset).collect()
            }
        }
    }

    pub(crate) fn is_future(&self) -> bool {
        let is_unary = matches!(
            self,
            Self::Next(_) | Self::Always(_) | Self::Eventually(_) | Self::Within(..)
        );
        is_unary || matches!(self, Self::Until(..) | Self::Unless(..) | Self::Release(..))
    }

    /// Whether the claim that it `holds`, or that it does not, is failed by putting it off for ever.
    pub(crate) fn is_promise(&self, holds: bool) -> bool {
        match self {
            Self::Until(..) | Self::Eventually(_) => holds,
            Self::Always(_) | Self::Unless(..) | Self::Release(..) => !holds,
            _ => false,
        }
    }

    pub(crate) fn is_past(&self) -> bool {
        matches!(self, Self::Previously(_) | Self::Since(..) | Self::Count(_))
    }
}

/// Nodes of one formula, each with the polarity in which it occurs: it must be true, or false.
#[derive(Clone, Debug, Default)]
pub(crate) struct Polarities(BitSet);

impl Polarities {
    pub(crate) fn contains(&self, node: NodeId, value: bool) -> bool {
        self.0.contains(2 * node.0 + usize::from(value))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn insert(&mut self, node: NodeId, value: bool) {
        self.0.insert(2 * node.0 + usize::from(value));
    }

    /// Adds the operands of a `connective` that must have this `value`.
    fn add_below(&mut self, connective: &Connective, value: bool) {
        for operand in connective.operands() {
            match *connective {
                Connective::Not(_) => self.insert(operand, !value),
                Connective::Implies(premise, _) if premise == operand => {
                    self.insert(operand, !value)
                }
                Connective::Iff(..) => {
                    self.insert(operand, true);
                    self.insert(operand, false);
                }
                _ => self.insert(operand, value),
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Node {
    pub(crate) connective: Connective,
    /// How the user wrote it.
    pub(crate) phrase: String,
    /// Whether it, or a node below it, is a future operator.
    pub(crate) looks_ahead: bool,
    /// The first of the nodes below it, or itself.
    first: NodeId,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Formula {
    nodes: Vec<Node>,
    pub(crate) text: String,
    /// It hides `delta` too, unless the formula speaks of silence.
    pub(crate) projection: Projection,
}

impl Index<NodeId> for Formula {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.0]
    }
}

impl Formula {
    /// Adds a node over the trees that were added last.
    pub(crate) fn push(&mut self, connective: Connective, phrase: String) -> NodeId {
        let own = NodeId(self.nodes.len());
        let operands = connective.operands();
        let looks_ahead =
            connective.is_future() || operands.iter().any(|&operand| self[operand].looks_ahead);
        let firsts = operands.iter().map(|&operand| self[operand].first);
        let first = firsts.min().unwrap_or(own);
        self.nodes.push(Node {
            connective,
            phrase,
            looks_ahead,
            first,
        });
        own
    }

    pub(crate) fn root(&self) -> NodeId {
        NodeId(self.nodes.len() - 1)
    }

    pub(crate) fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The numbers of `node` and of all below it.
    pub(crate) fn tree(&self, node: NodeId) -> RangeInclusive<usize> {
        self[node].first.0..=node.0
    }

    /// The nodes within its promises. After its last step a run is held to those alone.
    pub(crate) fn within_promises(&self) -> Polarities {
        self.nodes_below(|connective, value, is_within| is_within || connective.is_promise(value))
    }

    /// The nodes that a `next` or a `within` asks about at a later step.
    pub(crate) fn within_deadlines(&self) -> Polarities {
        self.nodes_below(|connective, _, is_within| match connective {
            Connective::Next(_) | Connective::Within(..) => true,
            _ => is_within && !connective.is_future(),
        })
    }

    /// The operands of each node that `passes_on`, given its polarity and whether it is among them.
    fn nodes_below(&self, passes_on: impl Fn(&Connective, bool, bool) -> bool) -> Polarities {
        let (mut all, mut chosen) = (Polarities::default(), Polarities::default());
        all.insert(self.root(), true);
        for (index, Node { connective, .. }) in self.nodes.iter().enumerate().rev() {
            for value in [true, false] {
                if !all.contains(NodeId(index), value) {
                    continue;
                }
                all.add_below(connective, value);
                if passes_on(connective, value, chosen.contains(NodeId(index), value)) {
                    chosen.add_below(connective, value);
                }
            }
        }
        chosen
    }

    /// The formula with the constant `value` in place of `node`.
    pub(crate) fn with_constant_for(&self, node: NodeId, value: bool) -> Self {
        let mut changed = Self {
            nodes: Vec::new(),
            text: self.text.clone(),
            projection: self.projection.clone(),
        };
        // The nodes below it keep their places, so that the others keep their numbers.
        for (index, old) in self.nodes.iter().enumerate() {
            let connective = if self.tree(node).contains(&index) {
                Connective::Constant(value)
            } else {
                old.connective.clone()
            };
            changed.push(connective, old.phrase.clone());
        }
        changed
    }

    /// Whether it has a `next` or a `within`, and a run may give it no further step.
    pub(crate) fn may_be_left_waiting(&self, has_dead_end: impl FnOnce() -> bool) -> bool {
        let projection = &self.projection;
        let ignores_labels = || {
            !projection.sees_others() || projection.ignored.iter().any(|label| !label.is_delta())
        };
        !self.within_deadlines().is_empty()
            && (ignores_labels() || !self.sees_silence() && has_dead_end())
    }

    /// Whether silence is a step for it.
    pub(crate) fn sees_silence(&self) -> bool {
        self.projection.sees(&LabelName::delta())
    }

    /// Whether `node` is a label, a group or an exchange `a/x`.
    pub(crate) fn is_atom(&self, node: NodeId) -> bool {
        match &self[node].connective {
            Connective::Atom(_) => true,
            // The parser gives the answer of an exchange the words of the whole.
            Connective::And(operands) => self[operands[1]].phrase == self[node].phrase,
            _ => false,
        }
    }

    /// The labels that its atoms name.
    pub(crate) fn named_labels(&self) -> BTreeSet<&LabelName> {
        let mut named = BTreeSet::new();
        for node in &self.nodes {
            if let Connective::Atom(Atom::Labels(labels)) = &node.connective {
                named.extend(labels);
            }
        }
        named
    }

    pub(crate) fn sees(&self, letter: &Letter) -> bool {
        match letter {
            Letter::Named(label) => self.projection.sees(label),
            Letter::Other(_) => self.projection.sees_others(),
        }
    }

    /// `label` as a step of the formula; none if it does not see it.
    pub(crate) fn letter(&self, alphabet: &Alphabet, label: Label) -> Option<Letter> {
        Some(Letter::Named(alphabet.label_name(label))).filter(|letter| self.sees(letter))
    }
}

/// What one state of a formula's automaton stands for.
#[derive(Clone, Debug, Default)]
pub(crate) struct StateObligation {
    /// In the user's words; none for an outermost `always`, which holds of every step.
    pub(crate) phrase: Option<String>,
    /// Whether only an endless run can fail it.
    pub(crate) is_promise: bool,
    /// Whether it counts the steps down to a fault.
    pub(crate) has_deadline: bool,
}

/// A formula beside the automaton that was made of it.
#[derive(Clone, Debug)]
pub(crate) struct CompiledFormula {
    pub(crate) formula: Formula,
    /// By state.
    pub(crate) obligations: Vec<StateObligation>,
}

impl CompiledFormula {
    /// Whether the automaton covers only a part of the formula.
    pub(crate) fn has_promise(&self) -> bool {
        self.obligations
            .iter()
            .any(|obligation| obligation.is_promise)
    }
}
