//! Reads the models of a command, and warns where they do not fit together.

use crate::analyse::mistakes::joined_outputs::{SEPARATORS, parts};
use crate::cli::arguments::Problem;
use crate::cli::arguments::reading::Reading;
use crate::cli::job::Job;
use crate::error::{Error, Result};
use crate::format::parse::source::shown;
use crate::model::Model;
use crate::model::alphabet::Label;
use crate::model::composition::rules_of;
use crate::model::names::nearest;
use crate::report::phrases;

const MOST_WARNINGS: usize = 20;
/// A catalogue that names more strange labels than this gets one warning for all.
const MOST_FOR_A_CATALOGUE: usize = 3;

/// The two sides of a refinement.
#[derive(Clone, Copy)]
pub(super) struct Sides {
    pub(super) implementation: &'static Model,
    /// With each catalogue taken apart.
    pub(super) rules: &'static [Model],
    /// As the user gave them.
    pub(super) specifications: &'static [Model],
}

pub(super) fn load_sides(job: &Job, problem: &Problem, reading: &Reading) -> Result<Sides> {
    if let Some(folder) = problem.implementation.as_ref().filter(|path| path.is_dir()) {
        return Err(Error::Usage(format!(
            "{} is a folder; the implementation comes first, and is one file",
            folder.display()
        )));
    }
    let models = job.load(reading.loader(problem.files()))?;
    let (mut implementation, specifications) = (&models[0], &models[1..]);
    if implementation.composition.is_some() || implementation.metadata.formula.is_some() {
        job.warn(format!(
            "{} holds rules, but stands first, as the implementation",
            implementation.source()
        ));
    }
    if implementation.has_promise() {
        job.warn(format!(
            "the promises of {} are left out: as an implementation it has every run of its finite part, also those that break them",
            implementation.source()
        ));
    }
    if problem.ignore_refusals {
        implementation = Box::leak(Box::new(implementation.ignoring_refusals()?));
    }
    Ok(Sides {
        implementation,
        rules: rules_of(specifications).leak(),
        specifications,
    })
}

/// Says of which `rules` only the automaton is covered by `what` the command does.
pub(super) fn warn_of_finite_parts(job: &Job, rules: &[Model], what: &str) {
    let named = |test: fn(&Model) -> bool| {
        phrases::list(
            rules
                .iter()
                .flat_map(Model::rules)
                .filter(|rule| test(rule))
                .map(|rule| rule.metadata.reference()),
        )
    };
    let (promising, with_registers) = (named(Model::has_promise), named(Model::has_registers));
    if !promising.is_empty() {
        job.warn(format!("{what} covers only the finite part of {promising}: `until` is read as `unless`, and `eventually` never falls due"));
    }
    if !with_registers.is_empty() {
        job.warn(format!(
            "{what} leaves out {with_registers}: registers cannot be checked"
        ));
    }
}

impl Sides {
    /// Warns of what a specification speaks of and the implementation lacks.
    pub(super) fn warn_of_strange_labels(self, job: &Job) {
        let Self {
            implementation,
            specifications,
            ..
        } = self;
        let alphabet = implementation.alphabet();
        let is_strange =
            |label: &Label| !implementation.names_label(*label) && Some(*label) != alphabet.delta();
        let mut strange: Vec<_> = alphabet
            .labels()
            .iter()
            .copied()
            .filter(is_strange)
            .collect();
        for model in specifications {
            for pattern in &model.metadata.idle_patterns {
                job.warn(format!(
                    "{}: the pattern {} matches no label",
                    model.source(),
                    shown(pattern)
                ));
            }
            let own: Vec<_> = strange
                .iter()
                .filter(|&&label| model.names_label(label))
                .map(|&label| alphabet.spell(label))
                .collect();
            if model.composition.is_some() && own.len() > MOST_FOR_A_CATALOGUE {
                job.warn(format!(
                    "{} names labels that the implementation lacks: {}",
                    model.source(),
                    phrases::list(own)
                ));
                strange.retain(|&label| !model.names_label(label));
            }
        }
        let (first, rest) = strange.split_at(strange.len().min(MOST_WARNINGS));
        first
            .iter()
            .for_each(|&label| job.warn(self.strangeness(label)));
        if !rest.is_empty() {
            let rest: Vec<_> = rest.iter().map(|&label| alphabet.spell(label)).collect();
            job.warn(format!("the implementation also lacks {}", rest.join(", ")));
        }
    }

    /// An output of a Mealy implementation that joins `label` to others, and what it joins them with.
    fn joined_output(self, label: Label) -> Option<(String, &'static str)> {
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

    fn strangeness(self, label: Label) -> String {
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
