//! New models from old: ∧, ∨, det and IA.

use std::borrow::Cow;
use std::hash::Hash;
use std::panic::RefUnwindSafe;

use ahash::AHashMap;

use crate::error::{Error, Result};
use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Lattice, Operator, State};
use crate::model::Model;
use crate::model::alphabet::{Direction, Label};
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::determinizer::Determinizer;
use crate::model::names::{Names, StateNames};
use crate::model::tau::closure::Refusals;

/// A state that stands for a configuration is named after it, up to about this length.
const NAME_LENGTH: usize = 120;

/// Gives the things that a construction discovers a state each, up to a limit.
pub(crate) struct Numbering<T> {
    order: Vec<T>,
    states: AHashMap<T, State>,
    limit: usize,
}

impl<T: Clone + Eq + Hash> Numbering<T> {
    pub(crate) fn new(limit: usize) -> Self {
        Self {
            order: Vec::new(),
            states: AHashMap::new(),
            limit,
        }
    }

    pub(crate) fn state(&mut self, thing: T) -> Result<State> {
        if let Some(&state) = self.states.get(&thing) {
            return Ok(state);
        }
        if self.order.len() >= self.limit {
            return Err(too_many_states(self.limit));
        }
        let state = State::new(self.order.len());
        self.order.push(thing.clone());
        self.states.insert(thing, state);
        Ok(state)
    }

    pub(crate) fn get(&self, index: usize) -> Option<&T> {
        self.order.get(index)
    }
}

fn too_many_states(limit: usize) -> Error {
    Error::TooLarge(format!(
        "the result has more than {limit} states; raise --max-states, or keep the model as an AIA"
    ))
}

impl Model {
    /// The reachable part of the paper's `det(s)`, with equal configurations merged.
    pub fn determinize(&self, max_states: usize) -> Result<Model> {
        let has_gates = self.automaton.lattice.size() > 0;
        self.constructed(has_gates, move |model| model.configurations(max_states))
    }

