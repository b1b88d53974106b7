//! The terms and clauses that an event leads to.

use std::ops::Range;

use foldhash::HashMap;

use crate::check::engine::bit_vectors::ones;
use crate::check::engine::forward::interned_sets::{InternedSets, SetId};
use crate::check::engine::transition_table::TransitionTable;
use crate::check::problem::is_useful;
use crate::check::work_budget::{Budget, Halt};
use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::alphabet::{Alphabet, Event};
use crate::model::automaton::Automaton;
use crate::model::on_the_fly::StateSpace;

/// One normal form is worked on for about a tenth of a second at most, or the search gives way.
const LARGEST_NORMAL_FORM: usize = 30_000_000;
/// The budget's units in one of a normal form's.
const NORMAL_FORM_COST: usize = 4;

pub(super) struct Successors {
    pub(super) terms: InternedSets,
    pub(super) clauses: InternedSets,
    /// Ranges of `lists`. Many terms meet the same clause, so its successors are kept.
    known: HashMap<(SetId, Event), Range<u32>>,
    lists: Vec<SetId>,
    splitter: Splitter,
}

/// States in any order and with repeats, on their way to being a set.
struct Union {
    states: Vec<State>,
    /// All zeros between uses.
    bits: Vec<u64>,
}

impl Union {
    /// Sorts the states and drops the repeats.
    fn ascending(&mut self) -> &[State] {
        // Many states pass through a bit vector faster than they are sorted.
        if self.states.len() < 12 || self.bits.len() > 8 * self.states.len() {
            self.states.sort_unstable();
            self.states.dedup();
        } else {
            for state in self.states.drain(..) {
                let place = state.index() / 64;
                if self.bits.len() <= place {
                    self.bits.resize(place + 1, 0);
                }
                self.bits[place] |= 1 << (state.index() % 64);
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
    /// Sets with states from `state_count` on may come too.
    pub(super) fn new(state_count: usize) -> Self {
        Self {
            terms: InternedSets::new(),
            clauses: InternedSets::new(),
            known: HashMap::default(),
            lists: Vec::new(),
            splitter: Splitter {
                parts: Vec::new(),
                union: Union {
                    states: Vec::new(),
                    bits: vec![0; state_count.div_ceil(64)],
                },
            },
        }
    }

    /// The terms of the left initial configuration, and the clauses of the right one.
    pub(super) fn initial(
        &mut self,
        left: &impl StateSpace,
        right: &Automaton,
        budget: &mut Budget<'_>,
    ) -> Result<(Vec<SetId>, Vec<SetId>), Halt> {
        let (mut terms, mut clauses) = (Vec::new(), Vec::new());
        let add_term = |set: &[State]| terms.push(self.terms.intern(set));
        self.splitter.load([left.initial()]);
        self.splitter
            .split(left.lattice(), Operator::Or, budget, add_term)?;
        let add_clause = |set: &[State]| clauses.push(self.clauses.intern(set));
        self.splitter.load([right.initial]);
        self.splitter
            .split(&right.lattice, Operator::And, budget, add_clause)?;
        Ok((terms, clauses))
    }

    /// Fills `moves` with each event that `term` can take and each term that it leads to.
    #[inline]
    pub(super) fn moves(
        &mut self,
        left: &mut impl StateSpace,
        alphabet: &Alphabet,
        term: SetId,
        moves: &mut Vec<(Event, SetId)>,
        budget: &mut Budget<'_>,
    ) -> Result<(), Halt> {
        // The events whose targets need a normal form.
        let mut hard = Vec::new();
        moves.clear();
        match *self.terms.get(&term) {
            [] => {
                let useful = alphabet
                    .events()
                    .filter(|&event| is_useful(event, Configuration::TOP));
                moves.extend(useful.map(|event| (event, term)));
            }
            [only] => left.for_each_move(only, |event, target, lattice| {
                if let Some(state) = target.as_state() {
                    moves.push((event, state.into()));
                } else if target.is_top() {
                    if is_useful(event, target) {
                        moves.push((event, SetId::empty()));
                    }
                } else if lattice.has_conjunction(target) {
                    hard.push(event);
                } else {
                    lattice.for_each_state(target, &mut |state| moves.push((event, state.into())));
                }
            }),
            [first, ..] => left.for_each_move(first, |event, _, _| hard.push(event)),
        }
        for event in hard {
            let states = self.terms.get(&term).iter();
            self.splitter
                .load(states.map(|&state| left.target(state, event)));
            let add_move = |set: &[State]| moves.push((event, self.terms.intern(set)));
            self.splitter
                .split(left.lattice(), Operator::Or, budget, add_move)?;
        }
        Ok(())
    }

    /// The clauses after `event`, as places for [`Self::listed`]. The empty one is ⊥.
    #[inline]
    pub(super) fn after(
        &mut self,
        right: &TransitionTable,
        clause: SetId,
        event: Event,
        budget: &mut Budget<'_>,
    ) -> Result<Range<u32>, Halt> {
        if let Some(known) = self.known.get(&(clause, event)) {
            return Ok(known.clone());
        }
        let start = self.lists.len() as u32;
        let states = self.clauses.get(&clause).iter().copied();
        self.splitter.load(states.map(right.on(event)));
        let add_clause = |set: &[State]| self.lists.push(self.clauses.intern(set));
        self.splitter
            .split(&right.automaton.lattice, Operator::And, budget, add_clause)?;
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

/// Splits formulas into terms or clauses, in buffers that are used again.
struct Splitter {
    parts: Vec<Configuration>,
    union: Union,
}

impl Splitter {
    /// Takes the formulas for the next [`Self::split`].
    #[inline]
    fn load(&mut self, parts: impl IntoIterator<Item = Configuration>) {
        self.parts.clear();
        self.parts.extend(parts);
    }

    /// Calls `found` on each set of [`Lattice::normal_form`], or on none if the budget halts.
    fn split(
        &mut self,
        lattice: &Lattice,
        outer: Operator,
        budget: &mut Budget<'_>,
        mut found: impl FnMut(&[State]),
    ) -> Result<(), Halt> {
        let Self { parts, union } = self;
        // Most often no part offers a choice, and the one set is the union of their states.
        union.states.clear();
        let mut has_choice = false;
        let operands = |part| lattice.operands(outer.dual(), part);
        for part in parts.iter().flat_map(operands) {
            match part.as_state() {
                Some(state) => union.states.push(state),
                None if part.is_constant() => return Ok(()),
                None => has_choice = true,
            }
        }
        budget.spend(16 + parts.len() + union.states.len())?;
        if !has_choice {
            found(union.ascending());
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
}
