//! A large model with internal steps is reduced before they are removed, since removing them is
//! quadratic. The unreduced model is kept, for certificates and for the names of states.

use std::borrow::Cow;
use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::error::Result;
use crate::lattice::{Configuration, Lattice, State};
use crate::model::Model;
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;
use crate::model::bisimulation::quotient::{Condensed, Quotient};

use crate::model::names::{Names, StateNames};
use crate::model::tau::before_reduction::Unreduced;
use crate::model::tau::closure::{Refusals, Unclosed, too_large};

/// A model with fewer states may have been written by hand, and keeps them all.
const FEWEST_STATES: usize = 256;

/// How many passes to look for bisimilar states, and by what factor to let a closure grow instead.
/// A long chain takes many passes, and a wide fan of internal steps a large closure. Few models have both.
const ATTEMPTS: [(usize, usize); 2] = [(64, 8), (4096, usize::MAX)];

impl Model {
    /// Removes the internal steps of a model that has no automaton yet but the `unclosed` one.
    pub(crate) fn closing(self, unclosed: Unclosed) -> Result<Self> {
        let unclosed = Arc::new(unclosed);
        let size = unclosed.automaton.size() + self.internal_steps.len();
        if self.names.len() < FEWEST_STATES
            || self.turn_based
            || !self.error_states.is_empty()
            || !unclosed.projected_states.is_empty()
        {
            return self.closed(unclosed);
        }
        let condensed = Condensed::new(&unclosed, &self.internal_steps);
        for (passes, growth) in ATTEMPTS {
            if let Some(quotient) = condensed.quotient(passes) {
                drop(condensed);
                return self.reduced(unclosed, quotient);
            }
            let largest = size.saturating_mul(growth);
            if let Some(closed) =
                unclosed.close_within(&self.internal_steps, Refusals::Kept, largest)
            {
                drop(condensed);
                return Ok(self.with_closure(closed, unclosed));
            }
        }
        Err(too_large(self.source()))
    }

    fn with_closure(self, closed: Automaton, unclosed: Arc<Unclosed>) -> Self {
        Self {
            automaton: Arc::new(closed),
            unclosed: Some(unclosed),
            ..self
        }
    }

    fn closed(self, unclosed: Arc<Unclosed>) -> Result<Self> {
        let automaton = unclosed.close(&self.internal_steps, Refusals::Kept, self.source())?;
        Ok(self.with_closure(automaton, unclosed))
    }

    fn reduced(self, unclosed: Arc<Unclosed>, quotient: Quotient) -> Result<Self> {
        let kept = quotient.representatives;
        let mut names = Names::with_capacity(kept.len());
        for &state in &kept {
            names.add_fresh(&self.names.get(state));
        }
        let place = |index| kept.partition_point(|state| state.index() < index);
        let parts = self.parts.iter().map(|part| part.with_states(place));
        let parts = parts.collect();
        let unreduced = Unreduced {
            unclosed,
            steps: self.internal_steps,
            names: self.names,
            parts: self.parts,
            classes: quotient.classes,
        };
        let model = Self {
            names: Arc::new(StateNames::Listed(names)),
            internal_steps: Arc::new(quotient.steps),
            parts,
            unreduced: Some(Arc::new(unreduced)),
            ..self
        };
        model.closed(Arc::new(quotient.unclosed))
    }

    fn is_reduced(&self) -> bool {
        self.unreduced.is_some() || self.members().iter().any(Self::is_reduced)
    }

    /// The model with every state that its files have.
    pub(crate) fn to_unreduced(&self) -> Result<Cow<'_, Self>> {
        if !self.is_reduced() {
            return Ok(Cow::Borrowed(self));
        }
        let mut whole = self.clone();
        if let Some(unreduced) = whole.unreduced.take() {
            whole.names = unreduced.names.clone();
            whole.internal_steps = unreduced.steps.clone();
            whole.parts = unreduced.parts.clone();
            whole = whole.closed(unreduced.unclosed.clone())?;
        } else if let Some(composition) = &self.composition {
            let unreduced = |member: &Self| Ok(member.to_unreduced()?.into_owned());
            whole = self.with_members(composition, self.alphabet(), unreduced)?;
        }
        if self.offered.is_some() {
            whole.offered = None;
            whole = whole.ignoring_refusals()?;
        }
        Ok(Cow::Owned(whole))
    }
}

/// Each of `models` with every state that its files have.
pub(crate) fn to_unreduced(models: &[Model]) -> Result<Vec<Model>> {
    let unreduced = |model: &Model| Ok(model.to_unreduced()?.into_owned());
    models.iter().map(unreduced).collect()
}

/// Follows a trace, to name the states of a model by unreduced states that the trace really leads to.
pub(crate) struct TraceNamer<'a> {
    model: &'a Model,
    /// For each state of the reduced model that the trace is in.
    reached: HashMap<State, State>,
}

impl<'a> TraceNamer<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        let mut reached = HashMap::default();
        if let Some(unreduced) = &model.unreduced {
            let automaton = &unreduced.unclosed.automaton;
            let mut reach = |state: State| {
                let class = unreduced.classes[state.index()];
                reached.entry(class).or_insert(state);
            };
            automaton
                .lattice
                .for_each_state(automaton.initial, &mut reach);
        }
        Self { model, reached }
    }

    /// Takes `event`, which has led the model to `formula`.
    pub(crate) fn follow(&mut self, event: Event, lattice: &Lattice, formula: Configuration) {
        let Some(unreduced) = &self.model.unreduced else {
            return;
        };
        let automaton = &unreduced.unclosed.automaton;
        let mut wanted: HashSet<_> = lattice.states_in(formula).into_iter().collect();
        let mut seen: BTreeSet<_> = self.reached.drain().map(|(_, state)| state).collect();
        let mut pending = VecDeque::from_iter(seen.clone());
        while let Some(state) = pending.pop_front().filter(|_| !wanted.is_empty()) {
            let target = automaton.target(state, event);
            automaton.lattice.for_each_state(target, &mut |next| {
                let class = unreduced.classes[next.index()];
                if wanted.remove(&class) {
                    self.reached.insert(class, next);
                }
            });
            let behind = unreduced.steps.from(state).iter();
            pending.extend(behind.filter(|&&next| seen.insert(next)));
        }
    }

    /// Where the trace is now, if the model is a reduced one; `formula` as for [`Self::follow`].
    pub(crate) fn spell(
        &self,
        lattice: &Lattice,
        formula: Configuration,
        limit: usize,
    ) -> Option<String> {
        let unreduced = self.model.unreduced.as_ref()?;
        let mut own = Lattice::default();
        let by_name = |class| unreduced.names.find(&self.model.names.get(class));
        let image = |class| {
            let reached = self.reached.get(&class).copied();
            reached
                .or_else(|| by_name(class))
                .unwrap_or_default()
                .into()
        };
        let formula = own.copy(lattice, formula, &image);
        Some(unreduced.names.spell(&own, formula, limit))
    }
}
