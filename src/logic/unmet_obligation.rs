//! Why a trace breaks a formula: which obligation arose when, and was not met.

use crate::logic::evaluate::{Evaluation, Truth};
use crate::model::alphabet::{Alphabet, Event};
use crate::model::formula::{Connective, Formula, NodeId};

/// An obligation that a trace did not meet. Steps are those of the trace, counted from 1.
#[derive(Clone, Debug)]
pub(crate) struct UnmetObligation {
    /// None if it stood from the start.
    pub(crate) arose: Option<usize>,
    /// What held then, and so raised it.
    pub(crate) cause: Option<String>,
    pub(crate) obligation: String,
    /// Of an `answered`: what was to come before silence.
    pub(crate) answer: Option<String>,
    /// Whether it concerns later steps too, and not only the past.
    pub(crate) looks_ahead: bool,
    /// The step that settled it; none on an endless trace.
    pub(crate) failed: Option<usize>,
}

/// None if the trace does not make the formula false.
pub(crate) fn find(
    formula: &Formula,
    alphabet: &Alphabet,
    trace: &[Event],
    loop_start: Option<usize>,
) -> Option<UnmetObligation> {
    let evaluate = |length: usize| Evaluation::new(formula, alphabet, &trace[..length], loop_start);
    let mut evaluation = evaluate(trace.len());
    if !evaluation.is_false() {
        return None;
    }
    let mut failed = None;
    if loop_start.is_none() {
        let lengths: Vec<_> = (0..trace.len()).collect();
        let shortest = lengths.partition_point(|&length| !evaluate(length).is_false());
        evaluation = evaluate(shortest);
        failed = Some(shortest);
    }
    let mut descent = Descent {
        formula,
        evaluation,
        node: formula.root(),
        position: 0,
        has_moved: false,
        cause: None,
    };
    while descent.step().is_some() {}
    let node = descent.node;
    let is_raised = descent.has_moved || descent.cause.is_some();
    Some(UnmetObligation {
        arose: is_raised.then(|| descent.evaluation.steps[descent.position]),
        cause: descent.cause,
        obligation: formula[node].phrase.clone(),
        answer: awaited_answer(formula, node),
        looks_ahead: formula[node].looks_ahead,
        failed,
    })
}

/// The operand of `node`, if that is an `answered`.
fn awaited_answer(formula: &Formula, node: NodeId) -> Option<String> {
    let Connective::Next(waiting) = formula[node].connective else {
        return None;
    };
    let Connective::Unless(speaking, answer) = formula[waiting].connective else {
        return None;
    };
    // The parser gives the nodes that it adds the words of the whole.
    (formula[speaking].phrase == formula[node].phrase).then(|| formula[answer].phrase.clone())
}

/// A walk down the formula. Invariant: `node` is false at `position`.
struct Descent<'a> {
    formula: &'a Formula,
    evaluation: Evaluation,
    node: NodeId,
    position: usize,
    has_moved: bool,
    cause: Option<String>,
}

impl Descent<'_> {
    /// Goes to the operand that is to blame, if one alone is and naming it says more.
    fn step(&mut self) -> Option<()> {
        let formula = self.formula;
        let is_false = |node, position| self.evaluation.at(node, position) == Truth::False;
        match &formula[self.node].connective {
            &Connective::Implies(condition, consequence) if !formula[condition].looks_ahead => {
                self.cause = Some(formula[condition].phrase.clone());
                self.node = consequence;
            }
            &Connective::Implies(_, consequence) => self.node = consequence,
            Connective::And(operands) if formula[self.node].looks_ahead => {
                let is_to_blame = |&&operand: &&NodeId| is_false(operand, self.position);
                self.node = *operands.iter().find(is_to_blame)?;
            }
            Connective::Or(operands) => {
                // `not p or q` is how other tools write an implication.
                let &[first, consequence] = &operands[..] else {
                    return None;
                };
                let Connective::Not(condition) = formula[first].connective else {
                    return None;
                };
                self.cause = Some(formula[condition].phrase.clone());
                self.node = consequence;
            }
            &Connective::Always(body) if self.has_parts(body) => {
                let mut later = self.position..self.evaluation.steps.len();
                self.position = later.find(|&position| is_false(body, position))?;
                self.node = body;
                self.has_moved = true;
                self.cause = None;
            }
            _ => return None,
        }
        Some(())
    }

    /// Whether `node` raises obligations of its own, unlike a plain ban.
    fn has_parts(&self, node: NodeId) -> bool {
        match self.formula[node].connective {
            Connective::Implies(..) => true,
            Connective::Not(_) => false,
            _ => self.formula[node].looks_ahead,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::tests::{events, load};

    #[test]
    fn it_tells_when_the_obligation_arose_and_when_it_failed() {
        let [model] = load(["formula: always (a? -> next x!)\noutputs: [x, y]"]);
        let blame = |trace| {
            find(
                model.formula().unwrap(),
                model.alphabet(),
                &events(&model, trace),
                None,
            )
        };
        assert!(blame("?a !x").is_none());
        let unmet = blame("?a !x ?a !y !y").unwrap();
        assert_eq!((unmet.arose, unmet.failed), (Some(3), Some(4)));
        assert_eq!(unmet.cause.as_deref(), Some("a?"));
        assert_eq!(unmet.obligation, "next x!");
    }
}
