//! Models that are joined from others: conjunctions, catalogues, and the instances of a rule.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::lattice::Operator;
use crate::model::alphabet::Alphabet;
use crate::model::automaton::Automaton;
use crate::model::formula::Formula;
use crate::model::metadata::{Metadata, Part};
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
        if let Some(rule) = models
            .iter()
            .find(|rule| models.len() > 1 && !rule.has_exact_automaton())
        {
            let rule = rule.metadata.reference();
            return Err(Error::Unrepresentable(format!(
                "no automaton holds all of {rule}, so it cannot be an alternative"
            )));
        }
        Self::join(CompositionKind::Disjunction, models)
    }

    /// The rules of a catalogue, in order. Any other model is its own one rule.
    pub fn rules(&self) -> &[Model] {
        match &self.composition {
            Some(Composition {
                kind: CompositionKind::Catalogue,
                models,
            }) => models,
            _ => std::slice::from_ref(self),
        }
    }

    /// The models that it is the conjunction of, down to single instances.
    pub(crate) fn leaves(&self) -> Vec<&Model> {
        match &self.composition {
            None
            | Some(Composition {
                kind: CompositionKind::Disjunction,
                ..
            }) => vec![self],
            Some(composition) => composition.models.iter().flat_map(Model::leaves).collect(),
        }
    }

    /// Those of its formulas that an endless run can break without any finite one doing so.
    pub(crate) fn promises(&self) -> impl Iterator<Item = &Formula> {
        let compiled = self
            .leaves()
            .into_iter()
            .filter_map(|leaf| leaf.metadata.formula.as_deref());
        compiled
            .filter(|compiled| compiled.has_promise())
            .map(|compiled| &compiled.formula)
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
        // A reduced model finds its written states through its members.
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
        let separator = if kind == CompositionKind::Disjunction {
            " | "
        } else {
            " & "
        };
        let name = models
            .iter()
            .map(Model::name)
            .collect::<Vec<_>>()
            .join(separator);
        let metadata = Metadata {
            name: Some(name.clone()),
            source: name,
            ..Metadata::default()
        };
        Ok(Self::compose(
            alphabet,
            metadata,
            Composition {
                kind,
                models: models.into(),
            },
        ))
    }

    /// The join of `composition`, which are over `alphabet`.
    pub(crate) fn compose(
        alphabet: &Arc<Alphabet>,
        metadata: Metadata,
        composition: Composition,
    ) -> Model {
        let mut names = Names::default();
        let mut parts = Vec::new();
        let mut steps = Vec::new();
        for model in composition.models.iter() {
            let offset = names.len();
            // The instances of a rule have its name already.
            let is_prefixed = model
                .composition
                .as_ref()
                .is_some_and(|own| own.kind == CompositionKind::Instances);
            let prefix = if is_prefixed {
                String::new()
            } else {
                model.metadata.prefix() + "."
            };
            for state in model.automaton.states() {
                names.add_fresh(&format!("{prefix}{}", model.names.get(state)));
                let successors = model.internal_steps.from(state).iter();
                steps.extend(successors.map(|next| (state.shifted(offset), next.shifted(offset))));
            }
            parts.extend(model.parts.iter().map(|part| part.shifted(offset)));
            parts.push(Part {
                metadata: model.metadata.clone(),
                states: offset..names.len(),
            });
        }
        let operator = if composition.kind == CompositionKind::Disjunction {
            Operator::Or
        } else {
            Operator::And
        };
        let automata = composition.models.iter().map(|model| &*model.automaton);
        let automaton = Automaton::join(alphabet, operator, automata);
        let internal_steps = Arc::new(InternalSteps::new(names.len(), &steps));
        Model {
            parts,
            internal_steps,
            composition: Some(composition),
            ..Model::from_automaton(automaton, StateNames::Listed(names), metadata)
        }
    }

    /// The same join, of what `change` makes of each member.
    pub(super) fn with_members(
        &self,
        composition: &Composition,
        alphabet: &Arc<Alphabet>,
        change: impl Fn(&Model) -> Result<Model>,
    ) -> Result<Model> {
        let models = composition
            .models
            .iter()
            .map(change)
            .collect::<Result<_>>()?;
        let joined = Self::compose(
            alphabet,
            self.metadata.clone(),
            Composition {
                kind: composition.kind,
                models,
            },
        );
        Ok(Model {
            own_labels: self.own_labels.clone(),
            ..joined
        })
    }
}

/// All rules of `models`, with each catalogue taken apart.
pub(crate) fn rules_of(models: &[Model]) -> Vec<Model> {
    models.iter().flat_map(Model::rules).cloned().collect()
}
