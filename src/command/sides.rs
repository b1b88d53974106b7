//! The two sides of a refinement, as the commands that take an implementation and rules read them.

use std::path::Path;

use crate::command::context::Context;
use crate::data::form::Form;
use crate::data::typed_labels::TypedLabels;
use crate::error::{Error, Result};
use crate::format::load::loader::{Loaded, LoadedData, Loader};
use crate::format::parse::options::Extent;
use crate::model::Model;
use crate::model::composite::rules_of;

pub(super) struct Sides {
    pub(super) implementation: Model,
    /// With each catalogue taken apart.
    pub(super) rules: Vec<Model>,
    /// As the user gave them.
    pub(super) specifications: Vec<Model>,
    /// If they were loaded for the search, and some have data.
    pub(super) data: Option<DataSides>,
}

/// What stands behind the plain models of a run with data.
pub(super) struct DataSides {
    pub(super) implementation: Form,
    /// The implementation with its refusals.
    pub(super) written: Model,
    pub(super) ignores_refusals: bool,
    /// By rule, and then by leaf.
    pub(super) rules: Vec<Vec<Form>>,
    pub(super) typed: TypedLabels,
    pub(super) again: Loader,
}

impl DataSides {
    fn new(loaded: LoadedData, written: &Model, rules: &[Model], ignores_refusals: bool) -> Self {
        let mut files = loaded.forms.into_iter();
        let implementation = files.next().filter(|_| written.composition.is_none());
        let mut forms = files.flatten();
        Self {
            implementation: implementation
                .and_then(|mut own| own.pop())
                .unwrap_or(Form::Plain),
            written: written.clone(),
            ignores_refusals,
            rules: rules
                .iter()
                .map(|rule| forms.by_ref().take(rule.leaves().len()).collect())
                .collect(),
            typed: loaded.typed,
            again: loaded.again,
        }
    }

    /// Whether the length of a counterexample is not that of its trace.
    pub(super) fn counts_internal_steps(&self) -> bool {
        match &self.implementation {
            Form::Unexpanded(model, _) | Form::Expanded(model, _) => {
                model.counts_internal_steps() && model.has_internal_steps()
            }
            Form::Plain | Form::Declined(_) => false,
        }
    }

    /// Whether the plain models leave something out, or stand for errors.
    pub(super) fn needs_search(&self) -> bool {
        let mut forms = self.rules.iter().flatten().chain([&self.implementation]);
        forms.any(|form| !matches!(form, Form::Plain))
            || self.typed.too_wide().is_some()
            || !self.written.error_states.is_empty()
    }
}

impl Sides {
    /// Reads the job's models: the first is the implementation.
    pub(super) fn load(context: &Context, ignore_refusals: bool) -> Result<Self> {
        Self::load_to(Extent::Whole, context, ignore_refusals)
    }

    /// The same, with the models with data expanded only to this `extent`.
    pub(super) fn load_to(
        extent: Extent,
        context: &Context,
        ignore_refusals: bool,
    ) -> Result<Self> {
        let loader = &context.job.loader;
        if let Some(folder) = loader.first_file().filter(|path| Path::is_dir(path)) {
            return Err(Error::Usage(format!(
                "{} is a folder; the implementation comes first, and is one file",
                folder.display()
            )));
        }
        let loaded = context.load(loader.clone().expanding(extent))?;
        let [implementation, _, ..] = &loaded.models[..] else {
            return Err(Error::Usage(
                "give an implementation, and then at least one specification".into(),
            ));
        };
        if implementation.composition.is_some() || implementation.metadata.formula.is_some() {
            context.warn(format!(
                "{} holds rules, but stands first, as the implementation",
                implementation.source()
            ));
        }
        if implementation.has_promise() {
            context.warn(format!(
            "the promises of {} are left out: as an implementation it has every run of its finite part, also those that break them",
            implementation.source()
        ));
        }
        Self::of(loaded, ignore_refusals)
    }

    pub(super) fn rules_at(&self, places: &[usize]) -> Vec<Model> {
        places
            .iter()
            .map(|&place| self.rules[place].clone())
            .collect()
    }

    /// The sides of at least two `loaded` models.
    pub(super) fn of(loaded: Loaded, ignore_refusals: bool) -> Result<Self> {
        let mut specifications = loaded.models;
        let mut implementation = specifications.remove(0);
        let rules = rules_of(&specifications);
        let data = loaded
            .data
            .map(|data| DataSides::new(data, &implementation, &rules, ignore_refusals));
        if ignore_refusals {
            implementation = implementation.ignoring_refusals()?;
        }
        Ok(Self {
            implementation,
            rules,
            data,
            specifications,
        })
    }
}
