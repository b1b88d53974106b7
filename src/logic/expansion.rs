//! The expansion laws, such as `always p = p and next always p`: the obligations that are left of
//! a formula after one step, as a configuration.
//!
//! Negations are pushed inwards on the way, so the configuration is monotone.

use foldhash::HashMap;

use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::logic::past::{Memory, Present};
use crate::model::formula::{Connective, Formula, Letter, NodeId, Polarities};
use crate::model::numbering::Interned;

/// That a node holds, or that it does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Claim {
    pub(super) node: NodeId,
    pub(super) holds: bool,
}

impl Claim {
    /// Whether putting it off for ever fails it.
    pub(super) fn is_promise(self, formula: &Formula) -> bool {
        formula[self.node].connective.is_promise(self.holds)
    }

    fn about(self, node: NodeId) -> Self {
        Self { node, ..self }
    }

    fn against(self, node: NodeId) -> Self {
        let holds = !self.holds;
        Self { node, holds }
    }

    /// `operator`, or its dual under a negation.
    fn reading(self, operator: Operator) -> Operator {
        if self.holds {
            operator
        } else {
            operator.dual()
        }
    }
}

/// A claim on the next step.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Obligation {
    pub(super) claim: Claim,
    /// Of a `within`: how many of its steps are used up.
    pub(super) waited: u32,
    pub(super) memory: Memory,
}

/// What a state of an [`Expander`] stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Meaning {
    Obligation(Obligation),
    /// This promise was put off by one more step.
    Postponed(Claim),
}

/// Numbers the obligations of one formula as states, and takes them through a step.
pub(super) struct Expander<'a> {
    pub(super) formula: &'a Formula,
    pub(super) lattice: Lattice,
    /// For endless runs: what one is held to after its last step. A claim is met there only by
    /// failing one of these. Without this, each `until` is read as `unless`.
    judged_after_the_end: Option<Polarities>,
    states: Interned<Meaning>,
    /// The claims of the step in hand; `iff` asks for its operands twice.
    expanded: HashMap<Claim, Configuration>,
}

impl<'a> Expander<'a> {
    pub(super) fn new(formula: &'a Formula, judged_after_the_end: Option<Polarities>) -> Self {
        Self {
            formula,
            lattice: Lattice::default(),
            judged_after_the_end,
            states: Interned::default(),
            expanded: HashMap::default(),
        }
    }

    /// The state that demands of a whole trace that the formula `holds`, or that it does not.
    pub(super) fn start(&mut self, holds: bool) -> State {
        let node = self.formula.root();
        self.state(Claim { node, holds }, 0, Memory::blank(self.formula, node))
    }

    /// None for a state that only marks a promise as put off.
    pub(super) fn obligation(&self, state: State) -> Option<&Obligation> {
        match &self.states[state.index()] {
            Meaning::Obligation(obligation) => Some(obligation),
            Meaning::Postponed(_) => None,
        }
    }

    /// What is left of `state` after a step that the formula sees, or without one, after the last.
    pub(super) fn after(&mut self, state: State, letter: Option<&Letter>) -> Configuration {
        let Some(obligation) = self.obligation(state) else {
            return Configuration::TOP;
        };
        let Obligation { claim, waited, .. } = *obligation;
        let present = Present::new(self.formula, claim.node, &obligation.memory, letter);
        self.expanded.clear();
        self.unfold(claim, waited, &present)
    }

    fn state(&mut self, claim: Claim, waited: u32, memory: Memory) -> State {
        let obligation = Obligation {
            claim,
            waited,
            memory,
        };
        State::new(self.states.insert_full(Meaning::Obligation(obligation)).0)
    }

    /// `claim` on the next step.
    fn later(&mut self, claim: Claim, waited: u32, present: &Present) -> Configuration {
        let memory = present.memory(self.formula, claim.node);
        self.state(claim, waited, memory).into()
    }

