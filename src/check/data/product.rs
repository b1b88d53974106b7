//! The steps of the product of an implementation with the clauses of its rules.

use std::sync::Mutex;

use bit_set::BitSet;

use crate::check::data::clauses::{ClauseCache, ClauseId, Clauses, Fault};
use crate::check::data::implementation::{Halt, Implementation, PathStep, Successors};
use crate::check::data::labels::Labels;
use crate::check::data::rest::{InternalGraph, Offers};
use crate::check::data::table::{Candidate, StateId};
use crate::check::limits::Limits;
use crate::lattice::ascending;
use crate::model::alphabet::{Event, Label};
use crate::model::model_error::ModelError;

/// A step that breaks a rule, or is an error of a model.
pub(super) struct Finding {
    pub(super) from: StateId,
    pub(super) last: PathStep,
    pub(super) error: Option<ModelError>,
}

/// Why the search cannot simply go on from a state.
pub(super) enum Obstacle {
    Found(Box<Finding>),
    Halt(Halt),
}

impl From<Halt> for Obstacle {
    fn from(halt: Halt) -> Self {
        Self::Halt(halt)
    }
}

/// What the implementation did in which clauses, to tell whether the rules were put to the test.
#[derive(Default)]
pub(super) struct Marks {
    pub(super) expanded: BitSet,
    /// It got an input there that the clause has something to say about.
    pub(super) got_input: BitSet,
    /// It had an output there, or a label other than `delta` led there.
    pub(super) had_turn: BitSet,
    /// It came to a state from which it can take and give nothing.
    pub(super) has_dead_end: bool,
}

impl Marks {
    pub(super) fn merge(&mut self, other: &Self) {
        self.expanded.union_with(&other.expanded);
        self.got_input.union_with(&other.got_input);
        self.had_turn.union_with(&other.had_turn);
        self.has_dead_end |= other.has_dead_end;
    }
}

/// A state of the product.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) id: StateId,
    pub(super) words: &'a [u64],
    pub(super) clause: ClauseId,
}

/// One thread's view of the product. The steps of several states gather in it.
pub(super) struct Product<'a, 'r, I: Implementation> {
    implementation: &'a I,
    delta: Option<Label>,
    /// Whether the run has inputs or silence. If not, nothing depends on where internal steps come to rest.
    has_demands: bool,
    seeks_dead_end: bool,
    scratch: I::Scratch,
    clauses: ClauseCache<'a, 'r>,
    internal: InternalGraph<'a, I>,
    pub(super) successors: Successors,
    pub(super) candidates: Vec<Candidate>,
    pub(super) marks: Marks,
}

