//! Implications whose premise never holds for an implementation, so that they say nothing of it.
//!
//! That is so if the formula still holds with `false` in place of the conclusion (Beer, Ben-David,
//! Eisner and Rodeh, 1997).

use crate::check::limits::Limits;
use crate::check::liveness;
use crate::model::automaton::Automaton;
use crate::model::formula::{Connective, Formula, NodeId};

/// In nodes of a product, beside a multiple of the implementation's states.
const MOST_NODES: usize = 200_000;

/// How far a part of a formula is put to the test, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Exercise {
    Never,
    /// The search was given up.
    Unknown,
    BeyondDepth,
    Fully,
}

/// The premises of one formula that holds for `left`, up to the `depth` if there is one.
pub(super) struct Premises<'a> {
    pub(super) left: &'a Automaton,
    pub(super) formula: &'a Formula,
    pub(super) depth: Option<usize>,
    pub(super) limits: Limits,
    /// Those that were found never to hold, in the user's words.
    pub(super) idle: Vec<String>,
}

impl Premises<'_> {
    /// How far `node`, which the formula demands, is put to the test. One conjunct that is will do.
    pub(super) fn exercise(&mut self, node: NodeId) -> Exercise {
        let formula = self.formula;
        match formula[node].connective {
            Connective::And(ref operands) => {
                let each = operands.iter().map(|&operand| self.exercise(operand));
                each.max().unwrap_or(Exercise::Fully)
            }
            Connective::Always(body) | Connective::Next(body) | Connective::Unless(body, _) => {
                self.exercise(body)
            }
            Connective::Implies(premise, conclusion) => self.implication(premise, conclusion),
            Connective::Or(ref operands) => {
                // `not p or q` is also a ban on `p`, which may hold honestly. So its premise is only noted.
                if let (&[_, conclusion], &Connective::Not(premise)) =
                    (&operands[..], &formula[operands[0]].connective)
                    && !formula[premise].looks_ahead
                {
                    self.implication(premise, conclusion);
                }
                Exercise::Fully
            }
            _ => Exercise::Fully,
        }
    }

    fn implication(&mut self, premise: NodeId, conclusion: NodeId) -> Exercise {
        let stricter = self.formula.with_constant_for(conclusion, false);
        let most = MOST_NODES + 4 * self.left.state_count();
        let judged = stricter.within_promises();
        match liveness::violation_length(self.left, &stricter, judged, most, &self.limits) {
            Ok(Some(length)) if self.depth.is_some_and(|depth| length > depth) => {
                Exercise::BeyondDepth
            }
            Ok(Some(_)) => self.exercise(conclusion),
            Ok(None) => {
                self.idle.push(self.formula[premise].phrase.clone());
                Exercise::Never
            }
            Err(_) => Exercise::Unknown,
        }
    }
}
