//! Adds the nodes for one operator to a formula. A derived operator, such as `never`, is spelled
//! out in the basic ones, but keeps the user's words.

use crate::logic::syntax::operators::{Binary, Unary};
use crate::logic::syntax::scope::{Parsed, SyntaxError};
use crate::model::alphabet::{Direction, LabelName};
use crate::model::formula::{Atom, Connective, Formula, NodeId};

pub(super) struct Builder<'a> {
    pub(super) formula: &'a mut Formula,
    /// Where the operator and its operands start in the text, and how they read there.
    pub(super) start: usize,
    pub(super) phrase: String,
}

impl Builder<'_> {
    pub(super) fn add(&mut self, connective: Connective) -> Parsed<NodeId> {
        self.add_as(connective, self.phrase.clone())
    }

    fn add_as(&mut self, connective: Connective, phrase: String) -> Parsed<NodeId> {
        let looks_ahead = |&operand: &NodeId| self.formula[operand].looks_ahead;
        if connective.is_past()
            && let Some(operand) = connective.operands().into_iter().find(looks_ahead)
        {
            let operand = &self.formula[operand].phrase;
            let message = format!(
                "`{operand}` speaks of the future, but stands inside a past operator or a count"
            );
            let help = "move the future operator outside";
            return Err(SyntaxError::new(message, help).at(self.start));
        }
        Ok(self.formula.push(connective, phrase))
    }

    /// Adds `not operand`, which the user did not write.
    pub(super) fn negation(&mut self, operand: NodeId) -> Parsed<NodeId> {
        let phrase = format!("not ({})", self.formula[operand].phrase);
        self.add_as(Connective::Not(operand), phrase)
    }

    /// The `operand` reads as `words`. Only `within` has `steps`.
    pub(super) fn unary(
        &mut self,
        operator: Unary,
        steps: u32,
        operand: NodeId,
        words: &str,
    ) -> Parsed<NodeId> {
        let connective = match operator {
            Unary::Not => Connective::Not(operand),
            Unary::Next => Connective::Next(operand),
            Unary::Always => Connective::Always(operand),
            Unary::Eventually => Connective::Eventually(operand),
            Unary::Within => Connective::Within(steps, operand),
            Unary::Previously => Connective::Previously(operand),
            Unary::WeaklyPreviously => {
                let failed = Connective::Previously(self.negation(operand)?);
                Connective::Not(self.add_as(failed, format!("previously not {words}"))?)
            }
            Unary::Once => Connective::Since(self.add(Connective::Constant(true))?, operand),
            Unary::Never => {
                Connective::Always(self.add_as(Connective::Not(operand), format!("not {words}"))?)
            }
            Unary::Historically => {
                let failing = self.add_as(Connective::Not(operand), words.into())?;
                let failed = Connective::Since(self.add(Connective::Constant(true))?, failing);
                Connective::Not(self.add_as(failed, format!("once not {words}"))?)
            }
            Unary::Answered => {
                let delta = Atom::Labels([LabelName::delta()].into());
                let silence = self.add(Connective::Atom(delta))?;
                let waiting = Connective::Unless(self.add(Connective::Not(silence))?, operand);
                Connective::Next(self.add_as(waiting, format!("{words} before silence"))?)
            }
        };
        self.add(connective)
    }

    /// For `Triggered`, `left` is negated already: the nodes above it precede those of `right`.
    pub(super) fn binary(
        &mut self,
        operator: Binary,
        left: NodeId,
        right: NodeId,
    ) -> Parsed<NodeId> {
        let connective = match (operator, &self.formula[left].connective) {
            // This is how formulas from other tools spell the two.
            (Binary::Until, Connective::Constant(true)) => Connective::Eventually(right),
            (Binary::Release, Connective::Constant(false)) => Connective::Always(right),
            (Binary::Until, _) => Connective::Until(left, right),
            (Binary::Release, _) => Connective::Release(left, right),
            (Binary::Unless, _) => Connective::Unless(left, right),
            (Binary::Since, _) => Connective::Since(left, right),
            (Binary::And, _) => Connective::And(vec![left, right]),
            (Binary::Or, _) => Connective::Or(vec![left, right]),
            (Binary::Implies, _) => Connective::Implies(left, right),
            (Binary::Iff | Binary::Xnor, _) => Connective::Iff(left, right),
            (Binary::Xor, _) => Connective::Iff(left, self.negation(right)?),
            (Binary::Triggered, _) => {
                let failed = Connective::Since(left, self.negation(right)?);
                Connective::Not(self.add_as(failed, format!("not ({})", self.phrase))?)
            }
        };
        self.add(connective)
    }

    /// `a/x`, which is `x and (not input since a)`. The `input` reads as `words`.
    pub(super) fn exchange(&mut self, input: Atom, words: &str, output: Atom) -> Parsed<NodeId> {
        let any_input = self.add(Connective::Atom(Atom::Any(Direction::Input)))?;
        let no_input = self.add(Connective::Not(any_input))?;
        let asked = self.add(Connective::Atom(input))?;
        let was_last = self.add_as(Connective::Since(no_input, asked), format!("after {words}"))?;
        let answer = self.add(Connective::Atom(output))?;
        self.add(Connective::And(vec![was_last, answer]))
    }
}
