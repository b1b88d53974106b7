//! The clauses of the rules' configurations, and the steps between them.
//!
//! A clause is a disjunction of states. A label leads it to several others, to none where the rules
//! have nothing more to say, or to the empty one, which is a violation.

use std::ops::Range;
use std::sync::{Arc, Mutex};

use foldhash::HashMap;

use crate::check::data::implementation::Halt;
use crate::check::data::labels::Labels;
use crate::check::data::rules::{Leaf, NamedInputs, Rules};
use crate::check::limits::Resource;
use crate::check::parallel::lock;
use crate::data::alternation::Stop;
use crate::data::signature::{Signature, TooWide};
use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Operator, ascending};
use crate::model::alphabet::{Direction, Label};
use crate::model::model_error::ModelError;
use crate::model::numbering::Interned;

/// For one conjunctive normal form.
const MOST_WORK: usize = 1 << 28;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ClauseId(pub(super) u32);

impl ClauseId {
    pub(super) const EMPTY: Self = Self(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Why there are no clauses to go on with.
pub(super) enum Fault {
    Error(ModelError),
    Halt(Halt),
}

impl From<Stop> for Fault {
    fn from(stop: Stop) -> Self {
        match stop {
            Stop::Error(error) => Self::Error(error),
            Stop::TooWide(too_wide) => Self::Halt(too_wide.into()),
        }
    }
}

/// What a clause asks of an implementation that has come to rest.
#[derive(Default)]
pub(super) struct Demands {
    /// The inputs that it must accept.
    pub(super) required: Vec<Label>,
    /// Why there may be more.
    pub(super) too_wide: Option<TooWide>,
    /// Whether silence does anything to it.
    pub(super) minds_silence: bool,
}

/// All threads share one.
pub(super) struct Clauses<'a> {
    pub(super) rules: Rules<'a>,
    pub(super) clauses: Interned<StateSet>,
    /// The wide inputs that the implementation is offered.
    offered: Vec<&'a Signature>,
}

impl<'a> Clauses<'a> {
    pub(super) fn new(
        leaves: &'a [Leaf],
        labels: &'a Labels,
        is_offered: impl Fn(&Signature) -> bool,
    ) -> Self {
        Self {
            rules: Rules::new(leaves, labels),
            clauses: Interned::from_iter([StateSet::new()]),
            offered: labels
                .wide_of(Direction::Input)
                .filter(|own| is_offered(own))
                .collect(),
        }
    }

    pub(super) fn initial(&mut self) -> Result<Vec<ClauseId>, Fault> {
        let mut all = Vec::new();
        for leaf in 0..self.rules.leaves.len() {
            let start = self.rules.initial(leaf).map_err(Fault::Error)?;
            all.extend(self.clauses_of(&[start])?);
        }
        Ok(all)
    }

    /// The clauses of the disjunction of `parts`.
    fn clauses_of(&mut self, parts: &[Configuration]) -> Result<Vec<ClauseId>, Fault> {
        if let [only] = parts
            && let Some(state) = only.as_state()
        {
            // Most steps lead one state to one other.
            let known = self.clauses.get_index_of(&[state][..]);
            return Ok(vec![ClauseId(
                known.unwrap_or_else(|| self.clauses.insert_full(vec![state]).0) as u32,
            )]);
        }
        let sets = self
            .rules
            .lattice
            .normal_form(Operator::And, parts, &mut { MOST_WORK });
        let sets = sets.ok_or(Fault::Halt(Halt::Exhausted(Resource::Memory)))?;
        Ok(sets
            .into_iter()
            .map(|set| ClauseId(self.clauses.insert_full(set).0 as u32))
            .collect())
    }

    fn after(&mut self, clause: ClauseId, label: Label) -> Result<Vec<ClauseId>, Fault> {
        let states = self.clauses[clause.index()].iter();
        let targets: Vec<_> = states
            .map(|&state| self.rules.after(state, label))
            .collect::<Result<_, _>>()?;
        self.clauses_of(&targets)
    }

    fn demands(&mut self, clause: ClauseId) -> Demands {
        let labels = self.rules.labels;
        let is_idle = |next: Vec<ClauseId>| next.iter().all(|&own| own == clause);
        let states = self.clauses[clause.index()].clone();
        let follows_trace = states.iter().any(|&state| self.rules.follows_trace(state));
        let minds_silence = labels
            .delta()
            .is_some_and(|delta| follows_trace || !self.after(clause, delta).is_ok_and(is_idle));
        // A disjunction requires an input only if all its states do, so the list of any one will do.
        let mut too_wide = self.offered.first().map(|own| own.too_wide());
        let mut listed = None;
        for &state in states.iter().filter(|_| labels.has_inputs()) {
            match self.rules.named_inputs(state) {
                NamedInputs::Only(inputs) => {
                    (listed, too_wide) = (Some(ascending(inputs)), None);
                    break;
                }
                NamedInputs::TooWide(reason) => too_wide = too_wide.and(Some(reason)),
                NamedInputs::All => {}
            }
        }
        let mut required = listed.unwrap_or_else(|| self.inputs_to_try());
        required.retain(|&input| {
            states
                .iter()
                .all(|&state| self.rules.requires(state, input))
        });
        Demands {
            required,
            too_wide,
            minds_silence,
        }
    }

    /// The listed inputs, and some of each wide declaration: if one is refused, the others do not matter.
    fn inputs_to_try(&self) -> Vec<Label> {
        let labels = self.rules.labels;
        let listed = labels.listed.of(Direction::Input).iter().copied();
        listed
            .chain(self.offered.iter().flat_map(|wide| labels.examples(wide)))
            .collect()
    }
}

/// What one thread knows of the clauses. It asks the shared ones only for the rest.
pub(super) struct ClauseCache<'a, 'r> {
    shared: &'a Mutex<Clauses<'r>>,
    /// Each a part of `targets`.
    steps: HashMap<(ClauseId, Label), Range<u32>>,
    targets: Vec<ClauseId>,
    /// By clause.
    demands: Vec<Option<Arc<Demands>>>,
}

impl<'a, 'r> ClauseCache<'a, 'r> {
    pub(super) fn new(shared: &'a Mutex<Clauses<'r>>) -> Self {
        Self {
            shared,
            steps: HashMap::default(),
            targets: Vec::new(),
            demands: Vec::new(),
        }
    }

    /// The clauses that `label` leads `clause` to.
    #[inline]
    pub(super) fn after(&mut self, clause: ClauseId, label: Label) -> Result<&[ClauseId], Fault> {
        let range = match self.steps.get(&(clause, label)) {
            Some(range) => range.clone(),
            None => {
                let start = self.targets.len() as u32;
                self.targets.extend(lock(self.shared).after(clause, label)?);
                self.steps
                    .insert((clause, label), start..self.targets.len() as u32);
                start..self.targets.len() as u32
            }
        };
        Ok(&self.targets[range.start as usize..range.end as usize])
    }

    /// The error of a state of `clause` on `label` itself, if one has any.
    pub(super) fn error_on(&self, clause: ClauseId, label: Label) -> Option<ModelError> {
        let Clauses { rules, clauses, .. } = &mut *lock(self.shared);
        clauses[clause.index()]
            .iter()
            .find_map(|&state| rules.error_on(state, label))
    }

    pub(super) fn demands(&mut self, clause: ClauseId) -> Arc<Demands> {
        if self.demands.len() <= clause.index() {
            self.demands.resize(clause.index() + 1, None);
        }
        self.demands[clause.index()]
            .get_or_insert_with(|| Arc::new(lock(self.shared).demands(clause)))
            .clone()
    }
}
