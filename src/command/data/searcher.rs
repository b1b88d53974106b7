//! Runs the search on the sides of a run with data, and expands them on demand.

use std::sync::OnceLock;

use crate::check::data::implementation::Halt;
use crate::check::data::labels::Labels;
use crate::check::data::lasso::{Lasso, lasso};
use crate::check::data::plain_implementation::PlainImplementation;
use crate::check::data::request::{Request, Searched};
use crate::check::data::rules::{Leaf, Trace};
use crate::check::data::search::search;
use crate::check::data::system::System;
use crate::check::limits::Limits;
use crate::command::sides::{DataSides, Sides};
use crate::data::form::Form;
use crate::error::{Error, Result};
use crate::format::parse::options::Extent;
use crate::model::Model;

pub(in crate::command) struct Searcher<'a> {
    pub(super) sides: &'a Sides,
    pub(super) data: &'a DataSides,
    pub(super) labels: Labels,
    /// Hears of the depth that is cleared, and of the states stored.
    pub(super) progress: &'a (dyn Fn(usize, usize) + Sync),
    /// The sides with the implementation expanded, or why it cannot be.
    expanded: OnceLock<Result<Sides, String>>,
    /// The sides with every model expanded.
    whole: OnceLock<Sides>,
}

/// The implementation, in the form that the search takes.
enum Searchable<'a> {
    System(System<'a>),
    Plain(PlainImplementation<'a>),
}

impl<'a> Searcher<'a> {
    pub(in crate::command) fn new(
        sides: &'a Sides,
        data: &'a DataSides,
        progress: &'a (dyn Fn(usize, usize) + Sync),
    ) -> Self {
        let (listed, typed) = (sides.implementation.alphabet().clone(), &data.typed);
        let labels = Labels::new(listed, typed.wide().cloned().collect(), typed.texts.clone());
        Self {
            sides,
            data,
            labels,
            progress,
            expanded: OnceLock::new(),
            whole: OnceLock::new(),
        }
    }

    /// A search for any counterexample to `leaves`, which tells no one of its progress.
    pub(super) fn request<'r>(&'r self, leaves: &'r [Leaf], limits: &'r Limits) -> Request<'r> {
        Request {
            leaves,
            labels: &self.labels,
            limits,
            depth: None,
            any_length: true,
            seeks_dead_end: false,
            progress: &|_, _| {},
        }
    }

    /// Searches the implementation; or `view`, which is that as formulas see it.
    pub(super) fn search(&self, request: Request<'_>, view: Option<&Model>) -> Result<Searched> {
        let takes_turns = self.sides.implementation.turn_based;
        Ok(match self.implementation(view)? {
            Searchable::System(system) => search(&system, request, takes_turns),
            Searchable::Plain(plain) => search(&plain, request, takes_turns),
        })
    }

    /// A run of the implementation with the endless `trace`, if one is found within the `limits`.
    pub(super) fn lasso(&self, trace: Trace, limits: &Limits) -> Result<Option<Lasso>> {
        let found = match self.implementation(self.view_of_formulas()?.as_ref())? {
            Searchable::System(system) => lasso(&system, trace, &self.labels, limits),
            Searchable::Plain(plain) => lasso(&plain, trace, &self.labels, limits),
        };
        match found {
            Err(Halt::Internal(message)) => Err(Error::Internal(message.into())),
            other => Ok(other.ok().flatten()),
        }
    }

    fn implementation<'v>(&'v self, view: Option<&'v Model>) -> Result<Searchable<'v>> {
        let loaded = view.unwrap_or(&self.sides.implementation);
        if let Form::Unexpanded(model, _) = &self.data.implementation {
            let system = System::new(
                model.clone(),
                loaded,
                &self.labels,
                self.data.ignores_refusals,
            );
            return Ok(Searchable::System(system));
        }
        let written = &self.data.written;
        let has_own_states = std::sync::Arc::ptr_eq(&loaded.names, &written.names);
        if let (Some(first), false) = (written.error_states.first(), has_own_states) {
            // Its states were made anew, so no one can tell any more which of them are errors.
            return Err(first.error.after(&first.run));
        }
        let plain =
            PlainImplementation::new(loaded, written, &self.data.implementation, &self.labels);
        Ok(Searchable::Plain(plain))
    }

    /// The implementation as formulas see it, if that is another. Processes are silent wherever they have no output.
    pub(super) fn view_of_formulas(&self) -> Result<Option<Model>> {
        match self.data.implementation {
            Form::Unexpanded(..) => Ok(None),
            _ => self.sides.implementation.silent_where_stuck(),
        }
    }

    /// The automata of the rule at `place`.
    pub(super) fn leaves(&self, place: usize) -> impl Iterator<Item = Leaf> {
        let leaves = self.sides.rules[place]
            .leaves()
            .into_iter()
            .zip(&self.data.rules[place]);
        leaves.map(|(leaf, form)| match form {
            Form::Unexpanded(model, projection) => Leaf::data(model, projection),
            _ => Leaf::plain(leaf),
        })
    }

    /// Why the rule at `place` cannot be searched, if it cannot.
    pub(super) fn declined(&self, place: usize) -> Option<String> {
        let mut forms = self.data.rules[place]
            .iter()
            .chain([&self.data.implementation]);
        let too_large = forms.find_map(|form| match form {
            Form::Declined(reason) => Some(reason.clone()),
            _ => None,
        });
        // A pattern has met only the labels that the alphabet lists.
        let has_patterns =
            self.sides.rules[place].has_patterns() || self.data.written.has_patterns();
        too_large.or_else(|| {
            Some(format!(
                "patterns cannot be matched: {}",
                self.data.typed.too_wide().filter(|_| has_patterns)?
            ))
        })
    }

    /// The sides, loaded again to another `extent`.
    pub(super) fn reload(&self, extent: Extent) -> Result<Sides> {
        Sides::of(
            self.data.again.clone().expanding(extent).load()?,
            self.data.ignores_refusals,
        )
    }

    /// The sides with every model expanded. Rules that are checked one by one share them.
    pub(super) fn whole(&self) -> Result<&Sides> {
        if let Some(known) = self.whole.get() {
            return Ok(known);
        }
        let sides = self.reload(Extent::Whole)?;
        Ok(self.whole.get_or_init(|| sides))
    }

    /// The sides with the implementation expanded, or why it is too large for that.
    pub(super) fn expanded(&self) -> Result<Result<&Sides, &str>> {
        if !matches!(self.data.implementation, Form::Unexpanded(..)) {
            return Ok(Ok(self.sides));
        }
        let known = match self.expanded.get() {
            Some(known) => known,
            None => {
                let sides = match self.reload(Extent::Implementation) {
                    Err(Error::TooLarge(reason)) => Err(reason),
                    other => Ok(other?),
                };
                self.expanded.get_or_init(|| sides)
            }
        };
        Ok(known.as_ref().map_err(String::as_str))
    }
}
