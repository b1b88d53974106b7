//! A large model with internal steps is reduced before they are removed, since removing them is
//! quadratic. What was written is kept, for certificates and for the names of states.

use std::borrow::Cow;
use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use ahash::{AHashMap, AHashSet};

use crate::error::Result;
use crate::lattice::{Configuration, Lattice, State};
use crate::model::Model;
use crate::model::alphabet::Event;
use crate::model::automaton::Automaton;
use crate::model::bisimulation::quotient::{Condensed, Quotient};
use crate::model::metadata::Part;
use crate::model::names::{Names, StateNames};
use crate::model::tau::closure::{Refusals, Unclosed, too_large};
use crate::model::tau::unreduced::Unreduced;

/// A model with fewer states may have been written by hand, and keeps them all.
const FEWEST_STATES: usize = 256;

/// How long to look for bisimilar states, and how large a closure to take instead.
struct Attempt {
    passes: usize,
    growth: usize,
}

/// A long chain takes many passes, and a wide fan of internal steps a large closure. Few models have both.
const ATTEMPTS: [Attempt; 2] = [
    Attempt {
        passes: 64,
        growth: 8,
    },
    Attempt {
        passes: 4096,
        growth: usize::MAX,
    },
];

impl Model {
    /// Removes the internal steps of a model that has no automaton yet but the `unclosed` one.
    pub(in crate::model) fn closing(self, unclosed: Unclosed) -> Result<Self> {
        let unclosed = Arc::new(unclosed);
        let size = unclosed.automaton.size() + self.internal.len();
        if self.names.len() < FEWEST_STATES
            || self.turn_based
            || !unclosed.projected_states.is_empty()
        {
            return self.closed(unclosed);
        }
        let condensed = Condensed::new(&unclosed, &self.internal);
        for Attempt { passes, growth } in ATTEMPTS {
            if let Some(quotient) = condensed.quotient(passes) {
                drop(condensed);
                return self.reduced(unclosed, quotient);
            }
            let largest = size.saturating_mul(growth);
            if let Some(closed) = unclosed.close_within(&self.internal, Refusals::Kept, largest) {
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
        let automaton = unclosed.close(&self.internal, Refusals::Kept, self.source())?;
        Ok(self.with_closure(automaton, unclosed))
    }

    fn reduced(self, unclosed: Arc<Unclosed>, quotient: Quotient) -> Result<Self> {
        let Quotient {
            unclosed: smaller,
            steps,
            classes,
            representatives,
        } = quotient;
        let mut names = Names::with_capacity(representatives.len());
        for &state in &representatives {
            names.add_fresh(&self.names.get(state));
        }
        let place =
            |written: usize| representatives.partition_point(|state| state.index() < written);
        let shrink = |part: &Part| Part {
            metadata: part.metadata.clone(),
            states: place(part.states.start)..place(part.states.end),
        };
        let parts = self.parts.iter().map(shrink).collect();
        let written = Unreduced {
            unclosed,
            steps: self.internal,
            names: self.names,
            parts: self.parts,
            classes,
        };
        let model = Self {
            names: Arc::new(StateNames::Listed(names)),
            internal: Arc::new(steps),
            parts,
            written: Some(Arc::new(written)),
            ..self
        };
        model.closed(Arc::new(smaller))
    }

    fn is_reduced(&self) -> bool {
        self.written.is_some()
            || self
                .members
                .iter()
                .flat_map(|members| members.models.iter())
                .any(Self::is_reduced)
    }

    /// The model with every state that its files have.
    pub(crate) fn as_written(&self) -> Result<Cow<'_, Self>> {
        if !self.is_reduced() {
            return Ok(Cow::Borrowed(self));
        }
        let mut whole = self.clone();
        if let Some(written) = whole.written.take() {
            whole.names = written.names.clone();
            whole.internal = written.steps.clone();
            whole.parts = written.parts.clone();
            whole = whole.closed(written.unclosed.clone())?;
        } else if let Some(members) = &self.members {
            whole = self.with_members(members, self.alphabet(), |member| {
                Ok(member.as_written()?.into_owned())
            })?;
        }
        if self.offered.is_some() {
            whole = Self {
                offered: None,
                ..whole
            }
            .ignoring_refusals()?;
        }
        Ok(Cow::Owned(whole))
    }
}

/// Each of `models` with every state that its files have.
pub(crate) fn as_written(models: &[Model]) -> Result<Vec<Model>> {
    models
        .iter()
        .map(|model| Ok(model.as_written()?.into_owned()))
        .collect()
}

/// Follows a trace, to name the states of a model by written states that the trace really leads to.
pub(crate) struct Namer<'a> {
    model: &'a Model,
    /// For each state of the reduced model that the trace is in.
    reached: AHashMap<State, State>,
}

impl<'a> Namer<'a> {
    pub(crate) fn new(model: &'a Model) -> Self {
        let mut reached = AHashMap::new();
        if let Some(written) = &model.written {
            let Automaton {
                lattice, initial, ..
            } = &written.unclosed.automaton;
            lattice.for_each_state(*initial, &mut |state| {
                reached
                    .entry(written.classes[state.index()])
                    .or_insert(state);
            });
        }
        Self { model, reached }
    }

    /// Takes `event`, which has led the model to `formula`.
    pub(crate) fn follow(&mut self, event: Event, lattice: &Lattice, formula: Configuration) {
        let Some(written) = &self.model.written else {
            return;
        };
        let automaton = &written.unclosed.automaton;
        let mut wanted: AHashSet<_> = lattice.states_in(formula).into_iter().collect();
        let mut seen: BTreeSet<_> = self.reached.drain().map(|(_, state)| state).collect();
        let mut pending = VecDeque::from_iter(seen.clone());
        while let Some(state) = pending.pop_front().filter(|_| !wanted.is_empty()) {
            automaton
                .lattice
                .for_each_state(automaton.target(state, event), &mut |next| {
                    let class = written.classes[next.index()];
                    if wanted.remove(&class) {
                        self.reached.insert(class, next);
                    }
                });
            pending.extend(
                written
                    .steps
                    .from(state)
                    .iter()
                    .filter(|&&next| seen.insert(next)),
            );
        }
    }

    /// Where the trace is now, if the model is a reduced one; `formula` as for [`Self::follow`].
    pub(crate) fn spell(
        &self,
        lattice: &Lattice,
        formula: Configuration,
        limit: usize,
    ) -> Option<String> {
        let written = self.model.written.as_ref()?;
        let mut own = Lattice::default();
        let by_name = |class| {
            written
                .names
                .find(&self.model.names.get(class))
                .unwrap_or_default()
        };
        let image = |class| {
            self.reached
                .get(&class)
                .copied()
                .unwrap_or_else(|| by_name(class))
                .into()
        };
        let formula = own.copy(lattice, formula, &image);
        Some(written.names.spell(&own, formula, limit))
    }
}
