//! Models that are composed of others: conjunctions, catalogues, and the instances of a rule.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::lattice::Operator;
use crate::model::alphabet::Alphabet;
use crate::model::automaton::Automaton;
use crate::model::formula::Formula;
use crate::model::metadata::{Metadata, Part};
use crate::model::model_error::ErrorState;
use crate::model::names::{Names, StateNames};
use crate::model::tau::steps::InternalSteps;
use crate::model::{Composition, CompositionKind, Model, shared_alphabet};

impl Model {
    /// The specification that allows what all of `models` allow.
    pub fn conjunction(models: &[Model]) -> Result<Model> {
        Self::join(CompositionKind::Conjunction, models)
    }

    /// The specification that allows what any of `models` allows.
    ///
    /// A rule with a promise, such as `eventually`, cannot be one of several alternatives.
    pub fn disjunction(models: &[Model]) -> Result<Model> {
        let is_inexact = |rule: &&Model| models.len() > 1 && !rule.has_exact_automaton();
        if let Some(rule) = models.iter().find(is_inexact) {
            let rule = rule.metadata.reference();
            return Err(Error::Unrepresentable(format!(
                "no automaton holds all of {rule}, so it cannot be an alternative"
            )));
        }
        Self::join(CompositionKind::Disjunction, models)
    }

    /// The rules of a catalogue, in order. Any other model is its own one rule.
    pub fn rules(&self) -> &[Model] {
        match self.kind() {
            Some(CompositionKind::Catalogue) => self.members(),
            _ => std::slice::from_ref(self),
        }
    }

    fn kind(&self) -> Option<CompositionKind> {
        Some(self.composition.as_ref()?.kind)
    }

    /// The models that it is the conjunction of, down to single instances.
    pub(crate) fn leaves(&self) -> Vec<&Model> {
        match self.kind() {
            None | Some(CompositionKind::Disjunction) => vec![self],
            Some(_) => self.members().iter().flat_map(Model::leaves).collect(),
        }
    }

    /// Those of its formulas that an endless run can break without any finite one doing so.
    pub(crate) fn promises(&self) -> impl Iterator<Item = &Formula> {
        self.leaves().into_iter().filter_map(|leaf| {
            let compiled = leaf.metadata.formula.as_ref()?;
            compiled.has_promise().then_some(&compiled.formula)
        })
    }

    pub(crate) fn has_promise(&self) -> bool {
        self.promises().next().is_some()
    }

    pub(crate) fn has_registers(&self) -> bool {
        self.leaves().iter().any(|leaf| leaf.metadata.has_registers)
    }

    /// Whether its automaton says all that its file does.
    pub(crate) fn has_exact_automaton(&self) -> bool {
        !self.has_promise() && !self.has_registers()
    }

    /// The model as no more than its automaton.
    pub(crate) fn finite_part(&self) -> Model {
        let metadata = Metadata {
            has_registers: false,
            ..self.metadata.derived()
        };
        // A reduced model finds its unreduced states through its members.
        let composition = self.composition.as_ref().map(|composition| Composition {
            kind: composition.kind,
            models: composition.models.iter().map(Model::finite_part).collect(),
        });
        let plain = |part: &Part| Part {
            metadata: part.metadata.derived(),
            states: part.states.clone(),
        };
        Model {
            metadata,
            composition,
            parts: self.parts.iter().map(plain).collect(),
            ..self.clone()
        }
    }

    fn join(kind: CompositionKind, models: &[Model]) -> Result<Model> {
        let alphabet = shared_alphabet(models)?;
        if let [only] = models {
            return Ok(only.clone());
        }
        let separator = match kind {
            CompositionKind::Disjunction => " | ",
            _ => " & ",
        };
        let names: Vec<_> = models.iter().map(Model::name).collect();
        let name = names.join(separator);
        let metadata = Metadata {
            name: Some(name.clone()),
            ..Metadata::of_source(name)
        };
        let models = models.into();
        Ok(Self::compose(
            alphabet,
            metadata,
            Composition { kind, models },
        ))
    }

    /// The model that `composition` makes of its members, which are over `alphabet`.
    pub(crate) fn compose(
        alphabet: &Arc<Alphabet>,
        metadata: Metadata,
        composition: Composition,
    ) -> Model {
        let mut names = Names::default();
        let mut parts = Vec::new();
        let mut steps = Vec::new();
        let mut error_states = Vec::new();
        for model in composition.models.iter() {
            let offset = names.len();
            let prefix = match model.kind() {
                // The instances of a rule have its name already.
                Some(CompositionKind::Instances) => String::new(),
                _ => model.metadata.prefix() + ".",
            };
            for state in model.automaton.states() {
                names.add_fresh(&format!("{prefix}{}", model.names.get(state)));
                let successors = model.internal_steps.from(state).iter();
                steps.extend(successors.map(|next| (state.shifted(offset), next.shifted(offset))));
            }
            let errors = model.error_states.iter();
            error_states.extend(errors.map(|own| ErrorState {
                state: own.state.shifted(offset),
                ..own.clone()
            }));
            let shifted = |part: &Part| part.with_states(|index| index + offset);
            parts.extend(model.parts.iter().map(shifted));
            parts.push(Part {
                metadata: model.metadata.clone(),
                states: offset..names.len(),
            });
        }
        let operator = match composition.kind {
            CompositionKind::Disjunction => Operator::Or,
            _ => Operator::And,
        };
        let automata = composition.models.iter().map(|model| &*model.automaton);
        let automaton = Automaton::join(alphabet, operator, automata);
        Model {
            parts,
            error_states: error_states.into(),
            internal_steps: Arc::new(InternalSteps::new(names.len(), &steps)),
            composition: Some(composition),
            ..Model::from_automaton(automaton, StateNames::Listed(names), metadata)
        }
    }

    /// The same composition, of what `change` makes of each member.
    pub(super) fn with_members(
        &self,
        Composition { kind, models }: &Composition,
        alphabet: &Arc<Alphabet>,
        change: impl Fn(&Model) -> Result<Model>,
    ) -> Result<Model> {
        let (kind, models) = (*kind, models.iter().map(change).collect::<Result<_>>()?);
        let metadata = self.metadata.clone();
        let mut composed = Self::compose(alphabet, metadata, Composition { kind, models });
        composed.own_labels = self.own_labels.clone();
        Ok(composed)
    }
}

/// All rules of `models`, with each catalogue taken apart.
pub(crate) fn rules_of(models: &[Model]) -> Vec<Model> {
    models.iter().flat_map(Model::rules).cloned().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::tests::{load, state_names, target};

    #[test]
    fn the_states_of_the_members_follow_each_other() {
        let members = load([
            "initial: s\nstates: {s: {x!: s}}",
            "initial: s\nstates: {s: {y!: s}}",
        ]);
        let both = Model::conjunction(&members).unwrap();
        assert_eq!(state_names(&both), ["a.s", "b.s"]);
        assert_eq!(target(&both, "b.s", "!y"), "b.s");
        assert_eq!(both.leaves().len(), 2);
        assert_eq!(Model::disjunction(&members).unwrap().leaves().len(), 1);
    }
}
