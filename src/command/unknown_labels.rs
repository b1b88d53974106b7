//! Warns of labels that a rule names and the implementation lacks.

use std::collections::BTreeSet;

use crate::analyse::mistakes::joined_outputs::{SEPARATORS, parts};
use crate::command::context::Context;
use crate::command::sides::Sides;
use crate::data::form::Form;
use crate::format::parse::source::shown;
use crate::model::Model;
use crate::model::alphabet::{Label, LabelName};
use crate::model::names::nearest;
use crate::report::phrases;

const MOST_WARNINGS: usize = 20;
/// A catalogue that names more unknown labels than this gets one warning for all.
const MOST_FOR_A_CATALOGUE: usize = 3;

impl Sides {
    /// Warns of what a specification speaks of and the implementation lacks.
    pub(super) fn warn_of_unknown_labels(&self, context: &Context) {
        let Self {
            implementation,
            specifications,
            ..
        } = self;
        let alphabet = implementation.alphabet();
        let is_unknown =
            |label: &Label| !implementation.names_label(*label) && Some(*label) != alphabet.delta();
        let mut unknown: Vec<_> = alphabet
            .labels()
            .iter()
            .copied()
            .filter(is_unknown)
            .collect();
        if let Some(data) = &self.data {
            // A label with values is known or unknown as a whole, and one value stands for all.
            let name_of = |&label: &Label| data.typed.name_of(&alphabet.label_name(label));
            let mut names: BTreeSet<_> = implementation
                .own_labels
                .iter()
                .filter_map(name_of)
                .collect();
            if let Form::Unexpanded(model, _) = &data.implementation {
                names.extend(
                    model
                        .signatures
                        .iter()
                        .filter_map(|own| Some(LabelName::new(own.direction()?, &own.name))),
                );
            }
            for wide in data.typed.wide() {
                let name = wide
                    .direction()
                    .map(|direction| LabelName::new(direction, &wide.name));
                if let Some(name) = name.filter(|name| names.insert(name.clone())) {
                    let file = wide.declared_in.as_deref().unwrap_or_default();
                    context.warn(format!(
                        "{file} declares {}, which the implementation lacks",
                        name.spell()
                    ));
                }
            }
            unknown.retain(|label| name_of(label).is_none_or(|name| names.insert(name)));
        }
        for model in specifications {
            for pattern in &model.metadata.idle_patterns {
                context.warn(format!(
                    "{}: the pattern {} matches no label",
                    model.source(),
                    shown(pattern)
                ));
            }
            let own: Vec<_> = unknown
                .iter()
                .filter(|&&label| model.names_label(label))
                .map(|&label| alphabet.spell(label))
                .collect();
            if model.composition.is_some() && own.len() > MOST_FOR_A_CATALOGUE {
                context.warn(format!(
                    "{} names labels that the implementation lacks: {}",
                    model.source(),
                    phrases::list(own)
                ));
                unknown.retain(|&label| !model.names_label(label));
            }
        }
        let (first, rest) = unknown.split_at(unknown.len().min(MOST_WARNINGS));
        first
            .iter()
            .for_each(|&label| context.warn(self.warning_for(label)));
        if !rest.is_empty() {
            let rest: Vec<_> = rest.iter().map(|&label| alphabet.spell(label)).collect();
            context.warn(format!("the implementation also lacks {}", rest.join(", ")));
        }
    }

    /// An output of a Mealy implementation that joins `label` to others, and what it joins them with.
    fn joined_output(&self, label: Label) -> Option<(String, &'static str)> {
        let alphabet = self.implementation.alphabet();
        self.implementation
            .first_transient
            .filter(|_| !label.is_input())?;
        self.implementation
            .own_labels
            .iter()
            .filter(|own| !own.is_input())
            .find_map(|&own| {
                let holds_it = |separator: &&str| {
                    parts(alphabet.name(own), separator).contains(&alphabet.name(label))
                };
                Some((alphabet.spell(own), SEPARATORS.into_iter().find(holds_it)?))
            })
    }

    /// Says who names `label`, and what they may have meant.
    fn warning_for(&self, label: Label) -> String {
        let alphabet = self.implementation.alphabet();
        let mut naming = self
            .specifications
            .iter()
            .filter(|model| model.names_label(label));
        let file = naming.next().map_or("", Model::source);
        let others = match naming.count() {
            0 => String::new(),
            more => format!(" (and {more} more)"),
        };
        let spelling = alphabet.spell(label);
        if let Some((joined, separator)) = self.joined_output(label) {
            return format!(
                "{file}{others} names {spelling}, which the implementation has only within {joined}; try --split-outputs '{separator}'"
            );
        }
        let known = self
            .implementation
            .own_labels
            .iter()
            .map(|&own| alphabet.spell(own));
        let near = nearest(&spelling, known).map_or(String::new(), |near| {
            format!("; its nearest label is {near}")
        });
        format!("{file}{others} names {spelling}, which the implementation lacks{near}")
    }
}