    /// `claim` once more, from the next step on.
    fn again(&mut self, claim: Claim, present: &Present) -> Configuration {
        let later = self.later(claim, 0, present);
        if self.judged_after_the_end.is_none() || !claim.is_promise(self.formula) {
            return later;
        }
        let postponed = State::new(self.states.insert_full(Meaning::Postponed(claim)).0);
        self.lattice.join(Operator::And, [later, postponed.into()])
    }

    /// `claim` on this step.
    fn now(&mut self, claim: Claim, present: &Present) -> Configuration {
        if !self.formula[claim.node].looks_ahead {
            return self.unfold(claim, 0, present);
        }
        if let Some(&known) = self.expanded.get(&claim) {
            return known;
        }
        let unfolded = self.unfold(claim, 0, present);
        self.expanded.insert(claim, unfolded);
        unfolded
    }

    /// Applies the law that splits the claim's operator into this step and the rest.
    fn unfold(&mut self, claim: Claim, waited: u32, present: &Present) -> Configuration {
        let formula = self.formula;
        if !formula[claim.node].looks_ahead {
            let judges = |judged: &Polarities| judged.contains(claim.node, !claim.holds);
            let is_judged =
                !present.is_after_the_end || self.judged_after_the_end.as_ref().is_some_and(judges);
            return Configuration::constant(is_judged && present.holds(claim.node) == claim.holds);
        }
        let [and, or] = [Operator::And, Operator::Or].map(|operator| claim.reading(operator));
        let about = |&operand: &NodeId| claim.about(operand);
        match formula[claim.node].connective {
            Connective::Not(operand) => self.now(claim.against(operand), present),
            Connective::And(ref operands) => self.all(and, operands.iter().map(about), present),
            Connective::Or(ref operands) => self.all(or, operands.iter().map(about), present),
            Connective::Implies(left, right) => {
                self.all(or, [claim.against(left), claim.about(right)], present)
            }
            Connective::Iff(left, right) => {
                let [yes, no] = [true, false].map(|holds| Claim { node: left, holds });
                let with = self.all(Operator::And, [yes, claim.about(right)], present);
                let without = self.all(Operator::And, [no, claim.against(right)], present);
                self.lattice.join(Operator::Or, [with, without])
            }
            Connective::Next(operand) => self.later(claim.about(operand), 0, present),
            Connective::Within(steps, operand) => {
                let rest = if waited < steps {
                    self.later(claim, waited + 1, present)
                } else {
                    or.neutral()
                };
                self.beside(or, claim.about(operand), rest, present)
            }
            Connective::Always(operand) => self.recurring(and, claim, operand, present),
            Connective::Eventually(operand) => self.recurring(or, claim, operand, present),
            Connective::Until(kept, goal) | Connective::Unless(kept, goal) => {
                let waiting = self.recurring(and, claim, kept, present);
                self.beside(or, claim.about(goal), waiting, present)
            }
            Connective::Release(releasing, kept) => {
                let going_on = self.recurring(or, claim, releasing, present);
                self.beside(and, claim.about(kept), going_on, present)
            }
            Connective::Constant(_)
            | Connective::Atom(_)
            | Connective::Previously(_)
            | Connective::Since(..)
            | Connective::Count(_) => unreachable!("these do not look ahead"),
        }
    }

    /// `claims` on this step, joined.
    fn all(
        &mut self,
        operator: Operator,
        claims: impl IntoIterator<Item = Claim>,
        present: &Present,
    ) -> Configuration {
        let now = |claim| self.now(claim, present);
        let parts: Vec<_> = claims.into_iter().map(now).collect();
        self.lattice.join(operator, parts)
    }

    /// `claim` on this step, joined with `rest`.
    fn beside(
        &mut self,
        operator: Operator,
        claim: Claim,
        rest: Configuration,
        present: &Present,
    ) -> Configuration {
        let now = self.now(claim, present);
        self.lattice.join(operator, [now, rest])
    }

    /// `operand` on this step, joined with the whole `claim` on the next.
    fn recurring(
        &mut self,
        operator: Operator,
        claim: Claim,
        operand: NodeId,
        present: &Present,
    ) -> Configuration {
        let again = self.again(claim, present);
        self.beside(operator, claim.about(operand), again, present)
    }
}
