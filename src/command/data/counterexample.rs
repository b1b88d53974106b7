//! From what the search found to a counterexample of plain models, and from a trace to its run.

use std::sync::Arc;

use crate::check::data::request::{Ending, Request, Witness};
use crate::check::data::rules::{Leaf, Trace};
use crate::check::limits::Limits;
use crate::command::data::searcher::Searcher;
use crate::data::form::Form;
use crate::error::{Error, Result};
use crate::format::parse::options::Extent;
use crate::model::Model;
use crate::model::alphabet::{Event, Label};
use crate::model::model_error::ModelError;
use crate::model::run::RunStep;
use crate::witness::{Counterexample, replay};

impl Searcher<'_> {
    /// Replays `witness` on the rules at `places`, as plain models that have their states along it.
    pub(super) fn confirm(&self, witness: Witness, places: &[usize]) -> Result<Counterexample> {
        let trace: Vec<_> = witness
            .events
            .iter()
            .map(|event| self.labels.name(event.label()))
            .collect();
        let is_listed = |event: &Event| self.labels.is_listed(event.label());
        let mut forms = places.iter().flat_map(|&place| &self.data.rules[place]);
        let is_plain = witness.events.iter().all(is_listed)
            && !forms.any(|form| matches!(form, Form::Unexpanded(..)));
        let along = (!is_plain)
            .then(|| self.reload(Extent::Along(trace.clone())))
            .transpose()?;
        let sides = along.as_ref().unwrap_or(self.sides);

        let (implementation, alphabet) = (&sides.implementation, sides.implementation.alphabet());
        let labels = trace
            .iter()
            .filter_map(|label| alphabet.find(label.direction, &label.text));
        let events: Vec<_> = witness
            .events
            .iter()
            .zip(labels)
            .map(|(&event, label)| with_label(event, label))
            .collect();
        let mut found =
            Counterexample::of_run(&sides.rules_at(places), events, implementation.turn_based)?;
        found
            .broken
            .retain(|&(index, _)| self.declined(places[index]).is_none());
        let is_unexpanded = matches!(self.data.implementation, Form::Unexpanded(..));
        if found.broken.is_empty() || !is_unexpanded && !has_trace(implementation, &found.events)? {
            let trace = alphabet.spell_trace(&found.events);
            return Err(Error::Internal(format!(
                "`{trace}` was found, but it is no counterexample"
            )));
        }
        found.subject = (!is_unexpanded).then(|| Box::new(implementation.clone()));
        found.run = witness.run.map(Arc::new);
        found.is_shortest = witness.is_shortest;
        Ok(found)
    }

    /// The `error` of a model, with the run of `witness`.
    pub(super) fn error(&self, error: &ModelError, witness: &Witness) -> Error {
        let spell = |&event: &Event| self.labels.spell(event);
        let lines: Vec<_> = match &witness.run {
            Some(run) => run.steps.iter().map(RunStep::to_line).collect(),
            None => witness.events.iter().map(spell).collect(),
        };
        error.after(&lines)
    }

    /// Gives `found`, which is a counterexample of the expanded `implementation`, a run with its trace: a shortest one, if that is finite.
    pub(super) fn add_run(
        &self,
        found: &mut Counterexample,
        implementation: &Model,
        limits: &Limits,
    ) -> Result<()> {
        let alphabet = implementation.alphabet();
        let renumber = |&event: &Event| {
            with_label(
                event,
                self.labels.number(&alphabet.label_name(event.label())),
            )
        };
        let trace = Trace {
            events: found.events.iter().map(renumber).collect(),
            loop_start: found.loop_start(),
        };
        found.subject = Some(Box::new(implementation.clone()));
        if trace.loop_start.is_some() {
            if let Some(lasso) = self.lasso(trace, limits)? {
                found.unroll(lasso.loop_start, lasso.length);
                found.run = Some(Arc::new(lasso.run));
            }
            return Ok(());
        }
        let leaves = [Leaf::Trace(trace)];
        let request = Request {
            any_length: false,
            ..self.request(&leaves, limits)
        };
        match self.search(request, None)?.ending {
            Ending::Violation(witness) => found.run = witness.run.map(Arc::new),
            Ending::Error(error, witness) => return Err(self.error(&error, &witness)),
            Ending::Refines | Ending::Bounded | Ending::Halt(_) => {}
        }
        Ok(())
    }
}

/// `event`, with `label` in place of its own.
fn with_label(event: Event, label: Label) -> Event {
    if event.is_refusal() {
        Event::refusal(label)
    } else {
        label.into()
    }
}

/// Whether `implementation` has `trace`, by itself or as formulas see it.
fn has_trace(implementation: &Model, trace: &[Event]) -> Result<bool> {
    Ok(replay::is_run(implementation, trace)
        || implementation
            .silent_where_stuck()?
            .is_some_and(|silent| replay::is_run(&silent, trace)))
}
