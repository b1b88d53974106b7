//! The paper's `det(s)` and `IA(s)`, and the reachable part of a model.

use std::panic::RefUnwindSafe;

use crate::error::Result;
use crate::lattice::normal_form::StateSet;
use crate::lattice::{Configuration, Lattice, Operator, State, ascending};
use crate::model::Model;
use crate::model::alphabet::{Direction, Label};
use crate::model::automaton::{Automaton, Transition, Wildcards};
use crate::model::determinizer::Determinizer;
use crate::model::names::{Names, StateNames};
use crate::model::numbering::{Numbering, too_many_states};
use crate::model::tau::closure::Refusals;

/// A state that stands for a configuration is named after it, up to about this length.
const NAME_LENGTH: usize = 120;

impl Model {
    /// The reachable part of the paper's `det(s)`, with equal configurations merged.
    pub fn determinize(&self, max_states: usize) -> Result<Model> {
        let has_gates = self.automaton.lattice.size() > 0;
        self.constructed(has_gates, move |model| {
            model
                .with_quiescent_alternatives()
                .configurations(max_states)
        })
    }

    /// The reachable part of the paper's `IA(s)`: a state for each term of a DNF, and a chaotic
    /// state in place of ⊤.
    pub fn to_interface_automaton(&self, max_states: usize) -> Result<Model> {
        self.constructed(self.automaton.has_conjunction(), move |model| {
            model
                .with_refusing_alternatives()?
                .terms(max_states, Refusals::Kept)
        })
    }

