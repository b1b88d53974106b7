//! The terms and clauses that an event leads to.

use std::ops::Range;

use ahash::AHashMap;

use crate::check::budget::{Budget, Halt};
use crate::check::engine::bit_vectors::ones;
use crate::check::engine::distance_table::for_each_useful_move;
use crate::check::engine::forward::interned_sets::{InternedSets, SetId};
use crate::check::problem::Problem;
use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::alphabet::Event;

/// One normal form is worked on for about a tenth of a second at most, or the search gives way.
const LARGEST_NORMAL_FORM: usize = 30_000_000;
/// The budget's units in one of a normal form's.
const NORMAL_FORM_COST: usize = 4;

pub(super) struct Successors {
    pub(super) terms: InternedSets,
    pub(super) clauses: InternedSets,
    /// Ranges of `lists`. Many terms meet the same clause, so its successors are kept.
    known: AHashMap<(SetId, Event), Range<u32>>,
    lists: Vec<SetId>,
    targets: Vec<Configuration>,
    members: Union,
}

/// States in any order and with repeats, on their way to being a set.
struct Union {
    states: Vec<State>,
    /// All zeros between uses.
    bits: Vec<u64>,
}

impl Union {
    fn new(problem: &Problem) -> Self {
        let most_states = problem.left.state_count().max(problem.right.state_count());
        Self {
            states: Vec::new(),
            bits: vec![0; most_states.div_ceil(64)],
        }
    }

    /// Sorts the states and drops the repeats.
    fn ascending(&mut self) -> &[State] {
        // Many states pass through a bit vector faster than they are sorted.
        if self.states.len() < 12 || self.bits.len() > 8 * self.states.len() {
            self.states.sort_unstable();
            self.states.dedup();
        } else {
            for state in self.states.drain(..) {
                self.bits[state.index() / 64] |= 1 << (state.index() % 64);
            }
            for (place, word) in self.bits.iter_mut().enumerate() {
                if *word != 0 {
                    let bits = ones(std::mem::take(word));
                    self.states
                        .extend(bits.map(|bit| State::new(64 * place + bit)));
                }
            }
        }
        &self.states
    }
}

impl Successors {
    pub(super) fn new(problem: &Problem) -> Self {
        Self {
            terms: InternedSets::new(problem.left.state_count()),
            clauses: InternedSets::new(problem.right.state_count()),
            known: AHashMap::new(),
            lists: Vec::new(),
            targets: Vec::new(),
            members: Union::new(problem),
        }
    }

    /// The terms of the left initial configuration, and the clauses of the right one.
    pub(super) fn initial(
        &mut self,
        problem: &Problem,
        budget: &mut Budget<'_>,
    ) -> Result<(Vec<SetId>, Vec<SetId>), Halt> {
        let (mut terms, mut clauses) = (Vec::new(), Vec::new());
        let (left, right) = (&problem.left, &problem.right);
        split(
            &left.lattice,
            Operator::Or,
            &[left.initial],
            &mut self.members,
            budget,
            |set| terms.push(self.terms.intern(set)),
        )?;
        split(
            &right.lattice,
            Operator::And,
            &[right.initial],
            &mut self.members,
            budget,
            |set| clauses.push(self.clauses.intern(set)),
        )?;
        Ok((terms, clauses))
    }

    /// Fills `moves` with each event that `term` can take and each term that it leads to.
    #[inline]
    pub(super) fn moves(
        &mut self,
        problem: &Problem,
        term: SetId,
        moves: &mut Vec<(Event, SetId)>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Halt> {
        let left = &problem.left;
        // The events whose targets need a normal form.
        let mut hard = Vec::new();
        moves.clear();
        match *self.terms.get(term) {
            [first, _, ..] => left.for_each_move(first, |event, _| hard.push(event)),
            ref at_most_one => {
                for_each_useful_move(left, at_most_one.first().copied(), |event, target| {
                    if let Some(state) = target.as_state() {
                        moves.push((event, state.into()));
                    } else if target.is_top() {
                        moves.push((event, self.terms.empty()));
                    } else if left.lattice.has_conjunction(target) {
                        hard.push(event);
                    } else {
                        left.lattice
                            .for_each_state(target, &mut |state| moves.push((event, state.into())));
                    }
                })
            }
        }
        for event in hard {
            let states = self.terms.get(term).iter();
            let targets = states.map(|&state| left.target(state, event));
            self.targets.clear();
            self.targets.extend(targets);
            split(
                &left.lattice,
                Operator::Or,
                &self.targets,
                &mut self.members,
                budget,
                |set| moves.push((event, self.terms.intern(set))),
            )?;
        }
        Ok(())
    }

    /// The clauses after `event`, as places for [`Self::listed`]. The empty one is ⊥.
    #[inline]
    pub(super) fn after(
        &mut self,
        problem: &Problem,
        clause: SetId,
        event: Event,
        budget: &mut Budget<'_>,
    ) -> Result<Range<u32>, Halt> {
        if let Some(known) = self.known.get(&(clause, event)) {
            return Ok(known.clone());
        }
        let start = self.lists.len() as u32;
        let states = self.clauses.get(clause).iter().copied();
        self.targets.clear();
        self.targets
            .extend(states.map(problem.right_table.on(event)));
        split(
            &problem.right.lattice,
            Operator::And,
            &self.targets,
            &mut self.members,
            budget,
            |set| self.lists.push(self.clauses.intern(set)),
        )?;
        let places = start..self.lists.len() as u32;
        self.known.insert((clause, event), places.clone());
        Ok(places)
    }

    /// The clause at a place that [`Self::after`] gave.
    #[inline]
    pub(super) fn listed(&self, place: u32) -> SetId {
        self.lists[place as usize]
    }
}

/// Calls `found` on each set of [`Lattice::normal_form`], or on none if the budget halts.
fn split(
    lattice: &Lattice,
    outer: Operator,
    parts: &[Configuration],
    members: &mut Union,
    budget: &mut Budget<'_>,
    mut found: impl FnMut(&[State]),
) -> Result<(), Halt> {
    // Most often no part offers a choice, and the one set is the union of their states.
    members.states.clear();
    let mut has_choice = false;
    let operands = |part| lattice.operands(outer.dual(), part);
    for part in parts.iter().flat_map(operands) {
        match part.as_state() {
            Some(state) => members.states.push(state),
            None if part.is_constant() => return Ok(()),
            None => has_choice = true,
        }
    }
    budget.spend(16 + parts.len() + members.states.len())?;
    if !has_choice {
        found(members.ascending());
        return Ok(());
    }
    let granted = (budget.allowance() / NORMAL_FORM_COST).min(LARGEST_NORMAL_FORM);
    let mut unspent = granted;
    let sets = lattice.normal_form(outer, parts, &mut unspent);
    budget.spend(NORMAL_FORM_COST * (granted - unspent))?;
    match sets {
        Some(sets) => {
            sets.iter().for_each(|set| found(set));
            Ok(())
        }
        // A larger allowance would not help.
        None if granted == LARGEST_NORMAL_FORM => Err(Halt::Stopped),
        None => Err(Halt::Paused),
    }
}
