//! The labels of a search. Those of a wide type join the alphabet only when a step has them.

use std::sync::{Arc, Mutex};

use crate::check::parallel::lock;
use crate::data::signature::Signature;
use crate::data::types::{Kind, Texts};
use crate::model::alphabet::{Alphabet, Direction, Event, Label, LabelName};

pub(crate) struct Labels {
    /// The alphabet that the models were loaded with.
    pub(crate) listed: Arc<Alphabet>,
    /// The declarations whose labels it does not list.
    pub(super) wide: Vec<Signature>,
    pub(super) texts: Arc<Texts>,
    /// None until it has more than the listed labels.
    grown: Mutex<Option<Alphabet>>,
}

impl Labels {
    pub(crate) fn new(listed: Arc<Alphabet>, wide: Vec<Signature>, texts: Arc<Texts>) -> Self {
        Self {
            listed,
            wide,
            texts,
            grown: Mutex::default(),
        }
    }

    pub(crate) fn number(&self, label: &LabelName) -> Label {
        self.listed
            .find(label.direction, &label.text)
            .unwrap_or_else(|| {
                let mut grown = lock(&self.grown);
                grown
                    .get_or_insert_with(|| Alphabet::clone(&self.listed))
                    .add(label.direction, &label.text)
            })
    }

    pub(crate) fn name(&self, label: Label) -> LabelName {
        lock(&self.grown)
            .as_ref()
            .unwrap_or(&self.listed)
            .label_name(label)
    }

    /// `?a`, `!x` or `~a`.
    pub(crate) fn spell(&self, event: Event) -> String {
        format!("{}{}", event.mark(), self.name(event.label()).text)
    }

    pub(crate) fn is_listed(&self, label: Label) -> bool {
        label.index() < self.listed.labels().len()
    }

    /// The first and the last label of a `wide` declaration.
    pub(super) fn examples(&self, wide: &Signature) -> Vec<Label> {
        // Only the texts that the models name have numbers.
        let highest = wide.parameters.iter().map(|own| {
            if own.kind == Kind::Text {
                0
            } else {
                own.values.high
            }
        });
        let labels = [wide.lowest_values(), Vec::from_iter(highest)]
            .map(|values| wide.label(&values, &self.texts));
        labels
            .iter()
            .flatten()
            .map(|label| self.number(label))
            .collect()
    }

    pub(super) fn delta(&self) -> Option<Label> {
        self.listed.delta()
    }

    pub(super) fn wide_of(&self, direction: Direction) -> impl Iterator<Item = &Signature> {
        self.wide
            .iter()
            .filter(move |own| own.direction() == Some(direction))
    }

    pub(super) fn has_inputs(&self) -> bool {
        !self.listed.of(Direction::Input).is_empty()
            || self.wide_of(Direction::Input).next().is_some()
    }
}