    /// The model without its unreachable states.
    pub(crate) fn trimmed(&self, max_states: usize) -> Result<Model> {
        self.constructed(false, move |model| {
            model
                .with_refusing_alternatives()?
                .reachable_part(max_states)
        })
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

    /// `det(s)`: a state for each configuration.
    fn configurations(&self, max_states: usize) -> Result<Model> {
        let mut determinizer = Determinizer::new(&self.automaton);
        let mut found = Numbering::new(max_states);
        let embed = |found: &mut Numbering<_>, formula: Configuration| {
            if formula.is_constant() {
                return Ok(formula);
            }
            found.state(formula).map(Configuration::from)
        };
        let mut result = Automaton::empty(self.alphabet());
        result.initial = embed(&mut found, determinizer.initial)?;
        let mut names = Names::default();
        while let Some(&from) = found.get(result.state_count()) {
            names.add_fresh(&self.state_name(&determinizer.lattice, from));
            let states = determinizer.lattice.states_in(from);
            self.push_row(&mut result, &states, |_, label| {
                embed(&mut found, determinizer.after_once(from, label))
            })?;
        }
        Ok(self.derived(result, names, self.automaton.lattice.size() == 0))
    }

    /// `IA(s)`: a state for each term. Where refusals are ignored, the chaotic one accepts every input.
    pub(super) fn terms(&self, max_states: usize, refusals: Refusals) -> Result<Model> {
        let automaton = &self.automaton;
        let effort = max_states.saturating_mul(200);
        let effort = effort.saturating_add(automaton.size() + 100_000);
        let mut found = Numbering::<StateSet>::new(max_states);
        let embed = |found: &mut Numbering<_>, lattice: &mut Lattice, parts: &[_]| {
            let mut budget = effort;
            let terms = automaton
                .lattice
                .normal_form(Operator::Or, parts, &mut budget);
            let terms = terms.ok_or_else(|| too_many_states(max_states))?;
            let state = |term| found.state(term).map(Configuration::from);
            let states: Result<Vec<_>> = terms.into_iter().map(state).collect();
            Ok(lattice.join(Operator::Or, states?))
        };
        let mut result = Automaton::empty(self.alphabet());
        result.initial = embed(&mut found, &mut result.lattice, &[automaton.initial])?;
        let (mut names, mut terms) = (Names::default(), Lattice::default());
        while let Some(term) = found.get(result.state_count()).cloned() {
            match terms.join(Operator::And, term.iter().map(|&state| state.into())) {
                Configuration::TOP => names.add_fresh("chaos"),
                formula => names.add_fresh(&self.state_name(&terms, formula)),
            };
            let may_refuse = !term.is_empty() || refusals == Refusals::Kept;
            self.push_row(&mut result, &term, |lattice, label| {
                let target = |&state: &State| automaton.target(state, label);
                let targets: Vec<_> = term.iter().map(target).collect();
                if label.is_input() && may_refuse && targets.iter().all(|target| target.is_top()) {
                    return Ok(Configuration::TOP);
                }
                embed(&mut found, lattice, &targets)
            })?;
        }
        // With turns, the chaotic state would be offered none of the inputs that ⊤ takes.
        let has_same_states = !automaton.has_conjunction() && !automaton.can_become_chaotic();
        Ok(self.derived(result, names, has_same_states))
    }

    fn reachable_part(&self, max_states: usize) -> Result<Model> {
        let automaton = &self.automaton;
        let kept = ascending(automaton.reachable());
        if kept.len() > max_states {
            return Err(too_many_states(max_states));
        }
        let image = |state| State::new(kept.partition_point(|&other| other < state)).into();
        let copy = |to: &mut Lattice, formula| to.copy(&automaton.lattice, formula, &image);
        let mut result = Automaton::empty(self.alphabet());
        result.initial = copy(&mut result.lattice, automaton.initial);
        let mut names = Names::default();
        for &state in &kept {
            names.add_fresh(&self.names.get(state));
            self.push_row(&mut result, &[state], |lattice, label| {
                Ok(copy(lattice, automaton.target(state, label)))
            })?;
        }
        Ok(self.derived(result, names, true))
    }

    /// The name of a state that stands for `formula`.
    pub(crate) fn state_name(&self, lattice: &Lattice, formula: Configuration) -> String {
        match formula.as_state() {
            Some(state) => self.names.get(state).into(),
            None => self.names.spell(lattice, formula, NAME_LENGTH),
        }
    }

    /// Adds to `result` the state that stands for these `states`, and takes each label to its `target`.
    fn push_row(
        &self,
        result: &mut Automaton,
        states: &[State],
        mut target: impl FnMut(&mut Lattice, Label) -> Result<Configuration>,
    ) -> Result<()> {
        let mut target = |label| target(&mut result.lattice, label);
        let listed = states.iter().flat_map(|&state| self.automaton.row(state));
        let labels = ascending(listed.map(|entry| entry.label));
        let mut row = Vec::with_capacity(labels.len());
        for label in labels {
            row.push(Transition::new(label, target(label)?));
        }
        let input = target(Label::other(Direction::Input))?;
        let output = target(Label::other(Direction::Output))?;
        result.push_state(Wildcards { input, output }, row);
        Ok(())
    }

    /// Turns are taken state by state, so they carry over only if no states were merged.
    fn derived(&self, automaton: Automaton, names: Names, has_same_states: bool) -> Model {
        let names = StateNames::Listed(names);
        let mut derived = Model::from_automaton(automaton, names, self.metadata.derived());
        if self.turn_based && has_same_states {
            derived.turn_based = true;
            derived.own_labels = self.own_labels.clone();
        }
        derived
    }
}

#[cfg(test)]
mod tests {
    use crate::model::tests::{load, state_names};

    const FILE: &str =
        "initial: p\nstates: {p: {a?: p & (q | r)}, q: {x!: q}, r: {y!: r}, lost: {}}";

    #[test]
    fn det_has_a_state_for_each_configuration_and_ia_for_each_term() {
        let [model] = load([FILE]);
        assert_eq!(
            state_names(&model.determinize(9).unwrap()),
            ["p", "p & (q | r)"]
        );
        let terms = model.to_interface_automaton(9).unwrap();
        assert_eq!(state_names(&terms), ["p", "p & q", "p & r"]);
        assert!(model.to_interface_automaton(2).is_err());
    }

    #[test]
    fn trimming_drops_what_is_unreachable() {
        let [model] = load([FILE]);
        assert_eq!(state_names(&model.trimmed(9).unwrap()), ["p", "q", "r"]);
    }
}
