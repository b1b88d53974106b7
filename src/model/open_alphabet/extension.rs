//! A model over an alphabet with more labels than it was loaded with.

use std::sync::Arc;

use crate::error::Result;
use crate::model::alphabet::{Alphabet, Direction};
use crate::model::automaton::Automaton;
use crate::model::pattern::Distinctions;
use crate::model::tau::closure::Unclosed;

use crate::model::{Composition, CompositionKind, Model, Rebuilder};

/// What the patterns of `models`, and of their members, tell labels apart by.
pub(super) fn distinctions_of(models: &[Model]) -> Distinctions {
    let mut all = Distinctions::default();
    for model in models {
        match &model.rebuilder {
            Some(rebuilder) => all.merge(&rebuilder.distinctions),
            None => all.merge(&distinctions_of(model.members())),
        }
    }
    all
}

impl Model {
    /// Whether it must be made again for a wider alphabet.
    pub(crate) fn has_patterns(&self) -> bool {
        self.rebuilder.is_some() || self.members().iter().any(Model::has_patterns)
    }

    /// Whether it may treat two outputs that no file names differently.
    pub(crate) fn has_output_patterns(&self) -> bool {
        let all = distinctions_of(std::slice::from_ref(self));
        let mut directions = all.expressions.iter().map(|&(direction, _)| direction);
        all.has_others || directions.any(|own| own == Direction::Output)
    }

    /// Lets it, and each of its rules, be made again by `rebuilder`.
    pub(crate) fn with_rebuilder(mut self, rebuilder: Rebuilder) -> Self {
        if let Some(Composition { kind, models }) = &mut self.composition
            && *kind == CompositionKind::Catalogue
        {
            for (place, rule) in Arc::make_mut(models).iter_mut().enumerate() {
                let whole = rebuilder.remake.clone();
                let remake = move |wider: &Arc<Alphabet>| Ok(whole(wider)?.rules()[place].clone());
                rule.rebuilder = Some(Rebuilder::new(rebuilder.distinctions.clone(), remake));
            }
        }
        self.rebuilder = Some(rebuilder);
        self
    }

    /// The rebuilder of what `construct` makes of this model.
    pub(crate) fn rebuilder_for(
        &self,
        construct: impl Fn(&Model) -> Result<Model> + Send + Sync + std::panic::RefUnwindSafe + 'static,
    ) -> Rebuilder {
        let distinctions = distinctions_of(std::slice::from_ref(self));
        let source = self.clone();
        Rebuilder::new(Arc::new(distinctions), move |wider| {
            construct(&source.over(wider)?)
        })
    }

    /// The same model over an alphabet that extends its own.
    pub(crate) fn over(&self, wider: &Arc<Alphabet>) -> Result<Model> {
        if let Some(rebuilder) = &self.rebuilder {
            return Ok((rebuilder.remake)(wider)?.with_rebuilder(rebuilder.clone()));
        }
        if let Some(composition) = &self.composition {
            return self.with_members(composition, wider, |member| member.over(wider));
        }
        if let (None, Some(delta)) = (self.alphabet().delta(), wider.delta()) {
            return self.with_implicit_silence(wider, delta);
        }
        let widened = |automaton: &Automaton| {
            let mut automaton = automaton.clone();
            automaton.alphabet = wider.clone();
            automaton
        };
        let widen = |own: &Unclosed| Arc::new(own.with_automaton(widened(&own.automaton)));
        Ok(Self {
            automaton: Arc::new(widened(&self.automaton)),
            unclosed: self.unclosed.as_deref().map(widen),
            unreduced: self.unreduced.as_ref().map(|own| own.map(widen)),
            ..self.clone()
        })
    }
}
