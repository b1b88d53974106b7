//! Warnings about how the models of a run fit together.

use crate::cli::job::Job;
use crate::model::Model;
use crate::model::names::nearest;

const MOST_WARNINGS: usize = 20;

/// Warns of each label that a specification names and the implementation lacks.
pub(super) fn warn_of_strange_labels(job: &Job, implementation: &Model, specifications: &[Model]) {
    let alphabet = implementation.alphabet();
    let strange = alphabet
        .labels()
        .iter()
        .filter(|&&label| !implementation.names_label(label) && Some(label) != alphabet.delta());
    let mut known = Vec::new();
    for (index, &label) in strange.clone().enumerate().take(MOST_WARNINGS + 1) {
        if index == MOST_WARNINGS {
            let rest: Vec<_> = strange
                .clone()
                .skip(index)
                .map(|&label| alphabet.spell(label))
                .collect();
            return job.warn(format!("the implementation also lacks {}", rest.join(", ")));
        }
        if known.is_empty() {
            known.extend(
                implementation
                    .own_labels
                    .iter()
                    .map(|&own| alphabet.spell(own)),
            );
        }
        let mut naming = specifications
            .iter()
            .filter(|model| model.names_label(label));
        let file = naming.next().map_or("", Model::source);
        let others = match naming.count() {
            0 => String::new(),
            more => format!(" (and {more} more)"),
        };
        let spelling = alphabet.spell(label);
        let near = nearest(&spelling, &known).map_or(String::new(), |near| {
            format!("; its nearest label is {near}")
        });
        job.warn(format!(
            "{file}{others} names {spelling}, which the implementation lacks{near}"
        ));
    }
}
