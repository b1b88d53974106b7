//! A model over an alphabet with more labels than it was loaded with.

use std::sync::Arc;

use crate::error::Result;
use crate::model::alphabet::{Alphabet, Direction};
use crate::model::automaton::Automaton;
use crate::model::pattern::Distinctions;
use crate::model::tau::closure::Unclosed;
use crate::model::tau::unreduced::Unreduced;
use crate::model::{Joining, Members, Model, Recipe};

/// What the patterns of `models`, and of their members, tell labels apart by.
pub(super) fn distinctions_of<'a>(models: impl IntoIterator<Item = &'a Model>) -> Distinctions {
    let mut all = Distinctions::default();
    for model in models {
        model.add_distinctions(&mut all);
    }
    all
}

impl Model {
    /// Whether it must be made again for a wider alphabet.
    pub(crate) fn has_patterns(&self) -> bool {
        let mut members = self
            .members
            .iter()
            .flat_map(|members| members.models.iter());
        self.recipe.is_some() || members.any(Model::has_patterns)
    }

    /// Whether it may treat two outputs that no file names differently.
    pub(crate) fn has_output_patterns(&self) -> bool {
        let all = distinctions_of([self]);
        all.has_others
            || all
                .expressions
                .iter()
                .any(|(direction, _)| *direction == Direction::Output)
    }

    fn add_distinctions(&self, all: &mut Distinctions) {
        match (&self.recipe, &self.members) {
            (Some(recipe), _) => all.merge(&recipe.distinctions),
            (None, Some(members)) => members
                .models
                .iter()
                .for_each(|member| member.add_distinctions(all)),
            (None, None) => {}
        }
    }

    /// Lets it, and each of its rules, be made again by `recipe`.
    pub(crate) fn with_recipe(mut self, recipe: Recipe) -> Self {
        if let Some(Members {
            kind: Joining::Catalogue,
            models,
        }) = &mut self.members
        {
            for (place, rule) in Arc::make_mut(models).iter_mut().enumerate() {
                let whole = recipe.remake.clone();
                let remake = move |wider: &Arc<Alphabet>| Ok(whole(wider)?.rules()[place].clone());
                rule.recipe = Some(Recipe::new(recipe.distinctions.clone(), remake));
            }
        }
        self.recipe = Some(recipe);
        self
    }

    /// The recipe of what `construct` makes of this model.
    pub(crate) fn recipe_for(
        &self,
        construct: impl Fn(&Model) -> Result<Model> + Send + Sync + std::panic::RefUnwindSafe + 'static,
    ) -> Recipe {
        let distinctions = distinctions_of([self]);
        let source = self.clone();
        Recipe::new(Arc::new(distinctions), move |wider| {
            construct(&source.over(wider)?)
        })
    }

    /// The same model over an alphabet that extends its own.
    pub(crate) fn over(&self, wider: &Arc<Alphabet>) -> Result<Model> {
        if let Some(recipe) = &self.recipe {
            return Ok((recipe.remake)(wider)?.with_recipe(recipe.clone()));
        }
        if let Some(members) = &self.members {
            return self.with_members(members, wider, |member| member.over(wider));
        }
        if let (None, Some(delta)) = (self.alphabet().delta(), wider.delta()) {
            return self.with_implicit_silence(wider, delta);
        }
        let widened = |automaton: &Automaton| {
            let mut automaton = automaton.clone();
            automaton.alphabet = wider.clone();
            automaton
        };
        let widen_unclosed =
            |own: &Arc<Unclosed>| Arc::new(own.with_automaton(widened(&own.automaton)));
        let written = self.written.as_deref().map(|written| Unreduced {
            unclosed: widen_unclosed(&written.unclosed),
            ..written.clone()
        });
        Ok(Self {
            automaton: Arc::new(widened(&self.automaton)),
            unclosed: self.unclosed.as_ref().map(widen_unclosed),
            written: written.map(Arc::new),
            ..self.clone()
        })
    }
}
