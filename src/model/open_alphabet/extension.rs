//! A model over an alphabet with more labels than it was loaded with.

use std::sync::Arc;

use crate::error::Result;
use crate::model::alphabet::{Alphabet, Direction};
use crate::model::automaton::Automaton;
use crate::model::pattern::Distinctions;
use crate::model::tau::closure::Unclosed;

use crate::model::{Composition, CompositionKind, Model, Rebuilder};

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
        let mut composition = self
            .composition
            .iter()
            .flat_map(|composition| composition.models.iter());
        self.rebuilder.is_some() || composition.any(Model::has_patterns)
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
        match (&self.rebuilder, &self.composition) {
            (Some(rebuilder), _) => all.merge(&rebuilder.distinctions),
            (None, Some(composition)) => composition
                .models
                .iter()
                .for_each(|member| member.add_distinctions(all)),
            (None, None) => {}
        }
    }

    /// Lets it, and each of its rules, be made again by `rebuilder`.
    pub(crate) fn with_rebuilder(mut self, rebuilder: Rebuilder) -> Self {
        if let Some(Composition {
            kind: CompositionKind::Catalogue,
            models,
        }) = &mut self.composition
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

    /// The recipe of what `construct` makes of this model.
    pub(crate) fn rebuilder_for(
        &self,
        construct: impl Fn(&Model) -> Result<Model> + Send + Sync + std::panic::RefUnwindSafe + 'static,
    ) -> Rebuilder {
        let distinctions = distinctions_of([self]);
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
