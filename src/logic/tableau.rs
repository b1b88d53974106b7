//! The runs on which a formula is false, as a Büchi automaton that is built where it is visited.
//!
//! A run is accepted if it puts off no promise at every step from some point on.

use crate::lattice::normal_form::StateSet;
use crate::lattice::{Operator, State};
use crate::logic::expansion::Expander;
use crate::model::formula::{Formula, Letter, Polarities};
use crate::model::numbering::Interned;

/// A set of obligations of one [`Tableau`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Obligations(u32);

/// A set of promises of one [`Tableau`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Promises(u32);

/// One way to take a step.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Choice {
    pub(crate) next: Obligations,
    pub(crate) postponed: Promises,
}

pub(crate) struct Tableau<'a> {
    expander: Expander<'a>,
    sets: Interned<StateSet>,
}

impl<'a> Tableau<'a> {
    /// After its last step, a run can break the formula only by failing what is `judged`.
    pub(crate) fn new(formula: &'a Formula, judged: Polarities) -> Self {
        let expander = Expander::new(formula, Some(judged));
        let sets = Interned::default();
        Self { expander, sets }
    }

    /// The obligations of a run that is to break the formula.
    pub(crate) fn breaking(&mut self) -> Obligations {
        let start = self.expander.start(false);
        Obligations(self.number(vec![start]))
    }

    /// The ways to take `letter`, which the formula sees, or without one, a moment after the run's last
    /// step. None if listing them spends the `budget`.
    pub(crate) fn choices(
        &mut self,
        from: Obligations,
        letter: Option<&Letter>,
        budget: &mut usize,
    ) -> Option<Vec<Choice>> {
        let after = |&state: &State| self.expander.after(state, letter);
        let parts: Vec<_> = self.sets[from.0 as usize].iter().map(after).collect();
        let lattice = &self.expander.lattice;
        let mut choices = Vec::new();
        for term in lattice.normal_form(Operator::Or, &parts, budget)? {
            let is_obligation = |&state: &State| self.expander.obligation(state).is_some();
            let (next, postponed) = term.into_iter().partition(is_obligation);
            choices.push(Choice {
                next: Obligations(self.number(next)),
                postponed: Promises(self.number(postponed)),
            });
        }
        Some(choices)
    }

    /// Whether any run meets `set`, so that the formula is broken already.
    pub(crate) fn is_empty(&self, set: Obligations) -> bool {
        self.sets[set.0 as usize].is_empty()
    }

    /// The members of a set, ascending.
    pub(crate) fn promises(&self, set: Promises) -> &[State] {
        &self.sets[set.0 as usize]
    }

    fn number(&mut self, set: StateSet) -> u32 {
        self.sets.insert_full(set).0 as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::alphabet::{Direction, LabelName};
    use crate::model::tests::load;

    #[test]
    fn a_run_breaks_an_always_now_or_puts_that_off() {
        let [model] = load(["formula: never x!\noutputs: [x, y]"]);
        let formula = model.formula().unwrap();
        let mut tableau = Tableau::new(formula, formula.within_promises());
        let start = tableau.breaking();
        let [on_x, on_y] = ["x", "y"].map(|name| {
            let letter = Letter::Named(LabelName::new(Direction::Output, name));
            tableau.choices(start, Some(&letter), &mut 1000).unwrap()[0]
        });
        assert!(tableau.is_empty(on_x.next));
        assert_eq!(on_y.next, start);
        assert_eq!(tableau.promises(on_y.postponed).len(), 1);
    }
}