    /// What `construct` makes of this model, which can be made again for more labels. If it
    /// `merges_states`, silence must be worked out before it, not after.
    fn constructed(
        &self,
        merges_states: bool,
        construct: impl Fn(&Model) -> Result<Model> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Result<Model> {
        let result = construct(self)?;
        let loses_silence = merges_states && self.alphabet().delta().is_none();
        if self.has_patterns() || self.may_hide_silence() || loses_silence {
            return Ok(result.with_rebuilder(self.rebuilder_for(construct)));
        }
        Ok(result)
    }

    fn configurations(&self, max_states: usize) -> Result<Model> {
        if let Cow::Owned(named) = self.with_quiescent_alternatives() {
            return named.configurations(max_states);
        }
        let mut determinizer = Determinizer::new(&self.automaton);
        let mut found = Numbering::new(max_states);
        let embed = |found: &mut Numbering<_>, formula: Configuration| {
            if formula.is_constant() {
                Ok(formula)
            } else {
                found.state(formula).map(Configuration::from)
            }
        };
        let mut result = Automaton::new(
            self.alphabet().clone(),
            Lattice::default(),
            embed(&mut found, determinizer.initial)?,
        );
        let mut names = Names::default();
        while let Some(&from) = found.get(result.state_count()) {
            names.add_fresh(&self.state_name(&determinizer.lattice, from));
            let listed = self.labels_listed_by(&determinizer.lattice.states_in(from));
            push_row(&mut result, &listed, |_, label| {
                embed(&mut found, determinizer.after_once(from, label))
            })?;
        }
        Ok(self.derived(result, names, self.automaton.lattice.size() == 0))
    }

    /// The reachable part of the paper's `IA(s)`: a state for each term of a DNF, and a chaotic
    /// state in place of ⊤.
    pub fn to_interface_automaton(&self, max_states: usize) -> Result<Model> {
        let has_conjunction = self.automaton.has_conjunction();
        self.constructed(has_conjunction, move |model| {
            model.terms(max_states, Refusals::Kept)
        })
    }

    /// `IA(s)`. Where refusals are ignored, the chaotic state accepts every input.
    pub(super) fn terms(&self, max_states: usize, refusals: Refusals) -> Result<Model> {
        if let Cow::Owned(named) = self.with_quiescent_alternatives() {
            return named.terms(max_states, refusals);
        }
        let mut found = Numbering::new(max_states);
        let embed =
            |found: &mut Numbering<StateSet>, lattice: &mut Lattice, parts: &[Configuration]| {
                let mut budget = max_states
                    .saturating_mul(200)
                    .saturating_add(self.automaton.size() + 100_000);
                let terms = self
                    .automaton
                    .lattice
                    .normal_form(Operator::Or, parts, &mut budget);
                let terms = terms.ok_or_else(|| too_many_states(max_states))?;
                let states = terms
                    .into_iter()
                    .map(|term| found.state(term).map(Configuration::from));
                Ok(lattice.join(Operator::Or, states.collect::<Result<Vec<_>>>()?))
            };
        let mut result = Automaton::new(
            self.alphabet().clone(),
            Lattice::default(),
            Configuration::BOTTOM,
        );
        result.initial = embed(&mut found, &mut result.lattice, &[self.automaton.initial])?;
        let (mut names, mut terms) = (Names::default(), Lattice::default());
        while let Some(term) = found.get(result.state_count()).cloned() {
            let formula = terms.join(Operator::And, term.iter().map(|&state| state.into()));
            names.add_fresh(&if term.is_empty() {
                "chaos".into()
            } else {
                self.state_name(&terms, formula)
            });
            push_row(
                &mut result,
                &self.labels_listed_by(&term),
                |lattice, label| {
                    let targets: Vec<_> = term
                        .iter()
                        .map(|&state| self.automaton.target(state, label))
                        .collect();
                    let accepts_all = term.is_empty() && refusals == Refusals::Ignored;
                    if label.is_input()
                        && !accepts_all
                        && targets.iter().all(|target| target.is_top())
                    {
                        return Ok(Configuration::TOP);
                    }
                    embed(&mut found, lattice, &targets)
                },
            )?;
        }
        // With turns, the chaotic state would be offered none of the inputs that ⊤ takes.
        let has_same_states =
            !self.automaton.has_conjunction() && !self.automaton.can_become_chaotic();
        Ok(self.derived(result, names, has_same_states))
    }

    /// The model without its unreachable states.
    pub(crate) fn trimmed(&self, max_states: usize) -> Result<Model> {
        self.constructed(false, move |model| model.reachable_part(max_states))
    }

    fn reachable_part(&self, max_states: usize) -> Result<Model> {
        if let Cow::Owned(named) = self.with_quiescent_alternatives() {
            return named.reachable_part(max_states);
        }
        let mut kept = self.automaton.reachable();
        if kept.len() > max_states {
            return Err(too_many_states(max_states));
        }
        kept.sort_unstable();
        let image = |state| State::new(kept.partition_point(|&other| other < state)).into();
        let copy =
            |lattice: &mut Lattice, formula| lattice.copy(&self.automaton.lattice, formula, &image);
        let mut result = Automaton::new(
            self.alphabet().clone(),
            Lattice::default(),
            Configuration::BOTTOM,
        );
        result.initial = copy(&mut result.lattice, self.automaton.initial);
        let mut names = Names::default();
        for &state in &kept {
            names.add_fresh(&self.names.get(state));
            push_row(
                &mut result,
                &self.labels_listed_by(&[state]),
                |lattice, label| Ok(copy(lattice, self.automaton.target(state, label))),
            )?;
        }
        Ok(self.derived(result, names, true))
    }

    pub(crate) fn state_name(&self, lattice: &Lattice, formula: Configuration) -> String {
        match formula.as_state() {
            Some(state) => self.names.get(state).into(),
            None => self.names.spell(lattice, formula, NAME_LENGTH),
        }
    }

    fn labels_listed_by(&self, states: &[State]) -> Vec<Label> {
        let mut labels: Vec<_> = states
            .iter()
            .flat_map(|&state| self.automaton.row(state))
            .map(|entry| entry.label)
            .collect();
        labels.sort_unstable();
        labels.dedup();
        labels
    }

    /// Turns are taken state by state, so they carry over only if no states were merged.
    fn derived(&self, automaton: Automaton, names: Names, same_states: bool) -> Model {
        let made = Model::from_automaton(
            automaton,
            StateNames::Listed(names),
            self.metadata.derived(),
        );
        if self.turn_based && same_states {
            Model {
                turn_based: true,
                own_labels: self.own_labels.clone(),
                ..made
            }
        } else {
            made
        }
    }
}

/// Adds the state that takes each label, `listed` or not, to its `target`.
fn push_row(
    automaton: &mut Automaton,
    listed: &[Label],
    mut target: impl FnMut(&mut Lattice, Label) -> Result<Configuration>,
) -> Result<()> {
    let mut row = Vec::with_capacity(listed.len());
    for &label in listed {
        row.push(Transition {
            label,
            target: target(&mut automaton.lattice, label)?,
        });
    }
    let input = target(&mut automaton.lattice, Label::other(Direction::Input))?;
    let output = target(&mut automaton.lattice, Label::other(Direction::Output))?;
    automaton.push_state(Wildcards { input, output }, row);
    Ok(())
}
