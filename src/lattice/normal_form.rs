//! DNF and CNF. Both are unique once no set contains another, so they decide equality.

use foldhash::HashMap;

use crate::lattice::{Configuration, Lattice, Operator, Shape, State};

/// States in ascending order: a term of a DNF or a clause of a CNF.
pub(crate) type StateSet = Vec<State>;

/// Normal forms recurse; what is nested deeper than any file may be has none.
const DEEPEST: usize = 1100;

impl Lattice {
    /// The normal form with `outer` outermost (`Or` gives the DNF) of `parts` joined by the other
    /// operator, smallest sets first. Gives `None` once `budget` is spent.
    pub(crate) fn normal_form(
        &self,
        outer: Operator,
        parts: &[Configuration],
        budget: &mut usize,
    ) -> Option<Vec<StateSet>> {
        let mut common = StateSet::new();
        let mut choices = Vec::new();
        for &part in parts
            .iter()
            .flat_map(|part| self.operands(outer.dual(), part))
        {
            match self.shape(part) {
                Shape::Constant(_) => return Some(Vec::new()),
                Shape::State(state) => common.push(state),
                Shape::Gate(..) => choices.push(part),
            }
        }
        spend(budget, 1 + common.len())?;
        common.sort_unstable();
        common.dedup();
        choices.sort_unstable();
        choices.dedup();
        let mut sets = vec![common];
        for choice in choices {
            if self.depth(choice) > DEEPEST {
                return None;
            }
            let mut options = Vec::new();
            for &operand in self.operands(outer, &choice) {
                options.extend(self.normal_form(outer, &[operand], budget)?);
            }
            sets = minimal(product(sets, &options, budget)?, budget)?;
        }
        Some(sets)
    }

    /// One formula for all that the lattice laws make equal: the CNF, which stays small for a
    /// conjunction of rules. Where that costs more than `effort` beyond a multiple of the formula's
    /// width it is the DNF, and failing both, `formula`.
    pub(crate) fn normalize(&mut self, formula: Configuration, effort: usize) -> Configuration {
        if self.depth(formula) <= 1 {
            return formula;
        }
        let width = self.operands(Operator::And, &formula).len()
            + self.operands(Operator::Or, &formula).len();
        for outer in [Operator::And, Operator::Or] {
            if let Some(sets) = self.normal_form(outer, &[formula], &mut (effort + 40 * width)) {
                let inner = |set: StateSet| {
                    self.join(outer.dual(), set.into_iter().map(Configuration::from))
                };
                let parts: Vec<_> = sets.into_iter().map(inner).collect();
                return self.join(outer, parts);
            }
        }
        formula
    }
}

fn spend(budget: &mut usize, cost: usize) -> Option<()> {
    let rest = budget.checked_sub(cost);
    *budget = rest.unwrap_or(0);
    rest.map(drop)
}

/// Each of `sets` extended by each of `options`, unless it holds one already.
fn product(sets: Vec<StateSet>, options: &[StateSet], budget: &mut usize) -> Option<Vec<StateSet>> {
    let mut extended = Vec::new();
    for set in sets {
        spend(budget, options.len())?;
        if options.iter().any(|option| is_subset(option, &set)) {
            extended.push(set);
            continue;
        }
        for option in options {
            spend(budget, 8 + set.len() + option.len())?;
            let mut union = [&set[..], option].concat();
            union.sort();
            union.dedup();
            extended.push(union);
        }
    }
    Some(extended)
}

/// The sets that contain no other.
fn minimal(mut sets: Vec<StateSet>, budget: &mut usize) -> Option<Vec<StateSet>> {
    sets.sort_unstable_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
    sets.dedup();
    let mut kept: Vec<StateSet> = Vec::with_capacity(sets.len());
    // Only shorter sets can be proper subsets, so a set is filed when a longer one comes up.
    let mut by_first: HashMap<State, Vec<usize>> = HashMap::default();
    let mut filed = 0;
    for set in sets {
        while let Some(shorter) = kept.get(filed).filter(|shorter| shorter.len() < set.len()) {
            let Some(&first) = shorter.first() else {
                return Some(vec![StateSet::new()]);
            };
            by_first.entry(first).or_default().push(filed);
            filed += 1;
        }
        let mut tried = set.len();
        let mut candidates = set.iter().filter_map(|state| by_first.get(state)).flatten();
        if !candidates.any(|&index| {
            tried += 2;
            is_subset(&kept[index], &set)
        }) {
            kept.push(set);
        }
        spend(budget, tried)?;
    }
    Some(kept)
}

/// Whether the ascending `small` lies within the ascending `large`.
fn is_subset<T: Ord>(small: &[T], large: &[T]) -> bool {
    let mut rest = large.iter();
    small.len() <= large.len()
        && small
            .iter()
            .all(|wanted| rest.find(|&found| found >= wanted) == Some(wanted))
}