impl<'a, 'r, I: Implementation> Product<'a, 'r, I> {
    pub(super) fn new(
        implementation: &'a I,
        labels: &Labels,
        clauses: &'a Mutex<Clauses<'r>>,
        limits: &'a Limits,
        seeks_dead_end: bool,
    ) -> Self {
        Self {
            implementation,
            delta: labels.delta(),
            has_demands: labels.delta().is_some() || labels.has_inputs(),
            seeks_dead_end,
            scratch: I::Scratch::default(),
            clauses: ClauseCache::new(clauses),
            internal: InternalGraph::new(implementation, labels.delta(), limits),
            successors: Successors::default(),
            candidates: Vec::new(),
            marks: Marks::default(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.successors.truncate(0, 0);
        self.candidates.clear();
    }

    /// Adds the steps from `source` as candidates.
    #[inline]
    pub(super) fn expand(&mut self, source: Source<'_>) -> Result<(), Obstacle> {
        let first = self.successors.labels.len();
        self.successors.failures.clear();
        self.implementation
            .successors(source.words, &mut self.scratch, &mut self.successors)?;
        self.marks.expanded.insert(source.clause.index());
        let gets_inputs =
            !self.implementation.takes_turns() || self.is_its_turn_to_listen(source, first)?;
        for step in first..self.successors.labels.len() {
            match self.successors.labels[step] {
                None => self.candidates.push(Candidate {
                    clause: source.clause,
                    parent: source.id,
                    step,
                }),
                Some(label) if label.is_input() && !gets_inputs => {}
                Some(label) => self.follow(source, label, step)?,
            }
        }
        if !self.successors.failures.is_empty() {
            self.report_failures(source, gets_inputs)?;
        }
        if self.seeks_dead_end && !self.marks.has_dead_end {
            self.note_dead_end(source, first)?;
        }
        match self.has_demands {
            true => self.meet_demands(source, first),
            false => Ok(()),
        }
    }

    /// Whether `source`, whose steps start at `first`, accepts an input and can come to no output.
    fn is_its_turn_to_listen(&mut self, source: Source<'_>, first: usize) -> Result<bool, Halt> {
        let labels = self.successors.labels_from(first);
        let mut visible = labels.clone().flatten();
        if !visible.clone().any(Label::is_input) || visible.any(|own| self.internal.is_output(own))
        {
            return Ok(false);
        }
        let has_internal_step = labels.into_iter().any(|own| own.is_none());
        Ok(!has_internal_step || !self.internal.reaches_output(source.words)?)
    }

    /// Lets the rules see `label`, on which the implementation takes `step`.
    fn follow(&mut self, source: Source<'_>, label: Label, step: usize) -> Result<(), Obstacle> {
        let found = |error| {
            let target = self.successors.target(step, source.words.len()).to_vec();
            finding(source, Some(label.into()), Some(target), error)
        };
        let next = match self.clauses.after(source.clause, label) {
            Ok([ClauseId::EMPTY]) => return Err(found(None)),
            Ok(next) => next,
            Err(Fault::Error(error)) => return Err(found(Some(error))),
            Err(Fault::Halt(halt)) => return Err(halt.into()),
        };
        if label.is_input() && !next.is_empty() {
            self.marks.got_input.insert(source.clause.index());
        } else if self.internal.is_output(label) {
            self.marks.had_turn.insert(source.clause.index());
        }
        for &clause in next {
            self.candidates.push(Candidate {
                clause,
                parent: source.id,
                step,
            });
            if Some(label) != self.delta {
                self.marks.had_turn.insert(clause.index());
            }
        }
        Ok(())
    }

    /// A failing input counts only where the rules let it be given.
    #[cold]
    fn report_failures(&mut self, source: Source<'_>, gets_inputs: bool) -> Result<(), Obstacle> {
        for (label, error) in &self.successors.failures {
            let is_withheld = |input: Label| {
                !gets_inputs || matches!(self.clauses.after(source.clause, input), Ok([]))
            };
            if !label.filter(|own| own.is_input()).is_some_and(is_withheld) {
                return Err(finding(
                    source,
                    label.map(Event::from),
                    None,
                    Some(error.clone()),
                ));
            }
        }
        Ok(())
    }

    fn note_dead_end(&mut self, source: Source<'_>, first: usize) -> Result<(), Halt> {
        let delta = self.delta;
        if self
            .successors
            .labels_from(first)
            .flatten()
            .all(|own| Some(own) == delta)
        {
            let offers = self.offers_at_rest(source, first)?;
            self.marks.has_dead_end =
                offers.is_some_and(|all| all.iter().all(|&own| Some(own) == delta));
        }
        Ok(())
    }

    /// What `source`, whose steps start at `first`, offers if it is at rest.
    fn offers_at_rest(&mut self, source: Source<'_>, first: usize) -> Result<Option<Offers>, Halt> {
        match self
            .successors
            .labels_from(first)
            .collect::<Option<Vec<_>>>()
        {
            Some(visible) => Ok(Some(ascending(visible).into())),
            None => self.internal.offers_at_rest(source.words),
        }
    }

    /// Looks for a refusal, and adds the step of silence, if `source` is at rest.
    fn meet_demands(&mut self, source: Source<'_>, first: usize) -> Result<(), Obstacle> {
        let implementation = self.implementation;
        let has_output = self
            .successors
            .labels_from(first)
            .flatten()
            .any(|own| self.internal.is_output(own));
        if has_output && implementation.takes_turns() {
            return Ok(());
        }
        let demands = self.clauses.demands(source.clause);
        let silence = self.delta.filter(|_| {
            demands.minds_silence && !has_output && implementation.may_be_silent(source.words)
        });
        let refused = |offers: &[Label]| {
            let is_refused = |&input: &Label| {
                offers.binary_search(&input).is_err()
                    && implementation.is_offered(source.words, input)
            };
            demands.required.iter().copied().find(is_refused)
        };
        // What the state has by itself often settles it, and spares the search for its component.
        let own = || ascending(self.successors.labels_from(first).flatten());
        if silence.is_none()
            && demands.too_wide.is_none()
            && (demands.required.is_empty() || refused(&own()).is_none())
        {
            return Ok(());
        }
        let Some(offers) = self.offers_at_rest(source, first)? else {
            return Ok(());
        };
        let is_quiescent = !offers.iter().any(|&own| self.internal.is_output(own));
        if let Some(delta) = silence.filter(|_| is_quiescent) {
            self.successors.add(Some(delta), source.words);
            self.follow(source, delta, self.successors.labels.len() - 1)?;
        }
        if !is_quiescent && implementation.takes_turns() {
            return Ok(());
        }
        if let Some(input) = refused(&offers) {
            let error = self.clauses.error_on(source.clause, input);
            return Err(finding(source, Some(Event::refusal(input)), None, error));
        }
        demands
            .too_wide
            .clone()
            .map_or(Ok(()), |too_wide| Err(Halt::from(too_wide).into()))
    }
}

fn finding(
    source: Source<'_>,
    event: Option<Event>,
    target: Option<Vec<u64>>,
    error: Option<ModelError>,
) -> Obstacle {
    Obstacle::Found(Box::new(Finding {
        from: source.id,
        last: PathStep { event, target },
        error,
    }))
}
