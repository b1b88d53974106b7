//! Gives the models with data of a file their plain states, as far as a command needs them.

use std::sync::Arc;

use crate::data::expand::{ExpandedStates, Expansion};
use crate::data::form::Form;
use crate::error::{Error, Result};
use crate::format::parse::options::Extent;
use crate::format::parse::parsed_file::{Content, ParsedFile, Symbolic, UsedImport};
use crate::lattice::{Configuration, Operator};
use crate::model::alphabet::LabelName;
use crate::model::names::Names;
use crate::model::parsed::ParsedModel;

/// The side of a refinement that a file is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Side {
    Implementation,
    Specification,
}

impl ParsedFile {
    /// Expands the models of this file, which is on `side`, to the `extent`.
    pub(crate) fn expand(&mut self, extent: &Extent, side: Side) -> Result<()> {
        let is_joined = matches!(self.content, Content::Joined(..));
        let extent = match (extent, side) {
            (Extent::Implementation, Side::Implementation) => &Extent::WholeWithErrors,
            (Extent::Implementation, Side::Specification) => &Extent::ForSearch,
            // The search follows an implementation as it is only if that is one model.
            (Extent::ForSearch | Extent::Along(_), Side::Implementation) if is_joined => {
                &Extent::WholeWithErrors
            }
            _ => extent,
        };
        if let Content::Joined(_, members) = &mut self.content {
            return members
                .iter_mut()
                .try_for_each(|member| member.expand(extent, side));
        }
        let is_for_search = matches!(extent, Extent::ForSearch | Extent::Along(_));
        let symbolic = match (&self.symbolic, &self.form) {
            (_, Form::Declined(reason)) if !is_for_search => {
                return Err(Error::TooLarge(reason.clone()));
            }
            (None, _) | (_, Form::Declined(_)) => return Ok(()),
            (Some(symbolic), _) => symbolic,
        };
        let trace = match extent {
            _ if !is_for_search || !symbolic.suits_search(side) => None,
            Extent::Along(trace) if side == Side::Specification => Some(&trace[..]),
            _ => {
                self.form = Form::Unexpanded(symbolic.model.clone(), symbolic.projection.clone());
                return Ok(());
            }
        };
        match self.expanded(symbolic, trace) {
            Ok((parsed, states)) => {
                self.form = Form::Expanded(symbolic.model.clone(), Arc::new(states));
                self.parsed = parsed;
            }
            Err(Error::TooLarge(reason)) if is_for_search => self.form = Form::Declined(reason),
            Err(error) => return Err(error),
        }
        match extent {
            Extent::Whole => self.parsed.ensure_no_errors(),
            _ => Ok(()),
        }
    }

    /// The plain model of an imported file with one automaton.
    pub(crate) fn whole(&self) -> Result<&ParsedModel> {
        match (&self.symbolic, &self.form) {
            (_, Form::Declined(reason)) => Err(Error::TooLarge(reason.clone())),
            (None, _) => Ok(&self.parsed),
            (Some(symbolic), _) => {
                if let Some(known) = symbolic.expansion.get() {
                    return Ok(known);
                }
                let (whole, _) = self.expanded(symbolic, None)?;
                Ok(symbolic.expansion.get_or_init(|| whole))
            }
        }
    }

    /// The plain model of `symbolic`, which is this file's: all of it, or what lies along a `trace`.
    fn expanded(
        &self,
        symbolic: &Symbolic,
        trace: Option<&[LabelName]>,
    ) -> Result<(ParsedModel, ExpandedStates)> {
        let mut parsed = self.parsed.clone();
        let mut expansion = Expansion::new(&symbolic.model, symbolic.imports.len(), &mut parsed)?;
        match trace {
            Some(trace) => expansion.add_along(trace, &symbolic.projection)?,
            None => expansion.add_all()?,
        }
        let states = expansion.finish(|parsed, names| {
            symbolic
                .imports
                .iter()
                .map(|import| symbolic.embed(import, parsed, names))
                .collect()
        })?;
        if !symbolic.projection.sees_everything() {
            parsed.project(symbolic.projection.clone());
        }
        Ok((parsed, states))
    }

    /// Copies the states of this file to `parsed`, which imports it as `name`. Gives where they start,
    /// or the rule that no automaton holds.
    pub(crate) fn embed_in(
        &self,
        parsed: &mut ParsedModel,
        name: &str,
        names: &mut Names,
    ) -> Result<Result<Embedded, String>> {
        let mut initials = Vec::new();
        let mut has_conjunction = false;
        for leaf in self.leaves() {
            let other = leaf.whole()?;
            let metadata = &other.metadata;
            if metadata.formula.iter().any(|formula| formula.has_promise())
                || metadata.has_registers
            {
                return Ok(Err(format!(
                    "no automaton holds all of {}, so it cannot be a configuration",
                    metadata.reference()
                )));
            }
            if other.turn_based && !parsed.turn_based {
                let advice = "as an implementation it needs `turn_based: true`";
                let (theirs, own) = (&metadata.source, &parsed.metadata.source);
                parsed.warnings.push(format!(
                    "{theirs} is turn-based, but {own}, which imports it, is not; {advice}"
                ));
            }
            let mut prefix = name.to_owned();
            if metadata.is_in_catalogue || metadata.instance.is_some() {
                prefix += &format!(".{}", metadata.prefix());
            }
            initials.push(parsed.embed(other, &prefix, names));
            has_conjunction |= initials.len() > 1
                || other
                    .lattice
                    .gates()
                    .any(|(operator, _)| operator == Operator::And);
        }
        let initial = parsed.lattice.join(Operator::And, initials);
        Ok(Ok(Embedded {
            initial,
            has_conjunction,
        }))
    }
}

/// An import, within the model that imports it.
pub(crate) struct Embedded {
    pub(crate) initial: Configuration,
    pub(crate) has_conjunction: bool,
}

impl Symbolic {
    /// Whether the search can follow it without its expansion.
    fn suits_search(&self, side: Side) -> bool {
        match side {
            Side::Implementation => self.has_only_steps(),
            Side::Specification => {
                let uses_imports = self.imports.iter().any(|import| import.is_used);
                !self.model.has_processes && !self.model.has_internal_steps() && !uses_imports
            }
        }
    }

    fn embed(
        &self,
        import: &UsedImport,
        parsed: &mut ParsedModel,
        names: &mut Names,
    ) -> Result<Configuration> {
        if !import.is_used {
            return Ok(Configuration::TOP);
        }
        let embedded = import.file.embed_in(parsed, &import.name, names)?;
        let embedded = embedded
            .map_err(|message| import.origin.error(message, "give it as a SPEC of its own"))?;
        if embedded.has_conjunction && self.model.has_internal_steps() {
            let message =
                "this import has a conjunction, which a model with internal steps cannot have";
            return Err(import.origin.error(
                message,
                "move the part with `tau` to a file of its own and import it",
            ));
        }
        if embedded.initial.is_bottom() {
            return Err(import.origin.error(
                "this import starts in `bottom`",
                "write `bottom` itself where that is meant",
            ));
        }
        Ok(embedded.initial)
    }
}
