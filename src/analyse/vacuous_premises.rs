//! Implications whose premise never holds for an implementation, so that they say nothing of it.
//!
//! That is so if the formula still holds with `false` in place of the conclusion (Beer, Ben-David,
//! Eisner and Rodeh, 1997).

use std::collections::BTreeSet;

use crate::check::vacuity_result::{Doubt, Examination};
use crate::model::Model;
use crate::model::formula::{Connective, Formula, NodeId};

/// The length of a run of the implementation that makes a formula false, if there is one. It gives
/// none if the search was given up.
pub(crate) type ViolationLength<'a> = &'a dyn Fn(&Formula) -> Option<Option<usize>>;

/// Doubts a formula unless some premise of it holds, in some instance that was reached.
pub(crate) fn examine_premises(
    rule: &Model,
    depth: Option<usize>,
    violation_length: ViolationLength<'_>,
    found: &mut Examination,
) {
    let unreached: BTreeSet<_> = found.idle_instances.iter().collect();
    let is_reached = |leaf: &&Model| {
        leaf.metadata
            .instance
            .as_ref()
            .is_none_or(|own| !unreached.contains(own))
    };
    let (mut best, mut idle) = (Exercise::Never, Vec::new());
    for leaf in rule.leaves().into_iter().filter(is_reached) {
        let Some(formula) = leaf.formula() else {
            return;
        };
        let mut premises = Premises {
            violation_length,
            formula,
            depth,
            idle,
        };
        best = best.max(premises.exercise(formula.root()));
        idle = premises.idle;
        if best == Exercise::Fully {
            break;
        }
    }
    found.idle_premises = idle;
    found.doubt = match best {
        Exercise::Never => Some(Doubt::Vacuous),
        Exercise::Unknown => Some(Doubt::Undecided),
        Exercise::BeyondDepth => Some(Doubt::BeyondDepth),
        Exercise::Fully => None,
    };
    if let Some(vacuity) = &mut found.vacuity {
        vacuity.vacuous = best == Exercise::Never;
    }
}

/// How far a part of a formula is put to the test, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exercise {
    Never,
    /// The search was given up.
    Unknown,
    BeyondDepth,
    Fully,
}

/// The premises of one formula that holds, up to the `depth` if there is one.
struct Premises<'a> {
    violation_length: ViolationLength<'a>,
    formula: &'a Formula,
    depth: Option<usize>,
    /// Those that were found never to hold, in the user's words.
    idle: Vec<String>,
}

impl Premises<'_> {
    /// How far `node`, which the formula demands, is put to the test. One conjunct that is will do.
    fn exercise(&mut self, node: NodeId) -> Exercise {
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
        match (self.violation_length)(&stricter) {
            Some(Some(length)) if self.depth.is_some_and(|depth| length > depth) => {
                Exercise::BeyondDepth
            }
            Some(Some(_)) => self.exercise(conclusion),
            Some(None) => {
                self.idle.push(self.formula[premise].phrase.clone());
                Exercise::Never
            }
            None => Exercise::Unknown,
        }
    }
}
