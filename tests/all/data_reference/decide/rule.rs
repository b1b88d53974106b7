//! A rule's configuration along a trace, with its internal steps and its implicit silence.

use std::collections::BTreeSet;

use crate::data_reference::decide::reachable;
use crate::data_reference::meaning::Fault;
use crate::data_reference::meaning::alphabet::Event;
use crate::data_reference::meaning::configuration::Configuration;
use crate::data_reference::meaning::table::Table;

/// A configuration in disjunctive normal form, with a bit for each state of a term.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Terms(Vec<u128>);

impl Terms {
    /// The disjunction of `terms`, without those that another absorbs.
    fn any(terms: impl IntoIterator<Item = u128>) -> Self {
        let mut terms = Vec::from_iter(terms);
        // A term comes after all its subsets.
        terms.sort();
        let mut kept: Vec<u128> = Vec::new();
        for term in terms {
            if kept.iter().all(|&other| other & term != other) {
                kept.push(term);
            }
        }
        Self(kept)
    }

    /// The normal form of `configuration`.
    fn of(configuration: &Configuration<usize>) -> Self {
        match configuration {
            Configuration::Top => Self::any([0]),
            Configuration::Bottom => Self::any([]),
            Configuration::State(state) => Self::any([1 << state]),
            Configuration::And(one, other) => Self::of(one).and(&Self::of(other)),
            Configuration::Or(one, other) => {
                Self::any([Self::of(one).0, Self::of(other).0].concat())
            }
        }
    }

    /// The conjunction.
    fn and(&self, other: &Self) -> Self {
        Self::any(
            self.0
                .iter()
                .flat_map(|term| other.0.iter().map(move |more| term | more)),
        )
    }

    /// Puts its `image` in the place of each state.
    fn substitute(&self, image: impl Fn(usize) -> Result<Self, Fault>) -> Result<Self, Fault> {
        let mut terms = Vec::new();
        for &term in &self.0 {
            let mut conjunction = Self::any([0]);
            for state in members(term) {
                conjunction = conjunction.and(&image(state)?);
            }
            terms.extend(conjunction.0);
        }
        Ok(Self::any(terms))
    }

    /// Whether it allows everything.
    pub fn is_top(&self) -> bool {
        self.0.contains(&0)
    }

    /// Whether it allows nothing.
    pub fn is_bottom(&self) -> bool {
        self.0.is_empty()
    }

    /// How many terms it has.
    pub fn count(&self) -> usize {
        self.0.len()
    }

    /// The states that are in every term.
    pub fn common_states(&self) -> impl Iterator<Item = usize> {
        let common = self.0.iter().copied().reduce(|one, other| one & other);
        members(common.unwrap_or(0))
    }
}

/// The states of `term`.
fn members(term: u128) -> impl Iterator<Item = usize> {
    let end = u128::BITS - term.leading_zeros();
    (term.trailing_zeros() as usize..end as usize).filter(move |state| term >> state & 1 == 1)
}

pub struct Rule<'a> {
    pub table: &'a Table,
    pub alphabet: &'a [Event],
    /// By state, those that it reaches by internal steps.
    closures: Vec<BTreeSet<usize>>,
}

impl<'a> Rule<'a> {
    /// The rule that `table` stands for.
    pub fn new(table: &'a Table, alphabet: &'a [Event]) -> Self {
        let after_tau = |state: usize| {
            let choices = table.rows[state].tau.iter().flat_map(Configuration::states);
            choices.copied().collect()
        };
        let states = 0..table.rows.len();
        let closures = states.map(|state| reachable([state], after_tau)).collect();
        Self {
            table,
            alphabet,
            closures,
        }
    }

    /// Its initial configuration.
    pub fn initial(&self) -> Result<Terms, Fault> {
        self.close(&Terms::of(&self.table.initial))
    }

    /// The configuration after the event at `place` in the alphabet.
    pub fn after(&self, now: &Terms, place: usize) -> Result<Terms, Fault> {
        self.close(&now.substitute(|state| self.target(state, place))?)
    }

    /// The same after the refusal of that input. The rule goes nowhere, so it takes no internal step.
    pub fn after_refusal(&self, now: &Terms, place: usize) -> Result<Terms, Fault> {
        now.substitute(|state| self.target(state, place))
    }

    /// Puts in the place of each state the choice of all that it reaches by internal steps.
    fn close(&self, terms: &Terms) -> Result<Terms, Fault> {
        terms.substitute(|state| {
            let closure = self.closure(state)?.iter();
            Ok(Terms::any(closure.map(|other| 1 << other)))
        })
    }

    /// The states that `state` reaches by internal steps.
    fn closure(&self, state: usize) -> Result<&BTreeSet<usize>, Fault> {
        let closure = &self.closures[state];
        let is_faulty = closure
            .iter()
            .any(|&other| self.table.rows[other].tau.is_err());
        if is_faulty { Err(Fault) } else { Ok(closure) }
    }

    /// The target that the file gives.
    fn written(&self, state: usize, place: usize) -> Result<&Configuration<usize>, Fault> {
        self.table.rows[state].targets[place]
            .as_ref()
            .map_err(|_| Fault)
    }

    /// The target of `state` for the event at `place`.
    fn target(&self, state: usize, place: usize) -> Result<Terms, Fault> {
        let written = self.written(state, place)?;
        let may_get_loop = written.is_bottom() && !self.table.rows[state].has_delta_key;
        Ok(match self.alphabet[place] {
            // It is no refusal, and the state that accepts it is in another term.
            Event::Input(_) if written.is_top() && self.accepts(state, place)? => Terms::any([]),
            Event::Delta if may_get_loop && self.is_quiescent(state)? => Terms::any([1 << state]),
            _ => Terms::of(written),
        })
    }

    /// Whether `state` takes the input at `place`, be it after internal steps.
    fn accepts(&self, state: usize, place: usize) -> Result<bool, Fault> {
        let mut accepts = false;
        for &other in self.closure(state)? {
            accepts |= !self.written(other, place)?.is_top();
        }
        Ok(accepts)
    }

    /// Whether all that `state` reaches by internal steps have no output, and can reach it back.
    fn is_quiescent(&self, state: usize) -> Result<bool, Fault> {
        let mut is_quiescent = true;
        for &other in self.closure(state)? {
            is_quiescent &= self.closure(other)?.contains(&state);
            for (place, event) in self.alphabet.iter().enumerate() {
                if let Event::Output(_) = event {
                    is_quiescent &= self.written(other, place)?.is_bottom();
                }
            }
        }
        Ok(is_quiescent)
    }
}
